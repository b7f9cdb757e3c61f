"""The truth that simulated trials are drawn from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, TypeAlias, TypeVar

from ..._base import checks, labels, limits
from ..._base.labels import Label
from ..._core.simulation.trials import Population

T = TypeVar("T")
PerStratum: TypeAlias = T | Sequence[T] | Mapping[Any, T]


def _rate(value: object, name: str) -> float:
    return checks.number(value, name, 0, 1)


def _size(value: object, name: str) -> int:
    return checks.whole(value, name, 1, limits.MAX_COUNT)


def _count(value: object, name: str) -> int:
    return checks.whole(value, name, 0, 10**10)


@dataclass(frozen=True, init=False)
class Scenario:
    """True rates, and how blocks arrive.

    Each argument is one value for all strata, a sequence with one for each, or a mapping by
    label. Without a mapping the strata are 0, 1, ..., and stand for a procedure's in their order.

    Parameters
    ----------
    control_rate, treatment_rate : float
        The success rates.
    shares : float, optional
        Each block's stratum is drawn with these weights; equal by default.
    counts : int, optional
        Instead of `shares`: exactly this many blocks of each stratum, in a random order.
    na, nb : int
        The size of a block in each group.

    Examples
    --------
    >>> import safestrat as ss
    >>> ss.Scenario([0.1, 0.2, 0.8], [0.15, 0.6, 0.2], counts=40).counts
    (40, 40, 40)
    """

    strata: tuple[Label, ...]
    control_rate: tuple[float, ...]
    treatment_rate: tuple[float, ...]
    shares: tuple[float, ...]
    counts: tuple[int, ...] | None
    na: tuple[int, ...]
    nb: tuple[int, ...]
    _is_labelled: bool = field(repr=False)

    def __init__(
        self,
        control_rate: PerStratum[float],
        treatment_rate: PerStratum[float],
        *,
        shares: PerStratum[float] | None = None,
        counts: PerStratum[int] | None = None,
        na: PerStratum[int] = 1,
        nb: PerStratum[int] = 1,
    ) -> None:
        if shares is not None and counts is not None:
            raise ValueError("give shares or counts, not both")
        arguments = [control_rate, treatment_rate, shares, counts, na, nb]
        strata = _strata_of(arguments)
        fixed = None if counts is None else _spread(counts, "counts", _count, strata)
        given = _spread(1 if shares is None else shares, "shares", labels.weight, strata)
        weights = fixed or given
        vars(self).update(
            strata=strata,
            _is_labelled=any(map(labels.is_mapping, arguments)),
            control_rate=_spread(control_rate, "control_rate", _rate, strata),
            treatment_rate=_spread(treatment_rate, "treatment_rate", _rate, strata),
            shares=tuple(labels.normalised(weights, "counts" if fixed else "shares")),
            counts=fixed,
            na=_spread(na, "na", _size, strata),
            nb=_spread(nb, "nb", _size, strata),
        )


def order_for(scenario: Scenario, strata: Sequence[Label] | None) -> list[int]:
    """The position in the scenario of each of a procedure's strata."""
    positions = {label: i for i, label in enumerate(scenario.strata)}
    if strata is None:
        return list(positions.values())
    values = positions if scenario._is_labelled else range(len(positions))  # noqa: SLF001
    return labels.aligned(values, "the scenario", strata)


def population_of(scenario: Scenario, order: Sequence[int]) -> Population:
    """The scenario as the core takes it, with its strata in this order."""
    columns: list[Sequence[Any]] = [
        scenario.control_rate,
        scenario.treatment_rate,
        scenario.na,
        scenario.nb,
        scenario.counts or scenario.shares,
    ]
    a, b, na, nb, arrivals = ([column[k] for k in order] for column in columns)
    return Population(a, b, na, nb, list(accumulate(arrivals)), scenario.counts is not None)


def _strata_of(arguments: list[Any]) -> tuple[Label, ...]:
    """The keys of the first mapping, or else the positions in the first list."""
    if mappings := [values for values in arguments if labels.is_mapping(values)]:
        return labels.declared(list(mappings[0].keys()), "the scenario")
    lengths = (
        len(values)
        for values in arguments
        if hasattr(values, "__len__") and not checks.is_single(values)
    )
    return labels.declared(range(next(lengths, 1)), "the scenario")


def _spread(
    values: Any, name: str, check: Callable[[Any, str], T], strata: Sequence[Label]
) -> tuple[T, ...]:
    """A checked value for each stratum, from one for all, a list or a mapping."""
    if checks.is_single(values):
        return (check(values, name),) * len(strata)
    if labels.is_mapping(values):
        return tuple(labels.aligned(labels.by_label(values, name, check), name, strata))
    checked = [check(value, f"{name}[{i}]") for i, value in enumerate(checks.items(values, name))]
    return tuple(labels.aligned(checked, name, strata))


def arrivals_of(given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a `Scenario` for the strata's shares and the block sizes."""
    control_rate, n_strata, shares = given["control_rate"], given["n_strata"], given["shares"]
    na, nb = given["na"], given["nb"]
    if n_strata is not None:
        count = checks.whole(n_strata, "n_strata", 1, limits.MAX_STRATA)
        rates = 0 if control_rate is None else control_rate
        told = len(Scenario(rates, 0, shares=shares, na=na, nb=nb).strata)
        if told not in (1, count):
            raise ValueError(f"n_strata is {count}, but the other arguments describe {told}")
        shares = [1] * count if told == 1 else shares
    return {"shares": shares, "na": na, "nb": nb}


def stratum_shares(given: Mapping[str, Any]) -> tuple[float, ...]:
    """From the arguments of `design`, where there are no rates."""
    return Scenario(0, 0, **arrivals_of(given)).shares
