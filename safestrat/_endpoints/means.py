"""What all comparisons of two groups' means share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.findings import phrases
from .._base.findings.parts import StratumRow
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.hypotheses.scales import MEAN_RATIO
from .._base.results import Interval
from .._base.wording import Unit, figure, significant
from .summary import Summary


class Moments(NamedTuple):
    people: int
    mean: float | None
    deviation: float | None
    kurtosis: float
    # The rows that were summed, if any were; and for a ratio, its numerator and its denominator.
    rows: int | None = None
    sums: tuple[float, float] | None = None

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
class MeansRow(StratumRow):
    """Its ya and yb are the sums of the outcomes."""

    # The sums of their denominators, if those are not the people.
    per: tuple[float, float] | None = None

    @property
    def means(self) -> list[float | None]:
        pairs = zip((self.ya, self.yb), self.per or (self.na, self.nb), strict=True)
        return [total / n if n else None for total, n in pairs]

    @property
    def figures(self) -> dict[str, Any]:
        control, treated = self.means
        return {"control_mean": control, "na": self.na, "treatment_mean": treated, "nb": self.nb}

    @property
    def cells(self) -> tuple[str, str]:
        control, treated = ("-" if mean is None else significant(mean) for mean in self.means)
        return f"{control} ({self.na})", f"{treated} ({self.nb})"


def refuse_what_has_no_ratio(groups: Sequence[Moments], hypothesis: Hypothesis, title: str) -> None:
    """Raises ValueError for a denominator of 0, and for a lift of a negative mean."""
    for group, name in zip(groups, ("control", "treatment"), strict=True):
        if group.people and group.mean is None:
            raise ValueError(f"{title} has no value: its denominator is all zero under {name}")
        if hypothesis.scale is MEAN_RATIO and group.mean is not None and group.mean < 0:
            raise ValueError(
                f"a ratio of means needs positive means, but that of {title} is {group.mean:g} "
                f"under {name}. Wait for more data, or set the option 'effect' to "
                "mean_difference in a new trial"
            )


def on_the_means(summary: Summary, groups: Sequence[Moments], members: Unit) -> str:
    """A sentence on the control's and the treatment's."""
    # Means that are close must not look equal.
    gap = Interval(0, 5 * abs(summary.estimate or 0))

    def stated(group: Moments, name: str) -> str:
        mean = "none" if group.mean is None else figure(group.mean, gap)
        if group.deviation is not None:
            mean += f" (standard deviation {significant(group.deviation)})"
        if group.sums is not None:
            mean += " ({} over {})".format(*(f"{each:,.10g}" for each in group.sums))
        among = (
            f"{group.people:,}"
            if group.rows is None and group.sums is None
            else members.counted(group.people)
        )
        return f"{mean} in {among} under {name}"

    control, treated = map(stated, groups, phrases.groups(summary.subject))
    return f"Of {phrases.event(summary.subject)}: {control}, and {treated}."
