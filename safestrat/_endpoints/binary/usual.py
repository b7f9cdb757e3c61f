"""The usual test of a trial's own hypothesis, on its own scale."""

import math
from dataclasses import replace

import numpy as np

from ..._base.findings.fixed_test import FixedTest, critical_value
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.hypotheses.scales import one_sided, scale_of
from ..._base.results import Interval
from ..._base.roots import root_between
from ..on_tables import log_odds_ratio
from .estimates import sums_of
from .fixed_n import TrialFixedN, fixed_n_of
from .rows import Tables
from .scores import score_terms, with_both_groups

_FARTHEST_LOG = 30


def usual_analysis(tables: Tables, hypothesis: Hypothesis) -> tuple[TrialFixedN, FixedTest]:
    """The same analysis twice: as `Look.fixed_n` gives it, and as the report words it."""
    effect, tables = hypothesis.effect, tables[with_both_groups(tables)]
    plain = fixed_n_of(tables, min(2 * hypothesis.alpha / sum(hypothesis.sides), 1 - 1e-9))
    difference = one_sided(plain.interval, "risk_difference", hypothesis.alternative)
    estimate, score = sums_of(tables)[0].estimate(effect), _score(tables, effect, hypothesis.null)
    name = "score statistic" if hypothesis.has_margin else "Cochran-Mantel-Haenszel statistic"
    method, centre, error = f"Mantel-Haenszel {scale_of(effect).title}", None, math.inf
    if effect == "odds_ratio" and estimate is not None and 0 < estimate < math.inf:
        centre, error = log_odds_ratio(*tables.T.astype(np.float64))
        if hypothesis.has_margin:
            name, score = "Wald statistic", (centre - math.log(hypothesis.null)) / error
    test = replace(
        FixedTest.of(hypothesis, (name, method), score, centre, error), estimate=estimate
    )
    if effect == "risk_difference":
        test = replace(test, interval=difference)
    elif centre is None and estimate is not None:
        test = replace(test, interval=_score_interval(tables, hypothesis, estimate))
    fixed_n = TrialFixedN(
        statistic=test.statistic,
        p_value=test.p_value,
        risk_difference=plain.risk_difference,
        interval=difference,
        sato_interval=one_sided(plain.sato_interval, "risk_difference", hypothesis.alternative),
        estimate=estimate,
        effect_interval=test.interval,
        **hypothesis.to_dict(),
    )
    return fixed_n, test


def _score(tables: Tables, effect: str, value: float) -> float:
    """The standard score against this value of the effect."""
    score, variance = (float(each.sum()) for each in score_terms(effect, value, tables))
    return score / math.sqrt(variance) if variance > 0 else 0.0


def _score_interval(tables: Tables, hypothesis: Hypothesis, estimate: float) -> Interval:
    """The ratios that the score test does not reject."""
    start = math.log(min(max(estimate, 1e-9), 1e9))

    def end(outward: int) -> float:
        def excess(log_ratio: float) -> float:
            score = _score(tables, hypothesis.effect, math.exp(log_ratio))
            return -outward * score - critical_value(hypothesis)

        if excess(start) >= 0 or excess(outward * _FARTHEST_LOG) <= 0:
            return math.exp(outward * math.inf)
        return math.exp(root_between(excess, start, outward * _FARTHEST_LOG, 1e-9))

    return hypothesis.one_sided(Interval(end(-1), end(1)))
