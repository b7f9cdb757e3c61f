"""From columns with their roles to rows. Here it is settled what is missing, and what then."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.by_index import first_true
from .._base.caveats import Reason
from .._base.labels import UNSTRATIFIED, Label, in_order
from .._base.tallies import Part, Tally
from .._endpoints.counted.running_totals import increments
from .cells.arrays import cells_of, common_length, refuse_misaligned
from .cells.by_group import parts_by_group
from .cells.column import Cells, Coded, Column, Mask, Places
from .cells.counts import BLANK, counts_of
from .cells.exports import JOINT
from .cells.spelling import Spellings, labelled
from .cells.times import Times, times_of
from .coding import PENDING, ZERO, Coding
from .rows import Counts, Losses, Rows

DROP_ADVICE = "; to leave such rows out, set the option 'missing' to drop"
_EVERY_COUNT = "; otherwise every count is needed, unless it is drop"
_IF_NEVER_KNOWN = ". Set it to drop only for values that will never be known"
NO_OUTCOME = (
    "; set the option 'missing': to pending, in safestrat monitor or a Trial, if the outcome is "
    "still to come. Its other rules are only for outcomes that will never be known"
)


@dataclass(frozen=True)
class Columns:
    """A group and an outcome, perhaps with a count or a total; or else the four `counts`."""

    group: Cells | None = None
    outcome: Cells | None = None
    count: Cells | None = None
    total: Cells | None = None
    counts: Sequence[Cells] = ()
    strata: Sequence[Cells] = ()
    time: Cells | None = None
    # How many times each row occurs.
    frequency: NDArray[np.int64] | None = None
    non_events: bool = False
    running_totals: bool = False
    # Those of an outcome that is not yes or no, by their names.
    measures: Mapping[Any, Cells] = field(default_factory=dict)


def columns_of(group: Any, outcome: Any, stratum: Any, period: Any = None) -> Columns:
    """From the columns themselves, of which any but the outcome may be a single value."""
    given = {"outcome": outcome, "group": group, "stratum": stratum, "period": period}
    refuse_misaligned(given)
    given["outcome"] = cells_of(outcome, "outcome")
    length = len(given["outcome"])
    cells = {k: cells_of(v, k, length) for k, v in given.items() if v is not None or k == "group"}
    common_length({each.name: len(each) for each in cells.values()})
    strata = [cells["stratum"]] if "stratum" in cells else []
    return Columns(cells["group"], cells["outcome"], strata=strata, time=cells.get("period"))


class Exclusions:
    """Keeps the rows that have all they need, and remembers the others by reason."""

    def __init__(self, missing: str, people: Counts) -> None:
        self.missing, self.people = missing, people
        self.kept = np.ones(len(people), dtype=bool)
        self.noted: dict[Reason, Mask] = {}
        # Those that were dropped because a cell was blank.
        self.is_lost = np.zeros(len(people), dtype=bool)

    def note(self, rows: Mask, reason: Reason) -> None:
        """Lists those rows that are still kept under a reason."""
        if (rows := rows & self.kept).any():
            self.noted[reason] = rows | self.noted.get(reason, False)

    def drop(self, rows: Mask, code: str, phrase: str) -> None:
        """Lists these rows, and keeps them no longer."""
        self.note(rows, Reason(code, f"dropped, {phrase}"))
        self.kept &= ~rows

    def need(
        self, column: Coded, blank: Mask, role: str, name: str = "", advice: str = DROP_ADVICE
    ) -> None:
        """The report calls the column by its `name`, if one is given, and else by its role."""
        if (blank := blank & self.kept).any():
            if self.missing != "drop":
                column.refuse(blank, advice)
            self.is_lost |= blank
            self.drop(blank, f"no_{role}", f"with no {name or role}")

    def fill(
        self, column: Coded, blank: Mask, rule: str, role: str, name: str = "", advice: str = ""
    ) -> None:
        """As `need`, for cells whose blanks have a meaning under one `rule`."""
        if self.missing == rule:
            phrase = f"with no {name or role}, counted as {rule}"
            self.note(blank, Reason(f"counted_as_{rule}", phrase))
        else:
            meaning = f"; if a blank means {rule}, set the option 'missing' to {rule}"
            self.need(column, blank, role, name, meaning + (advice or _IF_NEVER_KNOWN))


class Reader(ABC):
    """Reads the groups and the outcomes of one layout."""

    # How many each row stands for.
    people: Counts
    # Each row's events or successes, once `exclude` has read them; None if there are none to count.
    events: Counts | Mask | None = None
    # Whether a row that is dropped is several people who were lost together, as a day's total is.
    loses_whole_rows = False

    def __init__(self, columns: Columns, coding: Coding) -> None:
        self.columns, self.coding = columns, coding
        self.groups = None if columns.group is None else coding.read_groups(columns.group)

    def exclude_by_group(self, exclusions: Exclusions) -> None:
        """Drops the other groups, and drops or refuses the rows that have none."""
        if self.groups is None:
            return
        if self.coding.treatments:
            wanted = (*self.coding.groups, None)
            is_other = self.groups.rows_where(lambda value: value not in wanted)
            exclusions.drop(is_other, "other_group", "in another group")
        exclusions.need(self.groups, self.groups.missing(), "group")

    @property
    def records(self) -> Counts:
        """What each row counts for if it is listed. One of unknown size is one record."""
        return self.people

    def parts_of(self, rows: Mask) -> list[Part]:
        """These rows' records and events, by group."""
        assert self.groups is not None
        events = None if self.events is None else self.events[rows]
        return parts_by_group(self.groups.take(rows), self.records[rows], events)

    def losses(self, exclusions: Exclusions) -> dict[Label | None, Losses]:
        """By group; or none, if no blank has cost a row."""
        is_lost = exclusions.is_lost
        if self.groups is None or not is_lost.any():
            return {}
        sizes = self.records
        if self.loses_whole_rows:
            frequency = self.columns.frequency
            sizes = np.ones(len(is_lost), np.uint8) if frequency is None else frequency
        parts = parts_by_group(self.groups, sizes, sizes * is_lost)
        return {group: Losses(lost or 0, among) for group, among, lost in parts}

    def numbered_groups(self, kept: Mask) -> tuple[Coding, NDArray[np.int16]]:
        """The coding that has seen the groups, and each row's number in it."""
        assert self.groups is not None
        groups = self.groups.take(kept)
        coding = self.coding.having_seen_groups(groups)
        return coding, groups.indexes_in(coding.groups).astype(np.int16)

    @abstractmethod
    def exclude(self, exclusions: Exclusions, time: Times | None) -> Mask | None:
        """Drops or refuses the rows that lack an outcome. Returns those that are pending."""

    @abstractmethod
    def rows(self, kept: Mask, strata: tuple[Label, ...], stratum: Any) -> tuple[Rows, Coded]:
        """The rows, and a column that says where each was."""


