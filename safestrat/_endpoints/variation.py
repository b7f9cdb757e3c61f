"""Whether an effect changes over time, and its average so far, by the normal approximation."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.results import Interval

Floats = NDArray[np.float64]

# A constant effect passes this at one look with a chance of about 0.012.
_TREND = 2.5


def changes_over_time(scores: Floats, variances: Floats) -> bool:
    """For stretches in order of time. The test is for a trend with the root of the information so
    far, because it is an early effect that a planned interval remembers."""
    if np.count_nonzero(variances > 0) < 2:
        return False
    weights = np.sqrt(np.cumsum(variances) - variances / 2)
    weights -= np.average(weights, weights=variances)
    return bool(abs(weights @ scores) > _TREND * math.sqrt(variances @ weights**2))


def sums_by_place(places: NDArray[Any], *terms: Floats) -> list[Floats]:
    """Each of the terms, added up for each place."""
    return [np.bincount(places, each).astype(np.float64) for each in terms]


def mixture_log_e_value(score: float, information: float) -> float:
    """Robbins' normal mixture, for a standard score.

    `information` is the outcome's variance over the estimate's. The prior's deviation is half the
    outcome's.
    """
    ratio = information / 4
    return (score**2 * ratio / (1 + ratio) - math.log1p(ratio)) / 2


def mixture_critical_value(information: float, alpha: float) -> float:
    """The standard score at which that reaches 1 / alpha."""
    ratio = information / 4
    return math.sqrt((1 + 1 / ratio) * (math.log1p(ratio) - 2 * math.log(alpha)))


def normal_mixture(estimate: float, error: float, information: float, alpha: float) -> Interval:
    """Its confidence sequence, for an estimate that is taken to be normal."""
    margin = error * mixture_critical_value(information, alpha)
    return Interval(float(estimate - margin), float(estimate + margin))
