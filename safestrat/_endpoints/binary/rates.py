"""The scenarios that a design considers for an effect of a given size."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.hypotheses.scales import Scale, scale_of
from ..planning.scenario import Scenario, arrivals_of
from .effects import EFFECTS, OnRates

# The worst case is sought among this many control rates, as R's safestats does.
_CONTROL_RATES = 8


@dataclass(frozen=True)
class Rates:
    effect: OnRates
    scale: Scale
    # One rate for all strata, or one for each; None for the worst case in `control_range`.
    control_rate: Any
    control_range: tuple[float, float] | None
    # The rest of a Scenario's arguments.
    arrivals: dict[str, Any]

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "Rates":
        """From the arguments of `design`."""
        effect, rate = checks.choice(given["effect"], "effect", EFFECTS), given["control_rate"]
        return cls(
            EFFECTS[effect],
            scale_of(effect),
            rate,
            _checked_range(given["control_range"], rate),
            arrivals_of(given),
        )

    def scenarios(self, size: float) -> list[Scenario]:
        """One for each control rate in question. Empty if the effect does not fit them."""
        low, high = self.effect.room(size)
        if self.control_rate is not None:
            controls = [self.control_rate]
        elif self.control_range is not None:
            controls = sorted(set(np.linspace(*self.control_range, _CONTROL_RATES).tolist()))
        else:
            steps = np.linspace(1, _CONTROL_RATES - 1, _CONTROL_RATES) / _CONTROL_RATES
            controls = (low + (high - low) * steps).tolist()
        result = []
        for control in controls:
            base = Scenario(control, control, **self.arrivals)
            if not all(low - 1e-12 <= rate <= high + 1e-12 for rate in base.control_rate):
                return []
            treated = [
                min(max(self.effect.treated(rate, size), 0), 1) for rate in base.control_rate
            ]
            result.append(
                Scenario(
                    dict(zip(base.strata, base.control_rate, strict=True)), treated, **self.arrivals
                )
            )
        return result

    def checked_size(self, effect_size: object) -> float:
        """The effect size, or a ValueError if no control rate leaves room for it."""
        size = self.scale.checked_size(effect_size)
        if not self.scenarios(size):
            low, high = self.effect.room(size)
            raise ValueError(
                f"an effect size of {size:g} needs control rates from {low:g} to {high:g}"
            )
        return size

    def searched(self, size: float) -> tuple[float, float] | None:
        """Where the worst case is sought; None if the control rates were given."""
        rates = [scenario.control_rate[0] for scenario in self.scenarios(size)]
        return (rates[0], rates[-1]) if self.control_rate is None else None

    def farthest(self, start: float, sign: int) -> float:
        """The largest distance from `start`, for OnRates.away, that the control rates allow."""

        def is_not_too_far(distance: float) -> bool:
            size = self.effect.away(start, sign * distance)
            return sign * (size - self.scale.none) <= 0 or bool(self.scenarios(size))

        low, high = (1.0, 1.0) if is_not_too_far(1) else (0.0, 1.0)
        while high - low > 1e-9:
            middle = (low + high) / 2
            low, high = (middle, high) if is_not_too_far(middle) else (low, middle)
        return low


def _checked_range(control_range: Any, control_rate: object) -> tuple[float, float] | None:
    if control_range is None:
        return None
    ends = checks.items(control_range, "control_range")
    if control_rate is not None or len(ends) != 2:
        raise ValueError("control_range must be (low, high), and does not go with control_rate")
    low = checks.number(ends[0], "control_range[0]", 0, 1)
    return low, checks.number(ends[1], "control_range[1]", low, 1)