def reader_of(columns: Columns, coding: Coding) -> Reader:
    """For a yes/no outcome."""
    return _Tables(columns, coding) if columns.counts else _Outcomes(columns, coding)


def encode(outcomes: Reader, strata: Spellings | None, time_name: str = "") -> Rows:
    """Without `strata`, their labels are taken as they are written."""
    columns, coding = outcomes.columns, outcomes.coding
    exclusions = Exclusions(coding.missing, outcomes.people)
    outcomes.exclude_by_group(exclusions)
    stratum = _stratum(columns.strata, len(exclusions.kept), coding, strata, exclusions)
    time: Times | None = None
    if columns.time is not None:
        time, blank = times_of(columns.time, coding.missing_texts)
        exclusions.need(columns.time, blank, "time", time_name or columns.time.name)
    pending = outcomes.exclude(exclusions, time)

    kept = exclusions.kept
    labels, index = stratum.take(kept).as_strata()
    rows, places = outcomes.rows(kept, labels, index)
    twice: NDArray[Any] = np.repeat(np.flatnonzero(kept), 2) if columns.counts else kept
    rows = replace(
        rows,
        time=time and (time if twice.dtype == bool and kept.all() else time.take(twice)),
        pending=pending[twice] if pending is not None and pending[kept].any() else None,
        remarks=_remarks(outcomes, exclusions),
        lost=int(outcomes.people[exclusions.is_lost].sum()),
        losses=outcomes.losses(exclusions),
    )
    if not columns.running_totals:
        return rows
    return increments(
        rows, places, by_outcome=columns.count is not None, of_people=not columns.measures
    )


