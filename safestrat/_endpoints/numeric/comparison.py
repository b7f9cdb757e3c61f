"""Bets on two groups' numbers, and sums them up."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import first_true, sums_by
from ..._base.findings.fixed_test import FixedTest
from ..._base.findings.parts import AverageEffect, Effect
from ..._base.labels import Label
from ..._base.results import Interval
from ..._base.threads import side_by_side
from ..._core.numeric.blocks import SET_ASIDE, WAITING
from ..._core.trial.monitor import MARK_TYPE
from ..._input.rows import ROWS
from ..._input.stretches import shares_shift, stretches
from ..comparison import Comparison, News, Standing, by_role, filled_strata
from ..means import MeansRow, Moments, refuse_what_has_no_ratio
from ..one_look import (
    OneLook,
    are_uneven,
    at_least_normal,
    blocks_of,
    p_value_of_a_bet,
    permutation_tails,
)
from ..outlook import NO_DATA, Outlook, Progress, outlook_from
from ..schedule import Plan, Schedule
from ..steps import Trace
from ..variation import changes_over_time, normal_mixture
from .betting import Betting
from .blocks import Cut, Sample
from .contrast import Contrast
from .regression import Fit, by_stratum, fit, fit_contrast
from .rows import NumericRows
from .scoring import Scored
from .summary import NumericSummary, UsualValue
from .tracing import trace_of

_ANYWHERE = Interval(-math.inf, math.inf)
_MOST_MARKS = 256
# The law of a larger block, rounded finely enough for a margin, would take too long.
_LARGEST_FINE_BLOCK = 4000
# A bet on a total takes about this many times as long for each person as one in turn.
_WORK_BY_TOTALS = 200
_STRETCHES = 100
_MOST_POINTS = 10
# A stratum's interval rests on the normal approximation, and needs this many in each group.
_FEWEST_IN_A_GROUP = 10


class NumericComparison(Comparison):
    betting: Betting
    # Of a look that tests afresh: each person's block.
    block: NDArray[np.int32]
    # The fit within strata; and that among the people who can be compared, with who they are.
    usual: Fit
    concurrent: Fit
    is_compared: NDArray[np.bool_]

    def bet(self, news: News) -> Standing:
        rows, schedule = news.rows, news.schedule
        self.measure(rows)
        if rows.time is None:
            # There will be no other look, so nobody waits.
            schedule = Schedule((Plan(schedule.planned, 0.0, is_final=True), *schedule.plans))
        cut = Cut.of(self.sample, len(rows.strata), schedule)
        self.betting = Betting(self._scored(self.sample, cut), schedule, self.hypothesis)
        if self.lead:
            self.is_compared, self.concurrent = self.lead.is_compared, self.lead.concurrent
        elif rows.time is not None and shares_shift(rows.of_two_groups(self.group)):
            # Only people of one block are comparable. Those who wait are taken as a last one.
            last = cut.members.max(initial=0) + 1 + rows.stratum
            layers = np.where(cut.members == WAITING, last, cut.members)
            self.is_compared = layers >= 0
            self.concurrent = self._fit(layers)
        standing = self._standing()
        self.interval, self.is_shuffled = standing.interval, self.betting.is_shuffled
        return standing

    def _scored(self, people: Sample, cut: Cut) -> Scored:
        if self.lead and cut.is_like(self.lead.betting.scored.cut):
            return self.lead.betting.scored
        return Scored(people, cut, self.hypothesis.scale, self.bounds)

    def trace(self, news: News) -> Trace:
        self.bet(news)
        return trace_of(self.betting)

    def estimate_in(self, rows: NumericRows) -> float | None:
        self.measure(rows)
        is_concurrent = not shares_shift(rows.of_two_groups(self.group))
        position = (self.usual if is_concurrent else self._fit(blocks_of(rows))).estimate
        return None if position is None else float(self.contrast.effect(position))

    def test_once(self, news: News, level: float | None) -> OneLook:
        """It is the permutation test. With bounds, or a margin in large blocks, it is the bet."""
        rows, hypothesis = news.rows, replace(self.hypothesis, alpha=level or self.hypothesis.alpha)
        self.measure(rows)
        block = self.block = self.lead.block if self.lead else blocks_of(rows)
        at_once = self.sample._replace(time=np.zeros(len(rows)), stratum=block)
        schedule = Schedule((Plan(len(rows), 0.0, is_final=True), Plan(len(rows))))
        scored = self._scored(at_once, Cut.of(at_once, int(block.max(initial=0)) + 1, schedule))
        betting = self.betting = Betting(scored, schedule, replace(hypothesis, reserve=0))
        self.concurrent = self.lead.concurrent if self.lead else self._fit(block)
        ends = self._ends()
        self.is_shuffled = self.bounds is not None or (
            hypothesis.has_margin and np.bincount(block, minlength=1).max() > _LARGEST_FINE_BLOCK
        )
        if self.is_shuffled:
            one_side = hypothesis.alpha / sum(hypothesis.sides)
            below, above = (
                p_value_of_a_bet(partial(betting.rejects, is_rising), one_side)
                if is_tested
                else 1.0
                for is_rising, is_tested in zip((False, True), hypothesis.sides, strict=True)
            )
        else:
            below, above = self._permutation_tails(block)
        last = (
            Interval(*(float(each[-1]) for each in ends)) if len(ends[0]) else betting.whole_range
        )
        test = OneLook.of(hypothesis, below, above, last)
        self.interval = test.interval
        return test

    def _permutation_tails(self, block: NDArray[np.int32]) -> tuple[float, float]:
        """Of the residuals under the null, less what their block and their covariates predict."""
        residuals, is_treated = self.contrast.residuals(self.hypothesis.null), self.roles == 1
        residuals, is_treated, covariates, block = map(
            self._compared, (residuals, is_treated, self.sample.covariates, block)
        )
        if covariates.size:
            residuals = fit(residuals, is_treated, covariates, block).outcome
        tails = permutation_tails(residuals, is_treated, block, is_fine=self.hypothesis.has_margin)
        if self.betting.is_shuffled and are_uneven(is_treated.sum(), len(is_treated)):
            return at_least_normal(tails, self._score(self.concurrent))
        return tails

    def _score(self, found: Fit) -> float:
        """Against the null, with the robust standard error."""
        if found.estimate is None or found.error == math.inf:
            return 0.0
        return (found.estimate - self.hypothesis.scale.position(self.hypothesis.null)) / found.error

    def _ends(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Those of the interval, after each step."""
        betting, start, error = self.betting, self.concurrent.estimate or 0.0, self.concurrent.error
        if error == math.inf and self.hypothesis.scale.is_ratio:
            start, error = min(max(start, -3), 3), 0.5
        elif error == math.inf and len(betting.steps):
            sizes = 1 if self.sample.denominator is None else self.sample.denominator.mean()
            error = float(np.std(self.values) / sizes) / math.sqrt(len(self.values))
            error = error or betting.scored.width / 1000

        def find(is_rising: bool) -> NDArray[np.float64]:
            if self.hypothesis.sides[is_rising] and len(betting.steps) and not self.is_bare:
                return betting.ends(is_rising, start, error)
            return np.full(len(betting.steps), betting.whole_range[not is_rising])

        by_totals = int(betting.used[: betting.scored.whole_steps].max(initial=0))
        work = 0 if self.is_bare else len(self.values) + _WORK_BY_TOTALS * by_totals
        return side_by_side(work, lambda: find(True), lambda: find(False))

    def measure(self, rows: NumericRows) -> None:
        """Takes the outcomes, cut to any bounds, and makes the usual analysis of them."""
        self.bounds = getattr(self.layout.outcome, "bounds", None)
        values, self.roles = rows.measures["outcome"], self.roles_of(rows.group)
        self.values = values if self.bounds is None else np.clip(values, *self.bounds)
        covariates, denominator = rows.measures["covariates"], rows.measures.get("denominator")
        self.sample = Sample(
            rows.clock, rows.stratum, self.roles, self.values, covariates, denominator
        )
        self.contrast = Contrast(self.hypothesis.scale, self.values, self.roles == 1, denominator)
        self.is_compared = self.roles < 2
        if not self.is_bare:
            self.groups = tuple(self._moments(rows, self.roles == role) for role in (0, 1))
            refuse_what_has_no_ratio(self.groups, self.hypothesis, self.layout.title(rows.coding))
        self.usual = self.concurrent = self.lead.usual if self.lead else self._fit(rows.stratum)

    def _moments(self, rows: NumericRows, is_own: NDArray[np.bool_]) -> Moments:
        found = Moments.of(self.values[is_own])
        if ROWS in rows.measures:
            found = found._replace(rows=int(rows.measures[ROWS][is_own].sum()))
        if self.sample.denominator is None:
            return found
        total, per = (float(each[is_own].sum()) for each in (self.values, self.sample.denominator))
        return found._replace(mean=total / per if per else None, deviation=None, sums=(total, per))

    def _compared(self, column: NDArray[Any]) -> NDArray[Any]:
        """A column, for those people alone whom the estimate compares."""
        return column if self.is_compared.all() else column[self.is_compared]

    def _fit(self, layers: NDArray[Any]) -> Fit:
        """The regression with an intercept for each layer."""
        scale, *columns = self.contrast
        own: list[Any] = [None if each is None else self._compared(each) for each in columns]
        covariates, layers = map(self._compared, (self.sample.covariates, layers))
        return fit_contrast(Contrast(scale, *own), covariates, layers)

    def _on_its_scale(self, position: float | None, ends: Interval) -> Effect:
        """From the positions of an estimate and of its interval's ends."""
        with np.errstate(over="ignore"):
            low, high = np.clip(self.contrast.effect(ends), *self.betting.whole_range).tolist()
            estimate = None if position is None else float(self.contrast.effect(position))
        return Effect(self.hypothesis.effect, estimate, Interval(low, high))

    def _standing(self) -> Standing:
        betting, hypothesis = self.betting, self.hypothesis
        course = np.zeros(len(betting.steps), MARK_TYPE)
        if not len(course):
            return Standing(0.0, 0.0, betting.whole_range, course, None, None)
        for name in ("time", "seen", "arrived"):
            course[name] = betting.steps[name]
        course["log_e"], sides = betting.against_the_null()
        course["low"], course["high"] = self._ends()

        shown = np.linspace(0, len(course) - 1, min(len(course), _MOST_MARKS)).astype(int)
        rejection = None
        if (step := first_true(course["log_e"] >= -math.log(hypothesis.alpha))) is not None:
            # The test counts both sides' wealth, so it can reject a little before either end does.
            parts = [betting.log_evidence(side)[step] for side in sides]
            is_above = hypothesis.sides[1] and parts[-1] == max(parts)
            end, bound = ("low", np.maximum) if is_above else ("high", np.minimum)
            course[end][step:] = bound(course[end][step:], hypothesis.null)
            rejection = {name: float(course[name][step]) for name, _ in MARK_TYPE}
            shown = np.union1d(shown, [step])
        is_empty = course["low"] > course["high"]
        course["low"][is_empty], course["high"][is_empty] = math.inf, -math.inf
        interval = Interval(float(course["low"][-1]), float(course["high"][-1]))
        log_e, peak = float(course["log_e"][-1]), float(course["log_e"].max(initial=0))
        return Standing(log_e, peak, interval, course[shown], rejection, self._outlook(sides))

    def _outlook(self, sides: list[NDArray[np.void]]) -> Outlook | None:
        """A report shows the people who wait, so the outlook allows for them."""
        (position,), found = self.betting.positions(sides, slice(-1, None)), self.concurrent
        null = self.hypothesis.scale.position(self.hypothesis.null)
        if position is None:
            return None
        if found.estimate is None or found.error == math.inf:
            return outlook_from(position, NO_DATA)
        waits = self.betting.blocks.members == WAITING
        scores, variances = found.scores_by(self._compared(waits), np.full(2, null))
        bet_on = 1 - position.ahead
        waiting = bet_on * np.count_nonzero(waits) / int(self.betting.used[-1])
        return outlook_from(
            position,
            Progress(self._score(found), bet_on + waiting),
            Progress(float(scores[1]) / math.sqrt(variances[1] or 1.0), waiting),
        )

    def summary(self, rows: NumericRows, totals: NDArray[np.float64]) -> NumericSummary:
        count, sizes = len(rows.strata), self.sample.denominator
        members = self.betting.blocks.members
        people, sums, per, used = (
            by_role(rows.stratum, count, self.roles, terms)[:, :2]
            for terms in (None, self.values, sizes, members >= 0)
        )
        own = self._own_effects(rows, people) if self.layout.stratum else []

        def row(k: int, label: Label) -> MeansRow:
            (na, nb), (ya, yb) = people[k].tolist(), sums[k].tolist()
            unused = na + nb - int(used[k].sum())
            return MeansRow(label, ya, na, yb, nb, own[k], unused, tuple(per[k].tolist()))

        usual = self.usual
        score, test, method = self._score(usual), "robust Wald chi-square", "regression estimate"
        if not self.contrast.is_a_shift:
            method = "estimate by the delta method"
        imbalance: dict[str, float] = {}
        for title, value in zip(
            rows.titles, np.abs(self.concurrent.imbalance).tolist(), strict=True
        ):
            imbalance[title] = max(imbalance.get(title, 0.0), value)
        average = self._average(rows)
        return NumericSummary(
            subject=self.subject(rows, measured=self.layout.title(rows.coding)),
            estimate=average.estimate,
            average=average,
            rows=tuple(
                row(*each) for each in filled_strata(rows.strata, people.any(axis=1)) if own
            ),
            heterogeneity=None,
            fixed_n=FixedTest.of(
                self.hypothesis, (test, method), score, usual.estimate, usual.error
            ),
            used=used.astype(np.int64),
            unused={
                why: np.bincount(self.roles[members == code], minlength=2).tolist()
                for why, code in (("waiting", WAITING), ("set_aside", SET_ASIDE))
            },
            groups=self.groups,
            interval=self.interval,
            bounds=self.bounds,
            usual_value=UsualValue.of(self.values, sizes, self.roles < 2),
            members=self.members,
            is_an_amount=_is_an_amount(self.values),
            steps=len(self.betting.steps),
            is_shuffled=self.is_shuffled,
            cut=int(((self.values != rows.measures["outcome"]) & (self.roles < 2)).sum()),
            explained=self.concurrent.explained if rows.titles else None,
            imbalance=imbalance,
            columns=len(rows.titles),
        )

    def _average(self, rows: NumericRows) -> AverageEffect:
        """The average effect so far, and whether it seems to change."""
        found, hypothesis, ends, has_changed = self.concurrent, self.hypothesis, _ANYWHERE, False
        if found.estimate is not None and found.error < math.inf:
            information = float(found.group @ found.group)
            ends = normal_mixture(found.estimate, found.error, information, hypothesis.alpha)
            places = self._compared(stretches(rows, _STRETCHES, 1))
            scores = found.scores_by(places, np.full(_STRETCHES, found.estimate))
            has_changed = changes_over_time(*scores)
        effect = self._on_its_scale(found.estimate, ends)
        interval = hypothesis.one_sided(effect.interval)
        return AverageEffect(effect.effect, effect.estimate, interval, True, has_changed)

    def _own_effects(self, rows: NumericRows, people: NDArray[Any]) -> list[Effect]:
        """Each stratum's effect, with an approximate interval."""
        strata, count = self._compared(rows.stratum), len(rows.strata)
        if self.contrast.is_a_shift:
            found = self.concurrent
            weights = sums_by(strata, count, found.group**2)
            estimates = found.scores_by(strata, np.zeros(count))[0] / np.maximum(weights, 1e-300)
            errors = np.sqrt(found.scores_by(strata, estimates)[1]) / np.maximum(weights, 1e-300)
        else:
            weights = people.prod(axis=1) / np.maximum(people.sum(axis=1), 1)
            estimates, errors = by_stratum(self.contrast, rows.stratum, count, self.roles)
        effects = []
        for estimate, error, weight, sizes in zip(estimates, errors, weights, people, strict=True):
            is_known, ends = weight > 1e-9 and not math.isnan(estimate), _ANYWHERE
            if is_known and sizes.min() >= _FEWEST_IN_A_GROUP and 0 < error < math.inf:
                ends = normal_mixture(estimate, error, weight, self.hypothesis.alpha)
            effects.append(self._on_its_scale(estimate if is_known else None, ends))
        return effects


def _is_an_amount(values: NDArray[np.float64]) -> bool:
    """Whether a percentage of it means anything: not for a change, or a score of a few points."""
    low, high = values.min(initial=math.inf), values.max(initial=0)
    return bool(low >= 0 and (high <= 1 or high > _MOST_POINTS or (values % 1).any()))
