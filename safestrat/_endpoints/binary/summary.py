"""The figures of a report on a yes/no outcome."""

from dataclasses import dataclass
from typing import Any

from ..._base.findings.fixed_test import FixedTest
from ..._base.findings.parts import Effect
from ..summary import Summary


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

    @property
    def usual(self) -> FixedTest:
        return self.fixed_test

    def figures(self) -> dict[str, Any]:
        return {
            **dict(zip(("ya", "na", "yb", "nb"), self.counts, strict=True)),
            **dict(
                zip(("control_rate", "treatment_rate"), self.rates or (None, None), strict=True)
            ),
            "risk_difference": self.difference.to_dict(),
            "risk_ratio": self.ratio.to_dict(),
        }