def _remarks(outcomes: Reader, exclusions: Exclusions) -> dict[Reason, Tally]:
    """The records that were dropped or filled in."""
    tallies = {
        why: Tally.of(outcomes.parts_of(rows), is_filled_in=bool(exclusions.kept[rows].any()))
        for why, rows in exclusions.noted.items()
    }
    return {why: tally for why, tally in tallies.items() if not tally.is_empty}


def _stratum(
    parts: Sequence[Cells],
    size: int,
    coding: Coding,
    spellings: Spellings | None,
    exclusions: Exclusions,
) -> Column:
    """Each row's stratum, from none, one or several columns."""
    if not parts:
        return Column("stratum", np.zeros(size, np.int32), Places(), [UNSTRATIFIED])
    columns = [labelled(each, () if spellings is None else coding.missing_texts) for each in parts]
    for column in columns:
        exclusions.need(column, column.missing(), "stratum")
    joined = columns[0] if len(columns) == 1 else _joined([Spellings().column(c) for c in columns])
    return joined if spellings is None else spellings.column(joined)


def _joined(columns: list[Column]) -> Column:
    """One stratum for each combination, with a label such as "east / yes"."""
    codes = np.zeros(len(columns[0]), np.int64)
    parts: list[tuple[Label | None, ...]] = [()]
    for column in columns:
        values: list[Any] = [*column.present(), None]
        keys, codes = np.unique(
            codes * len(values) + column.indexes_in(values), return_inverse=True
        )
        parts = [(*parts[key // len(values)], values[key % len(values)]) for key in keys.tolist()]
    labels = [None if None in each else JOINT.join(map(str, each)) for each in parts]
    name, known = JOINT.join(column.name for column in columns), [k for k in labels if k]
    if len(set(known)) < len(known):
        raise ValueError(
            f"different strata of {name} would have the same label; remove their ' / '"
        )
    return Column(name, codes.astype(np.int32), columns[0].places, labels)


def _refuse_excess(
    successes: Cells, y: Counts, totals: Cells, n: Counts, kept: Mask, advice: str
) -> None:
    """Raises ValueError for the first row with more successes than its total."""
    if (row := first_true((y > n) & (n != BLANK) & kept)) is not None:
        raise ValueError(
            f"{successes.where(row)} is {y[row]}, more than the {n[row]} in {totals.name}{advice}"
        )


def _blank_counts(
    cells: Sequence[Cells], counts: Sequence[Counts], exclusions: Exclusions
) -> Mask | None:
    """Returns the rows that are pending."""
    if exclusions.missing == PENDING:
        return np.asarray(np.min(counts, axis=0) == BLANK)
    for column, values in zip(cells, counts, strict=True):
        exclusions.fill(column, values == BLANK, ZERO, "count", column.name, _EVERY_COUNT)
        if exclusions.missing == ZERO:
            values[values == BLANK] = 0
    return None


class _Outcomes(Reader):
    """The layouts whose rows are of one group: a person, a count, or successes and a total."""

    events: Counts

    def __init__(self, columns: Columns, coding: Coding) -> None:
        super().__init__(columns, coding)
        assert columns.outcome is not None
        self.outcome = columns.outcome
        self.size = columns.total if columns.count is None else columns.count
        self.sizes: Counts = np.ones(len(self.outcome), np.uint8)
        if self.size is not None:
            self.sizes = counts_of(self.size, coding.missing_texts)
        self.labels: Column | None = None
        if columns.total is None:
            self.labels = coding.read_outcomes(self.outcome)
            is_success = self.labels.rows_where(coding.is_success).view(np.uint8)
            self.successes: Counts = is_success * np.maximum(self.sizes, 0)
        else:
            self.successes = counts_of(self.outcome, coding.missing_texts)
        self.people, self.events = self._repeated(self.sizes), self._repeated(self.successes)
        self.loses_whole_rows = columns.total is not None

    @property
    def records(self) -> Counts:
        return self._repeated(np.where(self.sizes == BLANK, 1, self.sizes))

    def _repeated(self, counts: Counts) -> Counts:
        """The counts times their rows' frequency, with 0 for a blank."""
        counts = np.maximum(counts, 0)
        return counts if self.columns.frequency is None else counts * self.columns.frequency

    def exclude(self, exclusions: Exclusions, time: Times | None) -> Mask | None:
        if self.labels is None:
            assert self.columns.total is not None
            cells, counts = [self.outcome, self.columns.total], [self.successes, self.sizes.copy()]
            pending = _blank_counts(cells, counts, exclusions)
            _refuse_excess(cells[0], counts[0], cells[1], counts[1], exclusions.kept, "")
            return pending
        blank, rule = self.labels.missing(), self.coding.missing
        if self.size is not None:
            exclusions.fill(self.size, self.sizes == BLANK, ZERO, "count", self.size.name)
        if rule in ("failure", "success"):
            exclusions.note(
                blank, Reason(f"counted_as_{rule}", f"with no outcome, counted as a {rule}")
            )
        elif rule != PENDING:
            exclusions.need(self.labels, blank & (self.sizes > 0), "outcome", advice=NO_OUTCOME)
        return blank & (self.sizes > 0) if rule == PENDING else None

    def rows(self, kept: Mask, strata: tuple[Label, ...], stratum: Any) -> tuple[Rows, Coded]:
        (coding, groups), notes = self.numbered_groups(kept), []
        if self.labels is not None:
            coding = coding.having_seen_outcomes(self.labels.take(kept))
            notes = _on_the_failures(coding, self.labels.take(kept))
        rows = Rows(
            "records" if self.size is None else "counts",
            coding,
            strata,
            stratum,
            groups,
            self.events[kept],
            self.people[kept],
            notes=tuple(notes),
        )
        return rows, self.outcome.take(kept)


def _on_the_failures(coding: Coding, outcomes: Column) -> list[str]:
    """Beside a list of successes, a word such as "unknown" must not pass unseen."""
    if not isinstance(coding.success, tuple):
        return []
    failures = in_order(value for value in outcomes.present() if value not in coding.success)
    if not failures:
        return []
    return [f"These values of {outcomes.name} count as failures: {checks.listed(failures, 20)}."]


class _Tables(Reader):
    """The layout with a row for each table."""

    def __init__(self, columns: Columns, coding: Coding) -> None:
        super().__init__(columns, coding)
        self.counts = [counts_of(each, coding.missing_texts) for each in columns.counts]
        self.known = np.maximum(np.column_stack(self.counts), 0)
        if columns.non_events:
            self.known[:, 1::2] += self.known[:, ::2]
        self.people = self.known[:, 1] + self.known[:, 3]

    def parts_of(self, rows: Mask) -> list[Part]:
        ya, na, yb, nb = self.known[rows].sum(axis=0).tolist()
        control, treatment = (*self.coding.groups, None)[:2]
        return [Part(control, na, ya), Part(treatment, nb, yb)]

    def exclude(self, exclusions: Exclusions, time: Times | None) -> Mask | None:
        cells, counts = self.columns.counts, self.counts
        pending = _blank_counts(cells, counts, exclusions)
        advice = "; if that holds failures, set the option 'non_events'"
        for x in () if self.columns.non_events else (0, 2):
            _refuse_excess(
                cells[x], counts[x], cells[x + 1], counts[x + 1], exclusions.kept, advice
            )
        return pending

    def rows(self, kept: Mask, strata: tuple[Label, ...], stratum: Any) -> tuple[Rows, Coded]:
        successes, total = self.known[kept].reshape(-1, 2).T
        group = np.tile(np.array([0, 1], np.int16), len(stratum))
        rows = Rows("tables", self.coding, strata, np.repeat(stratum, 2), group, successes, total)
        return rows, self.columns.counts[0].take(np.repeat(np.flatnonzero(kept), 2))
