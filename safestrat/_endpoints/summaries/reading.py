"""Reads rows of means, and rows of estimates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.by_index import first_true
from ..._base.caveats import Caveat
from ..._base.wording import printable
from ..._input.coding import Coding
from ..._input.encoding import Columns, Exclusions, Reader
from ..._input.fields.column import Fields, Mask
from ..._input.fields.counts import BLANK, counts_of
from ..._input.fields.numbers import numbers_of
from ..._input.fields.times import Times
from ..._input.layout import Clues, Layout, Name
from ..._input.rows import PRODUCTS, Rows
from ..._input.sources.request import Request
from ..counted.layout import CountedLayout
from ..counted.running_totals import refuse_second_totals
from .outcome import Estimated, Means
from .rows import SummaryRows, suspected_totals


def _refuse(fields: Fields, rows: Mask, why: str) -> None:
    if (row := first_true(rows)) is not None:
        raise ValueError(f"{fields.where(row)} is {fields.shown(row)}, but {why}")


class _Numbers(Reader):
    """Of columns that each hold a number in every row."""

    loses_whole_rows = True

    def __init__(self, layout: Any, columns: Columns, coding: Coding) -> None:
        super().__init__(layout, columns, coding)
        self.fields, texts = dict(columns.measures), coding.missing_texts
        self.total = self.fields.pop("total", None)
        self.values = {role: numbers_of(fields, texts) for role, fields in self.fields.items()}
        self.counts: Any = np.ones(len(next(iter(self.values.values()))), np.int64)
        if self.total is not None:
            self.counts = counts_of(self.total, texts)
        self.people = np.maximum(self.counts, 0)

    def exclude(self, exclusions: Exclusions, time: Times | None) -> None:
        if self.total is not None:
            exclusions.need(self.total, self.counts == BLANK, "count", self.total.name)
            _refuse(self.total, exclusions.kept & (self.counts < 2), "a spread needs 2 or more")
        for role, fields in self.fields.items():
            exclusions.need(fields, np.isnan(self.values[role]), "outcome", fields.name)
        for role in self.fields.keys() & {"sd", "variance", "error"}:
            is_low = self.values[role] <= 0 if role == "error" else self.values[role] < 0
            least = "must be above 0" if role == "error" else "cannot be negative"
            _refuse(self.fields[role], exclusions.kept & is_low, f"the {role} {least}")

    def measured(self, rows: Rows, kept: Mask) -> Rows:
        values = {role: column[kept] for role, column in self.values.items()}
        if "estimate" in values:
            return replace(rows, measures=values)
        if self.layout.running_totals:
            refuse_second_totals(rows, self.fields["mean"].take(kept))
        variance = values["variance"] if "variance" in values else values["sd"] ** 2
        measures = {"outcome": values["mean"], PRODUCTS: (variance * (rows.people - 1))[:, None]}
        return SummaryRows(**vars(replace(rows, measures=measures)))


@dataclass(frozen=True)
class MeansLayout(CountedLayout):
    reader_type = _Numbers
    rules = ("error", "drop")
    takes = ("total", "running_totals", "last_is_open")

    @property
    def measures(self) -> Mapping[str, Name]:
        names = {**vars(self.outcome), "total": self.total}
        return {role: name for role, name in names.items() if name is not None}

    @property
    def sizes(self) -> list[Name]:
        return [] if self.total is None else [self.total]

    @property
    def holds_all_looks(self) -> bool:
        return self.running_totals

    def check(self, given: Mapping[str, Any]) -> None:
        if self.total is None:
            raise ValueError("means need the option 'total', for the people in each row")
        super().check(given)

    def title(self, coding: Coding) -> str:
        outcome: Means = self.outcome
        # "The mean of mean" would say nothing.
        is_bare = str(outcome.mean).lower() in ("mean", "avg", "average")
        return "the outcome" if is_bare else printable(outcome.mean)

    def doubts(self, rows: Rows, clues: Clues) -> Iterator[Caveat]:
        if not self.running_totals:
            yield from suspected_totals(rows)


class EstimatedLayout(Layout):
    reader_type = _Numbers
    rules = ("error",)
    takes = ()
    has_groups = False
    outcome: Estimated

    @property
    def measures(self) -> Mapping[str, Name]:
        return {"estimate": self.outcome.estimate, "error": self.outcome.error}

    @property
    def holds_all_looks(self) -> bool:
        return True

    def looks_in(self, rows: Rows) -> list[Rows]:
        """Each has the earlier rows too, so that its size is its number."""
        if rows.time is not None and rows.time_ranks().max(initial=-1) + 1 < len(rows):
            raise ValueError("two rows have the same time, but each must be a look of its own")
        return [rows.take(np.arange(number + 1)) for number in range(len(rows))]

    def check(self, given: Mapping[str, Any]) -> None:
        for name in ("group", "control", "treatment", "stratum", "id", "allocation"):
            if given[name] is not None:
                raise ValueError(
                    f"the option '{name}' does not go with an outcome that is Estimated"
                )
        if given["planned_looks"] is None:
            raise ValueError("estimates need the option 'planned_looks'")
        super().check(given)

    def coding(
        self, control: object, treatments: Sequence[object], *more: Any, **rest: Any
    ) -> Coding:
        return Coding.checked("control", [], *more, **rest)

    def request(self, coding: Coding) -> Request:
        return replace(super().request(coding), keys=[*self.measures.values()], fits=lambda _: True)

    def title(self, coding: Coding) -> str:
        return printable(self.outcome.estimate)

    def doubts(self, rows: Rows, clues: Clues) -> Iterator[Caveat]:
        yield from ()
