"""What the outcomes whose plans count events share: tables of events, and their likelihood."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.findings.fixed_test import FixedTest
from .._base.findings.parts import AverageEffect, Effect, Heterogeneity
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.hypotheses.scales import scale_of
from .._base.results import Interval, exp_or_infinity
from .._base.roots import root_between
from .comparison import Setup
from .on_tables import OnTables
from .variation import changes_over_time, normal_mixture, sums_by_place

# They have at least the fields ya, na, yb and nb: each group's events, and those at risk.
Tables = NDArray[np.void]

# In a large trial, events wait for one another until they are this share of those before. They are
# then bet on together, which is many times faster.
LAG = 1 / 500
FARTHEST_LOG = 30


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
        for _ in range(2 * FARTHEST_LOG):
            slope, information = self.score(log_ratio)
            if abs(slope) < 1e-9 * math.sqrt(information):
                return log_ratio, 1 / math.sqrt(information)
            log_ratio += min(max(slope / information, -1), 1)
        log_ratio = root_between(lambda x: self.score(x)[0], -2 * FARTHEST_LOG, 2 * FARTHEST_LOG)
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
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, as_odds_ratio(setup.hypothesis))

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
            interval = self.hypothesis.one_sided(Interval(*map(exp_or_infinity, logs)))
        return AverageEffect(effect, estimate, interval, True, changes_over_time(scores, variances))

    def heterogeneity(self) -> Heterogeneity | None:
        """Whether the strata differ; None unless two of them can be compared."""
        engine, title = self.monitor.by_stratum, self.hypothesis.scale.title
        sums = self.sums()
        if engine is None or np.count_nonzero(sums["for_a"] + sums["for_b"]) < 2:
            return None
        return Heterogeneity(engine.log_e, self.hypothesis.alpha, "strata", title)


def events_in(tables: Tables) -> NDArray[np.int64]:
    """The control's events, and the treatment's."""
    return np.array([tables["ya"].sum(), tables["yb"].sum()]).astype(np.int64)


def events_alone(tables: Tables) -> NDArray[np.int64]:
    """Those of tables that lack a group, and so say nothing."""
    return events_in(tables[(tables["na"] == 0) | (tables["nb"] == 0)])


def unused_events(
    events: NDArray[Any], taken: NDArray[Any], alone: NDArray[Any]
) -> dict[str, list[int]]:
    """By reason and group. From all the events, those that the test has come to, and those of them
    that were in a table without the other group."""
    reasons = {"events_waiting": events - taken, "events_alone": alone}
    return {why: counts.astype(int).tolist() for why, counts in reasons.items()}
