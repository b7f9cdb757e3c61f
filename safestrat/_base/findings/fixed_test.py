"""The usual test of a trial's own hypothesis, which is valid at one look only."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from ..hypotheses.hypothesis import Hypothesis
from ..results import Interval, exp_or_infinity, finite


def p_value_of(score: float, hypothesis: Hypothesis) -> float:
    """Of a standard normal score, on the side or sides of the hypothesis."""
    toward = {"two-sided": abs(score), "greater": score, "less": -score}[hypothesis.alternative]
    return sum(hypothesis.sides) * math.erfc(toward / math.sqrt(2)) / 2


def critical_value(hypothesis: Hypothesis) -> float:
    """The standard score from which a fixed-n test rejects."""
    return -NormalDist().inv_cdf(hypothesis.alpha / sum(hypothesis.sides))


@dataclass(frozen=True)
class FixedTest:
    """Its `statistic` is the square of a standard normal score. The `p_value` and the `interval`
    have the trial's own margin, side and level. The `estimate` is None if nothing is known."""

    hypothesis: Hypothesis
    # The names of the statistic, and of the estimate.
    test: str
    method: str
    statistic: float
    p_value: float
    estimate: float | None
    interval: Interval

    @classmethod
    def of(
        cls,
        hypothesis: Hypothesis,
        names: tuple[str, str],
        score: float,
        centre: float | None,
        error: float,
    ) -> "FixedTest":
        """`centre` and its standard `error` are of the logarithm, if the effect is a ratio."""
        scale = hypothesis.scale
        interval, back = scale.whole_range, exp_or_infinity if scale.is_ratio else float
        if centre is not None and math.isfinite(centre + error):
            margin = critical_value(hypothesis) * error
            interval = Interval(back(centre - margin), back(centre + margin))
        estimate = None if centre is None else back(centre)
        return cls(
            hypothesis,
            *names,
            score**2,
            p_value_of(score, hypothesis),
            estimate,
            hypothesis.one_sided(interval),
        )

    @property
    def alpha(self) -> float:
        return self.hypothesis.alpha

    @property
    def error(self) -> float | None:
        """The standard error of the estimate's position, as its interval implies it."""
        scale = self.hypothesis.scale
        end = self.interval.low if self.hypothesis.sides[1] else self.interval.high
        if self.estimate is None or end in scale.whole_range:
            return None
        reach = abs(scale.position(end) - scale.position(self.estimate))
        return reach / critical_value(self.hypothesis) if 0 < reach < math.inf else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid_at_one_look_only": True,
            **self.hypothesis.to_dict(),
            "statistic": finite(self.statistic),
            "p_value": self.p_value,
            "estimate": None if self.estimate is None else finite(self.estimate),
            "interval": self.interval.to_dict(),
        }
