"""A time to an event, as a trial and a design see it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ..._base.findings import phrases
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.tallies import Tally
from ..._base.wording import EVENTS, Unit, counted
from ..._input.cells.spelling import Spellings
from ..._input.coding import Coding
from ..._input.people import one_each
from ..._input.rows import Entries, Rows
from ..endpoint import Comparison, Endpoint
from ..planning.model import Model
from .cohorts import after
from .comparison import SurvivalComparison, cutoff_of, people_of
from .outcome import TimeToEvent
from .reading import SurvivalLayout


class SurvivalEndpoint(Endpoint):
    outcome_type = TimeToEvent
    effects = ("hazard_ratio",)
    unit = EVENTS
    tallies = EVENTS, Unit("new entrant", "new entrants")
    has_a_last_time = False

    @classmethod
    def checked(cls, given: Mapping[str, Any], treatments: Sequence[object]) -> Self:
        return cls(*SurvivalLayout.with_coding(given, treatments))

    @classmethod
    def model(cls) -> type[Model]:
        from .model import SurvivalModel

        return SurvivalModel

    def comparison(
        self,
        hypothesis: Hypothesis,
        planned: int | None,
        group: int,
        strata: int,
        shares: Sequence[float] | None,
    ) -> Comparison:
        return SurvivalComparison(self.layout, hypothesis, planned, group, strata)

    def read(self, source: Any, coding: Coding, strata: Spellings, **options: Any) -> Rows:
        rows = one_each(super().read(source, coding, strata, **options))
        ends = after(rows.entries().time, rows.values["duration"])
        time = rows.time
        if time is not None and (time.unit or not time.unit_of_numbers):
            time = replace(time, unit_of_numbers=self.layout.outcome.unit)
        return replace(rows, time=time, values={**rows.values, "ends": ends})

    def until(self, rows: Rows, cutoff: float) -> Rows:
        """Without those who entered later, and with the rest censored at the cutoff."""
        rows = super().until(rows, cutoff)
        people = people_of(rows).censored_at(cutoff)
        is_later = (rows.successes > 0) & ~people.is_event
        if is_later.any():
            parts = rows.take(is_later).by_group(has_events=True)
            note = (
                "Follow-up was censored at the cutoff, which leaves out "
                f"{counted(int(is_later.sum()), 'later event')}{phrases.by_group(Tally.of(parts))}."
            )
            later = Tally.of(part._replace(records=0) for part in parts)
            rows = replace(
                rows, notes=(*rows.notes, note), events_left_out={"event_after_cutoff": later}
            )
        return replace(
            rows,
            successes=people.is_event.view(np.int8),
            values={"duration": people.duration, "ends": people.ends},
        )

    def entries(self, rows: Rows) -> Entries:
        """Each entry, each event, and the cutoff. Follow-up grows, but none of these may move."""
        people, strata = people_of(rows), np.arange(len(rows.strata), dtype=np.int32)
        if rows.time is None:
            everyone = rows.entries()._replace(mark=people.duration)
            entered = everyone._replace(successes=0 * rows.total)
            return _merged(entered, everyone.take(people.is_event))
        one = np.ones(len(rows), np.int8)
        entered = Entries(people.entry, rows.stratum, rows.group, 0 * one, one, np.zeros(len(rows)))
        had_one = np.flatnonzero(people.is_event)
        events = entered._replace(time=people.ends, successes=one, mark=people.entry)
        events = events.take(had_one[np.argsort(people.ends[had_one])])
        nobody, times = np.zeros(len(strata), np.int8), np.full(len(strata), cutoff_of(rows), float)
        cutoff = Entries(times, strata, nobody.astype(np.int16), nobody, nobody, 0 * times)
        return _merged(entered, _merged(events, cutoff))


def _merged(first: Entries, second: Entries) -> Entries:
    """In order of time, as each of them is."""
    places = np.searchsorted(first.time, second.time, "right") + np.arange(len(second.time))
    is_first = np.ones(len(first.time) + len(places), bool)
    is_first[places] = False

    def merged(column: Any, other: Any) -> Any:
        both = np.empty(len(is_first), np.result_type(column, other))
        both[is_first], both[places] = column, other
        return both

    return Entries(*map(merged, first, second))
