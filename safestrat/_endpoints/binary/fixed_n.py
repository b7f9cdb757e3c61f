"""The Cochran-Mantel-Haenszel test, and the Mantel-Haenszel risk difference."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.results import Interval
from ..._base.roots import root_between
from ..._base.wording import percent, span
from .scores import score_terms, with_both_groups

Tables = NDArray[np.float64]
_ALMOST_ONE = 1 - 1e-12


@dataclass(frozen=True)
class FixedN:
    """The result of `fixed_n`. Its error rates hold for one look, at a size fixed beforehand.

    Attributes
    ----------
    statistic, p_value : float
        The two-sided Cochran-Mantel-Haenszel test, without continuity correction.
    risk_difference : float or None
        The Mantel-Haenszel estimate; None if no table has both groups.
    interval : Interval
        The stratified Miettinen-Nurminen score interval, with Mantel-Haenszel weights.
    sato_interval : Interval
        The Wald interval with Sato's variance.
    """

    alpha: float
    statistic: float
    p_value: float
    risk_difference: float | None
    interval: Interval
    sato_interval: Interval

    def to_dict(self) -> dict[str, Any]:
        plain = {k: v.to_dict() if isinstance(v, Interval) else v for k, v in vars(self).items()}
        return {"valid_at_one_look_only": True, **plain}

    def __repr__(self) -> str:
        return (
            f"FixedN(valid at one look only: statistic={self.statistic:.3g}, "
            f"p_value={self.p_value:.3g}, {percent(1 - self.alpha)} interval {span(self.interval)})"
        )


@dataclass(frozen=True, repr=False)
class TrialFixedN(FixedN):
    """Its statistic and p-value test the trial's own hypothesis. Its `interval` is for the risk
    difference, on the trial's side; `effect_interval` and `estimate` are on the trial's scale."""

    effect: str
    null: float
    alternative: str
    estimate: float | None
    effect_interval: Interval

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "estimate": None if self.estimate == math.inf else self.estimate
        }


def fixed_n_of(counts: NDArray[Any], alpha: float) -> FixedN:
    """Of rows of (ya, na, yb, nb)."""
    tables = counts.astype(np.float64)
    tables = tables[with_both_groups(tables)]
    if not len(tables):
        return FixedN(alpha, 0.0, 1.0, None, Interval(-1.0, 1.0), Interval(-1.0, 1.0))

    score = _Score(tables)
    quantile = -NormalDist().inv_cdf(alpha / 2)
    statistic = score(0) ** 2
    margin = quantile * math.sqrt(max(score.sato_variance(), 0))
    return FixedN(
        alpha,
        statistic,
        math.erfc(math.sqrt(statistic / 2)),
        score.estimate,
        Interval(score.crossing(quantile, -1), score.crossing(-quantile, 1)),
        Interval(max(score.estimate - margin, -1.0), min(score.estimate + margin, 1.0)),
    )


class _Score:
    """The stratified score for a risk difference. At 0, its square is the CMH statistic."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.repeats = np.unique(tables, axis=0, return_counts=True)
        ya, na, yb, nb = self.tables.T
        self.weights = self.repeats * na * nb / (na + nb)
        self.estimate = float(np.average(yb / nb - ya / na, weights=self.weights))

    def __call__(self, difference: float) -> float:
        if difference == self.estimate:
            return 0.0
        scores, variances = score_terms("risk_difference", difference, self.tables)
        return float(self.repeats @ scores / math.sqrt(self.repeats @ variances))

    def crossing(self, target: float, end: float) -> float:
        """The difference between the estimate and `end` at which the score reaches the target."""
        outer = end * _ALMOST_ONE
        if self.estimate == end or abs(self(outer)) <= abs(target):
            return float(end)
        return root_between(lambda value: self(value) - target, self.estimate, outer)

    def sato_variance(self) -> float:
        """Sato's variance of the Mantel-Haenszel risk difference."""
        ya, na, yb, nb = self.tables.T
        total = na + nb
        p = (nb**2 * ya - na**2 * yb + na * nb * (na - nb) / 2) / total**2
        q = (yb * (na - ya) + ya * (nb - yb)) / (2 * total)
        return float(self.repeats @ (self.estimate * p + q) / self.weights.sum() ** 2)
