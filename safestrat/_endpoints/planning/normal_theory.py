"""The normal approximation to a trial's score. It guides a design, and gives its yardsticks."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from ..._base.findings.fixed_test import critical_value
from ..._base.hypotheses.grid import SCALES
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._core.overall.sequence import stake_prior
from ..table_rates import rates_with

quantile = NormalDist().inv_cdf
_PATHS = 2000
_TIMES = 200


class Score(NamedTuple):
    """Its mean toward the alternative, and its standard deviation under the null and in truth."""

    mean: float
    null_deviation: float
    deviation: float
    # The fixed-n test's critical value.
    critical: float

    @property
    def probit(self) -> float:
        """Of the fixed-n test's power."""
        return (self.mean - self.critical * self.null_deviation) / self.deviation

    def multiple_for(self, power: float) -> float:
        """How many times as many people the fixed-n test needs for this power."""
        reach = max(
            self.critical * self.null_deviation + quantile(power) * self.deviation,
            0.01 * self.deviation,
        )
        return (reach / self.mean) ** 2 if self.mean > 1e-9 * self.null_deviation else math.inf


def score_of(hypothesis: Hypothesis, a: Any, b: Any, na: Any, nb: Any) -> Score:
    """Of one table for each stratum, with these rates and sizes."""
    a, b, na, nb = (np.atleast_1d(np.asarray(each, float)) for each in (a, b, na, nb))
    effect, weight = hypothesis.effect, na * nb / (na + nb)
    a0, b0 = rates_with(effect, hypothesis.null, na, nb, na * a + nb * b)
    ratio = hypothesis.null if effect == "risk_ratio" else 1

    def variance(a: Any, b: Any) -> Any:
        return weight**2 * (ratio**2 * a * (1 - a) / na + b * (1 - b) / nb) + 1e-300

    null, true = variance(a0, b0), variance(a, b)
    if effect == "odds_ratio":
        spread_a, spread_b = na * a0 * (1 - a0), nb * b0 * (1 - b0)
        given_margins = spread_a * spread_b / (spread_a + spread_b + 1e-300) + 1e-300
        null, true = given_margins, true / null * given_margins
    mean = float((weight * (b - b0 - ratio * (a - a0))).sum())
    return score_with(hypothesis, mean, null.sum(), true.sum())


def score_with(hypothesis: Hypothesis, mean: float, null_variance: float, variance: float) -> Score:
    """A normal score, whose mean counts as positive on the side of the alternative."""
    toward = {"two-sided": abs(mean), "greater": mean, "less": -mean}[hypothesis.alternative]
    return Score(toward, math.sqrt(null_variance), math.sqrt(variance), critical_value(hypothesis))


def open_ended_multiple(hypothesis: Hypothesis, score: Score, power: float) -> float:
    """How many times as many people the trial needs without a plan, if its score is Brownian."""
    stakes, log_prior = map(np.array, stake_prior())
    if hypothesis.effect not in SCALES:
        # These have a normal prior on the stake.
        log_prior = np.log(stakes) - stakes**2 / 2
        log_prior -= np.logaddexp.reduce(log_prior)
    times = score.multiple_for(power) * np.geomspace(0.02, 30, _TIMES)
    steps = np.diff(times, prepend=0)
    level = math.log(sum(hypothesis.sides) / hypothesis.alpha)
    heights = log_prior - np.outer(times * score.null_deviation**2, stakes**2 / 2)
    # From above, Newton's method closes in on the score at which the mixture reaches the level.
    boundary = ((level - heights) / stakes).min(axis=1)
    for _ in range(6):
        terms = np.exp(heights + np.outer(boundary, stakes) - level)
        boundary -= np.log(terms.sum(axis=1)) * terms.sum(axis=1) / (terms @ stakes)
    noise = np.random.default_rng(0).standard_normal((_PATHS, _TIMES))
    paths = np.cumsum(steps * score.mean + noise * np.sqrt(steps) * score.deviation, axis=1)
    powers = np.logical_or.accumulate(paths >= boundary, axis=1).mean(axis=0)
    return float(np.interp(power, powers, times))
