"""Reads counts of events, with their exposure or their people."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import first_true
from ..._base.caveats import Caveat
from ..._base.wording import printable
from ..._input.coding import ZERO, Coding
from ..._input.encoding import Columns, Exclusions, Reader
from ..._input.fields.column import Mask
from ..._input.fields.counts import BLANK, counts_of
from ..._input.fields.numbers import amounts_of
from ..._input.fields.times import Times
from ..._input.layout import Clues, Layout, Name
from ..._input.rows import EVENTS, Counts, Entries, Rows
from ..._input.sources.request import Request
from ..counted import accumulation, shared_people
from ..counted.layout import CountedLayout
from ..counted.running_totals import increments
from ..counted.tables import tables_of
from .outcome import Events

# Running totals show in any long stretch, so only the latest rows are looked over.
_ENOUGH_ROWS = 50_000


@dataclass(frozen=True, kw_only=True)
class EventRows(Rows):
    """Its measures are the events, and any exposure. Without people, the events stand for them."""

    @property
    def at_risk(self) -> NDArray[np.float64]:
        people = super().at_risk if self.has_people else np.ones(len(self))
        return self.measures.get("exposure", people)

    def entries(self) -> Entries:
        return super().entries()._replace(size=self.measures[EVENTS])


class _Counts(Reader):
    events: Counts
    loses_whole_rows = True

    def __init__(self, layout: Any, columns: Columns, coding: Coding) -> None:
        super().__init__(layout, columns, coding)
        self.fields, self.total = columns.measures[EVENTS], columns.measures.get("total")
        events = counts_of(self.fields, coding.missing_texts)
        self.events, self.has_no_events = np.maximum(events, 0), events == BLANK
        self.totals = (
            self.events if self.total is None else counts_of(self.total, coding.missing_texts)
        )
        self.people = np.maximum(self.totals, 0)
        self.measures: dict[str, NDArray[Any]] = {EVENTS: self.events}
        self.notes: tuple[str, ...] = ()
        if (fields := columns.measures.get("exposure")) is not None:
            self.measures["exposure"], has_unit = amounts_of(fields, coding.missing_texts, "days")
            if has_unit:
                self.notes = (f"The durations in {fields.name} are counted in days.",)

    @property
    def records(self) -> Counts:
        is_one = self.total is None or self.totals == BLANK
        return np.where(
            is_one, 1 if self.columns.summed is None else self.columns.summed, self.totals
        )

    def exclude(self, exclusions: Exclusions, time: Times | None) -> None:
        exclusions.fill(self.fields, self.has_no_events, ZERO, "count", self.fields.name)
        if self.total is not None:
            exclusions.need(self.total, self.totals == BLANK, "count", self.total.name)
        if (fields := self.columns.measures.get("exposure")) is not None:
            exposure = self.measures["exposure"]
            exclusions.need(fields, np.isnan(exposure), "exposure", fields.name)
            if (row := first_true(exclusions.kept & (exposure < 0))) is not None:
                raise ValueError(
                    f"{fields.where(row)} is {fields.shown(row)}, but exposure cannot be negative"
                )

    def measured(self, rows: Rows, kept: Mask) -> Rows:
        measures = {**rows.measures, **{k: column[kept] for k, column in self.measures.items()}}
        rows = replace(rows, measures=measures, notes=self.notes, has_people=self.total is not None)
        rows = EventRows(**vars(rows))
        if not self.layout.running_totals:
            return rows
        return increments(
            rows, self.fields.take(kept), of_people=False, are_looks=self.layout.holds_all_looks
        )


class RatesLayout(CountedLayout):
    reader_type = _Counts
    rules = ("error", "drop", ZERO)
    takes = ("total", "running_totals", "last_is_open")
    has_poisson_events = True
    outcome: Events

    @property
    def measures(self) -> Mapping[str, Name]:
        names = {**vars(self.outcome), "total": self.total}
        return {role: name for role, name in names.items() if name is not None}

    @property
    def sizes(self) -> list[Name]:
        return [self.outcome.events if self.total is None else self.total]

    @property
    def needs_steady_shares(self) -> bool:
        return self.outcome.exposure is None and not self.units

    def check(self, given: Mapping[str, Any]) -> None:
        if self.needs_steady_shares and given["allocation"] is None:
            raise ValueError(
                "counts of events need the groups' shares: give the option 'allocation', or their "
                "time at risk with the option 'exposure'"
            )
        # The people may stand for their own exposure.
        Layout.check(replace(self, total=None), given)

    def fraction(self, rows: Rows) -> tuple[NDArray[Any], NDArray[Any] | None]:
        return rows.measures[EVENTS], rows.measures.get("exposure", super().fraction(rows)[1])

    def title(self, coding: Coding) -> str:
        per = self.total if self.outcome.exposure is None else self.outcome.exposure
        return printable(self.outcome.events) + ("" if per is None else f" per {printable(per)}")

    def request(self, coding: Coding) -> Request:
        amounts = [] if self.running_totals else [*self.measures.values()]
        return replace(super().request(coding), amounts=amounts)

    def doubts(self, rows: Rows, clues: Clues) -> Iterator[Caveat]:
        if self.running_totals:
            return
        yield from self.on_dispersion(rows, clues)
        if len(rows) > _ENOUGH_ROWS:
            rows = rows.in_order().take(np.arange(len(rows) - _ENOUGH_ROWS, len(rows)))
        tables = tables_of(rows, by_outcome=False)
        if self.total is not None and (tables.successes <= tables.total).all():
            yield from shared_people.of_subtotals(tables)
            yield from accumulation.suspected(tables)
        else:
            yield from accumulation.suspected_of_events(tables)
