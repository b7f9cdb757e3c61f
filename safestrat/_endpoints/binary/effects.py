"""What an effect on each scale does to a rate."""

import math
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class OnRates:
    # The treatment rate, from the control rate and the effect's size.
    treated: Callable[[float, float], float]
    # The control rates that leave room for an effect of a size.
    room: Callable[[float], tuple[float, float]]
    # The size that lies a signed distance, of at most 1, away from another.
    away: Callable[[float, float], float]


def _scaled(start: float, distance: float) -> float:
    """A ratio at a distance from the start, where a distance of 1 is a factor of 1,000."""
    return start * math.exp(math.log(1000) * distance)


EFFECTS = {
    "risk_difference": OnRates(
        treated=lambda rate, size: rate + size,
        room=lambda size: (max(0, -size), min(1, 1 - size)),
        away=lambda start, distance: (
            start + distance * (1 - math.copysign(1, distance) * start) * 0.999
        ),
    ),
    "risk_ratio": OnRates(
        treated=lambda rate, size: rate * size,
        room=lambda size: (0, min(1, 1 / size)),
        away=_scaled,
    ),
    "odds_ratio": OnRates(
        treated=lambda rate, size: rate * size / (1 - rate + rate * size),
        room=lambda size: (0, 1),
        away=_scaled,
    ),
}
