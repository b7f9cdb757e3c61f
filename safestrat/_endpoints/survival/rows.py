"""Rows of follow-up, which grows from one look to the next."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._base.tallies import Tally
from ..._base.wording import counted
from ..._input.rows import EVENTS, Entries, Rows
from .cohorts import Entrants

# Fewer different durations than this do not show that they were rounded.
_FEWEST_STEPS = 3


@dataclass(frozen=True, kw_only=True)
class SurvivalRows(Rows):
    """A person each. The measures are their event, its duration, and when their follow-up ends."""

    # Whether the fields were durations, with a unit of their own.
    has_own_unit: bool

    def entrants(self, roles: NDArray[np.int8] | None = None) -> Entrants:
        """Without `roles`, all are controls."""
        roles = np.zeros(len(self), np.int8) if roles is None else roles
        events, duration, ends = (self.measures[name] for name in (EVENTS, "duration", "ends"))
        return Entrants(self.clock, duration, events > 0, self.stratum, roles, ends)

    @property
    def now(self) -> float:
        """The user's cutoff, or else the latest end of anyone's follow-up."""
        if self.cutoff is not None:
            return self.cutoff
        return float(self.measures["ends"].max(initial=-1e300))

    @property
    def grain(self) -> float:
        """The step of the durations, if they are whole numbers of one that is coarser than the
        entry times. Otherwise 0."""
        people = self.entrants()
        durations = np.unique(np.append(0, people.duration[people.is_event]))
        if len(durations) < _FEWEST_STEPS:
            return 0.0
        step, gaps = float(np.diff(durations).min()), np.diff(people.entry)
        is_whole = np.allclose(durations / step, np.rint(durations / step), rtol=0, atol=0.01)
        return step if is_whole and gaps[gaps > 0].min(initial=step) < 0.9 * step else 0.0

    def until(self, cutoff: float) -> Self:
        """Without those who entered later, and with the rest censored at the cutoff."""
        rows = super().until(cutoff)
        people = rows.entrants().censored_at(cutoff)
        is_later = (rows.measures[EVENTS] > 0) & ~people.is_event
        if is_later.any():
            parts = rows.take(is_later).by_group()
            # Not by group: that would show a committee results that have not been bet on.
            note = (
                "Follow-up was censored at the cutoff, which leaves out "
                f"{counted(int(is_later.sum()), 'later event')}."
            )
            later = Tally.of(part._replace(records=0) for part in parts)
            rows = replace(
                rows, notes=(*rows.notes, note), events_left_out={"event_after_cutoff": later}
            )
        events, duration, ends = people.is_event.view(np.int8), people.duration, people.ends
        return replace(rows, measures={EVENTS: events, "duration": duration, "ends": ends})

    def entries(self) -> Entries:
        """Each entry and each event. Follow-up grows, but none of these may move."""
        people, one = self.entrants(), np.ones(len(self), np.int8)
        entered = Entries(people.entry, self.stratum, self.group, one, 0 * one, people.duration)
        if self.time is None:
            return _merged(entered, entered._replace(events=one).take(people.is_event))
        had_one = np.flatnonzero(people.is_event)
        events = entered._replace(time=people.ends, events=one, mark=people.entry)
        events = events.take(had_one[np.argsort(people.ends[had_one])])
        return _merged(entered._replace(mark=np.zeros(len(self))), events)._replace(until=self.now)


def _merged(first: Entries, second: Entries) -> Entries:
    """In order of time, as each of them is."""
    places = np.searchsorted(first.time, second.time, "right") + np.arange(len(second.time))
    is_first = np.ones(len(first.time) + len(places), bool)
    is_first[places] = False

    def merged(column: Any, other: Any) -> Any:
        both = np.empty(len(is_first), np.result_type(column, other))
        both[is_first], both[places] = column, other
        return both

    return Entries(*map(merged, first[:-1], second[:-1]))
