"""What the outcomes whose plans count events share: tables of events, and their simulation."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.findings.fixed_test import FixedTest
from .._base.findings.parts import FUTILE, AverageEffect, Effect, Heterogeneity
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.hypotheses.scales import scale_of
from .._base.results import Interval, exp_or_infinity
from .._base.roots import root_between
from .._base.wording import EVENTS
from .._core.events.tables import simulate_tables
from .._core.simulation.planned_trial import NoReserve
from .._core.trial.monitor import Monitor
from .binary.estimates import normal_mixture, one_sided
from .on_tables import OnTables
from .planning.model import Job, Model
from .planning.normal_theory import Score, score_with
from .variation import changes_over_time, sums_by_place

# They have at least the fields ya, na, yb and nb: each group's events, and those at risk.
Tables = NDArray[np.void]

# In a large trial, events wait for one another until they are this share of those before. They are
# then bet on together, which is many times faster.
LAG = 1 / 500
_FARTHEST_LOG = 30


def as_odds_ratio(hypothesis: Hypothesis) -> Hypothesis:
    """The odds ratio of the tables is the ratio of the hazards, or of the rates."""
    return replace(hypothesis, effect="odds_ratio")


def seeks_from_margin(hypothesis: Hypothesis) -> tuple[bool, bool]:
    """Whether the test looks for ratios toward 1 from its margin, and for those away from 1."""
    below, above = hypothesis.sides
    if not hypothesis.has_margin:
        return False, False
    return (below, above) if hypothesis.null > 1 else (above, below)


def informative(tables: Tables) -> Tables:
    """Those with an event, and with people at risk in both groups."""
    events = tables["ya"] + tables["yb"]
    is_kept = (tables["na"] > 0) & (tables["nb"] > 0) & (events > 0)
    return tables if is_kept.all() else np.compress(is_kept, tables)


def log_rank_terms(tables: Tables) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The treated events less their null mean, and their variance, in informative tables."""
    events, at_risk = tables["ya"] + tables["yb"], tables["na"] + tables["nb"]
    share = tables["nb"] / at_risk
    return tables["yb"] - events * share, events * share * (1 - share) * (at_risk - events) / (
        at_risk - 1
    )


