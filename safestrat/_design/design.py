"""Design: from two of effect size, power and blocks, the third."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .._base import checks
from .._base.effort import Seed, effort_of
from .._endpoints.binary.effects import EFFECTS
from .._endpoints.binary.scenario import PerStratum
from .._endpoints.registry import BY_EFFECT, ENDPOINTS
from .._paper.planning.design import open_ended_design
from .._paper.planning.design_result import Design
from .._paper.settings.combiners import PRODUCT, Combiner
from .._paper.settings.crosstalk import Crosstalk
from .._paper.settings.prior import DEFAULT_PRIOR, BetaPrior
from .search import planned_design

if TYPE_CHECKING:
    from concurrent.futures import Executor

_OF_THE_PAPER = ("crosstalk", "restricted", "combiner", "prior", "max_blocks")
_OF_A_TRIAL = ("outcomes", "allocation", "treatments", "permuted_block", "looks")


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
    executor: "Executor | None" = None,
    progress: bool | None = None,
    planned: bool = False,
    outcomes: int | None = None,
    allocation: float | None = None,
    treatments: int = 1,
    permuted_block: int | None = None,
    looks: int | None = None,
    control_median: float | None = None,
    accrual: float | None = None,
    follow_up: float | None = None,
    dropout: float | None = None,
    sd: float | None = None,
    pilot: Any = None,
    variance_explained: float | None = None,
    bounds: tuple[float, float] | None = None,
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
    effect : str
        "risk_difference", "risk_ratio" or "odds_ratio". With `planned`, also "hazard_ratio" and
        "rate_ratio", whose sizes count events, and "mean_difference".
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
    control_median, accrual : float, optional
        For a hazard ratio: the control group's median time to the event, and how long people enter
        for, in one unit. With them the design also gives the people and the duration.
    follow_up, dropout : float, optional
        How long the trial goes on after the last entry, by default one control median; and the
        share of people who leave in each unit of time.
    sd, pilot : float, array_like
        For a mean difference, one of these: the outcome's standard deviation, or earlier values of
        it, whose shape is then kept.
    variance_explained : float, optional
        The share of its variance that covariates will remove.
    bounds : (float, float), optional
        Those of the `Numeric` outcome, with a pilot.

    Raises
    ------
    ValueError
        If the target cannot be reached.

    References
    ----------
    Schoenfeld (1981), The asymptotic properties of nonparametric tests for comparing survival
    distributions. Biometrika 68, for the events of the fixed-n log-rank test of no effect.

    Examples
    --------
    >>> import safestrat as ss
    >>> plan = ss.design(effect_size=0.2, power=0.8, control_rate=[0.1, 0.3])
    >>> plan.expected_blocks.value < plan.blocks < 250
    True
    >>> 190 < ss.design(0.2, 0.8, control_rate=0.3, planned=True).outcomes < 260
    True
    """
    given = dict(locals())
    if blocks is not None and outcomes is not None:
        raise ValueError("give the size as blocks or as outcomes, not both")
    if [effect_size is None, power is None, blocks is None and outcomes is None].count(True) != 1:
        raise ValueError(
            "give exactly two of effect_size, power and blocks (or outcomes, if planned)"
        )
    model = BY_EFFECT[checks.choice(effect, "effect", BY_EFFECT)].model()
    is_planned = checks.flag(planned, "planned")
    others = {name for kind in ENDPOINTS for name in kind.model().options} - set(model.options)
    _refuse(given, sorted(others), f"does not go with the effect {effect}")
    if is_planned:
        _refuse(given, _OF_THE_PAPER, "does not go with the option 'planned'")
    elif effect in EFFECTS:
        _refuse(given, _OF_A_TRIAL, "needs the option 'planned'")
    else:
        raise ValueError(f"a design for the effect {effect} needs the option 'planned'")
    with effort_of(given) as effort:
        if is_planned:
            return planned_design(model(given), given, effort)
        return open_ended_design(given, effort)


def _refuse(given: Mapping[str, Any], names: Iterable[str], why: str) -> None:
    """Those of the options that are not at their defaults."""
    for name in names:
        default = (design.__kwdefaults__ or {})[name]
        if given[name] is not default and (default is None or given[name] != default):
            raise ValueError(f"the option '{name}' {why}")
