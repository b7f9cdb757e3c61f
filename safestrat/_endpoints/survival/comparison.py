"""Bets on the cohorts' tables, and sums the follow-up up."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import combined
from ..._base.findings.fixed_test import FixedTest
from ..._base.findings.parts import AverageEffect, Crossing, Effect, StratumRow, Subject
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.labels import Label
from ..._base.results import Interval
from ..._base.threads import side_by_side
from ..._core.events.tables import TABLE_TYPE, feed_tables
from ..._core.planned.engine import PlannedEngine
from ..._input.fields.durations import converted
from ..._input.stretches import shares_shift
from ..comparison import News, Standing, by_role, filled_strata
from ..on_events import (
    OnEvents,
    PartialLikelihood,
    Tables,
    events_alone,
    events_in,
    fixed_test,
    informative,
    log_rank_terms,
    residuals,
    unused_events,
)
from ..one_look import are_uneven, at_least_normal, blocks_of, permutation_tails
from ..outlook import Outlook, Position, Progress, outlook_from
from ..schedule import Schedule
from ..steps import Trace
from .cohorts import Entrants, FollowUp, Released, release
from .rows import SurvivalRows
from .summary import PLAIN_SCORE, KaplanMeier, SurvivalSummary
from .ties import GroupedLikelihood, Ties

# A censored person's follow-up is stale if it ends this share of the trial before the cutoff.
_STALE = 0.05
_STRETCHES = 200
# Hazards are said to cross if the log-rank test has this standard score on each side of the turn.
_PLAIN_PART = 2.5


class _Usual(NamedTuple):
    """The fixed-n analysis, which has each stratum's risk sets whole."""

    tables: Tables
    ties: Ties
    test: FixedTest
    trend: float
    curves: tuple[KaplanMeier, ...]


