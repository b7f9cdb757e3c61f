"""The figures and the words of a report on a numeric outcome."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.caveats import Caveat, doubt
from ..._base.findings import phrases
from ..._base.findings.parts import Effect, StratumRow
from ..._base.results import Interval
from ..._base.wording import counted, figure, in_percent, printable, significant
from ..._core.numeric.blocks import SMALLEST_BLOCK
from ..binary.estimates import one_sided
from ..endpoint import Summary

# A sound covariate is flagged at one look with about this chance.
_FALSE_ALARM = 2e-4
# Bounds are advised for a kurtosis, or a ratio of the groups' deviations, beyond these.
_HEAVY_TAILS = 10
_UNEQUAL_SPREADS = 1.4
_FEWEST_TO_TELL = 30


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

        low, high = interval = one_sided(self.interval, hypothesis.effect, hypothesis.alternative)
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

    def on_the_groups(self) -> tuple[str, str]:
        # Means that are close must not look equal.
        gap = Interval(0, 5 * abs(self.estimate or 0))

        def stated(group: Moments, name: str) -> str:
            mean = "none" if group.mean is None else figure(group.mean, gap)
            spread = (
                ""
                if group.deviation is None
                else f" (standard deviation {significant(group.deviation)})"
            )
            return f"{mean}{spread} in {group.people:,} under {name}"

        control, treated = map(stated, self.groups, phrases.groups(self.subject))
        parts = [f"Of {phrases.event(self.subject)}: {control}, and {treated}."]
        if self.bounds is not None:
            low, high = self.bounds
            parts.append(f"Cut to the bounds {low:g} and {high:g}: {counted(self.cut, 'outcome')}.")
        if self.explained is not None:
            parts.append(f"The covariates remove {self.explained:.0%} of the variance.")
        return "Means", " ".join(parts)

    def on_other_scales(self, alternative: str) -> str:
        parts = []
        if (lift := self.lift) is not None:
            share, ends = in_percent(lift.estimate, lift.interval, alternative)
            parts.append(f"That is a lift of {share} (approximately {ends}).")
        if self.interval_is_approximate:
            parts.append(
                "The interval is only approximate: it is for an effect that shifts every outcome "
                "alike, but most outcomes are one value."
            )
        elif self.bounds is None:
            parts.append("The interval is for an effect that shifts every outcome alike.")
        return " ".join(parts)

    def on_the_strata(self) -> str:
        return "The figures are means, and people."

    @property
    def strata_are_approximate(self) -> bool:
        return True

    def on_fixed_n(self) -> str | None:
        is_known = math.isfinite(self.fixed_n.interval.low) or math.isfinite(
            self.fixed_n.interval.high
        )
        return phrases.fixed_test(self.fixed_n) if is_known else None

    def on_the_method(self) -> str:
        text = "a sequential permutation test in blocks of concurrent participants"
        if self.is_shuffled:
            text += ", who were bet on one by one in a shuffled order"
        if self.bounds is not None:
            text += f", with outcomes cut to {self.bounds[0]:g} and {self.bounds[1]:g}"
        if self.imbalance:
            text += f", adjusted for {', '.join(map(printable, self.imbalance))}"
        return text

    def on_an_estimate_outside(self) -> str:
        earlier = ", or earlier data may have rejected that value for good" * (self.steps > 1)
        return (
            "An estimate lies outside its interval. A few extreme outcomes may have moved the "
            f"estimate more than the test{earlier}."
        )

    @property
    def is_wasteful(self) -> bool:
        """In larger strata, those who wait are only filling the next block."""
        return sum(group.people for group in self.groups) < SMALLEST_BLOCK * len(self.rows)

    def caveats(self) -> Iterator[Caveat]:
        if self.interval_is_approximate and self.fixed_n.hypothesis.has_margin:
            yield doubt(
                "margin_needs_bounds",
                "Without bounds, a margin is tested as a shift of every outcome alike. But most "
                "outcomes are one value, so the test can show a margin that does not hold. Give "
                "the option 'bounds'.",
            )
        alarm = -NormalDist().inv_cdf(_FALSE_ALARM / 2 / max(self.columns, 1))
        for name in (name for name, score in self.imbalance.items() if score > alarm):
            yield doubt(
                "covariate_differs",
                f"The covariate {checks.shown(name)} differs between the groups more than chance "
                "allows. If it was measured after randomisation, it biases the result: leave it "
                "out.",
            )

    def notes(self) -> Iterator[str]:
        if self.bounds is not None or min(group.people for group in self.groups) < _FEWEST_TO_TELL:
            return
        narrow, wide = sorted(group.deviation or 0 for group in self.groups)
        signs = {
            "is mostly one value": self.is_mostly_one_value,
            "has heavy tails": max(group.kurtosis for group in self.groups) > _HEAVY_TAILS,
            "spreads differently in the groups": wide > _UNEQUAL_SPREADS * narrow,
        }
        if found := [sign for sign, holds in signs.items() if holds]:
            yield (
                f"The outcome {' and '.join(found)}, so the effect may be far from a shift, and "
                "the interval may miss the difference in means. The option 'bounds' makes it exact "
                "for that. The test of no effect holds either way."
            )
