"""Finds what is new in a look's rows, and what must wait."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks, limits
from .._base.by_index import looked_up
from .._base.labels import UNSTRATIFIED
from .._endpoints.binary.tables import shares_shift
from .._input.cells.column import Mask
from .._input.cells.exports import as_before
from .._input.cells.times import shown_time
from .._input.rows import Entries, Rows
from .ledger import NEVER, Change, Ledger
from .protocol import Protocol
from .state import TrialState

# This share of the people may come late without a word of doubt.
_FEW_LATE = 0.01
NEEDS_TIME = (
    "the option 'revised' cannot help: without the option 'time', nothing says which look a "
    "corrected record belonged to. Start a new trial on the corrected data, and report that you did"
)
_ONE_LOOK = (
    "these are other data than at the last look. Without the option 'time', nothing says who is "
    "new, so a trial with this outcome has one look only. Name the column of the times at which "
    "people entered, in a new trial"
)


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
    # The rows of the last time, if that is left open; and the entries that came late.
    is_open: Mask | None
    late: int


def placed(protocol: Protocol, state: TrialState, rows: Rows) -> Rows:
    """In order of time, and with the numbers that their strata got at earlier looks."""
    rows = replace(rows, time=None) if protocol.layout.time is None else rows.in_order()
    if protocol.layout.has_own_tables:
        rows = _as_own_strata(rows)
    labels = as_before(rows.strata, state.strata)
    index = {label: i for i, label in enumerate(dict.fromkeys([*state.strata, *labels]))}
    limits.check_strata(len(index), "stratum")
    numbers = np.array([index[label] for label in labels], np.int32)
    return replace(rows, strata=tuple(index), stratum=looked_up(numbers, rows.stratum))


def count(protocol: Protocol, state: TrialState, rows: Rows, *, last_is_open: bool) -> Counted:
    """Sorts a look's rows into those that were seen, are new, came late or must wait."""
    rows, endpoint = placed(protocol, state, rows), protocol.endpoint
    is_timed = protocol.layout.time is not None
    kind = rows.time.kind if rows.time and len(rows) else state.time_kind
    each, is_pending = rows.entries(), rows.is_pending
    time = each.time
    is_open = (time == time.max(initial=NEVER)) & last_is_open
    hold_from = np.full(len(rows.strata), np.inf)
    np.minimum.at(hold_from, rows.stratum[is_pending], time[is_pending])
    if is_pending.any() and endpoint.holds_all_strata(protocol.hypothesis):
        hold_from[:] = hold_from.min()
    if is_open.any():
        hold_from = np.minimum(hold_from, time.max())

    def refusal(change: Change) -> ValueError:
        ends_early = entries.time.max(initial=NEVER) < state.ledger.latest
        return ValueError(described(change, protocol, rows, kind, ends_early=bool(ends_early)))

    before = state.ledger.widened(len(rows.strata), NEVER if is_timed else 0)
    entries = endpoint.entries(rows.take(~is_pending))
    late, fresh, ledger = before.news(entries, hold_from, refusal)
    if ledger.counts.sum() > limits.MAX_OUTCOMES:
        raise ValueError(f"the data hold more than the limit of {limits.MAX_OUTCOMES:.0e} outcomes")
    if endpoint.is_replayed and not is_timed and late and before.counts.any():
        raise ValueError(_ONE_LOOK)
    came_late = int(sum(span.total.sum() for span in late.values())) if is_timed else 0
    mixes_times = endpoint.pools_late_records and came_late > _FEW_LATE * ledger.counts.sum()
    mixes_times = mixes_times and _shares_shift_within(late, before, rows, time)
    after = replace(
        state,
        strata=rows.strata,
        ledger=ledger,
        seen_treatment=rows.coding.seen_treatment,
        seen_failure=rows.coding.seen_failure,
        time_kind=kind,
        time_guess=rows.time.reading if rows.time and rows.time.is_guess else None,
        has_mixed_times=state.has_mixed_times or bool(mixes_times),
        last_is_open=last_is_open,
        is_of_format_2=False,
    )
    # Without times, nothing is taken from a stratum that is held.
    reached = ledger.reached
    if not is_timed:
        reached = np.where(hold_from > 0, 0.0, NEVER if endpoint.is_replayed else 0.0)
    is_taken: Mask = ~is_pending & each.are_by(reached)
    entries = entries.take(entries.are_by(reached))
    return Counted(
        after,
        len(state.strata),
        rows,
        replace(rows.take(is_taken), pending_from=float(time[is_pending].min(initial=np.inf))),
        entries,
        [*late.values(), fresh],
        is_open & ~is_taken & ~is_pending if last_is_open else None,
        came_late,
    )


def _shares_shift_within(
    spans: Iterable[int], ledger: Ledger, rows: Rows, time: NDArray[np.float64]
) -> bool:
    """Whether the groups' shares change within any of these spans of time."""
    places = np.where(time <= ledger.reached[rows.stratum], np.searchsorted(ledger.ends, time), -1)
    rows = replace(rows, group=np.minimum(rows.group, 1))
    return any(shares_shift(rows.take(places == span)) for span in spans)


def _as_own_strata(rows: Rows) -> Rows:
    """A table is known from one look to the next by its time and its counts."""
    limits.check_strata(len(rows) // 2, "the list of tables")
    times: list[Any] = rows.time.keys[::2].tolist() if rows.time else [None] * (len(rows) // 2)
    labels, repeats = [], Counter[str]()
    for time, (ya, na, yb, nb) in zip(times, rows.each_table().tolist(), strict=True):
        when = f"{shown_time(time, rows.time.kind)}: " if rows.time else ""
        label = f"{when}{ya}/{na} v {yb}/{nb}"
        repeats[label] += 1
        labels.append(label if repeats[label] == 1 else f"{label} ({repeats[label]})")
    return replace(rows, strata=tuple(labels), stratum=np.arange(len(rows), dtype=np.int32) // 2)


def described(
    change: Change, protocol: Protocol, rows: Rows, kind: Any, *, ends_early: bool = False
) -> str:
    """The error for earlier records that have changed."""
    if protocol.endpoint.is_replayed and protocol.layout.time is None:
        return _ONE_LOOK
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
        f"with earlier records as they were. {advice}"
    )
