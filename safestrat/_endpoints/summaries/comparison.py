"""Tests two groups' sums, or an estimate, by the normal approximation."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import combined
from ..._base.findings.fixed_test import FixedTest
from ..._base.findings.parts import AverageEffect, Effect
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.results import Interval, exp_or_infinity
from ..._base.wording import Unit
from ..._input.periods import period_width
from ..._input.rows import CUBES, PRODUCTS, Rows
from ..comparison import Comparison, News, Standing, filled_strata
from ..means import MeansRow, Moments, refuse_what_has_no_ratio
from ..one_look import OneLook
from ..summary import Summary
from ..variation import mixture_critical_value, mixture_log_e_value
from .normal import Normal, Sums

_FEWEST_IN_A_GROUP = 10


@dataclass(frozen=True)
class ApproximateSummary(Summary):
    # The control and the treatment; none for an estimate.
    groups: tuple[Moments, ...]
    interval: Interval
    members: Unit
    # About how many times its level the look's error on the worse side is, because of skew.
    inflation: float
    level: float | None

    def figures(self) -> dict[str, Any]:
        if not self.groups:
            return {}
        a, b = self.groups
        return {
            **{"na": a.people, "control_mean": a.mean, "control_sd": a.deviation},
            **{"nb": b.people, "treatment_mean": b.mean, "treatment_sd": b.deviation},
        }


def _quantile(hypothesis: Hypothesis, freedom: float) -> float:
    """The critical value of Student's t."""
    from scipy.special import stdtrit

    return -float(stdtrit(min(freedom, 1e15), hypothesis.alpha / sum(hypothesis.sides)))


class _ByTheNormalLaw(Comparison):
    """It has no bets."""

    found: Normal | None

    def bet(self, news: News) -> Standing:
        raise ValueError("an approximate trial has looks, and no bets")

    @abstractmethod
    def normal(self, rows: Rows) -> Normal | None:
        """The means and their errors."""

    def test_once(self, news: News, level: float | None) -> OneLook:
        self.level, self.found = level, self.lead.found if self.lead else self.normal(news.rows)
        self.test = self._test(
            replace(self.hypothesis, alpha=level or self.hypothesis.alpha), level
        )
        return self.test

    def _test(self, hypothesis: Hypothesis, level: float | None) -> OneLook:
        """Student's t test; or with no level, the normal mixture."""
        from scipy.special import stdtr

        if (found := self.found) is None:
            return OneLook(1.0, False, hypothesis.scale.whole_range)
        score = found.score(hypothesis)
        if level is not None:
            below, above = (
                float(stdtr(min(found.freedom, 1e15), each)) for each in (score, -score)
            )
            ends = found.interval(hypothesis, _quantile(hypothesis, found.freedom))
            return OneLook.of(hypothesis, below, above, ends)
        toward = score * hypothesis.sides[score > 0]
        ends = found.interval(
            hypothesis, mixture_critical_value(found.information, hypothesis.alpha)
        )
        p_value = math.exp(-mixture_log_e_value(toward, found.information))
        return OneLook(p_value, score > 0, hypothesis.one_sided(ends))

    def _summary(self, rows: Rows, /, **own: Any) -> ApproximateSummary:
        hypothesis, found = self.hypothesis, self.found
        estimate = None if found is None else found.estimate(hypothesis)
        usual = self._test(hypothesis, hypothesis.alpha)
        score = 0 if found is None else found.score(hypothesis)
        names = "squared t statistic", hypothesis.scale.title
        has_labels, title = self.layout.group is not None, self.layout.title(rows.coding)
        return ApproximateSummary(
            subject=self.subject(rows, measured=title, has_labels=has_labels),
            estimate=estimate,
            average=AverageEffect(hypothesis.effect, estimate, self.test.interval, True, False),
            heterogeneity=None,
            fixed_n=FixedTest(
                hypothesis, *names, score**2, usual.p_value, estimate, usual.interval
            ),
            interval=self.test.interval,
            members=self.members,
            level=self.level,
            **own,
        )


class EstimateComparison(_ByTheNormalLaw):
    def normal(self, rows: Rows) -> Normal | None:
        if not len(rows):
            return None
        estimate, error = (float(rows.measures[name][-1]) for name in ("estimate", "error"))
        kind = _OfALogarithm if self.hypothesis.scale.is_ratio else Normal
        return kind((0.0, estimate), (0.0, error**2))

    def summary(self, rows: Rows, totals: NDArray[np.float64]) -> ApproximateSummary:
        used = np.array([[len(rows), 0]])
        return self._summary(rows, rows=(), used=used, unused={}, groups=(), inflation=1.0)


class _OfALogarithm(Normal):
    """Its difference is the logarithm of the ratio that is tested."""

    def estimate(self, hypothesis: Hypothesis) -> float:
        return exp_or_infinity(self.means[1])

    def score(self, hypothesis: Hypothesis) -> float:
        return (self.means[1] - math.log(hypothesis.null)) / math.sqrt(self.variances[1])

    def interval(self, hypothesis: Hypothesis, critical: float) -> Interval:
        reach = critical * math.sqrt(self.variances[1])
        return Interval(*(exp_or_infinity(self.means[1] + each) for each in (-reach, reach)))


