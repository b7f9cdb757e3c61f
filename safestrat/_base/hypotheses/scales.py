"""What follows from the name of an effect, which is that of a quantity and a contrast."""

import math
from typing import NamedTuple

from .. import checks
from ..results import Interval


class Scale(NamedTuple):
    title: str
    # What is higher or lower under treatment.
    quantity: str
    is_ratio: bool
    whole_range: Interval

    @property
    def none(self) -> float:
        """The value for no effect."""
        return float(self.is_ratio)

    def checked_size(self, effect_size: object) -> float:
        low, high = self.whole_range
        return checks.number(
            effect_size, "effect_size", low, 1e12 if self.is_ratio else high, ends=False
        )


def scale_of(effect: str) -> Scale:
    """Of a name such as "hazard_ratio" or "mean_difference"."""
    quantity, contrast = effect.replace("_", " ").rsplit(" ", 1)
    is_ratio, largest = contrast == "ratio", 1.0 if effect == "risk_difference" else math.inf
    return Scale(
        f"{quantity} {contrast}",
        "rate" if quantity in ("risk", "odds") else quantity,
        is_ratio,
        Interval(0.0 if is_ratio else -largest, largest),
    )
