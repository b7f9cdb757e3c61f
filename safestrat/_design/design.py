"""Design: from two of effect size, power and blocks, the third."""

import inspect
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .._base import checks
from .._base.effort import Seed, effort_of
from .._base.hypotheses.hypothesis import RESERVE
from .._endpoints.endpoint import Option
from .._endpoints.planning.scenario import PerStratum
from .._endpoints.registry import ENDPOINTS, endpoint_of_a_design
from .._paper.planning.design import open_ended_design
from .._paper.settings.combiners import PRODUCT, Combiner
from .._paper.settings.crosstalk import Crosstalk
from .._paper.settings.prior import DEFAULT_PRIOR, BetaPrior
from .search import planned_design

if TYPE_CHECKING:
    from concurrent.futures import Executor

_OF_THE_PAPER = ("crosstalk", "restricted", "combiner", "prior", "max_blocks")
_OF_A_TRIAL = ("outcomes", "allocation", "treatments", "permuted_block", "looks", "reserve")
_OF_THE_KINDS = {
    each.name: (kind.title, each) for kind in ENDPOINTS for each in kind.design_options
}
OF_ANY_TRIAL = (
    Option("per_day", "the people who enter each day, for the days needed", ("N",)),
    Option("planned_looks", "how many looks will test all the data afresh", ("K",)),
    Option("fractions", "those of the plan at which a table for the protocol is wanted", ("F...",)),
    Option("meetings", "or the times from the start, or the dates, of that table", ("WHEN...",)),
    Option("start", "the date of the first entry; times are then in days", ("WHEN",)),
)
_FURTHER = _OF_THE_KINDS | {each.name: ("any trial", each) for each in OF_ANY_TRIAL}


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
    reserve: float = RESERVE,
    protocol: "str | os.PathLike[str] | None" = None,
    **own: Any,
) -> Any:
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
        "risk_difference", "risk_ratio" or "odds_ratio". With `planned`, any `effect` of a `Trial`.
        Sizes then count what its plan does.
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
    reserve : float
        As in `Trial`.
    protocol : path, optional
        A protocol file, whose settings and assumptions are used. For a study the result is a
        `StudyDesign`, with each outcome's level, size and power.
    {own}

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
    given = _with_defaults(dict(locals()))
    if given.pop("protocol") is not None:
        from .of_a_protocol import design_of

        return design_of(
            str(protocol), design, [*given], {k: v for k, v in given.items() if _is_given(k, v)}
        )
    if blocks is not None and outcomes is not None:
        raise ValueError("give the size as blocks or as outcomes, not both")
    if [effect_size is None, power is None, blocks is None and outcomes is None].count(True) != 1:
        raise ValueError(
            "give exactly two of effect_size, power and blocks (or outcomes, if planned)"
        )
    kind = endpoint_of_a_design(given)
    others = _OF_THE_KINDS.keys() - {option.name for option in kind.design_options}
    _refuse(given, sorted(others), f"does not go with the effect {effect}")
    with effort_of(given) as effort:
        if checks.flag(planned, "planned"):
            _refuse(given, _OF_THE_PAPER, "does not go with the option 'planned'")
            return planned_design(kind, given, effort)
        _refuse(
            given,
            [*_OF_A_TRIAL, "cluster_size", *(each.name for each in OF_ANY_TRIAL)],
            "needs the option 'planned'",
        )
        return open_ended_design(given, effort)


def _with_defaults(given: dict[str, Any]) -> dict[str, Any]:
    """With None for each option of a kind of outcome that was left out."""
    own: dict[str, Any] = given.pop("own")
    if unknown := own.keys() - _FURTHER.keys():
        raise TypeError(f"design() got an unexpected keyword argument '{min(unknown)}'")
    return dict.fromkeys(_FURTHER) | given | own


def _is_given(name: str, value: Any) -> bool:
    default = (design.__kwdefaults__ or {}).get(name)
    return value is not default and (default is None or bool(value != default))


def _refuse(given: Mapping[str, Any], names: Iterable[str], why: str) -> None:
    """Those of the options that are not at their defaults."""
    for name in names:
        if _is_given(name, given[name]):
            raise ValueError(f"the option '{name}' {why}")


def _describe_the_kinds_options() -> None:
    """They take the place of `**own`, in the signature and in the help."""
    signature = inspect.signature(design)
    *shared, _ = signature.parameters.values()
    own = {name: pair for name, pair in _FURTHER.items() if name not in signature.parameters}
    added = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in own]
    vars(design)["__signature__"] = signature.replace(parameters=[*shared, *added])
    entries = (f"{n}\n        For {title}: {each.help}." for n, (title, each) in own.items())
    design.__doc__ = (design.__doc__ or "").replace("{own}", "\n    ".join(entries))


_describe_the_kinds_options()