class MeansComparison(_ByTheNormalLaw):
    def normal(self, rows: Rows) -> Normal | None:
        rows = rows.of_two_groups(self.group)
        bounds = getattr(self.layout.outcome, "bounds", None)
        if bounds and PRODUCTS not in rows.measures:
            cut = np.clip(rows.measures["outcome"], *bounds)
            rows = replace(rows, measures={**rows.measures, "outcome": cut})
        period = np.zeros(len(rows), np.intp)
        if rows.time is not None and len(rows):
            width = period_width(rows.time.kind, float(np.ptp(rows.clock)))
            period = np.unique(rows.clock // width, return_inverse=True)[1]
        block = combined(period, rows.stratum)
        self.sums, self.stratum = Sums.of(rows, block), np.zeros(block.max(initial=-1) + 1, np.intp)
        self.stratum[block] = rows.stratum
        self.whole = Sums.of(rows, np.zeros(len(rows), np.intp))
        self.groups = tuple(self._moments(rows, group) for group in (0, 1))
        refuse_what_has_no_ratio(self.groups, self.hypothesis, self.layout.title(rows.coding))
        found = Normal.of(self.sums)
        return None if found and self.hypothesis.scale.is_ratio and found.means[0] <= 0 else found

    def _moments(self, rows: Rows, group: int) -> Moments:
        people = int(self.whole.people[:, group].sum())
        if not people:
            return Moments(0, None, None, 0.0)
        (mean, per), squares = self.whole.means[0, group, :2], self.whole.products[0, group, 0, 0]
        if "denominator" in rows.measures:
            sums = float(people * mean), float(people * per)
            return Moments(people, float(mean / per) if per else None, None, 0.0, None, sums)
        return Moments(people, float(mean), math.sqrt(squares / max(people - 1, 1)), 0.0)

    def summary(self, rows: Rows, totals: NDArray[np.float64]) -> ApproximateSummary:
        sums, count = self.sums, len(rows.strata)
        people, used, tops, bottoms = np.zeros((4, count, 2))
        has_both = (sums.people.min(axis=1, initial=1) > 0)[:, None]
        weights: tuple[Any, ...] = 1, has_both, sums.means[:, :, 0], sums.means[:, :, 1]
        for total, each in zip((people, used, tops, bottoms), weights, strict=True):
            np.add.at(total, self.stratum, sums.people * each)

        def row(k: int, label: Any) -> MeansRow:
            (na, nb), (ya, yb) = people[k].astype(int).tolist(), tops[k].tolist()
            own = self._effect_in(sums.take(self.stratum == k), min(na, nb))
            return MeansRow(
                label, ya, na, yb, nb, own, na + nb - int(used[k].sum()), tuple(bottoms[k])
            )

        shown = filled_strata(rows.strata, people.any(axis=1)) if self.layout.stratum else ()
        return self._summary(
            rows,
            rows=tuple(row(*each) for each in shown),
            used=used.astype(np.int64),
            unused={"set_aside": (people - used).sum(axis=0).astype(int).tolist()},
            groups=self.groups,
            inflation=self._inflation(
                has_cubes=CUBES in rows.measures or PRODUCTS not in rows.measures
            ),
        )

    def _effect_in(self, sums: Sums, fewest: int) -> Effect:
        """Of one stratum."""
        hypothesis, found = self.hypothesis, Normal.of(sums)
        if found is None or (hypothesis.scale.is_ratio and found.means[0] <= 0):
            return Effect(hypothesis.effect, None, hypothesis.scale.whole_range)
        critical = mixture_critical_value(found.information, hypothesis.alpha)
        ends = found.interval(hypothesis, critical) if fewest >= _FEWEST_IN_A_GROUP else None
        return Effect(
            hypothesis.effect, found.estimate(hypothesis), ends or hypothesis.scale.whole_range
        )

    def _inflation(self, *, has_cubes: bool) -> float:
        """By the first term of Edgeworth's series for a t statistic. Both groups are taken to have
        the skew of everyone, which the smaller may not have shown yet."""
        if self.found is None or not sum(self.found.variances):
            return 1.0
        na, nb = self.sums.people.sum(axis=0).tolist()
        variance = float(self.sums.products[:, :, 0, 0].sum()) / (na + nb)
        skew = abs(float(self.sums.cubes.sum())) / (na + nb) / max(variance, 1e-200) ** 1.5
        if not has_cubes:
            # This is the least that an outcome which is never negative can have.
            mean = float(self.whole.means[0, :, 0] @ (na, nb)) / (na + nb)
            variation = (
                math.sqrt(variance) / mean if mean > 3 * math.sqrt(variance / (na + nb)) else 1
            )
            skew = max(variation - 1 / max(variation, 1e-9), 0)
        of_the_gap = skew * abs(nb**-2 - na**-2) / (1 / na + 1 / nb) ** 1.5
        z = mixture_critical_value(self.found.information, self.hypothesis.alpha)
        if self.level is not None:
            z = _quantile(replace(self.hypothesis, alpha=self.level), math.inf)
        return exp_or_infinity(of_the_gap * z * (2 * z * z + 1) / 6)
