"""From follow-up to the tables that are bet on, in the order of their release.

A person who enters would join the risk sets of events that were already bet on. So risk sets are
formed within cohorts of entrants, and an event waits until its whole cohort could have had it.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import looked_up, sums_by
from ..._base.threads import in_slices, mapped
from ..._core.events.tables import TABLE_TYPE
from ..._core.survival.risk_sets import (
    JOINS,
    RISK_SET_TYPE,
    cut_cohorts,
    form_risk_sets,
    number_steps,
    round_to_digits,
)
from ..on_events import LAG, Tables
from ..schedule import Pauses, Schedule

Floats = NDArray[np.float64]

# Durations that agree to this many digits are tied, whatever floating point made of them; and so
# are points in time, to this many.
DURATION_DIGITS = 9
_TIME_DIGITS = 13
# A cohort has this many times √(K max(D, n)) people. Smaller ones have thin risk sets, and in
# larger ones the events wait longer.
_COHORT_FACTOR = 3.0
_PEOPLE_AT_ONCE = 2**16
_COUNTS = ["ya", "na", "yb", "nb", "others"]


def rounded(values: Floats, digits: int) -> Floats:
    """To this many significant digits."""
    result = np.array(values, np.float64)
    round_to_digits(result, digits)
    return result


def after(start: Floats, durations: Floats) -> Floats:
    """The points in time at which the durations end, rounded so that ties stay ties."""
    ends = np.asarray(start + durations, np.float64)
    round_to_digits(ends, _TIME_DIGITS)
    return ends


class Entrants(NamedTuple):
    """In order of entry. A role is 0 for the control, 1 for the treatment, and 2 for any other."""

    entry: Floats
    duration: Floats
    is_event: NDArray[np.bool_]
    stratum: NDArray[np.int32]
    role: NDArray[np.int8]
    # When the follow-up ends.
    ends: Floats

    def censored_at(self, time: float) -> "Entrants":
        later = np.flatnonzero(self.ends > time)
        if not len(later):
            return self
        entry = self.entry[later]
        duration, is_event, ends = self.duration.copy(), self.is_event.copy(), self.ends.copy()
        duration[later] = np.minimum(duration[later], rounded(time - entry, DURATION_DIGITS))
        is_event[later], ends[later] = False, after(entry, duration[later])
        return self._replace(duration=duration, is_event=is_event, ends=ends)

    def by_duration(self) -> "FollowUp":
        """Everyone's whole follow-up."""
        order = np.argsort(self.duration)
        status = self.is_event.view(np.int8)
        columns: list[Any] = [each[order] for each in (self.duration, status, self.role)]
        return FollowUp(order.astype(np.int32), *columns)

    def between(self, start: float, stop: float) -> "FollowUp":
        """The follow-up after one point in time, and up to another."""
        people = self.censored_at(stop)
        if start == -math.inf and self.entry.max(initial=stop) <= stop:
            return people.by_duration()
        present = np.flatnonzero((people.ends > start) & (people.entry <= stop))
        earlier = present[people.entry[present] <= start]
        # Rounding must not put anyone's event before they join.
        joins = np.minimum(
            rounded(start - people.entry[earlier], DURATION_DIGITS),
            np.nextafter(people.duration[earlier], -math.inf),
        )
        who, duration = np.append(present, earlier), np.append(people.duration[present], joins)
        status = np.append(people.is_event[present], np.full(len(joins), JOINS)).astype(np.int8)
        order = np.argsort(duration)
        who = who[order]
        return FollowUp(who.astype(np.int32), duration[order], status[order], people.role[who])


class FollowUp(NamedTuple):
    """In order of duration, with each person's position among the entrants."""

    order: NDArray[np.int32]
    duration: Floats
    # 1 for an event, 0 for censoring, or JOINS.
    status: NDArray[np.int8]
    role: NDArray[np.int8]

    def risk_sets(self, layers: NDArray[Any], count: int) -> Tables:
        """A table for each layer and duration with an event. `layers` are in order of entry."""
        tables = np.empty(np.count_nonzero(self.status == 1), RISK_SET_TYPE)
        own = looked_up(layers.astype(np.int32, copy=False), self.order)
        return tables[: form_risk_sets(self.duration, self.status, self.role, own, count, tables)]


