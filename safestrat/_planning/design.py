"""Design: from two of effect size, power and blocks, the third."""

from concurrent.futures import Executor
from typing import Any

from .._base import checks
from .._procedures.base import settings_of
from .._procedures.safe_test import SafeTest
from .._settings.combiners import PRODUCT, Combiner
from .._settings.crosstalk import Crosstalk
from .._settings.effects import EFFECTS
from .._settings.prior import DEFAULT_PRIOR, BetaPrior
from .design_rates import Rates, arrivals_of, checked_range
from .design_result import Design
from .design_search import Case, Planner
from .enrolment import Enrolment
from .scenario import PerStratum, Scenario
from .simulate import MAX_BLOCKS, Seed, checked_trials, seed_from
from .trial_search import TrialSearch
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
    planned: bool = False,
    outcomes: int | None = None,
    allocation: float | None = None,
    treatments: int = 1,
    permuted_block: int | None = None,
    looks: int | None = None,
) -> Design:
    """From two of effect size, power and size, finds the third by simulation.

    With `planned=True` it is for a `Trial` with a planned size, which needs the fewest people, and
    returns a `PlannedDesign`. Otherwise it is for an open-ended `SafeTest`.

    Parameters
    ----------
    effect_size : float
        The true effect in every stratum. If it is sought, it is an increase unless `alternative`
        is "less".
    power : float
        The chance to have rejected by `blocks`.
    blocks : int
        The size, in blocks of na + nb people.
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
    planned : bool
        Whether to plan a `Trial`. `null` is then a margin on the scale of `effect`, or 0 for none,
        and the options below apply.
    outcomes : int, optional
        The size in people, in all groups together, instead of `blocks`.
    allocation : float, optional
        The share of people who are treated. By default each treatment has nb for the control's na.
    treatments : int
        How many are compared with the control. The power is that of each one.
    permuted_block : int, optional
        The length of the permuted blocks within each stratum. By default, randomisation is simple.
    looks : int, optional
        How many equally spaced times the records come at. By default, each has a time of its own.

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
    >>> 190 < ss.design(0.2, 0.8, control_rate=0.3, planned=True).outcomes < 260
    True
    """
    if blocks is not None and outcomes is not None:
        raise ValueError("give the size as blocks or as outcomes, not both")
    if [effect_size is None, power is None, blocks is None and outcomes is None].count(True) != 1:
        raise ValueError(
            "give exactly two of effect_size, power and blocks (or outcomes, if planned)"
        )
    scale = EFFECTS[checks.choice(effect, "effect", EFFECTS)]
    rates = Rates(
        scale,
        control_rate,
        checked_range(control_range, control_rate),
        arrivals_of(control_rate, n_strata, shares, na, nb),
    )
    if checks.flag(planned, "planned"):
        _refuse(
            "does not go with",
            crosstalk=crosstalk != "adaptive",
            restricted=bool(restricted),
            combiner=combiner != PRODUCT,
            prior=prior != DEFAULT_PRIOR,
            max_blocks=max_blocks != 1_000_000,
        )
        enrolment = Enrolment.checked(na, nb, allocation, treatments, permuted_block, looks)
        with workers(executor) as pool:
            search = TrialSearch.checked(
                rates,
                effect,
                null,
                alternative,
                alpha,
                enrolment,
                checked_trials(trials),
                seed_from(rng),
                pool,
                progress,
            )
            return search.solve(effect_size, power, blocks, outcomes)
    _refuse(
        "needs",
        outcomes=outcomes is not None,
        allocation=allocation is not None,
        treatments=treatments != 1,
        permuted_block=permuted_block is not None,
        looks=looks is not None,
    )
    settings: dict[str, Any] = {
        "alpha": alpha,
        "alternative": alternative,
        "null": null,
        "prior": prior,
        "history": False,
    }
    checked = settings_of(SafeTest(crosstalk=crosstalk, **settings))
    if checks.flag(restricted, "restricted") and (scale.known is None or crosstalk != "adaptive"):
        raise ValueError("restricted needs a risk difference or an odds ratio, and no crosstalk")
    if checked["null"] and effect != "risk_difference":
        raise ValueError("a null other than 0 needs the effect to be a risk difference")

    def test_for(size: float, scenario: Scenario) -> SafeTest:
        bets = scale.known(size) if restricted and scale.known else crosstalk
        return SafeTest(scenario.strata, crosstalk=bets, combiner=combiner, **settings)

    with workers(executor) as pool:
        planner = Planner(
            rates,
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
        rates.searched(size),
        case.scenario,
        simulation,
    )


def _refuse(relation: str, **is_given: bool) -> None:
    for name in (name for name, given in is_given.items() if given):
        raise ValueError(f"the option '{name}' {relation} the option 'planned'")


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

    size = planner.rates.checked_size(effect_size)
    case = planner.slowest(size, power, most)
    if case is None:
        raise ValueError(
            f"{unreachable} (the option 'max_blocks'): an effect size of {size:g} is too small, "
            "or is not on the side of the alternative"
        )
    needed, error = case.simulation.blocks_for(power)
    return size, int(needed), error, case
