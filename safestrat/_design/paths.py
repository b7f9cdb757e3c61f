"""A planned test's course by normal theory, on simulated paths of its score.

The score is Brownian, with a variance of 1 at the plan's end and a mean there of `drift`.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.findings.fixed_test import critical_value
from .._base.hypotheses.hypothesis import Hypothesis
from .._trial.shares import share_of

Floats = NDArray[np.float64]

_GRID = np.linspace(-2, 12, 701)
_NODES = np.linspace(-5, 5, 101)


class Course(NamedTuple):
    # For each path, the step at which it rejects; or the number of steps.
    stops: NDArray[np.intp]
    # For each step, about the score at which it rejects.
    boundary: Floats


def _wealth_at(distance: Floats) -> Floats:
    """The bets' h(d)."""
    distance = np.maximum(distance, 0)
    return np.asarray(np.exp(-distance * (0.85 + 0.405 * distance)))


def _bet(wealth: Floats, gain: Floats, variance: float, to_come: float) -> tuple[Floats, Floats]:
    """The wealth after a step with this gain in the score, and the gain at which it would be 1."""
    weights, spread = np.exp(-(_NODES**2) / 2), math.sqrt(to_come)
    boundaries = _GRID * math.sqrt(variance + to_come)
    if spread < 1e-6:
        prices = np.array([math.erfc(each / math.sqrt(2)) / 2 for each in _GRID])
    else:
        distances = (boundaries[:, None] - math.sqrt(variance) * _NODES) / spread
        prices = _wealth_at(distances) @ weights / weights.sum()
    needed = np.interp(-np.log(np.maximum(wealth, 1e-300)), -np.log(prices + 1e-300), boundaries)
    return np.where(wealth < 1, _wealth_at((needed - gain) / max(spread, 1e-6)), 1), needed


def course_of_the_bets(
    hypothesis: Hypothesis, scores: Floats, times: Floats, prior: float
) -> Course:
    """`scores` has a row for each step. `prior` is the variance of the reserve's prior."""
    sides, alpha = sum(hypothesis.sides), hypothesis.alpha
    wealth = np.full((sides, scores.shape[1]), (1 - hypothesis.reserve) * alpha / sides)
    stops, boundary = np.full(scores.shape[1], len(times)), np.empty(len(times))
    signs, before, then = np.array([[1], [-1]])[:sides], np.zeros(scores.shape[1]), 0.0

    def reserve(score: Floats, time: float) -> Floats:
        """Its share of the way to rejection, by the normal mixture."""
        log_e = (score**2 * prior / (1 + prior * time) - math.log1p(prior * time)) / 2
        on_its_side = 1 if sides == 2 else 2 * (score > 0)
        return np.asarray(hypothesis.reserve * alpha * on_its_side * np.exp(np.minimum(log_e, 50)))

    for step, (score, time) in enumerate(zip(scores, times.tolist(), strict=True)):
        wealth, needed = _bet(wealth, signs * (score - before), time - then, 1 - time)
        goes_on, tried = stops == len(times), np.linspace(0, 8, 2001)
        barrier = float(np.median((before + needed[0])[goes_on])) if goes_on.any() else math.inf
        shares = _wealth_at((barrier - tried) / math.sqrt(1 - time + 1e-12)) + reserve(tried, time)
        boundary[step] = tried[np.argmax(shares >= 1)]
        stops[goes_on & (wealth.sum(axis=0) + reserve(score, time) >= 1)] = step
        before, then = score, time
    return Course(stops, boundary)


def course_of_the_looks(hypothesis: Hypothesis, scores: Floats, times: Floats) -> Course:
    """Each is tested afresh, at its share of alpha."""
    levels = (share_of(k + 1, len(times)) * hypothesis.alpha for k in range(len(times)))
    critical = [critical_value(replace(hypothesis, alpha=each)) for each in levels]
    boundary = np.array(critical) * np.sqrt(times)
    rejects = (np.abs(scores) if all(hypothesis.sides) else scores) >= boundary[:, None]
    return Course(np.where(rejects.any(axis=0), rejects.argmax(axis=0), len(times)), boundary)
