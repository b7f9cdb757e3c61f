"""Bets on two groups' numbers, and sums them up."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import first_true, sums_by
from ..._base.findings.fixed_test import FixedTest
from ..._base.findings.parts import AverageEffect, Effect
from ..._base.labels import Label
from ..._base.results import Interval
from ..._base.threads import side_by_side
from ..._base.wording import printable
from ..._core.numeric.blocks import SET_ASIDE, WAITING
from ..._core.trial.monitor import MARK_TYPE
from ..._input.stretches import shares_shift, stretches
from ..comparison import Comparison, News, Standing, by_role, filled_strata
from ..outlook import NO_DATA, Outlook, Progress, outlook_from
from ..schedule import Plan, Schedule
from ..variation import changes_over_time, normal_mixture
from .betting import Betting
from .blocks import Sample
from .reading import NumericRows
from .regression import Fit, fit
from .summary import Moments, NumericRow, NumericSummary

_MOST_MARKS = 256
_STRETCHES = 100
# A stratum's interval rests on the normal approximation, and needs this many in each group.
_FEWEST_IN_A_GROUP = 10
_ENOUGH_TO_TELL = 20_000


def _is_mostly_one_value(values: NDArray[np.float64]) -> bool:
    """Such a value is their median. Of very many, a regular sample tells."""
    some = np.sort(values[:: len(values) // _ENOUGH_TO_TELL + 1])
    middle = some[(len(some) - 1) // 2 :][:1]
    return 2 * int(np.count_nonzero(some == middle)) > max(len(some), 2)


class NumericComparison(Comparison):
    def bet(self, news: News) -> Standing:
        rows, bounds, schedule = news.rows, self.layout.outcome.bounds, news.schedule
        values, self.roles = rows.measures["outcome"], self.roles_of(rows.group)
        self.values = values if bounds is None else np.clip(values, *bounds)
        if rows.time is None:
            # There will be no other look, so nobody waits.
            schedule = Schedule((Plan(schedule.planned, 0.0, is_final=True), *schedule.plans))
        people = Sample(
            rows.clock, rows.stratum, self.roles, self.values, rows.measures["covariates"]
        )
        self.is_compared = self.roles < 2
        self.usual = self.concurrent = self._fit(rows, rows.stratum)
        self.betting = Betting(people, len(rows.strata), schedule, self.hypothesis, bounds)
        if rows.time is not None and shares_shift(rows.of_two_groups(self.group)):
            # Only people of one block are comparable. Those who wait are taken as a last one.
            members = self.betting.members
            cells = np.where(members == WAITING, members.max(initial=0) + 1 + rows.stratum, members)
            self.is_compared = cells >= 0
            self.concurrent = self._fit(rows, cells)
        self.standing = self._standing()
        return self.standing

    def _compared(self, column: NDArray[Any]) -> NDArray[Any]:
        """A column, for those people alone whom the estimate compares."""
        return column if self.is_compared.all() else column[self.is_compared]

    def _fit(self, rows: NumericRows, cells: NDArray[Any]) -> Fit:
        """The regression with an intercept for each cell."""
        columns = self.values, self.roles == 1, rows.measures["covariates"], cells
        return fit(*map(self._compared, columns))

    def _standing(self) -> Standing:
        betting, hypothesis = self.betting, self.hypothesis
        course = np.zeros(len(betting.steps), MARK_TYPE)
        if not len(course):
            return Standing(0.0, 0.0, betting.whole_range, course, None, None)
        for name in ("time", "seen", "arrived"):
            course[name] = betting.steps[name]
        course["log_e"], sides = betting.against_the_null()
        course["low"], course["high"] = betting.whole_range
        start, error = self.concurrent.estimate or 0.0, self.concurrent.error
        if error == math.inf:
            error = float(np.std(self.values)) / math.sqrt(len(self.values)) or betting.scale / 1000

        def find(end: str, is_rising: bool) -> None:
            if hypothesis.sides[is_rising]:
                course[end] = betting.ends(is_rising, start, error)

        side_by_side(len(self.values), lambda: find("low", True), lambda: find("high", False))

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
        position, found, null = self.betting.position(sides), self.concurrent, self.hypothesis.null
        if position is None:
            return None
        if found.estimate is None or found.error == math.inf:
            return outlook_from(position, NO_DATA)
        waits = self.betting.members == WAITING
        scores, variances = found.scores_by(self._compared(waits), np.full(2, null))
        bet_on = 1 - position.ahead
        waiting = bet_on * np.count_nonzero(waits) / int(self.betting.used[-1])
        return outlook_from(
            position,
            Progress((found.estimate - null) / found.error, bet_on + waiting),
            Progress(float(scores[1]) / math.sqrt(variances[1] or 1.0), waiting),
        )

    def summary(self, rows: NumericRows, totals: NDArray[np.float64]) -> NumericSummary:
        count, outcome = len(rows.strata), self.layout.outcome
        members = self.betting.members
        people, sums, used = (
            by_role(rows.stratum, count, self.roles, terms)[:, :2]
            for terms in (None, self.values, members >= 0)
        )
        own = self._own_effects(rows, people) if self.layout.stratum else []

        def row(k: int, label: Label) -> NumericRow:
            (na, nb), (ya, yb) = people[k].tolist(), sums[k].tolist()
            return NumericRow(label, ya, na, yb, nb, own[k], na + nb - int(used[k].sum()))

        usual = self.usual
        score = ((usual.estimate or 0.0) - self.hypothesis.null) / usual.error
        compared = self.values[self.roles < 2]
        imbalance: dict[str, float] = {}
        for title, value in zip(
            rows.titles, np.abs(self.concurrent.imbalance).tolist(), strict=True
        ):
            imbalance[title] = max(imbalance.get(title, 0.0), value)
        return NumericSummary(
            subject=self.subject(rows, measured=printable(outcome.column)),
            estimate=self.concurrent.estimate,
            average=self._average(rows),
            rows=tuple(
                row(*each) for each in filled_strata(rows.strata, people.any(axis=1)) if own
            ),
            heterogeneity=None,
            fixed_n=FixedTest.of(
                self.hypothesis,
                ("robust Wald chi-square", "regression estimate"),
                score,
                usual.estimate,
                usual.error,
            ),
            used=used.astype(np.int64),
            unused={
                why: np.bincount(self.roles[members == code], minlength=2).tolist()
                for why, code in (("waiting", WAITING), ("set_aside", SET_ASIDE))
            },
            groups=tuple(Moments.of(self.values[self.roles == role]) for role in (0, 1)),
            interval=self.standing.interval,
            bounds=outcome.bounds,
            is_mostly_one_value=_is_mostly_one_value(compared),
            steps=len(self.betting.steps),
            is_shuffled=self.betting.whole_steps < len(self.betting.steps),
            cut=int(((self.values != rows.measures["outcome"]) & (self.roles < 2)).sum()),
            explained=self.concurrent.explained if outcome.covariates else None,
            imbalance=imbalance,
            columns=len(rows.titles),
        )

    def _average(self, rows: NumericRows) -> AverageEffect:
        """The average difference so far, and whether it seems to change."""
        found, hypothesis, interval = self.concurrent, self.hypothesis, self.betting.whole_range
        if found.estimate is None or found.error == math.inf:
            return AverageEffect(hypothesis.effect, found.estimate, interval, True, False)
        interval = normal_mixture(
            found.estimate, found.error, float(found.group @ found.group), hypothesis.alpha
        )
        places = self._compared(stretches(rows, _STRETCHES, 1))
        scores = found.scores_by(places, np.full(_STRETCHES, found.estimate))
        return AverageEffect(
            hypothesis.effect,
            found.estimate,
            hypothesis.one_sided(interval),
            is_approximate=True,
            has_changed=changes_over_time(*scores),
        )

    def _own_effects(self, rows: NumericRows, people: NDArray[Any]) -> list[Effect]:
        """Each stratum's difference, with an approximate interval."""
        strata, found, count = self._compared(rows.stratum), self.concurrent, len(rows.strata)
        weights = sums_by(strata, count, found.group**2)
        estimates = found.scores_by(strata, np.zeros(count))[0] / np.maximum(weights, 1e-300)
        variances = found.scores_by(strata, estimates)[1]
        effects = []
        for k in range(count):
            estimate = float(estimates[k]) if weights[k] > 1e-9 else None
            interval = self.betting.whole_range
            if estimate is not None and people[k].min() >= _FEWEST_IN_A_GROUP and variances[k] > 0:
                interval = normal_mixture(
                    estimate,
                    math.sqrt(variances[k]) / weights[k],
                    weights[k],
                    self.hypothesis.alpha,
                )
            effects.append(Effect(self.hypothesis.effect, estimate, interval))
        return effects