def residuals(tables: Tables, ratio: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The treated events less their mean under this ratio, and their binomial variance."""
    events, treated = tables["ya"] + tables["yb"], tables["nb"] * ratio
    share = treated / np.maximum(tables["na"] + treated, 1e-300)
    return tables["yb"] - events * share, events * share * (1 - share)


class PartialLikelihood:
    """Cox's, with Efron's rule for ties. Where very many are at risk, it is the binomial one."""

    def __init__(self, tables: Tables) -> None:
        tables = informative(tables)
        events = tables["ya"] + tables["yb"]
        self.treated_events, self.events = float(tables["yb"].sum()), float(events.sum())
        self.odds, self.weights = tables["nb"] / tables["na"], events
        # Each further event of a tie finds a share of the tied gone from the risk set.
        is_tied = (events > 1) & (events > 1e-4 * (tables["na"] + tables["nb"]))
        if is_tied.any():
            further = (events[is_tied] - 1).astype(np.intp)
            rank = np.arange(1, further.sum() + 1) - np.repeat(
                np.cumsum(further) - further, further
            )
            ties = tables.take(np.repeat(np.flatnonzero(is_tied), further))
            gone = rank / (ties["ya"] + ties["yb"])
            odds = (ties["nb"] - gone * ties["yb"]) / (ties["na"] - gone * ties["ya"])
            self.odds = np.append(self.odds, odds)
            self.weights = np.append(np.where(is_tied, 1, events), np.ones(len(odds)))

    def score(self, log_ratio: float) -> tuple[float, float]:
        """The slope of the log likelihood, and the information."""
        odds = self.odds * math.exp(log_ratio)
        share = odds / (1 + odds)
        return self.treated_events - float(self.weights @ share), float(
            self.weights @ (share / (1 + odds))
        )

    def maximum(self) -> tuple[float | None, float]:
        """The log ratio and its standard error. None if no table has both groups."""
        if not 0 < self.treated_events < self.events:
            return (
                math.copysign(math.inf, self.treated_events - 0.5) if self.events else None
            ), math.inf
        log_ratio = 0.0
        for _ in range(2 * _FARTHEST_LOG):
            slope, information = self.score(log_ratio)
            if abs(slope) < 1e-9 * math.sqrt(information):
                return log_ratio, 1 / math.sqrt(information)
            log_ratio += min(max(slope / information, -1), 1)
        log_ratio = root_between(lambda x: self.score(x)[0], -2 * _FARTHEST_LOG, 2 * _FARTHEST_LOG)
        return log_ratio, 1 / math.sqrt(self.score(log_ratio)[1])

    def ratio(self) -> float | None:
        """The maximum likelihood estimate; None if no table has both groups."""
        log_ratio, _ = self.maximum()
        return None if log_ratio is None else exp_or_infinity(log_ratio)


def fixed_test(
    hypothesis: Hypothesis, tables: Tables, likelihood: PartialLikelihood, test: str, method: str
) -> FixedTest:
    """The log-rank test; or against a margin, the score test of the tables' likelihood."""
    if hypothesis.has_margin:
        test, (slope, variance) = "score chi-square", likelihood.score(math.log(hypothesis.null))
    else:
        slope, variance = (float(each.sum()) for each in log_rank_terms(informative(tables)))
    score = slope / math.sqrt(variance) if variance > 0 else 0.0
    return FixedTest.of(hypothesis, (test, method), score, *likelihood.maximum())


class OnEvents(OnTables):
    def __init__(
        self,
        hypothesis: Hypothesis,
        planned: int | None,
        group: int,
        strata: int,
        *,
        by_stratum: bool,
    ) -> None:
        super().__init__(as_odds_ratio(hypothesis), planned, group, strata, by_stratum=by_stratum)
        self.hypothesis = hypothesis

    def own_effects(self, tables: Tables, strata: NDArray[Any], count: int) -> Iterator[Effect]:
        """Of each stratum in turn, from tables with these strata."""
        effect, engine = self.hypothesis.effect, self.monitor.by_stratum
        # NumPy sorts short integers in linear time.
        order = np.argsort(strata.astype(np.min_scalar_type(count)), kind="stable")
        parts = np.split(tables.take(order), np.cumsum(np.bincount(strata, minlength=count))[:-1])
        for k, part in enumerate(parts[:count]):
            interval = (
                scale_of(effect).whole_range if engine is None else Interval(*engine.interval(k))
            )
            yield self.effect_in(part, interval)

    def effect_in(self, tables: Tables, interval: Interval) -> Effect:
        """From these tables, and the interval for their odds ratio."""
        return Effect(self.hypothesis.effect, PartialLikelihood(tables).ratio(), interval)

    def average(
        self, estimate: float | None, tables: Tables, places: NDArray[Any]
    ) -> AverageEffect:
        """`places` number the tables' stretches of time."""
        effect = self.hypothesis.effect
        if estimate is None or not 0 < estimate < math.inf:
            return AverageEffect(effect, estimate, scale_of(effect).whole_range, True, False)
        scores, variances = sums_by_place(places, *residuals(tables, estimate))
        information, interval = float(variances.sum()), scale_of(effect).whole_range
        if information > 0:
            # The prior on the log ratio has a deviation of 1, as that of the test has.
            logs = normal_mixture(
                math.log(estimate), information**-0.5, 4 * information, self.hypothesis.alpha
            )
            interval = one_sided(
                Interval(*map(exp_or_infinity, logs)), effect, self.hypothesis.alternative
            )
        return AverageEffect(effect, estimate, interval, True, changes_over_time(scores, variances))

    def heterogeneity(self) -> Heterogeneity | None:
        """Whether the strata differ; None unless two of them can be compared."""
        engine, title = self.monitor.by_stratum, scale_of(self.hypothesis.effect).title
        if engine is None or sum(each.for_a + each.for_b > 0 for each in self.sums()) < 2:
            return None
        return Heterogeneity(engine.log_e, self.hypothesis.alpha, "strata", title)


@dataclass(frozen=True)
class _Trials:
    hypothesis: Hypothesis
    # The tables of a few trials, each with the ratio at which to draw their events anew.
    patterns: list[tuple[Tables, float]]
    seed: int

    def run(self, first: int, count: int, cancelled: Any) -> NDArray[np.float64]:
        stops, hypothesis = np.zeros((count, 2)), as_odds_ratio(self.hypothesis)
        parts = np.array_split(stops, len(self.patterns))
        for (tables, ratio), part in zip(self.patterns, parts, strict=True):
            events = int(tables["arrived"][-1])
            engine = hypothesis.planned_engine(
                events, NoReserve(hypothesis.alpha), has_interval=False
            )
            monitor = Monitor(engine, None, False)
            monitor.set_strata(1)
            if not cancelled[0]:
                simulate_tables(monitor, tables.copy(), ratio, self.seed, first, FUTILE, part)
            part /= events
            first += len(part)
        return stops


class EventsModel(Model):
    unit = EVENTS
    thoroughness = 2

    @abstractmethod
    def patterns(self, size: float, planned: int, seed: int) -> list[tuple[Tables, float]]:
        """Tables of a few simulated trials, as the core takes them; and how many times as many
        events the planned trial has as each."""

    @property
    def yardstick(self) -> str:
        """The fixed-n test. Schoenfeld's formula takes the variance at a ratio of 1."""
        return (
            "score test with its variance at the margin" if self.hypothesis.has_margin else "test"
        )

    def size_at(self, distance: float) -> float:
        return self.margin * math.pow(1000, distance)

    def score(self, size: float, planned: int) -> Score | None:
        """The log-rank score, with the variance that it has at the null. Without a margin that
        gives Schoenfeld's events. Of several treatments, each is taken to have the effect."""
        control, treated = self.enrolment.control, self.enrolment.treated
        own = (control + treated * size) / (control + treated * size * self.enrolment.treatments)
        share = treated * self.margin / (control + treated * self.margin)
        variance = planned * own * share * (1 - share)
        return score_with(
            self.hypothesis, variance * math.log(size / self.margin), variance, variance
        )

    def jobs(self, size: float, planned: int, seed: int) -> tuple[Job, Job]:
        patterns = self.patterns(size, planned, seed)
        with_effect = [(tables, self._as_strong(tables, size, times)) for tables, times in patterns]
        without = [(tables, self.margin) for tables, _ in patterns]
        return _Trials(self.hypothesis, with_effect, seed), _Trials(self.hypothesis, without, seed)

    def _as_strong(self, tables: Tables, size: float, times: float) -> float:
        """The ratio that gives them the standard score of `times` as many with the effect."""
        likelihood = PartialLikelihood(tables)

        def excess(log_ratio: float) -> float:
            return likelihood.score(math.log(self.margin))[0] - likelihood.score(log_ratio)[0]

        wanted = math.sqrt(times) * excess(math.log(size))
        if times == 1 or wanted == 0:
            return size
        far = math.copysign(_FARTHEST_LOG, wanted)
        if abs(excess(far)) <= abs(wanted):
            return math.exp(far)
        return math.exp(
            root_between(lambda x: excess(x) - wanted, math.log(self.margin), far, 1e-4)
        )
