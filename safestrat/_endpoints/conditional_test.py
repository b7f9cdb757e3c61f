"""The exact test of one odds ratio in 2x2 tables, given their margins, and its interval.

The treated's events add up to a sum of Fisher's noncentral hypergeometric variables. For one table
and no effect, this is Fisher's exact test.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.hypotheses.hypothesis import Hypothesis
from .._base.results import Interval, exp_or_infinity
from .._base.roots import root_between
from .table_rates import rates_with

Floats = NDArray[np.float64]

# A law is kept within this many standard deviations, and down to this share of its peak. What that
# leaves out can only raise a p-value.
_REACH = 16
_NEGLIGIBLE = 1e-50
_FARTHEST_LOG = 40


def _of_one_table(
    na: float, nb: float, events: float, mean: float, log_ratio: float
) -> tuple[float, Floats]:
    """The first count of the treated's events, and the weights from it on."""
    reach = _REACH * (math.sqrt(min(mean, events - mean, nb - mean) + 1e-9) + 1)
    first = max(events - na, 0, math.floor(mean - reach))
    x = np.arange(first, min(events, nb, math.ceil(mean + reach)))
    steps = np.log((events - x) * (nb - x) / ((x + 1) * (na - events + x + 1))) + log_ratio
    logs = np.append(0, np.cumsum(steps))
    return first, np.exp(logs - logs.max())


def _law_of_the_sum(tables: Floats, log_ratio: float) -> tuple[Floats, Floats]:
    """Its values less the observed one, and their chances."""
    ya, na, yb, nb = tables.T
    means = nb * rates_with("odds_ratio", math.exp(log_ratio), na, nb, ya + yb)[1]
    margins = zip(na, nb, ya + yb, np.clip(means, 0, np.minimum(nb, ya + yb)), strict=True)
    laws = [_of_one_table(*each, log_ratio) for each in margins]
    # Oldest first, so that laws of like length meet.
    for i in range(0, 2 * len(laws) - 2, 2):
        (first, one), (second, other) = laws[i : i + 2]
        both = np.convolve(one, other)
        kept = np.flatnonzero(both > _NEGLIGIBLE * both.max())
        laws.append((first + second + kept[0], both[kept[0] : kept[-1] + 1] / both.max()))
    first, weights = laws[-1]
    return first - yb.sum() + np.arange(len(weights)), weights / weights.sum()


def conditional_test(
    tables: NDArray[Any], hypothesis: Hypothesis, null: float
) -> tuple[float, float, Interval]:
    """For rows of (ya, na, yb, nb): the p-values below and above the odds ratio `null`, and the
    interval at the hypothesis's level."""
    ya, na, yb, nb = (tables := tables.astype(np.float64)).T
    tables = tables[(na * nb > 0) & (ya + yb > 0) & (ya + yb < na + nb)]
    if not len(tables):
        return 1.0, 1.0, Interval(0.0, math.inf)
    # The law is worked out once, near the estimate. Any other odds ratio only tilts it.
    ya, na, yb, nb = tables.T
    centre = math.log((yb @ ((na - ya) / (na + nb)) + 0.5) / (ya @ ((nb - yb) / (na + nb)) + 0.5))
    gaps, chances = _law_of_the_sum(tables, centre)
    while (mean := chances @ gaps) ** 2 > 4 * (variance := chances @ (gaps - mean) ** 2) + 1:
        centre -= float(np.clip(mean / (variance + 1e-9), -1, 1))
        gaps, chances = _law_of_the_sum(tables, centre)
    logs = np.log(np.maximum(chances, 1e-300))

    def log_tail(log_ratio: float, side: int) -> float:
        tilted = logs + (log_ratio - centre) * gaps
        return float(np.logaddexp.reduce(tilted[side * gaps >= 0]) - np.logaddexp.reduce(tilted))

    def end(side: int) -> float:
        def excess(log_ratio: float) -> float:
            return log_tail(log_ratio, side) - math.log(hypothesis.alpha / sum(hypothesis.sides))

        far, near = centre - side * _FARTHEST_LOG, centre + side * _FARTHEST_LOG
        found = -side * math.inf if excess(far) > 0 else root_between(excess, far, near, 1e-9)
        return exp_or_infinity(found)

    below, above = (math.exp(log_tail(math.log(null), side)) for side in (-1, 1))
    return below, above, Interval(end(1), end(-1))