class SurvivalComparison(OnEvents):
    usual: _Usual
    released: Released
    schedule: Schedule
    # If the groups' shares changed, only people of one cohort are comparable.
    is_by_cohort: bool

    def bet(self, news: News) -> Standing:
        self._release(news)
        side_by_side(len(news.rows), self._feed, lambda: self._analyse(news.rows))
        return self.standing()

    def measure(self, news: News) -> None:
        self._release(news)
        self._analyse(news.rows)

    def _release(self, news: News) -> None:
        rows, self.schedule, self.planned = news.rows, news.schedule, news.schedule.planned
        self.widen(len(rows.strata))
        self.people = rows.entrants(self.roles_of(rows.group))
        self.cutoff: float = rows.now
        if self.lead and self.lead.schedule == self.schedule:
            self.released = self.lead.released
            return
        strata, is_timed = max(len(rows.strata), 1), rows.time is not None
        self.released = release(self.people, strata, self.schedule, self.cutoff, is_timed=is_timed)

    def _analyse(self, rows: SurvivalRows) -> None:
        if self.lead:
            self.usual, self.is_by_cohort = self.lead.usual, self.lead.is_by_cohort
        else:
            self.usual, is_timed = self._usual(rows), rows.time is not None
            self.is_by_cohort = is_timed and shares_shift(rows.of_two_groups(self.group))
        self.estimate = self.usual.test.estimate
        if self.is_by_cohort:
            self.estimate = _likelihood(self.released.risk_sets, self.usual.ties).ratio()

    def trace(self, news: News) -> Trace:
        self.monitor.start_tracing()
        self.bet(news)
        traced = self.traced()
        first, last, duration = self.released.entered(self.people, traced["time"])
        return Trace.of_both(traced, first, last, duration=duration / self._unit(news.rows)[1])

    def estimate_in(self, rows: SurvivalRows) -> float | None:
        rows = rows.of_two_groups(self.group)
        layers = blocks_of(rows) if shares_shift(rows) else rows.stratum
        follow_up = rows.entrants(rows.group.astype(np.int8)).by_duration()
        tables = informative(follow_up.risk_sets(layers, int(layers.max(initial=0)) + 1))
        return _likelihood(tables, Ties.of(tables)).ratio()

    def _feed(self) -> None:
        for tables, planned in self.released.runs:
            feed_tables(self.monitor, tables, planned)
        feed_tables(self.monitor, np.zeros(0, TABLE_TYPE), self.planned or 0)

    def _usual(self, rows: SurvivalRows) -> _Usual:
        follow_up = self.people.by_duration()
        tables = informative(follow_up.risk_sets(rows.stratum, len(rows.strata)))
        ties = Ties.of(tables)
        test = _log_rank(self.hypothesis, tables, ties)
        curves = _kaplan_meier(follow_up, self._unit(rows)[1])
        return _Usual(tables, ties, test, _trend(tables, test.estimate), tuple(curves))

    def usual_test(self, rows: SurvivalRows, hypothesis: Hypothesis) -> FixedTest:
        tables = informative(self.released.risk_sets) if self.is_by_cohort else self.usual.tables
        return _log_rank(hypothesis, tables, self.usual.ties)

    def exact_test(
        self, rows: SurvivalRows, hypothesis: Hypothesis
    ) -> tuple[float, float, Interval]:
        """The permutation test of the log-rank scores. The interval is Cox's."""
        usual, rows = self.usual_test(rows, hypothesis), rows.of_two_groups(self.group)
        is_treated = rows.group == 1
        tails = permutation_tails(log_rank_scores(rows.entrants()), is_treated, blocks_of(rows))
        if are_uneven(is_treated.sum(), len(rows)):
            # Scores spread less in the group that has more dropout.
            sign = 1 if (usual.estimate or 0) > 1 else -1
            tails = at_least_normal(tails, sign * math.sqrt(usual.statistic))
        return *tails, usual.interval

    def _unit(self, rows: SurvivalRows) -> tuple[str | None, float]:
        """The name of the durations' unit, if it is known; and its length in that of the times."""
        name, of_times = self.layout.outcome.unit, rows.time and rows.time.unit
        if of_times:
            return name, converted(1.0, name, of_times)
        return name if rows.has_own_unit else None, 1

    def standing(self) -> Standing:
        """The bets are on the tables' odds ratio. With heavy ties, their intervals are carried over
        to the hazard ratio."""
        standing, ties, null = super().standing(), self.usual.ties, self.hypothesis.null
        if not ties.are_heavy:
            return standing
        course = standing.course.copy()
        course["low"], course["high"] = ties.hazard_ratios(course["low"], course["high"], null)
        interval = Interval(*map(float, ties.hazard_ratios(*standing.interval, null)))
        return standing._replace(interval=interval, course=course)

    def effect_in(self, tables: Tables, interval: Interval) -> Effect:
        if self.usual.ties.are_heavy:
            interval = Interval(*map(float, Ties.of(tables).hazard_ratios(*interval, 1)))
        estimate = _likelihood(tables, self.usual.ties).ratio()
        return Effect(self.hypothesis.effect, estimate, interval)

    def outlook(self, engine: PlannedEngine) -> Outlook:
        """A report shows the events that wait, so the outlook allows for them."""
        position, null, estimate = Position(*engine.position()), self.hypothesis.null, self.estimate
        share = np.count_nonzero(self.people.is_event) / (self.planned or math.inf)
        if share >= 1 or estimate is None or not 0 < estimate < math.inf:
            return super().outlook(engine)
        scores, variances = residuals(self.released.risk_sets, null)
        waits = self.released.is_waiting
        waiting = float(scores[waits].sum()) / math.sqrt(float(variances[waits].sum()) or 1.0)
        return outlook_from(
            position,
            Progress(math.log(estimate / null) * math.sqrt(float(variances.sum())), share),
            Progress(waiting, max(share - (1 - position.ahead), 0.0)),
        )

    def summary(self, rows: SurvivalRows, totals: NDArray[np.float64]) -> SurvivalSummary:
        people, released, count = self.people, self.released, len(rows.strata)

        def by_stratum(which: NDArray[np.bool_]) -> NDArray[np.int64]:
            return by_role(people.stratum, count, people.role, which)[:, :2].astype(np.int64)

        is_used = released.is_in_a_cohort | (self.once is not None)
        events, used, waiting = map(by_stratum, (people.is_event, is_used, ~is_used))
        counts = np.stack([events, used + waiting], axis=-1).reshape(count, 4)
        tables, strata = self.usual.tables, self.usual.tables["layer"]
        if self.is_by_cohort:
            tables, strata = released.risk_sets, released.strata
        own = list(self.own_effects(tables, strata, count)) if self.layout.stratum else []
        shown = filled_strata(rows.strata, counts.any(axis=1)) if own else ()

        def row(k: int, label: Label) -> StratumRow:
            ya, na, yb, nb = counts[k].tolist()
            return StratumRow(label, ya, na, yb, nb, own[k], int(waiting[k].sum()))

        taken = np.sum([events_in(run) for run, _ in released.runs], axis=0)
        alone = np.sum([events_alone(run) for run, _ in released.runs], axis=0)
        if self.once is not None:
            taken, alone = events.sum(axis=0), 0 * alone
        return SurvivalSummary(
            subject=self._subject(rows),
            estimate=self.estimate,
            average=replace(self._average(self.estimate), crossing=self._crossing(rows)),
            rows=tuple(row(*each) for each in shown),
            heterogeneity=self.heterogeneity(),
            fixed_n=self.usual.test,
            used=used,
            unused={
                "waiting": waiting.sum(axis=0).tolist(),
                **unused_events(events.sum(axis=0), taken, alone),
            },
            counts=tuple(counts.sum(axis=0).tolist()),
            survival=self.usual.curves,
            unit=self._unit(rows)[0],
            has_heavy_ties=self.usual.ties.are_heavy,
            afresh=self.afresh,
            trend=self.usual.trend,
            stale=self._stale() if rows.time is not None else 0,
            has_cutoff=rows.cutoff is not None,
            ends_before_the_cutoff=bool(
                people.ends.max(initial=-math.inf) < self.cutoff - self._lag
            ),
            is_timed=rows.time is not None,
        )

    def _average(self, estimate: float | None) -> AverageEffect:
        """The tables are taken in the order of their release, which is that of the bets."""
        released = self.released
        due = released.due[np.isfinite(released.due)]
        start, length = (due.min(), np.ptp(due) or 1) if len(due) else (0, 1)
        places = np.minimum((released.due - start) * (_STRETCHES / length), _STRETCHES)
        return self.average(estimate, released.risk_sets, places.astype(np.intp))

    def _crossing(self, rows: SurvivalRows) -> Crossing | None:
        """Where the log-rank score turns, if it plainly goes one way before and the other after."""
        tables, trend = self.usual.tables, self.usual.trend
        if abs(trend) < PLAIN_SCORE:
            return None
        scores, variances = log_rank_terms(tables)
        scores *= math.copysign(1, trend)
        turn = float(tables["duration"][np.argmin(np.cumsum(scores))])
        is_early = tables["duration"] <= turn
        early, late = (
            scores[part].sum() / math.sqrt(variances[part].sum() or 1)
            for part in (is_early, ~is_early)
        )
        if min(-early, late) < _PLAIN_PART:
            return None
        before, after = (
            _likelihood(tables[part], self.usual.ties).ratio() or 0.0
            for part in (is_early, ~is_early)
        )
        unit, length = self._unit(rows)
        return Crossing(turn / length, unit, before, after)

    def _subject(self, rows: SurvivalRows) -> Subject:
        unnamed = "the event" if rows.coding.success is None else None
        return self.subject(rows, self.layout.outcome.event, measured=unnamed)

    @property
    def _lag(self) -> float:
        """Follow-up is stale if it ends this long before the cutoff."""
        return _STALE * (self.cutoff - float(self.people.entry.min(initial=self.cutoff)))

    def _stale(self) -> int:
        """The censored whose follow-up ends well before the cutoff, and before any limit."""
        people, lag = self.people, self._lag
        is_open = ~people.is_event & (people.duration < people.duration.max(initial=0) - lag)
        return int((is_open & (people.ends < self.cutoff - lag) & (people.role < 2)).sum())


