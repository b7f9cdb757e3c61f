"""Reads counts of events, with their exposure or their people."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.by_index import first_true
from ..._base.caveats import Caveat
from ..._base.labels import Label
from ..._input.cells.column import Coded, Mask
from ..._input.cells.counts import BLANK, counts_of
from ..._input.cells.numbers import amounts_of
from ..._input.cells.times import Times
from ..._input.coding import ZERO, Coding
from ..._input.encoding import Columns, Exclusions, Reader
from ..._input.layout import Name
from ..._input.people import MeasuredLayout
from ..._input.rows import Counts, Rows
from ..._input.sources.request import Sheet
from ..counted import accumulation, shared_people
from ..counted.tables import tables_of
from .outcome import Events

# Running totals show in any long stretch, so only the latest rows are looked over.
_ENOUGH_ROWS = 50_000


class RatesLayout(MeasuredLayout):
    options = ("total", "running_totals")
    rules = (*MeasuredLayout.rules, ZERO)
    outcome: Events

    @property
    def measures(self) -> Sequence[Name]:
        return [name for name in (self.outcome.events, self.outcome.exposure) if name is not None]

    @property
    def _sizes(self) -> list[Name]:
        return [self.outcome.events if self.total is None else self.total]

    def _reader(self, columns: Columns, coding: Coding, found: Sheet) -> Reader:
        return _Counts(columns, coding)

    def _doubts(self, rows: Rows, found: Sheet) -> Iterator[Caveat]:
        if self.running_totals:
            return
        if len(rows) > _ENOUGH_ROWS:
            rows = rows.in_order().take(np.arange(len(rows) - _ENOUGH_ROWS, len(rows)))
        tables = tables_of(rows, by_outcome=False)
        if self.total is not None and (tables.successes <= tables.total).all():
            yield from shared_people.of_subtotals(tables)
            yield from accumulation.suspected(tables)
        else:
            yield from accumulation.suspected_of_events(tables)


class _Counts(Reader):
    events: Counts
    loses_whole_rows = True

    def __init__(self, columns: Columns, coding: Coding) -> None:
        super().__init__(columns, coding)
        self.cells, *exposures = columns.measures.values()
        events = counts_of(self.cells, coding.missing_texts)
        self.events, self.has_no_events = np.maximum(events, 0), events == BLANK
        self.totals = (
            self.events if columns.total is None else counts_of(columns.total, coding.missing_texts)
        )
        self.people = np.maximum(self.totals, 0)
        self.exposures, self.notes = [], []
        for cells in exposures:
            exposure, has_own_unit = amounts_of(cells, coding.missing_texts, "days")
            self.exposures.append((cells, exposure))
            if has_own_unit:
                self.notes.append(f"The durations in {cells.name} are counted in days.")

    @property
    def records(self) -> Counts:
        is_one = self.columns.total is None or self.totals == BLANK
        return np.where(is_one, 1, self.totals)

    def exclude(self, exclusions: Exclusions, time: Times | None) -> None:
        exclusions.fill(self.cells, self.has_no_events, ZERO, "count", self.cells.name)
        if self.columns.total is not None:
            exclusions.need(
                self.columns.total, self.totals == BLANK, "count", self.columns.total.name
            )
        for cells, exposure in self.exposures:
            exclusions.need(cells, np.isnan(exposure), "exposure", cells.name)
            if (row := first_true(exclusions.kept & (exposure < 0))) is not None:
                raise ValueError(
                    f"{cells.where(row)} is {cells.shown(row)}, but exposure cannot be negative"
                )

    def rows(self, kept: Mask, strata: tuple[Label, ...], stratum: Any) -> tuple[Rows, Coded]:
        coding, groups = self.numbered_groups(kept)
        rows = Rows("events", coding, strata, stratum, groups, self.events[kept], self.people[kept])
        if self.columns.total is not None:
            rows = replace(rows, kind="counts")
        values = {"exposure": self.exposures[0][1][kept]} if self.exposures else {}
        return replace(rows, values=values, notes=tuple(self.notes)), self.cells.take(kept)
