"""Which columns hold a yes/no outcome, in any of its four layouts."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._base import checks, limits
from ..._base.caveats import Caveat
from ..._base.wording import printable
from ..._input.coding import MISSING_RULES, PENDING, ZERO, Coding
from ..._input.encoding import ANSWER, Columns, Reader
from ..._input.fields.counts import count_in
from ..._input.fields.spelling import folded, key_of, missing_marks, truth_of
from ..._input.fields.times import shown_time
from ..._input.layout import SPECIAL, Clues, Name, column_name
from ..._input.rows import EVENTS, Rows
from ..._input.sources.request import Request
from ..._input.suspicions import censoring, other_columns
from ..counted import accumulation, shared_people
from ..counted.layout import CountedLayout
from ..counted.tables import tables_of
from .reading import BothGroups, OneGroup
from .rows import YesNoRows

_LARGEST_CROSS_TABLE = 200


@dataclass(frozen=True)
class YesNoLayout(CountedLayout):
    rules = (*MISSING_RULES, PENDING, ZERO)
    takes = SPECIAL

    counts: tuple[Name, ...] = ()
    non_events: bool = False

    def reader(self, columns: Columns, coding: Coding) -> Reader:
        if columns.frequency is not None and (self.counts or self.running_totals):
            columns = columns.take(np.repeat(np.arange(len(columns.frequency)), columns.frequency))
        return (BothGroups if self.counts else OneGroup)(self, columns, coding)

    @property
    def measures(self) -> Mapping[str, Name]:
        if self.counts:
            return dict(zip(("ya", "na", "yb", "nb"), self.counts, strict=True))
        if self.total is not None:
            return {"successes": self.outcome, "total": self.total}
        return {ANSWER: self.outcome}

    @property
    def sizes(self) -> list[Name]:
        if self.counts:
            return list(self.counts if self.non_events else self.counts[1::2])
        return [each for each in (self.count, self.total) if each is not None]

    @property
    def has_own_tables(self) -> bool:
        """Tables with no stratum named are each their own, because their sum could mislead."""
        return bool(self.counts) and not (self.stratum or self.running_totals)

    def title(self, coding: Coding) -> str:
        if self.total is None:
            return super().title(coding)
        return f"{printable(self.outcome)} per {printable(self.total)}"

    def stratified(self, rows: Any) -> Any:
        return _as_own_strata(rows) if self.has_own_tables else rows

    def check(self, given: Mapping[str, Any]) -> None:
        if self.outcome is not None:
            column_name(self.outcome, "outcome")
        if given.get("missing") == ZERO and not self.sizes:
            raise ValueError(
                "the option 'missing' can be zero only for numbers and counts; for yes or no, set "
                "it to failure"
            )
        roles = {name: getattr(self, name) for name in ("group", "outcome", "count", "total")}
        if self.counts:
            if len(self.counts) != 4:
                raise ValueError("the option 'counts' must name four columns: ya, na, yb and nb")
            _refuse_beside_counts(roles | self.units)
            return
        if self.non_events:
            raise ValueError("the option 'non_events' needs the option 'counts'")
        if self.count is not None and self.total is not None:
            raise ValueError("the option 'count' does not go with the option 'total'")
        if self.running_totals and not self.sizes:
            raise ValueError(
                "the option 'running_totals' needs the option 'total', the option 'count' or the "
                "option 'counts'"
            )
        seen: dict[str, str] = {}
        for role, name in [*roles.items(), *(("stratum", each) for each in self.stratum)]:
            if name is not None and (other := seen.setdefault(folded(str(name)), role)) != role:
                raise ValueError(
                    f"the option '{other}' and the option '{role}' name the same column"
                )

    def coding(
        self,
        control: object,
        treatments: Sequence[object],
        success: object,
        missing: object,
        **more: Any,
    ) -> Coding:
        if ANSWER not in self.measures and missing in ("failure", "success"):
            raise ValueError(f"a missing count cannot be a {missing}: change the option 'missing'")
        if self.counts:
            _refuse_beside_counts(
                {"control": control, "treatment": treatments or None, "success": success}
            )
            coding = Coding.checked(0, [], None, missing, **more)
            return replace(coding, control=self.counts[0], treatments=(self.counts[2],))
        needed = {"group": self.group, "outcome": self.outcome, "control": control}
        if absent := [f"the option '{role}'" for role, value in needed.items() if value is None]:
            raise ValueError(
                f"give {', '.join(absent)} for a row for each person, or else the option 'counts'"
            )
        if self.total is not None and success is not None:
            raise ValueError("the option 'success' does not go with the option 'total'")
        if self.repeats == "any" and success is not None and checks.is_single(success):
            # A log of events has many kinds that are not the success.
            success = [success]
        return Coding.checked(control, treatments, success, missing, **more)

    def request(self, coding: Coding) -> Request:
        """Many rows are equal, so a frame's own engine may count them."""
        return replace(
            super().request(coding),
            keys=list(self.counts) or [self.group, self.outcome],
            fits=partial(self._fits, coding),
            counts=self.counts or ([] if self.total is None else [self.outcome]),
            may_group=True,
        )

    def read_in_order(self, source: Any, coding: Coding, strata: Any, **options: Any) -> YesNoRows:
        """As `read`, for those who need every row in its place."""
        if self.units:
            raise ValueError("only a Trial, or safestrat monitor, can sum a person's rows")
        rows = self.read(source, coding, strata, may_group=False, **options)
        assert isinstance(rows, YesNoRows)
        return rows

    def _fits(self, coding: Coding, keys: Sequence[Sequence[str]]) -> bool:
        """Whether these could be the fields of the key columns."""
        marks = missing_marks(coding.missing_texts)
        texts = [{text for text in column if folded(text) not in marks} for column in keys]
        if not self.counts:
            groups, outcomes = (set(map(key_of, each)) for each in texts)
            if key_of(coding.control) not in groups or len(groups) > 10:
                return False
            if self.total is None:
                is_binary = all(truth_of(outcome) is not None for outcome in outcomes)
                named = set(map(key_of, coding.successes))
                return is_binary if coding.success is None else not named.isdisjoint(outcomes)
        try:
            return all(count_in(text) >= 0 for each in texts[not self.counts :] for text in each)
        except ValueError:
            return False

    def doubts(self, rows: Rows, clues: Clues) -> Iterator[Caveat]:
        """People may be counted twice, or the outcome may be of another kind."""
        if not self.sizes:
            head, is_cross_table = clues.sheet.head.where(self.where), _is_cross_table(rows)
            yield from other_columns.of_named_counts(head.others, is_cross_table=is_cross_table)
            yield from self.on_ids(clues)
            yield from censoring.suspected(self.outcome, self.time, head, rows.coding)
            return
        if self.count is None:
            yield from self.on_dispersion(rows, clues)
        tables = tables_of(rows, by_outcome=self.count is not None)
        yield from shared_people.of_subtotals(tables)
        yield from shared_people.of_endpoints(tables)
        if not self.running_totals:
            yield from accumulation.suspected(tables)


