"""What a design assumes of one person's number, and of clusters."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.hypotheses.scales import RISK_DIFFERENCE, RISK_RATIO, scale_of
from ..._base.wording import significant
from ..._input.fields.arrays import fields_of
from ..._input.fields.numbers import numbers_of
from ..._input.fields.spelling import MISSING_TEXTS

_FEWEST_IN_A_PILOT = 10


class Outcome(NamedTuple):
    """Under control. The mean is NaN if it is not needed."""

    mean: float
    sd: float
    pilot: NDArray[np.float64] | None = None
    is_yes_or_no: bool = False

    @classmethod
    def checked(cls, given: Mapping[str, Any], bounds: tuple[float, float] | None) -> "Outcome":
        """From the arguments of `design`."""
        scale = scale_of(given["effect"])
        if scale in (RISK_DIFFERENCE, RISK_RATIO):
            if others := [
                k for k in ("sd", "pilot", "mean", "control_range") if given[k] is not None
            ]:
                raise ValueError(f"in clusters, give the option 'control_rate', and no {others[0]}")
            rate = checks.number(given["control_rate"], "control_rate", 0, 1, ends=False)
            return cls(rate, math.sqrt(rate * (1 - rate)), is_yes_or_no=True)
        if (given["sd"] is None) == (given["pilot"] is None):
            raise ValueError(f"a {scale.title} needs either the option 'sd' or the option 'pilot'")
        if (given["mean"] is not None) != (scale.is_ratio and given["pilot"] is None):
            raise ValueError("the option 'mean' goes with the option 'sd', for a ratio")
        if given["pilot"] is None:
            mean = (
                checks.number(given["mean"], "mean", 1e-100, 1e100) if scale.is_ratio else math.nan
            )
            return cls(mean, checks.number(given["sd"], "sd", 1e-100, 1e100))
        values = numbers_of(fields_of(given["pilot"], "pilot"), MISSING_TEXTS)
        values = np.clip(values[~np.isnan(values)], *bounds or (-np.inf, np.inf))
        if len(values) < _FEWEST_IN_A_PILOT or np.ptp(values) == 0:
            raise ValueError(f"a pilot needs at least {_FEWEST_IN_A_PILOT} numbers, not all alike")
        if scale.is_ratio and values.mean() <= 0:
            raise ValueError(f"a ratio needs a positive mean, but the pilot's is {values.mean():g}")
        return cls(float(values.mean()), float(values.std()), values)

    def shift(self, hypothesis: Hypothesis, size: float, treated: float) -> float:
        """The shift of the control's outcome that is as easy to tell from the null as this effect,
        with this share treated. It is NaN if there can be no such effect."""
        factor, null = size / hypothesis.null if hypothesis.scale.is_ratio else 1, hypothesis.null
        gap = self.mean * (factor - 1) if hypothesis.scale.is_ratio else size - null
        # The variance of the treated's residuals, over that of the control's.
        spread = factor**2
        if self.is_yes_or_no:
            rate = self.mean * size if hypothesis.scale.is_ratio else self.mean + size
            spread = rate * (1 - rate) / (self.sd * (null if hypothesis.scale.is_ratio else 1)) ** 2
        return gap / math.sqrt(1 - treated + treated * spread) if spread >= 0 else math.nan

    def described(self, hypothesis: Hypothesis, size: float, *, has_shape: bool) -> str:
        if self.is_yes_or_no:
            return f"yes or no, with a control rate of {self.mean:g}"
        text = f"a standard deviation of {significant(self.sd)}"
        if hypothesis.scale.is_ratio:
            text = f"a mean of {significant(self.mean)} and {text}"
        if has_shape and self.pilot is not None:
            text = f"shaped as the pilot's {len(self.pilot):,} values, with {text}"
        elif has_shape:
            text = f"normal, with {text}"
        if hypothesis.scale.is_ratio:
            return f"{text}. Treatment multiplies everyone's by a lift of {size - 1:+.1%}"
        if self.pilot is None:
            return text
        return (
            f"{text}. Treatment adds the same amount for everyone; one that also widens the spread "
            "needs more people"
        )


class Clusters(NamedTuple):
    """It is false if people are randomised one by one."""

    size: float = 1.0
    icc: float = 0.0
    # The mean size of a person's cluster, which is larger where sizes vary.
    own_size: float = 0.0

    def __bool__(self) -> bool:
        return self.own_size > 0

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "Clusters":
        """From the arguments of `design`."""
        if (given["cluster_size"] is None) != (given["icc"] is None):
            raise ValueError("the option 'cluster_size' and the option 'icc' need each other")
        if given["icc"] is None:
            return cls()
        listed = checks.items(given["cluster_size"], "cluster_size")
        sizes = np.array([checks.number(each, "cluster_size", 1, 1e9) for each in listed or [0]])
        icc = checks.number(given["icc"], "icc", 0, 1)
        return cls(float(sizes.mean()), icc, float(sizes @ sizes / sizes.sum()))

    @property
    def design_effect(self) -> float:
        return 1 + (self.own_size - 1) * self.icc

    @property
    def variance_of_a_mean(self) -> float:
        """Of one cluster's, in those of a person."""
        return self.design_effect / self.size

    def described(self) -> str:
        return (
            f"in clusters of {self.size:,.4g} on average; an intraclass correlation of "
            f"{self.icc:g} makes a design effect of {self.design_effect:.2f}"
        )
