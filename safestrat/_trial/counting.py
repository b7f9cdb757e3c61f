"""Finds what is new in a look's rows, and what must wait."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base import checks, limits
from .._base.by_index import looked_up
from .._base.labels import UNSTRATIFIED
from .._input.fields.column import Mask
from .._input.fields.exports import as_before
from .._input.fields.times import shown_time
from .._input.rows import Entries, Rows
from .ledger import NEVER, Arrivals, Change, Floats
from .protocol import Protocol
from .state import TrialState

NEEDS_TIME = (
    "the option 'revised' cannot help: without the option 'time', nothing says which look a "
    "corrected record belonged to. Start a new trial on the corrected data, and report that you did"
)


class ChangedRecords(ValueError):
    """Records of an earlier look have changed or vanished."""


@dataclass(frozen=True)
class Counted:
    # With the new ledger, but the bets of the last look.
    state: TrialState
    strata_before: int
    # All that were read, and those that have been taken, with the entries of these.
    rows: Rows
    taken: Rows
    entries: Entries
    # The new entries: late ones by span of time, and then the rest.
    batches: list[Entries]
    # The rows of the last time, if that is left open.
    is_open: Mask | None
    # How many entries came late, and the ledger's spans of time that they were for.
    late: int
    late_spans: list[int]

    @cached_property
    def checksum(self) -> str:
        """Of the rows that were taken."""
        return self.state.ledger.checksum(self.taken)


def count(protocol: Protocol, state: TrialState, rows: Rows, *, last_is_open: bool) -> Counted:
    """The steps of "What is new" in docs/development.md."""
    rows = placed(protocol, state, rows)
    hold_from = _held_from(protocol, rows, last_is_open=last_is_open)
    entries = rows.take(~rows.is_pending).entries()
    arrivals = _compare_with_the_ledger(protocol, state, rows, entries, hold_from)
    return _take(state, rows, entries, arrivals, last_is_open=last_is_open)


def placed(protocol: Protocol, state: TrialState, rows: Rows) -> Rows:
    """In order of time, and with the numbers that their strata got at earlier looks."""
    rows = replace(rows, time=None) if protocol.layout.time is None else rows.in_order()
    return numbered_as_before(state, protocol.layout.stratified(rows))


def numbered_as_before(state: TrialState, rows: Rows) -> Rows:
    labels = as_before(rows.strata, state.strata)
    index = {label: i for i, label in enumerate(dict.fromkeys([*state.strata, *labels]))}
    limits.check_strata(len(index), "stratum")
    numbers = np.array([index[label] for label in labels], np.int32)
    return replace(rows, strata=tuple(index), stratum=looked_up(numbers, rows.stratum))


def _held_from(protocol: Protocol, rows: Rows, *, last_is_open: bool) -> Floats:
    """For each stratum: the time of its first pending outcome, or the last if that is open."""
    hold_from = np.full(len(rows.strata), np.inf)
    if rows.pending is not None:
        np.minimum.at(hold_from, rows.stratum[rows.pending], rows.clock[rows.pending])
        if not protocol.strata_wait_alone:
            hold_from[:] = hold_from.min(initial=np.inf)
    return np.minimum(hold_from, rows.clock[-1]) if last_is_open and len(rows) else hold_from


def _compare_with_the_ledger(
    protocol: Protocol, state: TrialState, rows: Rows, entries: Entries, hold_from: Floats
) -> Arrivals:
    """Raises ChangedRecords unless all that earlier looks took is still there."""

    def refusal(change: Change) -> ChangedRecords:
        ends_early = entries.time.max(initial=max(entries.until, NEVER)) < state.ledger.latest
        kind = _time_kind(state, rows)
        return ChangedRecords(described(change, protocol, rows, kind, ends_early=bool(ends_early)))

    ledger = state.ledger.widened(len(rows.strata), 0 if rows.time is None else NEVER)
    arrivals = ledger.arrivals(entries, hold_from, refusal)
    if arrivals.ledger.counts.sum() > limits.MAX_OUTCOMES:
        raise ValueError(f"the data hold more than the limit of {limits.MAX_OUTCOMES:.0e} outcomes")
    return arrivals


def _time_kind(state: TrialState, rows: Rows) -> str | None:
    return rows.time.kind if rows.time and len(rows) else state.time_kind


def _take(
    state: TrialState, rows: Rows, entries: Entries, arrivals: Arrivals, *, last_is_open: bool
) -> Counted:
    """All that the new ledger has reached."""
    late, fresh, ledger = arrivals
    after = replace(
        state,
        strata=rows.strata,
        ledger=ledger,
        seen_treatment=rows.coding.seen_treatment,
        seen_failure=rows.coding.seen_failure,
        time_kind=_time_kind(state, rows),
        time_guess=rows.time.reading if rows.time and rows.time.is_guess else None,
        last_is_open=last_is_open,
        is_of_format_2=False,
    )
    time, is_known = rows.clock, ~rows.is_pending
    is_taken = is_known & rows.are_by(ledger.reached)
    pending_from = float(time[~is_known].min(initial=np.inf))
    return Counted(
        state=after,
        strata_before=len(state.strata),
        rows=rows,
        taken=replace(rows.take(is_taken), pending_from=pending_from),
        entries=entries.take(entries.are_by(ledger.reached)),
        batches=[*late.values(), fresh],
        is_open=(time == time.max(initial=NEVER)) & is_known & ~is_taken if last_is_open else None,
        late=0 if rows.time is None else sum(span.totals[0] for span in late.values()),
        late_spans=list(late),
    )


def described(
    change: Change, protocol: Protocol, rows: Rows, kind: Any, *, ends_early: bool = False
) -> str:
    """The error for earlier records that have changed."""
    stratum, groups = rows.strata[change.stratum], rows.coding.groups
    where = (
        f"the group {checks.shown(groups[change.group])}"
        if change.group < len(groups)
        else "the treated"
    )
    if stratum != UNSTRATIFIED:
        where += f" in the stratum {checks.shown(stratum)}"
    if change.before == change.now:
        what = f"{where} has the same counts, but other times or values"
    else:
        before, now = (
            " and ".join(
                unit.counted(n)
                for unit, n in zip(protocol.endpoint.tallies, pair, strict=True)
                if unit
            )
            for pair in (change.before, change.now)
        )
        when = ""
        if kind and change.until is not None:
            since = "" if change.since is None else f" after {shown_time(change.since, kind)} and"
            when = f" in a stretch{since} up to {shown_time(change.until, kind)}"
        what = f"{where} had {before}{when}, and now has {now}"
    if protocol.layout.time is None:
        advice = f"If they were corrected, {NEEDS_TIME}"
    elif ends_early:
        advice = (
            "These data end earlier than the last look's: are they an older export? If they were "
            "corrected, set the option 'revised'"
        )
    elif protocol.layout.repeats == "any":
        advice = (
            "If they were corrected, or a failure has since succeeded, set the option 'revised'"
        )
    else:
        advice = "If they were corrected, set the option 'revised'"
    return (
        f"records of an earlier look have changed or vanished: {what}. Give all the data so far, "
        f"with earlier records as they were. {advice}. If outcomes keep growing, start a trial "
        "with the option 'planned_looks'"
    )
