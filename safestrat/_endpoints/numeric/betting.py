"""From people in order of time to the evidence against any effect, and so to an interval."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.results import Interval
from ..._core.numeric.bets import STEP_TYPE, WEALTH_TYPE, Bets
from ..._core.trial.monitor import TERMS_TYPE
from ..outlook import Position
from ..schedule import Schedule
from .scoring import Scored, Scores

Floats = NDArray[np.float64]

# An end of the interval is sought this many standard errors out at most, and found to this share
# of its distance from the estimate.
_FARTHEST = 1e4
_PRECISION = 2e-3
# For the interval's course, the differences at these multiples of that distance are followed too.
_LADDER = (1.15, 1.35, 1.6, 2, 2.6, 3.5, 5, 8, 14)


class Betting:
    """If `is_rough`, as in a large simulation, the bets round coarsely and keep no reserve."""

    def __init__(
        self, scored: Scored, schedule: Schedule, hypothesis: Hypothesis, *, is_rough: bool = False
    ) -> None:
        self.hypothesis, self.is_planned = hypothesis, schedule.planned is not None
        self.reserve, self.is_rough = hypothesis.reserve if self.is_planned else 1.0, is_rough
        self.scored, self.blocks = scored, scored.blocks
        self.steps, self.used = self.blocks.steps, self.blocks.used
        self.to_come = self._to_come(schedule)
        self._take_the_scores()

    def redraw(self, outcome: Floats) -> None:
        """For a simulation: gives the same people other outcomes."""
        self.scored.redraw(outcome)
        self._take_the_scores()

    def _take_the_scores(self) -> None:
        self.contrast, self.bets = self.scored.contrast, self._bets_on(self.scored.scores)
        self._at_the_null = self._against(self.hypothesis.scale.position(self.hypothesis.null))

    @property
    def is_shuffled(self) -> bool:
        return self.scored.whole_steps < len(self.steps)

    def _bets_on(self, scores: Scores) -> Bets:
        steps = np.empty(len(self.steps), STEP_TYPE)
        steps["stop"], steps["to_come"] = self.blocks.firsts[1:], self.to_come
        return Bets(
            scores,
            self.blocks.starts,
            steps,
            self.scored.whole_steps,
            self.is_rough,
            self.reserve,
            self.hypothesis.alpha,
            sum(self.hypothesis.sides),
        )

    def _against(self, position: float) -> tuple[Bets, float]:
        """The bets against an effect, and the multiple of their slope that it is."""
        if not (self.scored.has_bounds and self.hypothesis.scale.is_ratio):
            return self.bets, self.contrast.theta(position) / self.scored.width
        # Outcomes that are levelled have equal means, and stay within the bounds.
        return self._bets_on(self.scored.scores_of(self.contrast.levelled(position))), 0.0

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

    def against_the_null(
        self, notes: NDArray[np.void] | None = None
    ) -> tuple[Floats, list[NDArray[np.void]]]:
        """The log e-value after each step, and the course of each side that is tested."""
        are_rising = [side for side in (False, True) if self.hypothesis.sides[side]]
        courses = np.empty((len(are_rising), len(self.steps)), WEALTH_TYPE)
        bets, multiple = self._at_the_null
        bets.fill_courses(multiple, are_rising, courses, notes)
        return np.logaddexp.reduce(self.log_evidence(courses)), list(courses)

    def noted(self) -> tuple[Floats, NDArray[np.void]]:
        """The log e-value after each step; and each side's terms and unit at each step."""
        shape = sum(self.hypothesis.sides), len(self.steps)
        notes = np.zeros(shape, [("terms", TERMS_TYPE), ("unit", "f8")])
        return self.against_the_null(notes)[0], notes

    def rejects(self, is_rising: bool, level: float) -> bool:
        """Whether one side's bets would reject the null, if they started from this level."""
        bets, multiple = self._at_the_null
        return bets.rejecting_step(multiple, is_rising, level) is not None

    def log_evidence(self, course: NDArray[np.void]) -> Floats:
        """The logarithm of one side's part of the e-value, after each step."""
        reserve = course["log_reserve"] + self.bets.log_reserve_share
        with np.errstate(divide="ignore"):
            wealth = np.logaddexp(np.log(course["planned"]), reserve)
        return np.asarray(wealth - math.log(self.hypothesis.alpha))

    def positions(self, courses: Sequence[NDArray[np.void]], steps: slice) -> list[Position | None]:
        """Of the planned bets after these steps; None where no plan is under way."""
        (falls, rises), drift = self.hypothesis.sides, self.bets.planned_drift
        columns = courses[0]["planned"], courses[-1]["planned"], self.used, self.to_come
        return [
            Position((falling * falls, rising * rises), to_come / (done + to_come), drift)
            if self.is_planned and to_come > 0
            else None
            for falling, rising, done, to_come in zip(
                *(each[steps].tolist() for each in columns), strict=True
            )
        ]

    def ends(self, is_rising: bool, estimate: float, error: float) -> Floats:
        """After each step: the lower end of the interval, or unless `is_rising` the upper.

        The estimate and its error are of the effect's position. A score falls as that rises, so the
        search takes the rejected effects to be those beyond one point.
        """
        outward, limit = -1 if is_rising else 1, self.farthest
        # Distances outward, by the step at which they were rejected.
        reach = np.full(len(self.steps), np.inf)

        def is_rejected(distance: float) -> bool:
            position = estimate + outward * distance
            if abs(position) > limit:
                return outward * position > 0
            bets, multiple = self._against(position)
            step = bets.rejecting_step(multiple, is_rising)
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
        ends = self.contrast.effect(estimate + outward * np.minimum.accumulate(reach))
        return np.asarray(np.clip(ends, *self.whole_range))

    @property
    def farthest(self) -> float:
        """The largest position that there can be."""
        is_bounded = self.scored.has_bounds and self.contrast.is_a_shift
        return self.scored.width if is_bounded else self.contrast.farthest

    @property
    def whole_range(self) -> Interval:
        """The effects that there can be."""
        scale = self.hypothesis.scale
        return scale.whole_range if scale.is_ratio else Interval(-self.farthest, self.farthest)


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
