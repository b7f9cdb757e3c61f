"""The scales on which an effect is stated."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core.bet.projection import fit_odds_ratio
from ..._paper.settings.crosstalk import KnownDifference, KnownOddsRatio


@dataclass(frozen=True)
class Effect:
    # The treatment rate, from the control rate and the effect's size.
    treated: Callable[[float, float], float]
    # The control rates that leave room for an effect of a size.
    room: Callable[[float], tuple[float, float]]
    # The size that lies a signed distance, of at most 1, away from another.
    away: Callable[[float, float], float]
    known: type[KnownDifference | KnownOddsRatio] | None


def _scaled(start: float, distance: float) -> float:
    """A ratio at a distance from the start, where a distance of 1 is a factor of 1,000."""
    return start * math.exp(math.log(1000) * distance)


EFFECTS = {
    "risk_difference": Effect(
        treated=lambda rate, size: rate + size,
        room=lambda size: (max(0, -size), min(1, 1 - size)),
        away=lambda start, distance: (
            start + distance * (1 - math.copysign(1, distance) * start) * 0.999
        ),
        known=KnownDifference,
    ),
    "risk_ratio": Effect(
        treated=lambda rate, size: rate * size,
        room=lambda size: (0, min(1, 1 / size)),
        away=_scaled,
        known=None,
    ),
    "odds_ratio": Effect(
        treated=lambda rate, size: rate * size / (1 - rate + rate * size),
        room=lambda size: (0, 1),
        away=_scaled,
        known=KnownOddsRatio,
    ),
}


def rates_with(
    effect: str, size: float, na: Any, nb: Any, successes: Any
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each table's control and treatment rate, if it had this effect and these successes in all."""
    if effect == "odds_ratio":
        rates = np.empty((len(successes), 4))
        fit_odds_ratio(np.column_stack([na, nb, successes]).astype(np.float64), size, rates)
        return rates[:, 0], rates[:, 2]
    ratio, difference = (size, 0) if effect == "risk_ratio" else (1, size)
    b = ratio * (successes - nb * difference) / (na + nb * ratio) + difference
    # Where the effect does not fit, one of the rates stops at 0 or 1.
    b = np.clip(b, np.maximum((successes - na) / nb, 0), np.minimum(successes / nb, 1))
    return np.clip((successes - nb * b) / na, 0, 1), b
