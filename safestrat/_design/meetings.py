"""A design's table for the protocol: what a committee can expect at each of its meetings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.findings.sections import Paragraphs, Section, Table
from .._base.wording import significant
from .._endpoints.planning.model import Model, Timeline
from .._endpoints.planning.normal_theory import quantile
from .._endpoints.units import PlanUnit
from .paths import Course, Floats, course_of_the_bets, course_of_the_looks

_PATHS = 40_000


class Meeting(NamedTuple):
    # Of the plan.
    fraction: float
    # From the start, and its date; None if not known, as the people and the events may be.
    time: float | None
    date: str | None
    people: int | None
    events: int | None
    # The estimate that would about reject; None if there has been no step yet.
    boundary: float | None
    stopped_without_effect: float
    stopped_with_effect: float


@dataclass(frozen=True)
class Operating:
    """A design's operating characteristics."""

    meetings: tuple[Meeting, ...]
    # With the planned effect, in a trial that stops when it rejects.
    mean_estimate: float
    coverage: float

    def sections(self, title: str, size: float) -> Iterator[Section]:
        columns: dict[str, list[Any]] = {
            "Plan": [f"{each.fraction:.0%}" for each in self.meetings],
            "Time": [each.date or (each.time and significant(each.time)) for each in self.meetings],
            "People": [each.people and f"{each.people:,}" for each in self.meetings],
            "Events": [each.events and f"{each.events:,}" for each in self.meetings],
            "Rejects at about": [
                significant(b) if (b := each.boundary) is not None else "-"
                for each in self.meetings
            ],
            "Stopped: no effect": [f"{each.stopped_without_effect:.4f}" for each in self.meetings],
            "planned effect": [f"{each.stopped_with_effect:.3f}" for each in self.meetings],
        }
        shown = {
            name: [str(x or "-") for x in cells] for name, cells in columns.items() if any(cells)
        }
        yield Table([list(shown), *zip(*shown.values(), strict=True)])
        text = (
            f"the estimate is then {significant(self.mean_estimate)} on average, for a true "
            f"{title} of {significant(size)}, and the interval covers that in {self.coverage:.1%}. "
            "These figures and the table are by normal theory, and approximate"
        )
        yield Paragraphs([("Stopping", text)])


def operating(
    model: Model, size: float, planned: int, power: float, unit: PlanUnit, given: Mapping[str, Any]
) -> Operating:
    """From the arguments of `design`. The paths have the power that the simulated trials had."""
    hypothesis, score, (arrived, times) = (
        model.hypothesis,
        model.score(size, planned),
        model.steps(size, planned),
    )
    assert score is not None
    rng = np.random.default_rng(0)
    # The estimate has all that has arrived, and the bets what has been released.
    grid, places = np.unique(np.append(times, arrived), return_inverse=True)
    noise = np.cumsum(
        rng.standard_normal((len(grid), _PATHS)) * np.sqrt(np.diff(grid, prepend=0))[:, None],
        axis=0,
    )
    bet_on, seen = noise[places[: len(times)]], noise[places[len(times) :]]

    def course(drift: float) -> Course:
        scores = bet_on + drift * times[:, None]
        if given["planned_looks"] is not None:
            return course_of_the_looks(hypothesis, scores, times)
        return course_of_the_bets(hypothesis, scores, times, score.null_deviation**2)

    drift, idle = score.mean / score.null_deviation, course(0)
    reached = float(np.mean(course(drift).stops < len(times)))
    if 0.1 < min(power, reached) <= max(power, reached) < 0.999:
        drift += quantile(power) - quantile(reached)
    stops, boundary = course(drift)
    last, scale = np.minimum(stops, len(times) - 1), model.scale
    null, reach = scale.position(model.margin), scale.position(size) - scale.position(model.margin)

    def meeting(fraction: float, *when: Any) -> Meeting:
        done = int(np.searchsorted(arrived, fraction + 1e-9))
        estimate = null + reach * boundary[done - 1] / times[done - 1] / drift
        chances = (float(np.mean(each < done)) for each in (idle.stops, stops))
        (time, day, people), count = when, math.ceil(fraction * planned - 1e-9)
        counts = unit.of((people or count, None), (people, count))
        return Meeting(
            fraction, time, day, *counts, scale.effect_at(estimate) if done else None, *chances
        )

    bias = float(np.mean(seen[last, np.arange(_PATHS)] / arrived[last]))
    return Operating(
        tuple(meeting(*each) for each in _meetings(given, model.timeline(size, planned), planned)),
        scale.effect_at(null + reach * (1 + bias / drift)),
        # The interval leaves out the truth once a test of the truth has rejected.
        float(np.mean(idle.stops > last if given["planned_looks"] is None else idle.stops != last)),
    )


def _meetings(
    given: Mapping[str, Any], timeline: Timeline | None, planned: int
) -> Iterator[tuple[float, float | None, str | None, int | None]]:
    """For each: the fraction of the plan, the time, the date and the people."""
    start = given["start"] and _date(given["start"], "start")
    if timeline is None and given["per_day"]:
        ends = np.array([0.0, planned * np.mean(given["cluster_size"] or 1)])
        timeline = Timeline(ends / given["per_day"], ends, np.array([0.0, 1.0]))
    if timeline is None and (start or given["meetings"] is not None):
        raise ValueError(
            "times need the option 'per_day', or the option 'accrual'; else give the option "
            "'fractions'"
        )
    for fraction in _fractions(given, start, timeline).tolist():
        if timeline is None:
            yield fraction, None, None, None
            continue
        time, people = (
            float(np.interp(fraction, timeline.fraction, each)) for each in timeline[:2]
        )
        yield fraction, time, str(start + timedelta(round(time))) if start else None, round(people)


def _fractions(given: Mapping[str, Any], start: date | None, timeline: Timeline | None) -> Floats:
    if (given["meetings"] is None) == (given["fractions"] is None):
        raise ValueError("a table needs either the option 'meetings' or the option 'fractions'")
    if timeline is None or given["meetings"] is None:
        listed = checks.items(given["fractions"], "fractions", 1000)
        return np.sort([checks.number(each, "a fraction of the plan", 1e-6, 1) for each in listed])
    times = []
    for each in checks.items(given["meetings"], "meetings", 1000):
        is_a_date = isinstance(each, date) or str(each)[4:5] == "-"
        if is_a_date and start is None:
            raise ValueError("meetings that are dates need the option 'start'")
        time = (_date(each, "a meeting") - start).days if start and is_a_date else float(each)
        times.append(checks.number(time, "a meeting's time from the start", 1e-9, 1e12))
    return np.asarray(np.interp(sorted(times), timeline.time, timeline.fraction))


def _date(value: object, name: str) -> date:
    try:
        return date.fromisoformat(str(value)[:10])
    except ValueError:
        raise ValueError(
            f"{name} must be a date such as 2026-01-31, not {checks.shown(value)}"
        ) from None
