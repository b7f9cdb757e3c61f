"""The result of a design."""

import math
from dataclasses import dataclass
from typing import Any

from ..._base.hypotheses.scales import scale_of
from ..._base.wording import counted
from ..._endpoints.planning.scenario import Scenario
from .simulation_result import Estimate, Simulation

_RATES_SHOWN = 8


@dataclass(frozen=True, repr=False)
class Design:
    """The result of `design`. Print it for the plan in words.

    Attributes
    ----------
    effect, effect_size : str, float
    power : Estimate
        The simulated chance to have rejected by `blocks`.
    blocks : int
        The most that the trial must be able to collect.
    blocks_error : float
        Its Monte Carlo error, if it is what was sought; else 0.
    expected_blocks : Estimate
        The mean length of a trial that stops when it rejects.
    control_range : (float, float) or None
        Where the worst case was sought; None if the control rates were given.
    scenario : Scenario
        The rates that the figures are for: the worst case, unless control rates were given.
    simulation : Simulation
        The trials under that scenario, for a power curve.
    """

    effect: str
    effect_size: float
    power: Estimate
    blocks: int
    blocks_error: float
    expected_blocks: Estimate
    alpha: float
    alternative: str
    null: float
    control_range: tuple[float, float] | None
    scenario: Scenario
    simulation: Simulation

    @property
    def outcomes(self) -> int:
        """How many outcomes `blocks` blocks hold, on average if sizes differ by stratum."""
        sizes = zip(self.scenario.shares, self.scenario.na, self.scenario.nb, strict=True)
        return round(self.blocks * sum(share * (na + nb) for share, na, nb in sizes))

    def to_dict(self) -> dict[str, Any]:
        return {
            "effect": self.effect,
            "effect_size": self.effect_size,
            "blocks": self.blocks,
            "blocks_error": self.blocks_error,
            "outcomes": self.outcomes,
            "alpha": self.alpha,
            "alternative": self.alternative,
            "null": self.null,
            "power": self.power.value,
            "power_error": self.power.error,
            "expected_blocks": self.expected_blocks.value,
            "expected_blocks_error": self.expected_blocks.error,
            **self._assumptions(),
            "trials": self.simulation.trials,
            "seed": self.simulation.seed,
        }

    def _assumptions(self) -> dict[str, Any]:
        """The keys of the JSON for what was simulated."""
        names = ("control_rate", "treatment_rate", "shares", "na", "nb")
        rates = {name: list(getattr(self.scenario, name)) for name in names}
        return {**rates, "control_range": self.control_range and list(self.control_range)}

    def __repr__(self) -> str:
        error = f" +/- {self.blocks_error:,.0f}" if self.blocks_error else ""
        test = f"at alpha = {self.alpha:g}"
        if self.null or self.alternative != "two-sided":
            test += f", with null {self.null:g} and alternative {self.alternative}"
        trials = counted(self.simulation.trials, "simulated trial")
        lines = {
            "Effect": f"{scale_of(self.effect).title} {self.effect_size:.4g}",
            "Power": f"{stated(self.power)} {test}",
            "Plan for": f"{self.blocks:,}{error} blocks ({counted(self.outcomes, 'outcome')})",
            "Expect": f"{self.expected_blocks.value:,.0f} +/- "
            f"{max(self.expected_blocks.error, 1):,.0f} "
            "blocks on average, by stopping at rejection",
            "Claim": self._claim(len(self.scenario.strata)) if self.null else "",
            "Rates": self._rates(),
            "Basis": f"{trials}, seed {self.simulation.seed}; +/- is one standard error",
        }
        return "\n".join(f"{heading:<10}{text}" for heading, text in lines.items() if text)

    def _claim(self, strata: int) -> str:
        """What a rejection would show, as a phrase."""
        side = {"greater": "above", "less": "below"}.get(self.alternative, "other than")
        scope = " in some stratum; that need not hold in each" if strata > 1 else ""
        return f"the {scale_of(self.effect).title} is {side} {self.null:g}{scope}"

    def _rates(self) -> str:
        control, treatment = map(_rates, (self.scenario.control_rate, self.scenario.treatment_rate))
        worst = " (the worst case for control rates from {:.3g} to {:.3g})"
        return f"control {control}; treatment {treatment}" + (
            worst.format(*self.control_range) if self.control_range else ""
        )


def stated(share: Estimate) -> str:
    """With enough decimals that its error does not look like 0."""
    decimals = max(3, -math.floor(math.log10(share.error)))
    return f"{share.value:.{decimals}f} +/- {share.error:.{decimals}f}"


def _rates(rates: tuple[float, ...]) -> str:
    """A group's rate in each stratum, as a phrase."""
    if len(rates) > 1 and len(set(rates)) == 1:
        return f"{rates[0]:.4g} in each of {len(rates):,} strata"
    shown = ", ".join(f"{rate:.4g}" for rate in rates[:_RATES_SHOWN])
    return f"{shown}, ..." if len(rates) > _RATES_SHOWN else shown