class Released(NamedTuple):
    # Those that are bet on by now, in the core's form; in runs, each with its planned events.
    runs: list[tuple[Tables, float]]
    # All the cohorts' tables, released or not, with their strata and times of release.
    risk_sets: Tables
    strata: NDArray[np.int64]
    due: Floats
    # Those that are not yet released. A few more may wait for their batch.
    is_waiting: NDArray[np.bool_]
    # Whose cohort has closed.
    is_in_a_cohort: NDArray[np.bool_]
    # For a trace: which of the risk sets the runs hold, and how those were formed.
    chosen: list[NDArray[np.intp]]
    cohorts: "_Cohorts"
    pauses: Floats

    def entered(self, people: Entrants, times: Floats) -> tuple[Floats, Floats, Floats]:
        """For each table of the runs, which was bet on at these times: the first and the last entry
        of those who could be in it, and its duration."""
        tables = self.risk_sets[np.concatenate([np.zeros(0, np.intp), *self.chosen])]
        cohort, duration = self.cohorts.of_layer[tables["layer"]], tables["duration"]
        # Only those who reached that duration between two pauses.
        edges, span = np.r_[-np.inf, self.pauses, np.inf], np.searchsorted(self.pauses, times)
        reached = duration * (1 - 10.0**-DURATION_DIGITS)
        low, high = (
            np.searchsorted(people.entry, edges[span + i] - reached, "right") for i in (0, 1)
        )
        first = np.maximum(np.searchsorted(self.cohorts.of_person, cohort), low)
        stop = np.minimum(np.searchsorted(self.cohorts.of_person, cohort, "right"), high)
        return people.entry[first], people.entry[stop - 1], duration


class _Timeline(NamedTuple):
    """When the events happened, and when those that waited were bet on."""

    schedule: Schedule
    pauses: Pauses
    # In order: of all groups, which a plan counts, and of the two that are compared.
    event_times: Floats
    own_times: Floats

    def events_by(self, time: Any) -> Any:
        return np.searchsorted(self.event_times, time, "right")


class _Cohorts(NamedTuple):
    # Each person's cohort, and when each cohort closes.
    of_person: NDArray[np.int32]
    closings: Floats
    # A layer is one cohort in one stratum: each person's, and each one's cohort and stratum.
    layer: NDArray[Any]
    of_layer: NDArray[Any]
    stratum_of_layer: NDArray[Any]


class _RiskSets(NamedTuple):
    tables: Tables
    strata: NDArray[np.int64]
    # When each one's whole cohort could have been followed as long; and when it is released,
    # which a pause may bring forward.
    due: Floats
    time: Floats


def release(
    people: Entrants, strata: int, schedule: Schedule, cutoff: float, *, is_timed: bool
) -> Released:
    """The steps of "The formula" in docs/methods/survival.md."""
    if not is_timed:
        # Everyone entered at once, at time 0, so a plan that ended with them holds to the cutoff.
        moved = (plan._replace(until=plan.until or cutoff) for plan in schedule.plans)
        schedule = Schedule(tuple(moved))
    timeline = _find_pauses(people, schedule, cutoff)
    cohorts = _cut_cohorts(people, strata, timeline, is_timed=is_timed)
    risk_sets = _form_risk_sets(people, cohorts, timeline)
    runs = list(_order_the_bets(risk_sets, len(cohorts.of_layer), timeline, cutoff))
    return Released(
        [(tables, planned) for tables, planned, _ in runs],
        risk_sets.tables,
        risk_sets.strata,
        risk_sets.due,
        is_waiting=risk_sets.time > cutoff,
        is_in_a_cohort=looked_up(cohorts.closings <= cutoff, cohorts.of_person),
        chosen=[chosen for *_, chosen in runs],
        cohorts=cohorts,
        pauses=timeline.pauses.times,
    )


def _find_pauses(people: Entrants, schedule: Schedule, cutoff: float) -> _Timeline:
    """A pause splits the follow-up: what came before it has been bet on."""
    times, is_own = people.ends[people.is_event], people.role[people.is_event] < 2
    event_times = np.sort(times)
    own_times = event_times if is_own.all() else np.sort(times[is_own])
    pauses = schedule.pauses(event_times, people.entry.min(initial=math.inf), cutoff)
    return _Timeline(schedule, pauses, event_times, own_times)


def _cut_cohorts(people: Entrants, strata: int, timeline: _Timeline, *, is_timed: bool) -> _Cohorts:
    """Their sizes go by the first plan that took records, so that a later one cannot recut them."""
    entry, stratum = people.entry, people.stratum
    planned = int(timeline.schedule.planned_at(entry.min(initial=math.inf)))
    cohort, closings = np.empty(len(entry), np.int32), np.empty(len(entry))
    count = cut_cohorts(
        entry, stratum, strata, planned, _COHORT_FACTOR, timeline.pauses.times, cohort, closings
    )
    layers, layer = _numbered(cohort, stratum, count, strata)
    closings = closings[:count] if is_timed else np.zeros(count)
    return _Cohorts(cohort, closings, layer, *np.divmod(layers, strata))


