"""What is left of each outcome once an effect is taken out of it.

With Z = 1 for the treated, a numerator y and a denominator n, that residual is

    y - d Z n - R n     for a difference d,
    y / r^Z - R n       for a ratio r,

where R makes the residuals add up to 0. Both are A - θ B, with θ = d or θ = 1 - 1 / r.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.scales import Scale

Floats = NDArray[np.float64]

# No ratio is sought beyond this logarithm.
_FARTHEST_LOG = 30


class Contrast(NamedTuple):
    """An effect's position is itself, or for a ratio its logarithm."""

    scale: Scale
    outcome: Floats
    is_treated: NDArray[np.bool_]
    # None if each outcome is one person's own.
    denominator: Floats | None

    @property
    def is_a_shift(self) -> bool:
        return self.denominator is None and not self.scale.is_ratio

    @property
    def slope(self) -> Floats:
        """B, which the residual loses for each unit of θ."""
        if self.scale.is_ratio:
            return self.outcome * self.is_treated
        return np.where(self.is_treated, 1.0 if self.denominator is None else self.denominator, 0.0)

    def theta(self, position: float) -> float:
        return -math.expm1(-position) if self.scale.is_ratio else position

    def effect(self, position: Any) -> Any:
        return np.exp(position) if self.scale.is_ratio else position

    @property
    def farthest(self) -> float:
        """The largest position that there can be, on either side."""
        return _FARTHEST_LOG if self.scale.is_ratio else self.scale.whole_range.high

    def terms(self, step: NDArray[Any]) -> tuple[Floats, Floats | None]:
        """A and B, for people who are bet on at these steps; -1 is never. B is None if it is Z.

        R is a ratio of sums over the steps so far. A regression's slope would be biased, if
        treatment changes the denominators.
        """
        if (denominator := self.denominator) is None:
            return self.outcome, self.slope if self.scale.is_ratio else None

        def so_far(values: Floats) -> Floats:
            return np.append(0, np.cumsum(np.bincount(step + 1, values)[1:]))

        sizes = np.maximum(so_far(denominator), 1e-300)
        a, b = (
            each - (so_far(each) / sizes)[step + 1] * denominator
            for each in (self.outcome, self.slope)
        )
        return a, b

    def residuals(self, effect: float) -> Floats:
        """Under this effect, with one R for all."""
        a, b = self.terms(np.zeros(len(self.outcome), np.intp))
        return a - self.theta(self.scale.position(effect)) * (self.slope if b is None else b)

    def levelled(self, position: float) -> Floats:
        """The outcomes, with the higher group's scaled down by this ratio."""
        factors = np.minimum(np.exp([position, -position]), 1)
        return np.asarray(self.outcome * factors[self.is_treated.view(np.int8)])
