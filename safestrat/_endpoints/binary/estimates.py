"""Mantel-Haenszel estimates, and what an effect on one scale implies on the others."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.findings.parts import Effect
from ..._base.hypotheses import grid
from ..._base.hypotheses.scales import scale_of
from ..._base.results import Interval
from ..._core.conditional.mantel_haenszel import SUMS_TYPE, add_tables
from ..table_rates import rates_with

_FARTHEST = 1e12


class MantelHaenszel(NamedTuple):
    """Over tables: yb fa / n and ya fb / n; the weights; and those times each group's rate."""

    for_b: float
    for_a: float
    weight: float
    rate_a: float
    rate_b: float

    @classmethod
    def total(cls, parts: Sequence["MantelHaenszel"]) -> "MantelHaenszel":
        """The sums of several strata together."""
        return cls(*(math.fsum(getattr(each, name) for each in parts) for name in cls._fields))

    @property
    def rates(self) -> tuple[float, float] | None:
        """Of the control and the treated, like for like."""
        return (self.rate_a / self.weight, self.rate_b / self.weight) if self.weight else None

    def estimate(self, effect: str) -> float | None:
        """Mantel and Haenszel's (1959) estimate on this scale; None if there is none."""
        if self.rates is None:
            return None
        is_odds = effect == "odds_ratio"
        value = (
            grid.ratio(self.for_b, self.for_a)
            if is_odds
            else grid.SCALES[effect].of_rates(*self.rates)
        )
        return None if math.isnan(value) else value


def sums_of(
    tables: NDArray[Any], index: NDArray[Any] | None = None, size: int = 1
) -> list[MantelHaenszel]:
    """For rows of (ya, na, yb, nb), by each row's index."""
    sums, places = np.zeros(size, SUMS_TYPE), np.zeros(len(tables), np.int64)
    add_tables(
        np.ascontiguousarray(tables, np.float64), places + (0 if index is None else index), sums
    )
    return [MantelHaenszel(*row) for row in sums.tolist()]


def _flattening(sums: MantelHaenszel) -> float:
    """The log odds ratio of the overall rates, over that within the tables. It is below 1 where the
    rates vary from table to table."""
    overall = sums.rate_b * (sums.weight - sums.rate_a), sums.rate_a * (sums.weight - sums.rate_b)
    if min(*overall, sums.for_a, sums.for_b) <= 0:
        return 1
    if math.isclose(sums.for_b, sums.for_a, rel_tol=1e-6):
        return sums.for_b * sums.weight / overall[0]
    return math.log(overall[0] / overall[1]) / math.log(sums.for_b / sums.for_a)


def implied(
    found: Effect, effect: str, sums: MantelHaenszel, people: NDArray[Any], alpha: float
) -> Effect:
    """The effect on another scale. Each end of the interval is carried over at the two groups'
    event rate, and then moved out for the uncertainty of that rate. It is approximate."""
    if effect == found.effect:
        return found
    scale, total = scale_of(effect), float(people.sum())
    successes = 0 if sums.rates is None else float(np.dot(sums.rates, people))
    if not 0 < successes < total:
        return Effect(effect, None, scale.whole_range)
    if found.interval.empty:
        return Effect(effect, sums.estimate(effect), found.interval)
    power = _flattening(sums) if found.effect == "odds_ratio" else 1
    quantile = -NormalDist().inv_cdf(alpha / 2)
    # Wilson's interval for the successes.
    reach = quantile * math.sqrt(successes * (1 - successes / total) + quantile**2 / 4)
    plausible = (successes + quantile**2 / 2 + np.array([-reach, reach])) / (
        1 + quantile**2 / total
    )

    def convert(value: float, successes: float) -> float:
        if found.effect != "risk_difference":
            value = min(max(value, 1 / _FARTHEST), _FARTHEST) ** power
        rates = rates_with(found.effect, value, people[:1], people[1:], np.array([successes]))
        return grid.SCALES[effect].of_rates(*(rate.item() for rate in rates))

    def carried_over(end: float, outward: int) -> float:
        near = convert(end, successes)
        far = outward * max(outward * convert(end, each) for each in plausible)
        centre = sums.estimate(effect)
        if centre is None or not (math.isfinite(centre + far) and outward * (near - centre) > 0):
            return far
        # The two errors are about independent, so they add as squares.
        return centre + outward * math.hypot(near - centre, far - near)

    ends = zip(
        found.interval, scale_of(found.effect).whole_range, scale.whole_range, (-1, 1), strict=True
    )
    low, high = (
        far if end == limit else carried_over(end, outward) for end, limit, far, outward in ends
    )
    interval = Interval(max(low, scale.whole_range.low), min(high, scale.whole_range.high))
    return Effect(effect, sums.estimate(effect), interval)
