"""Mantel-Haenszel estimates, and what an effect on one scale implies on the others."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.results import Interval
from .._settings import grid
from .._settings.effects import rates_with
from .parts import Effect

Floats = NDArray[np.float64]
_FARTHEST = 1e12


class Sums(NamedTuple):
    """Over tables: yb fa / n and ya fb / n; the weights; and those times each group's rate."""

    for_b: float
    for_a: float
    weight: float
    rate_a: float
    rate_b: float

    @property
    def rates(self) -> tuple[float, float] | None:
        """Of the control and the treated, like for like."""
        return (self.rate_a / self.weight, self.rate_b / self.weight) if self.weight else None

    def estimate(self, effect: str) -> float | None:
        if self.rates is None:
            return None
        is_odds = effect == "odds_ratio"
        value = (
            grid.ratio(self.for_b, self.for_a)
            if is_odds
            else grid.SCALES[effect].of_rates(*self.rates)
        )
        return None if math.isnan(value) else value


def sums_of(tables: NDArray[Any], index: NDArray[Any] | None = None, size: int = 1) -> list[Sums]:
    """For rows of (ya, na, yb, nb), by each row's index."""
    ya, na, yb, nb = tables.T.astype(np.float64)
    per_person = 1 / np.maximum(na + nb, 1)
    index = np.zeros(len(tables), np.intp) if index is None else index
    terms = (yb * (na - ya), ya * (nb - yb), na * nb, ya * nb, yb * na)
    sums = [np.bincount(index, term * per_person, size) for term in terms]
    return [Sums(*row) for row in np.column_stack(sums).tolist()]


def whole_range(effect: str) -> Interval:
    return Interval(-1.0, 1.0) if effect == "risk_difference" else Interval(0.0, math.inf)


def one_sided(interval: Interval, effect: str, alternative: str) -> Interval:
    """Without the end that a one-sided test does not look for."""
    if interval.empty or alternative == "two-sided":
        return interval
    low, high = whole_range(effect)
    return (
        Interval(interval.low, high) if alternative == "greater" else Interval(low, interval.high)
    )


def _rates_at(effect: str, value: float, tables: Floats) -> tuple[float, float]:
    """The rates over all people, if each table had this effect and its own total of successes."""
    ya, na, yb, nb = tables.T
    value = value if effect == "risk_difference" else min(max(value, 1 / _FARTHEST), _FARTHEST)
    a, b = rates_with(effect, value, na, nb, ya + yb)
    return float(np.average(a, weights=na + nb)), float(np.average(b, weights=na + nb))


def implied(found: Effect, effect: str, tables: Floats) -> Effect:
    """The effect on another scale, at the tables' event rates. It rises with the one found."""
    if effect == found.effect:
        return found
    tables = tables[tables[:, 1] * tables[:, 3] > 0]
    successes, people = tables[:, ::2].sum(), tables[:, 1::2].sum()
    if not 0 < successes < people:
        return Effect(effect, None, whole_range(effect))

    def convert(value: float) -> float:
        return grid.SCALES[effect].of_rates(*_rates_at(found.effect, value, tables))

    ends = zip(found.interval, whole_range(found.effect), whole_range(effect), strict=True)
    interval = (
        found.interval
        if found.interval.empty
        else Interval(*(far if end == limit else convert(end) for end, limit, far in ends))
    )
    estimate = None if found.estimate is None else convert(found.estimate)
    if effect == "risk_ratio" and found.estimate in (0, math.inf) and found.effect == "odds_ratio":
        estimate = grid.ratio(
            tables[:, 2].sum() / tables[:, 3].sum(), tables[:, 0].sum() / tables[:, 1].sum()
        )
    return Effect(effect, estimate, interval)
