"""All that a trial has learned, and how one more look changes it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks, limits
from .._base.labels import UNSTRATIFIED, Label
from .._base.wording import counted
from .._columns.times import shown_time
from .._data.classical import shares_shift
from .._intake.rows import Rows
from .comparison import Comparison
from .ledger import NEVER, Change, Entries, Ledger, pair
from .protocol import Protocol

# This share of the people may come late without a word of doubt.
_FEW_LATE = 0.01


@dataclass(frozen=True)
class Record:
    """It never changes. A look makes a new one, so a look that fails leaves the trial as it was."""

    strata: tuple[Label, ...]
    ledger: Ledger
    # The state of the comparisons in the core; empty before the first look.
    buffers: dict[str, bytes]
    seen_treatment: Label | None = None
    seen_failure: Label | None = None
    time_kind: str | None = None
    # The looks that brought new records.
    looks: int = 0
    # How the times were read, if they could also have been read another way.
    time_guess: str | None = None
    # Whether many late records were compared across times at which the groups' shares differed.
    has_mixed_times: bool = False

    def comparisons(self, protocol: Protocol) -> list[Comparison]:
        comparisons = [
            Comparison(protocol, 1 + i, len(self.strata)) for i in range(protocol.comparisons)
        ]
        if self.buffers and not all(each.restore(self.buffers) for each in comparisons):
            raise ValueError("the state is not one that a Trial can have")
        return comparisons


@dataclass(frozen=True)
class Progress:
    """What a look leaves."""

    record: Record
    comparisons: list[Comparison]
    # With their strata numbered as in the record.
    rows: Rows
    # Which of the rows have been taken, if not all.
    taken: NDArray[np.bool_]
    is_open: NDArray[np.bool_]
    late: int


def advance(protocol: Protocol, record: Record, rows: Rows, last_is_open: bool) -> Progress:
    is_timed = protocol.layout.time is not None
    rows = rows.in_order() if is_timed else replace(rows, time=None)
    kind = rows.time.kind if rows.time and len(rows) else record.time_kind
    if record.time_kind not in (None, kind):
        raise ValueError(
            f"{protocol.layout.time} holds another kind of time than at the last look ({kind} for "
            f"{record.time_kind}); export it as before"
        )
    rows = _numbered(_as_own_strata(rows) if protocol.has_own_tables else rows, record.strata)
    time = rows.time.keys.astype(np.float64) if rows.time else np.zeros(len(rows))
    is_open = (time == time.max(initial=NEVER)) & last_is_open
    is_pending = np.zeros(len(rows), bool) if rows.pending is None else rows.pending
    hold_from = np.full(len(rows.strata), np.inf)
    np.minimum.at(hold_from, rows.stratum[is_pending], time[is_pending])
    if is_pending.any() and protocol.holds_all_strata:
        hold_from[:] = hold_from.min()
    if is_open.any():
        hold_from = np.minimum(hold_from, time.max())

    def refusal(change: Change) -> ValueError:
        return ValueError(_described(change, rows, kind))

    entries = Entries(time, rows.stratum, rows.group, rows.successes, rows.total).take(~is_pending)
    before = record.ledger.widened(len(rows.strata), NEVER if is_timed else 0)
    late, fresh, ledger = before.news(entries, hold_from, refusal)
    if ledger.counts.sum() > limits.MAX_OUTCOMES:
        raise ValueError(f"the data hold more than the limit of {limits.MAX_OUTCOMES:.0e} outcomes")
    comparisons = record.comparisons(protocol)
    for comparison in comparisons:
        comparison.widen(len(rows.strata))
        for parcel in (*late.values(), fresh):
            comparison.feed(parcel)
    came_late = int(sum(span.total.sum() for span in late.values()))
    mixes_times = came_late > _FEW_LATE * ledger.counts.sum() and is_timed
    mixes_times = mixes_times and _shares_shift_within(late, before, rows, time)
    after = Record(
        rows.strata,
        ledger,
        {name: data for each in comparisons for name, data in each.dump().items()},
        rows.coding.seen_treatment,
        rows.coding.seen_failure,
        kind,
        record.looks + bool(came_late or fresh.total.any()),
        rows.time.reading if rows.time and rows.time.is_guess else None,
        record.has_mixed_times or bool(mixes_times),
    )
    taken = ~is_pending & (time <= ledger.reached[rows.stratum])
    return Progress(after, comparisons, rows, taken, is_open & ~taken, came_late * is_timed)


def _shares_shift_within(
    spans: Iterable[int], ledger: Ledger, rows: Rows, time: NDArray[np.float64]
) -> bool:
    places = np.where(time <= ledger.reached[rows.stratum], np.searchsorted(ledger.ends, time), -1)
    rows = replace(rows, group=np.minimum(rows.group, 1))
    return any(shares_shift(rows.take(places == span)) for span in spans)


def advance_afresh(protocol: Protocol, record: Record, rows: Rows, last_is_open: bool) -> Progress:
    """For times that turn out to have been misread: 3/1/2024 was March, as 3/13/2024 shows."""
    start = replace(
        record, ledger=Ledger.empty(protocol.comparisons + 1), buffers={}, time_kind=None
    )
    progress = advance(protocol, start, rows, last_is_open)
    before, now = record.ledger.totals, progress.record.ledger.totals
    for k, g, _ in np.argwhere(now[: len(before)] < before)[:1].tolist():
        change = Change(k, g, None, pair(before[k, g]), pair(now[k, g]))
        raise ValueError(_described(change, progress.rows, None))
    return progress


def _numbered(rows: Rows, known: tuple[Label, ...]) -> Rows:
    """Strata keep the numbers that they got at earlier looks."""
    index = {label: i for i, label in enumerate(dict.fromkeys([*known, *rows.strata]))}
    limits.check_strata(len(index), "stratum")
    numbers = np.array([index[label] for label in rows.strata], np.int32)
    return replace(rows, strata=tuple(index), stratum=numbers[rows.stratum])


def _as_own_strata(rows: Rows) -> Rows:
    """A table is known from one look to the next by its time and its counts."""
    limits.check_strata(len(rows) // 2, "the list of tables")
    times: list[Any] = rows.time.keys[::2].tolist() if rows.time else [None] * (len(rows) // 2)
    labels, repeats = [], Counter[str]()
    for time, (ya, na, yb, nb) in zip(times, rows.each_table().tolist(), strict=True):
        when = f"{shown_time(time, rows.time.kind)}: " if rows.time else ""
        label = f"{when}{ya}/{na} v {yb}/{nb}"
        repeats[label] += 1
        labels.append(label + f" ({repeats[label]})" * (repeats[label] > 1))
    return replace(rows, strata=tuple(labels), stratum=np.arange(len(rows), dtype=np.int32) // 2)


def _described(change: Change, rows: Rows, kind: Any) -> str:
    stratum, groups = rows.strata[change.stratum], rows.coding.groups
    where = (
        f"the group {checks.shown(groups[change.group])}"
        if change.group < len(groups)
        else "the treated"
    )
    where += f" in the stratum {checks.shown(stratum)}" * (stratum != UNSTRATIFIED)
    if change.before == change.now:
        what = f"{where} has the same counts, but at other times"
    else:
        before, now = (
            f"{counted(y, 'success', 'successes')} and {counted(f, 'failure')}"
            for y, f in (change.before, change.now)
        )
        when = (
            f" in a stretch up to {shown_time(change.until, kind)}"
            if kind and change.until is not None
            else ""
        )
        what = f"{where} had {before}{when}, and now has {now}"
    return (
        f"records of an earlier look have changed or vanished: {what}. Give all the data so far, "
        "with earlier records as they were. If they were corrected, start a new trial on the "
        "corrected data, and report that you did"
    )
