"""From people in order of time to the evidence against any difference, and so to an interval."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.results import Interval
from ..._core.numeric.bets import STEP_TYPE, WEALTH_TYPE, Bets
from ..._core.numeric.scores import FORECAST_TYPE, PERSON_TYPE, Scorer
from ..outlook import Position
from ..schedule import Schedule
from .blocks import Sample, Steps

Floats = NDArray[np.float64]

# An end of the interval is sought this many standard errors out at most, and found to this share
# of its distance from the estimate.
_FARTHEST = 1e4
_PRECISION = 2e-3
# For the interval's course, the differences at these multiples of that distance are followed too.
_LADDER = (1.15, 1.35, 1.6, 2, 2.6, 3.5, 5, 8, 14)
# A shuffled step whose data are likely to come again is bet on in this many orders.
_SHUFFLES = 2


class Shortcuts(NamedTuple):
    """What a simulation may do more cheaply than a trial."""

    # Without bounds, steps are bet on by their totals until they hold more people than this.
    most_by_totals: float = 4000
    # Whether those bets round coarsely, and keep no reserve.
    is_rough: bool = False


IN_FULL = Shortcuts()


class Betting:
    """With bounds, the outcomes must already be cut to them."""

    def __init__(
        self,
        people: Sample,
        strata: int,
        schedule: Schedule,
        hypothesis: Hypothesis,
        bounds: tuple[float, float] | None,
        shortcuts: Shortcuts = IN_FULL,
    ) -> None:
        self.hypothesis, self.is_planned = hypothesis, schedule.planned is not None
        self.has_bounds, self.scale = bounds is not None, 1.0
        if bounds is not None:
            # The core takes bounded outcomes on a scale from 0 to 1.
            self.scale = bounds[1] - bounds[0]
            people = people._replace(outcome=(people.outcome - bounds[0]) / self.scale)
        blocks = Steps(people, strata, schedule)
        self.members, self.steps = blocks.members, blocks.steps
        # After each step, the people who have been bet on.
        self.used = blocks.starts[blocks.firsts[1:]]
        self.to_come = self._to_come(schedule)
        self.whole_steps = (
            0 if self.has_bounds else int(np.sum(self.used <= shortcuts.most_by_totals))
        )

        orders = [self._scored(people, strata, blocks, len(self.steps), 0)]
        if blocks.likely_steps > self.whole_steps:
            orders += [
                self._scored(people, strata, blocks, blocks.likely_steps, number)
                for number in range(1, _SHUFFLES)
            ]
        steps = np.empty(len(self.steps), STEP_TYPE)
        steps["stop"], steps["to_come"] = blocks.firsts[1:], self.to_come
        self.bets = Bets(
            orders,
            blocks.starts,
            steps,
            self.whole_steps,
            shortcuts.is_rough,
            self.is_planned,
            hypothesis.alpha,
            sum(hypothesis.sides),
        )

    def _scored(
        self, people: Sample, strata: int, blocks: Steps, steps: int, shuffle: int
    ) -> tuple[NDArray[np.void], NDArray[np.void] | None]:
        """The people of the first steps as the bets see them, and their forecasts if any."""
        rows, firsts = blocks.shuffled(self.whole_steps, steps, shuffle), blocks.firsts[: steps + 1]
        scored, starts = np.zeros(len(rows), PERSON_TYPE), blocks.starts[: firsts[-1] + 1]
        scorer = Scorer(people.outcome, people.role, people.covariates, rows, starts, scored)
        if not self.has_bounds:
            scorer.score_shifts(firsts, self.whole_steps)
            return scored, None
        forecasts = np.zeros(len(rows), FORECAST_TYPE)
        scorer.score_means(blocks.table["stratum"].astype(np.int64), strata, forecasts)
        return scored, forecasts

    def _to_come(self, schedule: Schedule) -> Floats:
        """After each step: the people of the two groups whom the plan will still bet on.

        It is -1 once the plan has ended, and without one.
        """
        steps, planned = self.steps, schedule.planned_at(self.steps["time"])
        # Those who wait will be bet on too, if their stratum has any luck.
        waiting = steps["seen"] - steps["set_aside"] - self.used
        ahead = (planned - steps["arrived"]) * steps["seen"] / steps["arrived"]
        has_ended = np.append(0, steps["arrived"][:-1]) >= planned
        return np.where(has_ended, -1, np.where(ahead > 0, ahead + waiting, 0))

    def against_the_null(self) -> tuple[Floats, list[NDArray[np.void]]]:
        """The log e-value after each step, and the course of each side that is tested."""
        are_rising = [side for side in (False, True) if self.hypothesis.sides[side]]
        courses = np.empty((len(are_rising), len(self.steps)), WEALTH_TYPE)
        self.bets.fill_courses(self.hypothesis.null / self.scale, are_rising, courses)
        return np.logaddexp.reduce(self.log_evidence(courses)), list(courses)

    def log_evidence(self, course: NDArray[np.void]) -> Floats:
        """The logarithm of one side's part of the e-value, after each step."""
        reserve = course["log_reserve"] + self.bets.log_reserve_share
        with np.errstate(divide="ignore"):
            wealth = np.logaddexp(np.log(course["planned"]), reserve)
        return np.asarray(wealth - math.log(self.hypothesis.alpha))

    def position(self, courses: Sequence[NDArray[np.void]], step: int = -1) -> Position | None:
        """Of the planned bets after a step; None if no plan is under way."""
        if not (self.is_planned and len(self.steps)) or self.to_come[step] <= 0:
            return None
        done, to_come = float(self.used[step]), float(self.to_come[step])
        falls, rises = self.hypothesis.sides
        falling, rising = (float(courses[end]["planned"][step]) for end in (0, -1))
        wealths = falling if falls else 0.0, rising if rises else 0.0
        return Position(wealths, to_come / (done + to_come), self.bets.planned_drift)

    def ends(self, is_rising: bool, estimate: float, error: float) -> Floats:
        """After each step: the lower end of the interval, or unless `is_rising` the upper.

        A score falls as the difference rises, so the search takes the rejected differences to be
        those beyond one point.
        """
        outward, limit = -1 if is_rising else 1, self.scale if self.has_bounds else math.inf
        # Distances outward, by the step at which they were rejected.
        reach = np.full(len(self.steps), np.inf)

        def is_rejected(distance: float) -> bool:
            difference = estimate + outward * distance
            if abs(difference) > limit:
                return outward * difference > 0
            step = self.bets.rejecting_step(difference / self.scale, is_rising)
            if step is not None:
                reach[step] = min(reach[step], distance)
            return step is not None

        if bracket := _bracket(is_rejected, error):
            inside, outside = bracket
            while outside - inside > _PRECISION * max(abs(outside), error):
                middle = (inside + outside) / 2
                inside, outside = (inside, middle) if is_rejected(middle) else (middle, outside)
            for multiple in _LADDER if len(self.steps) > 1 else ():
                is_rejected(multiple * max(outside, error))
        return np.asarray(np.clip(estimate + outward * np.minimum.accumulate(reach), -limit, limit))

    @property
    def whole_range(self) -> Interval:
        """The differences that there can be."""
        return (
            Interval(-self.scale, self.scale) if self.has_bounds else Interval(-math.inf, math.inf)
        )


def _bracket(is_rejected: Callable[[float], bool], error: float) -> tuple[float, float] | None:
    """A distance that stands, and a larger one that does not; None if all stand."""
    distance, stride = 2 * error, error
    direction = -1 if is_rejected(distance) else 1
    while stride < _FARTHEST * error:
        further = distance + direction * stride
        if is_rejected(further) == (direction > 0):
            return min(distance, further), max(distance, further)
        distance, stride = further, 2 * stride
    return None
