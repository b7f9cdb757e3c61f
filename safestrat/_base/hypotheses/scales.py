"""The scales that an effect can be on."""

import math
from typing import NamedTuple

from .. import checks
from ..results import Interval, exp_or_infinity


class Scale(NamedTuple):
    # That of the option `effect`, and the same in words.
    name: str
    title: str
    # What is higher or lower under treatment.
    quantity: str
    is_ratio: bool = True
    whole_range: Interval = Interval(0.0, math.inf)

    @property
    def none(self) -> float:
        """The value for no effect."""
        return float(self.is_ratio)

    def position(self, effect: float) -> float:
        """Where an effect lies on a line: for a ratio, its logarithm."""
        if not self.is_ratio:
            return effect
        return math.log(effect) if effect > 0 else -math.inf

    def effect_at(self, position: float) -> float:
        low, high = self.whole_range
        return exp_or_infinity(position) if self.is_ratio else min(max(position, low), high)

    def checked_size(self, effect_size: object) -> float:
        low, high = self.whole_range
        return checks.number(
            effect_size, "effect_size", low, 1e12 if self.is_ratio else high, ends=False
        )


_ANY_NUMBER = Interval(-math.inf, math.inf)
ODDS_RATIO = Scale("odds_ratio", "odds ratio", "rate")
RISK_RATIO = Scale("risk_ratio", "risk ratio", "rate")
RISK_DIFFERENCE = Scale("risk_difference", "risk difference", "rate", False, Interval(-1.0, 1.0))
HAZARD_RATIO = Scale("hazard_ratio", "hazard ratio", "hazard")
RATE_RATIO = Scale("rate_ratio", "rate ratio", "rate")
MEAN_DIFFERENCE = Scale("mean_difference", "mean difference", "mean", False, _ANY_NUMBER)
MEAN_RATIO = Scale("mean_ratio", "ratio of means", "mean")
DIFFERENCE = Scale("difference", "difference", "estimate", False, _ANY_NUMBER)
PLAIN_RATIO = Scale("ratio", "ratio", "estimate")
_BY_NAME = {each.name: each for each in list(globals().values()) if isinstance(each, Scale)}


def scale_of(effect: str) -> Scale:
    return _BY_NAME[effect]


def one_sided(interval: Interval, effect: str, alternative: str) -> Interval:
    """Without the end that a one-sided test does not look for."""
    if interval.empty or alternative == "two-sided":
        return interval
    low, high = scale_of(effect).whole_range
    return (
        Interval(interval.low, high) if alternative == "greater" else Interval(low, interval.high)
    )
