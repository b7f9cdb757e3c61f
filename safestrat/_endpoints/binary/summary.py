"""The figures and the words of a report on a yes/no outcome."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..._base.findings import phrases
from ..._base.findings.fixed_test import FixedTest
from ..._base.findings.parts import Effect
from ..._base.results import Interval
from ..._base.wording import figure, in_percent, significant
from ..endpoint import Summary

# A first bet on this share of the plan is too large for its stake, which is a guess.
_FEW_LOOKS = 0.2


@dataclass(frozen=True)
class BinarySummary(Summary):
    effect: str
    # The successes and people of each group: in all, and before the first pending outcome.
    counts: tuple[int, int, int, int]
    settled: tuple[int, int, int, int]
    # Of the latter, like for like.
    rates: tuple[float, float] | None
    difference: Effect
    ratio: Effect
    fixed_test: FixedTest
    fixed_n_by: str
    # The share of the plan that came with the first bet.
    first_share: float

    def figures(self) -> dict[str, Any]:
        return {
            **dict(zip(("ya", "na", "yb", "nb"), self.counts, strict=True)),
            **dict(
                zip(("control_rate", "treatment_rate"), self.rates or (None, None), strict=True)
            ),
            "risk_difference": self.difference.to_dict(),
            "risk_ratio": self.ratio.to_dict(),
        }

    def on_the_groups(self) -> tuple[str, str]:
        ya, na, yb, nb = self.settled
        if self.settled != self.counts and self.rates is None:
            return (
                "Rates",
                "None are shown yet: those of the outcomes that are known so far would mislead.",
            )
        # Rates that are close must not look equal.
        gap = Interval(0, 500 * abs(self.difference.estimate or 0))

        def share(rate: float) -> str:
            return (
                figure(100 * rate, gap, unit="%")
                if gap.width < 1
                else f"{significant(100 * rate)}%"
            )

        control, treated = (
            f"{y:,} of {n:,}" + (f" ({share(y / n)})" if n else "") + f" under {group}"
            for y, n, group in zip((ya, yb), (na, nb), phrases.groups(self.subject), strict=True)
        )
        whose = (
            ""
            if self.settled == self.counts
            else ", in those who entered before the first pending outcome"
        )
        text = f"Of {phrases.event(self.subject)}{whose}: {control}, and {treated}."
        adjusted = [share(rate) for rate in self.rates or ()]
        if adjusted and adjusted != [share(ya / na), share(yb / nb)]:
            text += f" Adjusted for stratum and time, they are {' and '.join(adjusted)}."
        return "Rates", text

    def on_other_scales(self, alternative: str) -> str:
        parts, difference, ratio = [], self.difference, self.ratio
        if self.effect != "risk_difference" and difference.estimate is not None:
            points, ends = in_percent(
                difference.estimate, difference.interval, alternative, unit=""
            )
            parts.append(f"a difference of {points} percentage points (approximately {ends})")
        if self.effect != "risk_ratio" and ratio.estimate is not None:
            lift, ends = in_percent(
                ratio.estimate - 1, Interval(*(end - 1 for end in ratio.interval)), alternative
            )
            parts.append(f"a lift of {lift} (approximately {ends})")
        return f"That is {', and '.join(parts)}." if parts else ""

    @property
    def strata_are_approximate(self) -> bool:
        return self.effect != "odds_ratio"

    def on_fixed_n(self) -> str | None:
        return phrases.fixed_test(self.fixed_test, self.fixed_n_by)

    def on_the_method(self) -> str:
        if self.effect == "odds_ratio":
            return (
                "an exact conditional test of the Mantel-Haenszel type, on blocks of concurrent "
                "participants"
            )
        return "bets on the difference between the groups, in blocks of concurrent participants"

    def notes(self) -> Iterator[str]:
        if self.effect != "odds_ratio" and self.first_share >= _FEW_LOOKS:
            yield (
                f"The first bet took {min(self.first_share, 1):.0%} of the plan. With so few "
                f"times, a plan on the {self.effect.replace('_', ' ')} "
                "needs about 1.4 to 1.7 times the people of a fixed-n test. For a later trial, "
                "give each record its own "
                "time of entry, or test the odds ratio: either needs about 1.1 to 1.3 times."
            )
