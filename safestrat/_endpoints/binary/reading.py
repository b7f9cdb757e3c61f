"""Reads yes/no outcomes: a person, a count, successes and a total, or a table in each row."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.by_index import first_true
from ..._base.caveats import Reason
from ..._base.labels import in_order
from ..._base.tallies import Part
from ..._input.coding import PENDING, ZERO, Coding
from ..._input.encoding import ANSWER, Columns, Exclusions, Reader, encode
from ..._input.fields.arrays import common_length, fields_of, refuse_misaligned
from ..._input.fields.column import Column, Fields, Mask
from ..._input.fields.counts import BLANK, counts_of
from ..._input.fields.times import Times
from ..._input.rows import EVENTS, Counts, Rows
from ..counted.running_totals import increments
from .rows import YesNoRows

_EVERY_COUNT = "; otherwise every count is needed, unless it is drop"
_NO_OUTCOME = (
    "; set the option 'missing': to pending, in safestrat monitor or a Trial, if the outcome is "
    "still to come. Its other rules are only for outcomes that will never be known"
)


def columns_of(group: Any, outcome: Any, stratum: Any, period: Any = None) -> Columns:
    """From the columns themselves, of which any but the outcome may be a single value."""
    given = {"outcome": outcome, "group": group, "stratum": stratum, "period": period}
    refuse_misaligned(given)
    given["outcome"] = fields_of(outcome, "outcome")
    length = len(given["outcome"])
    fields = {k: fields_of(v, k, length) for k, v in given.items() if v is not None or k == "group"}
    common_length({each.name: len(each) for each in fields.values()})
    strata = [fields["stratum"]] if "stratum" in fields else []
    return Columns(fields["group"], {ANSWER: fields["outcome"]}, strata, fields.get("period"))


def records_of(columns: Columns, coding: Coding) -> YesNoRows:
    """From what `columns_of` gave. The strata are taken as they are written."""
    rows = encode(OneGroup(None, columns, coding), None, "period")
    assert isinstance(rows, YesNoRows)
    return rows


def _refuse_excess(
    successes: Fields, y: Counts, totals: Fields, n: Counts, kept: Mask, advice: str
) -> None:
    """Raises ValueError for the first row with more successes than its total."""
    if (row := first_true((y > n) & (n != BLANK) & kept)) is not None:
        raise ValueError(
            f"{successes.where(row)} is {y[row]}, more than the {n[row]} in {totals.name}{advice}"
        )


def _blank_counts(
    fields: Sequence[Fields], counts: Sequence[Counts], exclusions: Exclusions
) -> Mask | None:
    """Returns the rows that are pending."""
    if exclusions.missing == PENDING:
        return np.asarray(np.min(counts, axis=0) == BLANK)
    for column, values in zip(fields, counts, strict=True):
        exclusions.fill(column, values == BLANK, ZERO, "count", column.name, _EVERY_COUNT)
        if exclusions.missing == ZERO:
            values[values == BLANK] = 0
    return None


class OneGroup(Reader):
    """The layouts whose rows are of one group: a person, a count, or successes and a total."""

    events: Counts

    def __init__(self, layout: Any, columns: Columns, coding: Coding) -> None:
        super().__init__(layout, columns, coding)
        self.outcome, *total = columns.measures.values()
        self.size = total[0] if total else columns.count
        self.sizes: Counts = np.ones(len(self.outcome), np.uint8)
        if self.size is not None:
            self.sizes = counts_of(self.size, coding.missing_texts)
        self.labels: Column | None = None
        if not total:
            self.labels = coding.read_outcomes(self.outcome)
            is_success = self.labels.rows_where(coding.is_success).view(np.uint8)
            self.successes: Counts = is_success * np.maximum(self.sizes, 0)
        else:
            self.successes = counts_of(self.outcome, coding.missing_texts)
        self.people, self.events = self._repeated(self.sizes), self._repeated(self.successes)
        self.loses_whole_rows = bool(total)

    @property
    def records(self) -> Counts:
        return self._repeated(np.where(self.sizes == BLANK, 1, self.sizes))

    def _repeated(self, counts: Counts) -> Counts:
        """The counts times their rows' frequency, with 0 for a blank."""
        counts = np.maximum(counts, 0)
        return counts if self.columns.frequency is None else counts * self.columns.frequency

    def exclude(self, exclusions: Exclusions, time: Times | None) -> Mask | None:
        if self.labels is None:
            assert self.size is not None
            fields, counts = [self.outcome, self.size], [self.successes, self.sizes.copy()]
            pending = _blank_counts(fields, counts, exclusions)
            _refuse_excess(fields[0], counts[0], fields[1], counts[1], exclusions.kept, "")
            return pending
        blank, rule = self.labels.missing(), self.coding.missing
        if self.size is not None:
            exclusions.fill(self.size, self.sizes == BLANK, ZERO, "count", self.size.name)
        if rule in ("failure", "success"):
            exclusions.note(
                blank, Reason(f"counted_as_{rule}", f"with no outcome, counted as a {rule}")
            )
        elif rule != PENDING:
            exclusions.need(self.labels, blank & (self.sizes > 0), "outcome", advice=_NO_OUTCOME)
        return blank & (self.sizes > 0) if rule == PENDING else None

    def measured(self, rows: Rows, kept: Mask) -> Rows:
        rows = replace(rows, measures={EVENTS: self.events[kept]})
        if self.labels is not None:
            coding = rows.coding.having_seen_outcomes(self.labels.take(kept))
            notes = _on_the_failures(coding, self.labels.take(kept))
            rows = replace(rows, coding=coding, notes=tuple(notes))
        rows = YesNoRows(**vars(rows), kind="records" if self.size is None else "counts")
        if self.size is None or not self.layout.running_totals:
            return rows
        return increments(
            rows,
            self.outcome.take(kept),
            by_outcome=self.labels is not None,
            are_looks=self.layout.holds_all_looks,
        )


