"""Cross-talk: which estimators a procedure bets with, and with what weights."""

from dataclasses import dataclass
from typing import TypeAlias

from ..._base import checks
from ..._core.estimate.estimators import (
    Estimator,
    KnownEffect,
    OwnMeans,
    Pooled,
    SharedControl,
    SharedDifference,
    SharedOdds,
)
from ..._core.estimate.restricted import Curve
from .prior import BetaPrior

# Each member's weight, class and settings.
Recipe: TypeAlias = list[tuple[float, type[Estimator], tuple[object, ...]]]

NAMED: dict[str, Recipe] = {
    "none": [(1, OwnMeans, ())],
    "control": [(1, SharedControl, ())],
    "odds": [(1, SharedOdds, ())],
    "difference": [(1, SharedDifference, ())],
    "mix": [(1 / 3, OwnMeans, ()), (1 / 3, SharedControl, ()), (1 / 3, SharedOdds, ())],
    "adaptive": [(0.1, OwnMeans, ()), (0.5, Pooled, (32,)), (0.4, Pooled, (1,))],
}


@dataclass(frozen=True, init=False)
class _KnownEffect:
    value: float
    grid_size: int | None

    def __init__(self, value: float, *, grid_size: int | None = None) -> None:
        if grid_size is not None:
            grid_size = checks.whole(grid_size, "grid_size", 2, 100_000)
        object.__setattr__(self, "value", self._checked(value))
        object.__setattr__(self, "grid_size", grid_size)

    @staticmethod
    def _checked(value: object) -> float:
        raise NotImplementedError


class KnownOddsRatio(_KnownEffect):
    """Bets on this odds ratio in every stratum, and learns only the control rates.

    A wrong value costs power, never validity. With ``grid_size=1000`` the prior sits on that many
    points, which reproduces R's safestats; without, the posterior mean is exact.
    """

    @staticmethod
    def _checked(value: object) -> float:
        return checks.number(value, "the odds ratio", 1e-12, 1e12)


class KnownDifference(_KnownEffect):
    """Bets on this risk difference in every stratum. See `KnownOddsRatio`."""

    @staticmethod
    def _checked(value: object) -> float:
        return checks.number(value, "the difference", -1, 1, ends=False)


Crosstalk: TypeAlias = str | KnownOddsRatio | KnownDifference


def checked(crosstalk: object) -> Crosstalk:
    if isinstance(crosstalk, KnownOddsRatio | KnownDifference):
        return crosstalk
    return checks.choice(crosstalk, "crosstalk", NAMED)


def recipe_for(crosstalk: Crosstalk, prior: BetaPrior) -> Recipe:
    """The weight, class and arguments of each estimator in the mixture."""
    if isinstance(crosstalk, str):
        members = NAMED[crosstalk]
    else:
        curve = Curve.ODDS_CURVE if isinstance(crosstalk, KnownOddsRatio) else Curve.DIFFERENCE_LINE
        members = [(1, KnownEffect, (curve, crosstalk.value, crosstalk.grid_size))]
    return [(weight, kind, (prior.a, prior.b, *settings)) for weight, kind, settings in members]
