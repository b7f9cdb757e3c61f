"""The figures of a report on a numeric outcome."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.findings.parts import Effect
from ..._base.results import Interval
from ..._base.wording import Unit
from ..means import MeansRow, Moments
from ..summary import Summary

Floats = NDArray[np.float64]

_ENOUGH_TO_TELL = 20_000


class UsualValue(NamedTuple):
    """The value that most outcomes have."""

    value: float
    # About how many have another.
    others: int

    @classmethod
    def of(
        cls, values: Floats, sizes: Floats | None, is_compared: NDArray[np.bool_]
    ) -> "UsualValue | None":
        """It is their median, if there is one. Of very many, a regular sample tells."""
        stride = len(values) // _ENOUGH_TO_TELL + 1
        rows = stride * np.flatnonzero(is_compared[::stride])
        some = np.sort(values[rows] / (1 if sizes is None else np.maximum(sizes[rows], 1e-100)))
        middle = some[(len(some) - 1) // 2 :][:1]
        equal = int(np.count_nonzero(some == middle))
        if 2 * equal <= max(len(some), 2):
            return None
        return cls(float(middle[0]), stride * (len(some) - equal))


# Release 1.2 pickled it by this name.
NumericRow = MeansRow


@dataclass(frozen=True)
class NumericSummary(Summary):
    # The control, and the treatment.
    groups: tuple[Moments, ...]
    interval: Interval
    bounds: tuple[float, float] | None
    usual_value: UsualValue | None
    # What was randomised.
    members: Unit
    # Whether any step was bet on in a shuffle.
    is_shuffled: bool
    steps: int
    # How many outcomes lay beyond the bounds.
    cut: int
    # The share of the variance that the covariates remove; None without any.
    explained: float | None
    # For each covariate, the largest standard score between the groups of its columns.
    imbalance: Mapping[str, float]
    columns: int
    is_an_amount: bool = True

    @property
    def interval_is_approximate(self) -> bool:
        """No shift or factor would leave most of both groups at one value."""
        return self.is_a_ratio_of_sums or (self.bounds is None and self.usual_value is not None)

    @property
    def is_a_ratio_of_sums(self) -> bool:
        return self.groups[0].sums is not None

    @property
    def lift(self) -> Effect | None:
        """The difference over the control mean; None unless that is clearly positive.

        The mean of both groups together hardly goes with their difference. So each end of the
        interval is divided by the control mean that it implies, made as bad as chance allows.
        """
        (a, b), hypothesis = self.groups, self.fixed_n.hypothesis
        if hypothesis.scale.is_ratio and self.estimate is not None:
            low, high = hypothesis.one_sided(self.interval)
            return Effect("lift", self.estimate - 1, Interval(low - 1, high - 1))
        if (
            self.estimate is None
            or a.mean is None
            or b.mean is None
            or a.deviation is None
            or b.deviation is None
        ):
            return None
        people = a.people + b.people
        mean, share = (a.people * a.mean + b.people * b.mean) / people, b.people / people
        error = math.sqrt(a.people * a.deviation**2 + b.people * b.deviation**2) / people
        margin = -NormalDist().inv_cdf(hypothesis.alpha / 2) * error
        if mean - share * self.estimate <= margin:
            return None

        def relative(difference: float, outward: int) -> float:
            base = mean - share * difference - outward * math.copysign(margin, difference)
            return (
                difference / base if base > 0 and math.isfinite(difference) else outward * math.inf
            )

        least = -1 if self.is_an_amount and hypothesis.sides[1] else -math.inf
        low, high = interval = hypothesis.one_sided(self.interval)
        ends = (
            interval
            if interval.empty
            else Interval(max(relative(low, -1), least), relative(high, 1))
        )
        return Effect("lift", self.estimate / (mean - share * self.estimate), ends)

    def figures(self) -> dict[str, Any]:
        (a, b), lift = self.groups, self.lift
        return {
            **{"na": a.people, "control_mean": a.mean, "control_sd": a.deviation},
            **{"nb": b.people, "treatment_mean": b.mean, "treatment_sd": b.deviation},
            **{"control_rows": a.rows, "control_sums": a.sums and list(a.sums)},
            **{"treatment_rows": b.rows, "treatment_sums": b.sums and list(b.sums)},
            "lift": lift and lift.to_dict(),
            "variance_explained": self.explained,
            "bounds": self.bounds and list(self.bounds),
            "cut_to_bounds": self.cut,
            "shuffled": bool(self.is_shuffled),
            "interval_is_approximate": self.interval_is_approximate,
        }