def _refuse_beside_counts(options: Mapping[str, object]) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise ValueError(f"the option '{given[0]}' does not go with the option 'counts'")


def _is_cross_table(rows: Rows) -> bool:
    """Nearly every combination of stratum, group and outcome has a row, and none has two."""
    if not 4 <= len(rows) <= _LARGEST_CROSS_TABLE:
        return False
    fields = np.unique(np.column_stack([rows.stratum, rows.group, rows.measures[EVENTS]]), axis=0)
    possible = 2 * len(rows.strata) * len(rows.coding.groups)
    return bool(len(fields) == rows.people.sum() >= 0.75 * possible)


def _as_own_strata(rows: YesNoRows) -> YesNoRows:
    """A table is known from one look to the next by its time and its counts."""
    limits.check_strata(len(rows) // 2, "the list of tables")
    times: list[Any] = rows.time.keys[::2].tolist() if rows.time else [None] * (len(rows) // 2)
    labels, repeats = [], Counter[str]()
    for time, (ya, na, yb, nb) in zip(times, rows.each_table().tolist(), strict=True):
        when = f"{shown_time(time, rows.time.kind)}: " if rows.time else ""
        label = f"{when}{ya}/{na} v {yb}/{nb}"
        repeats[label] += 1
        labels.append(label if repeats[label] == 1 else f"{label} ({repeats[label]})")
    stratum = np.arange(len(rows), dtype=np.int32) // 2
    return replace(rows, strata=tuple(labels), stratum=stratum, strata_are_rows=True)
