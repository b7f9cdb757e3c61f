"""Design: from two of effect size, power and blocks, the third."""

from concurrent.futures import Executor
from typing import Any

from .._base import checks, limits
from .._procedures.safe_test import SafeTest
from .._settings.combiners import PRODUCT, Combiner
from .._settings.crosstalk import Crosstalk
from .._settings.prior import DEFAULT_PRIOR, BetaPrior
from .design_result import Design
from .design_search import Case, Planner
from .effects import EFFECTS
from .scenario import PerStratum, Scenario
from .simulate import MAX_BLOCKS, Seed, checked_trials, seed_from
from .workers import workers


def design(
    effect_size: float | None = None,
    power: float | None = None,
    blocks: int | None = None,
    *,
    effect: str = "risk_difference",
    control_rate: PerStratum[float] | None = None,
    control_range: tuple[float, float] | None = None,
    n_strata: int | None = None,
    shares: PerStratum[float] | None = None,
    na: PerStratum[int] = 1,
    nb: PerStratum[int] = 1,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    null: float = 0.0,
    crosstalk: Crosstalk = "adaptive",
    restricted: bool = False,
    combiner: Combiner = PRODUCT,
    prior: BetaPrior = DEFAULT_PRIOR,
    trials: int = 1000,
    max_blocks: int = 1_000_000,
    rng: Seed = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Design:
    """Plans a `SafeTest` by simulation. Give two of `effect_size`, `power` and `blocks`.

    Parameters
    ----------
    effect_size : float
        The true effect in every stratum. If it is sought, it is an increase unless `alternative`
        is "less".
    power : float
        The chance to have rejected by `blocks`.
    blocks : int
    effect : {"risk_difference", "risk_ratio", "odds_ratio"}
    control_rate : float, sequence or mapping, optional
        The control rates. Without them, the worst of 8 rates that all strata share: evenly spaced
        in `control_range`, or from 1/8 to 7/8 of the range that the effect leaves.
    n_strata : int, optional
        Their number, if no other argument tells it.
    shares, na, nb
        As in `Scenario`.
    restricted : bool
        Whether the test bets on the effect size itself, as `KnownDifference` or `KnownOddsRatio`.
    alpha, alternative, null, crosstalk, combiner, prior
        As in `SafeTest`.
    max_blocks : int
        A target that needs more blocks counts as out of reach.
    trials, rng, executor, progress
        As in `simulate`.

    Raises
    ------
    ValueError
        If the target cannot be reached.

    Examples
    --------
    >>> import safestrat as ss
    >>> plan = ss.design(effect_size=0.2, power=0.8, control_rate=[0.1, 0.3])
    >>> plan.expected_blocks.value < plan.blocks < 250
    True
    """
    if [effect_size is None, power is None, blocks is None].count(True) != 1:
        raise ValueError("give exactly two of effect_size, power and blocks")
    scale = EFFECTS[checks.choice(effect, "effect", EFFECTS)]
    settings: dict[str, Any] = {
        "alpha": alpha,
        "alternative": alternative,
        "null": null,
        "prior": prior,
        "history": False,
    }
    checked = SafeTest(crosstalk=crosstalk, **settings)._settings
    if checks.flag(restricted, "restricted") and (scale.known is None or crosstalk != "adaptive"):
        raise ValueError("restricted needs a risk difference or an odds ratio, and no crosstalk")
    if checked["null"] and effect != "risk_difference":
        raise ValueError("a null other than 0 needs the effect to be a risk difference")

    def test_for(size: float, scenario: Scenario) -> SafeTest:
        bets = scale.known(size) if restricted and scale.known else crosstalk
        return SafeTest(scenario.strata, crosstalk=bets, combiner=combiner, **settings)

    with workers(executor) as pool:
        planner = Planner(
            scale,
            control_rate,
            _checked_range(control_range, control_rate),
            _arrivals(control_rate, n_strata, shares, na, nb),
            test_for,
            checked["alpha"],
            checked["null"],
            checked["alternative"],
            checked_trials(trials),
            seed_from(rng),
            pool,
            progress,
        )
        size, most, error, case = _solve(planner, effect_size, power, blocks, max_blocks)
    simulation = case.simulation
    rates = [scenario.control_rate[0] for scenario in planner.scenarios(size)]
    return Design(
        effect,
        size,
        simulation.power(most),
        most,
        error,
        simulation.expected_blocks(most),
        planner.alpha,
        planner.alternative,
        planner.null,
        (rates[0], rates[-1]) if control_rate is None else None,
        case.scenario,
        simulation,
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
        size = _checked_size(planner, effect_size)
        return size, most, 0.0, planner.weakest(size, most)

    power = checks.number(target, "power", planner.alpha, 1, ends=False)
    if min(power, 1 - power) * planner.trials < 1 - 1e-9:
        raise ValueError(
            f"{planner.trials:,} trials cannot measure a power of {power:g}; use more trials"
        )
    unreachable = f"a power of {power:g} cannot be reached within {most:,} blocks"
    if effect_size is None:
        found = planner.smallest_effect(power, most)
        if found is None:
            raise ValueError(f"{unreachable}, by any effect that the control rates allow")
        return found[0], most, 0.0, found[1]

    size = _checked_size(planner, effect_size)
    case = planner.slowest(size, power, most)
    if case is None:
        raise ValueError(
            f"{unreachable} (the option 'max_blocks'): an effect size of {size:g} is too small, "
            "or is not on the side of the alternative"
        )
    needed, error = case.simulation.blocks_for(power)
    return size, int(needed), error, case


def _checked_size(planner: Planner, effect_size: object) -> float:
    size = checks.number(
        effect_size, "effect_size", planner.effect.low, planner.effect.high, ends=False
    )
    if not planner.scenarios(size):
        low, high = planner.effect.room(size)
        raise ValueError(f"an effect size of {size:g} needs control rates from {low:g} to {high:g}")
    return size


def _checked_range(control_range: Any, control_rate: object) -> tuple[float, float] | None:
    if control_range is None:
        return None
    ends = checks.items(control_range, "control_range")
    if control_rate is not None or len(ends) != 2:
        raise ValueError("control_range must be (low, high), and does not go with control_rate")
    low = checks.number(ends[0], "control_range[0]", 0, 1)
    return low, checks.number(ends[1], "control_range[1]", low, 1)


def _arrivals(control_rate: Any, n_strata: object, shares: Any, na: Any, nb: Any) -> dict[str, Any]:
    if n_strata is not None:
        count = checks.whole(n_strata, "n_strata", 1, limits.MAX_STRATA)
        rates = 0 if control_rate is None else control_rate
        told = len(Scenario(rates, 0, shares=shares, na=na, nb=nb).strata)
        if told not in (1, count):
            raise ValueError(f"n_strata is {count}, but the other arguments describe {told}")
        shares = [1] * count if told == 1 else shares
    return {"shares": shares, "na": na, "nb": nb}
