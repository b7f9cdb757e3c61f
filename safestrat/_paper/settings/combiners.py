"""Combiners: how the strata's evidence becomes one e-value."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

from ..._base import checks, labels
from ..._base.labels import Label
from ..._base.limits import MAX_OUTCOMES
from ..._core.combiner import rules as core
from ..._core.combiner import switching

Weights: TypeAlias = Mapping[Any, float] | Sequence[float] | None

# The open-ended prior's median switch time, in blocks for each stratum.
_MEDIAN_SWITCH = 10


class Combiner:
    def _compiled(self, strata: Sequence[Label]) -> core.Combiner:
        """The core's combiner for these strata."""
        raise NotImplementedError

    def _set(self, name: str, value: object) -> None:
        """Replaces a field by its checked value, although the class is frozen."""
        object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Product(Combiner):
    """Multiplies the strata's e-values. It is the best when most strata have an effect."""

    def _compiled(self, strata: Sequence[Label]) -> core.Combiner:
        return core.Product()


@dataclass(frozen=True)
class Average(Combiner):
    """Stakes a fixed share of the evidence on each stratum.

    `weights` is a mapping by stratum or a sequence in the strata's order; the default is equal.
    """

    weights: Weights = None

    def __post_init__(self) -> None:
        self._set("weights", _checked_weights(self.weights))

    def _compiled(self, strata: Sequence[Label]) -> core.Combiner:
        return core.Average(_shares(self.weights, strata))


@dataclass(frozen=True)
class PseudoBayes(Combiner):
    """Stakes on each stratum in proportion to its weight times its e-value to the power `eta`."""

    eta: float = 1.0
    weights: Weights = None

    def __post_init__(self) -> None:
        self._set("eta", checks.number(self.eta, "eta", 0, 1e6))
        self._set("weights", _checked_weights(self.weights))

    def _compiled(self, strata: Sequence[Label]) -> core.PseudoBayes:
        return core.PseudoBayes(_shares(self.weights, strata), self.eta)


@dataclass(frozen=True)
class Switch(Combiner):
    """Is `PseudoBayes` through block `at`, and then follows the stratum with the most evidence.

    Parameters
    ----------
    at : int or sequence of int, optional
        The switch time, counted over all strata, or the times that a prior allows. Without it
        every time is allowed: with K strata, P(time > m) = 10 K / (10 K + m).
    probabilities : sequence of float, optional
        The prior on `at`; uniform by default.
    eta, weights
        As in `PseudoBayes`.

    Examples
    --------
    >>> import safestrat as ss
    >>> test = ss.SafeTest(["north", "south"], combiner=ss.Switch(at=range(5, 116)))
    """

    at: int | Sequence[int] | None = None
    probabilities: Sequence[float] | None = None
    _: KW_ONLY
    eta: float = 1.0
    weights: Weights = None

    def __post_init__(self) -> None:
        base = PseudoBayes(self.eta, self.weights)
        self._set("eta", base.eta)
        self._set("weights", base.weights)
        self._set("at", _checked_times(self.at))
        if self.probabilities is not None:
            given = checks.items(self.probabilities, "probabilities")
            times = 0 if self.at is None else 1 if isinstance(self.at, int) else len(self.at)
            if len(given) != times:
                raise ValueError(f"probabilities has {len(given)} values, but at has {times}")
            self._set("probabilities", _checked_sequence(given, "probabilities"))

    def _compiled(self, strata: Sequence[Label]) -> core.Combiner:
        base = core.PseudoBayes(_shares(self.weights, strata), self.eta)
        return core.Switch(base, self._times(len(strata)))

    def _times(self, strata: int) -> switching.SwitchTimes:
        """The prior on the switch time, as the core takes it."""
        if self.at is None:
            return switching.OpenTimes(_MEDIAN_SWITCH * strata)
        times = range(self.at, self.at + 1) if isinstance(self.at, int) else self.at
        if isinstance(times, range) and self.probabilities is None:
            return switching.EvenTimes(min(times[0], times[-1]), abs(times.step), len(times))
        shares = labels.normalised(self.probabilities or [1.0] * len(times), "probabilities")
        pairs = sorted(zip(times, shares, strict=True))
        return switching.ListedTimes([time for time, _ in pairs], [share for _, share in pairs])


PRODUCT = Product()
BY_NAME = {kind.__name__: kind for kind in (Product, Average, PseudoBayes, Switch)}


def checked(combiner: object) -> Combiner:
    if not isinstance(combiner, Combiner):
        raise ValueError(
            "combiner must be Product(), Average(), PseudoBayes() or Switch(), not "
            + checks.shown(combiner)
        )
    return combiner


def _checked_times(at: Any) -> int | Sequence[int] | None:
    if at is None or checks.is_single(at):
        return at if at is None else checks.whole(at, "at", 1, MAX_OUTCOMES)
    if isinstance(at, range) and at:
        for end in (0, -1):
            checks.whole(at[end], f"at[{end}]", 1, MAX_OUTCOMES)
        return at if len(at) > 1 else range(at[0], at[0] + 1)
    times = tuple(checks.whole(time, f"at[{i}]", 1, MAX_OUTCOMES) for i, time in enumerate(at))
    if not times or len(set(times)) < len(times):
        raise ValueError(f"at must list one or more different times, not {checks.shown(at)}")
    return times


def _checked_sequence(values: Sequence[Any], name: str) -> tuple[float, ...]:
    weights = tuple(labels.weight(value, f"{name}[{i}]") for i, value in enumerate(values))
    labels.normalised(weights, name)
    return weights


def _checked_weights(weights: Any) -> Weights:
    if labels.is_mapping(weights):
        return labels.weights_by_label(weights, "weights")
    return (
        None if weights is None else _checked_sequence(checks.items(weights, "weights"), "weights")
    )


def _shares(weights: Weights, strata: Sequence[Label]) -> list[float]:
    """Each stratum's share of the weights; equal ones if there are none."""
    given = [1.0] * len(strata) if weights is None else labels.aligned(weights, "weights", strata)
    return labels.normalised(given, "weights")


def compiled(combiner: Combiner, strata: Sequence[Label]) -> core.Combiner:
    return combiner._compiled(strata)  # noqa: SLF001
