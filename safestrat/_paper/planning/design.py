"""The design of an open-ended `SafeTest`."""

from collections.abc import Mapping
from typing import Any

from ..._base import checks
from ..._base.effort import Effort
from ..._endpoints.binary.effects import EFFECTS
from ..._endpoints.binary.rates import Rates
from ..._endpoints.planning.scenario import Scenario
from ..procedures.base import settings_of
from ..procedures.safe_test import SafeTest
from ..settings.crosstalk import KnownDifference, KnownOddsRatio
from .design_result import Design
from .search import Case, Planner
from .simulate import MAX_BLOCKS

_KNOWN: dict[str, type[KnownDifference | KnownOddsRatio]] = {
    "risk_difference": KnownDifference,
    "odds_ratio": KnownOddsRatio,
}


def open_ended_design(given: Mapping[str, Any], effort: Effort) -> Design:
    """From the arguments of `design`."""
    crosstalk, effect = given["crosstalk"], given["effect"]
    if effect not in EFFECTS:
        raise ValueError(f"a design for the effect {effect} needs the option 'planned'")
    rates = Rates.checked(given)
    settings = {name: given[name] for name in ("alpha", "alternative", "null", "prior")}
    checked, known = settings_of(SafeTest(crosstalk=crosstalk, **settings)), _KNOWN.get(effect)
    is_restricted = checks.flag(given["restricted"], "restricted")
    if is_restricted and (known is None or crosstalk != "adaptive"):
        raise ValueError("restricted needs a risk difference or an odds ratio, and no crosstalk")
    if checked["null"] and effect != "risk_difference":
        raise ValueError("a null other than 0 needs the effect to be a risk difference")

    def test_for(size: float, scenario: Scenario) -> SafeTest:
        bets = known(size) if is_restricted and known else crosstalk
        return SafeTest(
            scenario.strata, crosstalk=bets, combiner=given["combiner"], history=False, **settings
        )

    alpha, null, alternative = checked["alpha"], checked["null"], checked["alternative"]
    planner = Planner(rates, test_for, alpha, null, alternative, effort)
    size, most, error, (scenario, simulation) = _solve(
        planner, *map(given.get, ("effect_size", "power", "blocks", "max_blocks"))
    )
    found = simulation.power(most), most, error, simulation.expected_blocks(most)
    return Design(
        effect, size, *found, alpha, alternative, null, rates.searched(size), scenario, simulation
    )


def _solve(
    planner: Planner, effect_size: object, target: object, blocks: object, max_blocks: object
) -> tuple[float, int, float, Case]:
    """The effect size, the blocks and their error, and the case that decides them."""
    if blocks is None:
        most = checks.whole(max_blocks, "max_blocks", 1, MAX_BLOCKS)
    else:
        most = checks.whole(blocks, "blocks", 1, MAX_BLOCKS)
    if target is None:
        size = planner.rates.checked_size(effect_size)
        return size, most, 0.0, planner.weakest(size, most)

    power = planner.effort.checked_power(target, planner.alpha)
    unreachable = f"a power of {power:g} cannot be reached within {most:,} blocks"
    if effect_size is None:
        found = planner.smallest_effect(power, most)
        if found is None:
            raise ValueError(f"{unreachable}, by any effect that the control rates allow")
        return found[0], most, 0.0, found[1]

    size = planner.rates.checked_size(effect_size)
    case = planner.slowest(size, power, most)
    if case is None:
        raise ValueError(
            f"{unreachable} (the option 'max_blocks'): an effect size of {size:g} is too small, "
            "or is not on the side of the alternative"
        )
    needed, error = case.simulation.blocks_for(power)
    return size, int(needed), error, case
