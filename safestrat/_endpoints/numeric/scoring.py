"""People as the bets see them: in blocks, in the order of the bets, and each with a score.

None of this depends on the level or on the effect that is tested, so several tests can share it.
"""

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.scales import Scale
from ..._core.numeric.scores import FORECAST_TYPE, PERSON_TYPE, Scorer
from ..one_look import are_uneven
from .blocks import Cut, Sample, Steps
from .contrast import Contrast

Floats = NDArray[np.float64]
# For each order: its people, and their forecasts if there are bounds.
Scores = list[tuple[NDArray[np.void], NDArray[np.void] | None]]

# Without bounds, steps are bet on by their totals until they hold more people than this.
MOST_BY_TOTALS = 4000
# A shuffled step whose data are likely to come again is bet on in this many orders.
_SHUFFLES = 2


class Scored:
    """With bounds, the outcomes must already be cut to them."""

    def __init__(
        self,
        people: Sample,
        cut: Cut,
        scale: Scale,
        bounds: tuple[float, float] | None,
        most_by_totals: float = MOST_BY_TOTALS,
    ) -> None:
        # The core takes bounded outcomes on a scale from 0 to 1. A ratio must keep its origin.
        self.has_bounds, self.origin = bounds is not None, 0.0
        if bounds is not None and not scale.is_ratio:
            self.origin = bounds[0]
        self.width = 1.0 if bounds is None else bounds[1] - self.origin
        self.cut, self.scale = cut, scale
        self._take(people)
        self.blocks = blocks = Steps(self.people, cut)
        treated = np.cumsum(blocks.table["nb"])[blocks.firsts[1:] - 1]
        is_whole = blocks.used <= (0 if self.has_bounds else most_by_totals)
        if not self.contrast.is_a_shift:
            is_whole &= ~are_uneven(treated, blocks.used)
        self.whole_steps = int(np.logical_and.accumulate(is_whole).sum())
        # The rows in each of the orders that are bet on. Further ones hold only the first steps.
        self.orders = [blocks.shuffled(self.whole_steps, len(blocks.steps), 0)]
        for number in range(1, _SHUFFLES) if blocks.likely_steps > self.whole_steps else ():
            self.orders.append(blocks.shuffled(self.whole_steps, blocks.likely_steps, number))
        self.scores = self._against_any_effect()

    def redraw(self, outcome: Floats) -> None:
        """For a simulation: gives the same people, in the same order, other outcomes."""
        self._take(self.people._replace(outcome=outcome))
        self.scores = self._against_any_effect()

    def _take(self, people: Sample) -> None:
        if self.has_bounds:
            people = people._replace(outcome=(people.outcome - self.origin) / self.width)
        self.people = people
        self.contrast = Contrast(self.scale, people.outcome, people.role == 1, people.denominator)

    def _against_any_effect(self) -> Scores:
        if self.contrast.is_a_shift:
            return self.scores_of(self.people.outcome)
        return self.scores_of(*self.contrast.terms(self.blocks.step_of_each()))

    def scores_of(self, outcome: Floats, slope: Floats | None = None) -> Scores:
        """For bets against any multiple of the slope, which is 1 for the treated unless given."""
        return [self._in_order(outcome, slope, rows) for rows in self.orders]

    def _in_order(
        self, outcome: Floats, slope: Floats | None, rows: NDArray[np.int32]
    ) -> tuple[NDArray[np.void], NDArray[np.void] | None]:
        people, blocks, scored = self.people, self.blocks, np.zeros(len(rows), PERSON_TYPE)
        starts = blocks.starts[blocks.starts <= len(rows)]
        scorer = Scorer(outcome, people.role, people.covariates, rows, starts, scored, slope)
        if not self.has_bounds:
            scorer.score_shifts(blocks.firsts[blocks.firsts < len(starts)], self.whole_steps)
            return scored, None
        forecasts = np.zeros(len(rows), FORECAST_TYPE)
        scorer.score_means(blocks.table["stratum"].astype(np.int64), self.cut.strata, forecasts)
        return scored, forecasts