def _form_risk_sets(people: Entrants, cohorts: _Cohorts, timeline: _Timeline) -> _RiskSets:
    """Each holds only the follow-up between two pauses, since that before has been bet on."""

    def tables_of(part: tuple[slice, float, float]) -> Tables:
        rows, start, stop = part
        some, layer = Entrants._make(column[rows] for column in people), cohorts.layer[rows]
        first, last = int(layer.min()), int(layer.max())
        tables = some.between(start, stop).risk_sets(layer - first, last + 1 - first)
        tables["layer"] += first
        return tables

    spans = [span for span in timeline.pauses.spans if np.ptp(timeline.events_by(span))]
    parts = [(rows, *span) for span in spans for rows in _whole_cohorts(cohorts.of_person)]
    found = list((mapped if len(parts) > len(spans) else map)(tables_of, parts))
    next_pause = np.repeat([stop for _, _, stop in parts], np.array(list(map(len, found)), int))
    tables = np.concatenate([np.zeros(0, RISK_SET_TYPE), *found])
    del found
    due = after(cohorts.closings[cohorts.of_layer].take(tables["layer"]), tables["duration"])
    strata = cohorts.stratum_of_layer.take(tables["layer"])
    return _RiskSets(tables, strata, due, np.minimum(due, next_pause))


def _order_the_bets(
    risk_sets: _RiskSets, layers: int, timeline: _Timeline, cutoff: float
) -> Iterator[tuple[Tables, float, NDArray[np.intp]]]:
    """The tables that are released by the cutoff, in runs, each with its planned events and its
    positions among the risk sets."""
    for start, stop in timeline.pauses.spans:
        chosen = np.flatnonzero((risk_sets.time > start) & (risk_sets.time <= min(stop, cutoff)))
        tables, chosen = _in_steps(
            risk_sets, chosen[_in_order(risk_sets.due[chosen])], stop, layers
        )
        tables["arrived"] = timeline.events_by(tables["time"])
        tables["seen"] = np.searchsorted(timeline.own_times, tables["time"], "right")
        # At a plan's end, ties may have brought more events than were planned, and all are bet on.
        last = (
            int(np.searchsorted(tables["time"], stop))
            if stop in timeline.pauses.ends
            else len(tables)
        )
        yield tables[:last], float(timeline.schedule.planned_at(stop)), chosen[:last]
        if last < len(tables):
            yield tables[last:], float(tables["arrived"][-1]), chosen[last:]


def _whole_cohorts(cohort: NDArray[np.int32]) -> list[slice]:
    """The entrants, a few cohorts at a time. So few are sorted far faster than all together."""
    starts = np.searchsorted(cohort, cohort[_PEOPLE_AT_ONCE::_PEOPLE_AT_ONCE]).tolist()
    return [slice(*pair) for pair in pairwise([0, *sorted(set(starts) - {0}), len(cohort)])]


def _numbered(
    cohort: NDArray[np.int32], stratum: NDArray[np.int32], cohorts: int, strata: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The layers that have people, and each person's position among those."""
    if cohorts * strata > min(4 * len(cohort), 2**30):
        return np.unique(cohort.astype(np.int64) * strata + stratum, return_inverse=True)
    keys = cohort * np.int32(strata) + stratum
    occurs = sums_by(keys, cohorts * strata) > 0
    return np.flatnonzero(occurs), looked_up(np.cumsum(occurs, dtype=np.int32) - 1, keys)


def _in_order(times: Floats) -> NDArray[np.intp]:
    """The order of a stable sort, which NumPy's quick one finds much sooner where few tie."""
    order = np.argsort(times)
    ranks = np.cumsum(times[order] > np.roll(times[order], 1))
    return order[np.argsort(ranks * len(times) + order, kind="stable")]


def _in_steps(
    risk_sets: _RiskSets, chosen: NDArray[np.intp], end: float, layers: int
) -> tuple[Tables, NDArray[np.intp]]:
    """A step has at most one table of each cohort and stratum, so that its tables are independent.

    The `chosen` tables are in order of release. Whatever still waits at the `end` is bet on then.
    """
    due, strata = risk_sets.due[chosen], risk_sets.strata
    batch, turn = np.empty((2, len(due)), np.int64)
    number_steps(due, risk_sets.tables["layer"].take(chosen), layers, LAG, batch, turn)
    time = np.minimum(np.append(due, np.inf)[batch], end)
    step = batch * (turn.max(initial=0) + 1) + turn
    # The likelihood takes neighbouring tables of one stratum together, which is faster.
    order = np.argsort(step * (strata.max(initial=0) + 1) + strata.take(chosen), kind="stable")
    order = order[: np.count_nonzero(np.isfinite(time))]
    tables = np.zeros(len(order), TABLE_TYPE)
    chosen = chosen[order]

    def fill(some: slice) -> None:
        own, rows = tables[some], chosen[some]
        own[_COUNTS], own["stratum"] = risk_sets.tables.take(rows)[_COUNTS], strata[rows]
        own["time"], own["step"] = time[order[some]], step[order[some]]

    in_slices(fill, len(chosen))
    return tables, chosen