def _log_rank(hypothesis: Hypothesis, tables: Tables, ties: Ties) -> FixedTest:
    method = f"{'grouped-time' if ties.are_too_heavy_for_efron else 'Cox'} hazard ratio"
    return fixed_test(hypothesis, tables, _likelihood(tables, ties), "log-rank chi-square", method)


def log_rank_scores(people: Entrants) -> NDArray[np.float64]:
    """Each one's event, less the Nelson-Aalen hazard of their stratum over their follow-up. The sum
    of the treated's scores is the log-rank statistic (Peto and Peto, 1972)."""
    moment = combined(people.stratum, np.unique(people.duration, return_inverse=True)[1])
    stratum = np.zeros(moment.max(initial=-1) + 1, np.intp)
    stratum[moment] = people.stratum
    leaving, first = np.bincount(moment), np.searchsorted(stratum, stratum)

    def so_far(terms: NDArray[Any]) -> NDArray[Any]:
        """Within each stratum."""
        sums = np.cumsum(terms)
        return np.asarray(sums - (sums - terms)[first])

    at_risk = np.bincount(people.stratum)[stratum] - so_far(leaving) + leaving
    return np.asarray(
        people.is_event - so_far(np.bincount(moment, people.is_event) / at_risk)[moment]
    )


def _likelihood(tables: Tables, ties: Ties) -> PartialLikelihood:
    return (GroupedLikelihood if ties.are_too_heavy_for_efron else PartialLikelihood)(tables)


def _kaplan_meier(follow_up: FollowUp, unit: float) -> Iterator[KaplanMeier]:
    """The control's curve and the treatment's, with durations in this unit."""
    for role in (0, 1):
        own = np.flatnonzero(follow_up.role == role)
        durations = follow_up.duration.take(own)
        firsts = np.flatnonzero(np.diff(durations, prepend=-1) > 0)
        events = np.add.reduceat(follow_up.status.take(own), firsts, dtype=np.int64)
        firsts, events = firsts[events > 0], events[events > 0]
        longest = follow_up.duration.max(initial=0)
        yield KaplanMeier.of(durations / unit, firsts, events, longest / unit)


def _trend(tables: Tables, ratio: float | None) -> float:
    """Grambsch and Therneau's standard score for a trend of the ratio with the event's rank."""
    if ratio is None or not 0 < ratio < math.inf:
        return 0.0
    events, (scores, variance) = tables["ya"] + tables["yb"], residuals(tables, ratio)
    is_first = np.diff(tables["duration"], prepend=-1) > 0
    rank = np.maximum.accumulate((np.cumsum(events) - events) * is_first)
    rank = rank - np.average(rank, weights=variance)
    spread = math.sqrt(variance @ rank**2)
    return float(rank @ scores) / spread if spread > 1e-6 else 0.0