def _on_the_failures(coding: Coding, outcomes: Column) -> list[str]:
    """Beside a list of successes, a word such as "unknown" must not pass unseen."""
    if not isinstance(coding.success, tuple):
        return []
    failures = in_order(value for value in outcomes.present() if value not in coding.success)
    if not failures:
        return []
    return [f"These values of {outcomes.name} count as failures: {checks.listed(failures, 20)}."]


class BothGroups(Reader):
    """The layout with a row for each table."""

    def __init__(self, layout: Any, columns: Columns, coding: Coding) -> None:
        super().__init__(layout, columns, coding)
        self.counts = [counts_of(each, coding.missing_texts) for each in columns.measures.values()]
        self.known = np.maximum(np.column_stack(self.counts), 0)
        if layout.non_events:
            self.known[:, 1::2] += self.known[:, ::2]
        self.people = self.known[:, 1] + self.known[:, 3]

    def parts_of(self, rows: Mask) -> list[Part]:
        ya, na, yb, nb = self.known[rows].sum(axis=0).tolist()
        control, treatment = (*self.coding.groups, None)[:2]
        return [Part(control, na, ya), Part(treatment, nb, yb)]

    def exclude(self, exclusions: Exclusions, time: Times | None) -> Mask | None:
        fields, counts = list(self.columns.measures.values()), self.counts
        pending = _blank_counts(fields, counts, exclusions)
        advice = "; if that holds failures, set the option 'non_events'"
        for x in () if self.layout.non_events else (0, 2):
            _refuse_excess(
                fields[x], counts[x], fields[x + 1], counts[x + 1], exclusions.kept, advice
            )
        return pending

    def measured(self, rows: Rows, kept: Mask) -> Rows:
        successes, people = self.known[kept].reshape(-1, 2).T
        twice, group = (
            np.repeat(np.arange(len(rows)), 2),
            np.tile(np.array([0, 1], np.int16), len(rows)),
        )
        both = replace(rows.take(twice), group=group, people=people, measures={EVENTS: successes})
        tables = YesNoRows(**vars(both), kind="tables")
        if not self.layout.running_totals:
            return tables
        source = self.columns.measures["ya"].take(kept).take(twice)
        return increments(
            tables, source, sizes=rows.people[twice], are_looks=self.layout.holds_all_looks
        )
