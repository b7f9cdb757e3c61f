"""The figures of a report on a numeric outcome."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.findings.parts import Effect, StratumRow
from ..._base.results import Interval
from ..._base.wording import significant
from ..summary import Summary


class Moments(NamedTuple):
    people: int
    mean: float | None
    deviation: float | None
    kurtosis: float

    @classmethod
    def of(cls, values: NDArray[np.float64]) -> "Moments":
        if len(values) < 2:
            return cls(len(values), float(values[0]) if len(values) else None, None, 0.0)
        mean = float(values.mean())
        squares = values - mean
        squares *= squares
        variance = float(squares.mean())
        squares /= variance or 1
        kurtosis = float(squares @ squares) / len(values)
        return cls(
            len(values), mean, math.sqrt(variance * len(values) / (len(values) - 1)), kurtosis
        )


@dataclass(frozen=True)
class NumericRow(StratumRow):
    """Its ya and yb are the sums of the outcomes."""

    @property
    def means(self) -> list[float | None]:
        return [total / n if n else None for total, n in ((self.ya, self.na), (self.yb, self.nb))]

    @property
    def figures(self) -> dict[str, Any]:
        control, treated = self.means
        return {"control_mean": control, "na": self.na, "treatment_mean": treated, "nb": self.nb}

    @property
    def cells(self) -> tuple[str, str]:
        control, treated = ("-" if mean is None else significant(mean) for mean in self.means)
        return f"{control} ({self.na})", f"{treated} ({self.nb})"


@dataclass(frozen=True)
class NumericSummary(Summary):
    # The control, and the treatment.
    groups: tuple[Moments, ...]
    interval: Interval
    bounds: tuple[float, float] | None
    # Whether most of the outcomes are equal; and whether any step was bet on in a shuffle.
    is_mostly_one_value: bool
    is_shuffled: bool
    steps: int
    # How many outcomes lay beyond the bounds.
    cut: int
    # The share of the variance that the covariates remove; None without any.
    explained: float | None
    # For each covariate, the largest standard score between the groups of its columns.
    imbalance: Mapping[str, float]
    columns: int

    @property
    def interval_is_approximate(self) -> bool:
        """No shift would leave most of both groups at one value."""
        return self.bounds is None and self.is_mostly_one_value

    @property
    def lift(self) -> Effect | None:
        """The difference over the control mean; None unless that is clearly positive.

        The mean of both groups together hardly goes with their difference. So each end of the
        interval is divided by the control mean that it implies, made as bad as chance allows.
        """
        a, b = self.groups
        if (
            self.estimate is None
            or a.mean is None
            or b.mean is None
            or a.deviation is None
            or b.deviation is None
        ):
            return None
        people, hypothesis = a.people + b.people, self.fixed_n.hypothesis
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

        low, high = interval = hypothesis.one_sided(self.interval)
        ends = interval if interval.empty else Interval(relative(low, -1), relative(high, 1))
        return Effect("lift", self.estimate / (mean - share * self.estimate), ends)

    def figures(self) -> dict[str, Any]:
        (a, b), lift = self.groups, self.lift
        return {
            **{"na": a.people, "control_mean": a.mean, "control_sd": a.deviation},
            **{"nb": b.people, "treatment_mean": b.mean, "treatment_sd": b.deviation},
            "lift": lift and lift.to_dict(),
            "variance_explained": self.explained,
            "bounds": self.bounds and list(self.bounds),
            "cut_to_bounds": self.cut,
            "shuffled": self.is_shuffled,
            "interval_is_approximate": self.interval_is_approximate,
        }
