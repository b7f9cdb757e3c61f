"""About the chance that a planned trial rejects by its end. It is advice, and no e-value."""

import math
from typing import Any, NamedTuple

from .._core.planned.engine import chance_of_winning

# Stopping is advised when the outlook for the planned effect falls below this.
FUTILE = 0.1


class Outlook(NamedTuple):
    """If the effect is as estimated, and if it is that which the plan has 80% power for."""

    if_as_observed: float
    if_as_planned: float
    # The mean standard score at the plan's end under the latter; and that effect, once it is known.
    planned_drift: float = 0.0
    planned_effect: float | None = None

    def to_dict(self) -> dict[str, Any]:
        names = "if_as_observed", "if_as_planned", "planned_effect"
        return {**{name: getattr(self, name) for name in names}, "futile": self.is_futile}

    @property
    def is_futile(self) -> bool:
        return self.if_as_planned < FUTILE


class Progress(NamedTuple):
    """A standard score against the null, and the share of the plan that it comes from."""

    value: float
    share: float

    @property
    def drift(self) -> float:
        """The mean standard score of the whole plan, if the rest were like this share."""
        return self.value / math.sqrt(self.share) if self.share > 0 else 0.0


class Position(NamedTuple):
    """Where the planned bets stand."""

    # Of the sides that bet on a lower and on a higher effect; 0 for one that is not tested.
    wealths: tuple[float, float]
    # The share of the plan that has not been bet on.
    ahead: float
    planned_drift: float

    @property
    def is_futile(self) -> bool:
        """As its outlook says, if nobody waits. A simulation has no time for all of that."""
        drift = self.planned_drift * math.sqrt(self.ahead)
        return chance_of_winning(max(self.wealths), drift) < FUTILE


NO_DATA = Progress(0.0, 0.0)


def outlook_from(position: Position, seen: Progress, waiting: Progress = NO_DATA) -> Outlook:
    """`seen` is of all the data, and `waiting` of those among them that are still to be bet on."""
    (falling, rising), ahead, planned_drift = position
    if ahead <= 0:
        return Outlook(0.0, 0.0)
    known = min(waiting.share, ahead)

    def chance(wealth: float, sign: int, drift: float) -> float:
        mean = waiting.value * math.sqrt(known) + drift * (ahead - known)
        return chance_of_winning(wealth, sign * mean / math.sqrt(ahead))

    return Outlook(
        min(chance(falling, -1, seen.drift) + chance(rising, 1, seen.drift), 1.0),
        max(chance(falling, -1, -planned_drift), chance(rising, 1, planned_drift)),
        planned_drift,
    )
