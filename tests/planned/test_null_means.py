"""Over all outcomes of a few blocks, the null mean of a planned E is at most 1."""

import numpy as np
import pytest

import safestrat as ss
from safestrat._base.hypotheses.hypothesis import Hypothesis
from safestrat._core.trial.monitor import ROW_TYPE, Monitor
from support.enumeration import Outcomes

# With so large an alpha, a few blocks reach the cap of the wealth.
ALPHA = 0.4
SMALL = Outcomes([(0, 1, 1), (1, 1, 2), (0, 2, 2), (2, 1, 1)])
LARGE = Outcomes([(0, 4, 4), (1, 1, 1), (0, 2, 1)])
NULLS = {
    "risk_difference": [("two-sided", 0), ("two-sided", 0.25), ("greater", -0.2), ("less", 0.1)],
    "risk_ratio": [("two-sided", 1), ("greater", 0.6), ("less", 2.5)],
    "odds_ratio": [("two-sided", 1), ("greater", 0.5), ("less", 3)],
}
each_layout = pytest.mark.parametrize("outcomes", [SMALL, LARGE], ids=["small", "large"])
# Short of the blocks, so that they run past it; exactly at them; and far beyond.
each_plan = pytest.mark.parametrize("share", [0.5, 1, 4])


def in_the_null(effect, alternative, null):
    sign = {"two-sided": 0, "greater": -1, "less": 1}[alternative]
    return [null, null, null + 0.3 * sign if effect == "risk_difference" else null * 2.0**sign]


def plan_for(outcomes, share):
    return round(share * (outcomes.na.sum() + outcomes.nb.sum()))


def paths(outcomes, make, replans):
    for ya, yb in zip(outcomes.ya, outcomes.yb, strict=True):
        blocks = ss.Blocks(ya, yb, outcomes.stratum, na=outcomes.na, nb=outcomes.nb)
        test = make().update(blocks[:2])
        if replans:
            test.replan(int(blocks.na[:3].sum() + blocks.nb[:3].sum()) if test.e_value > 1 else 60)
        yield np.exp(test.update(blocks[2:]).history.log_e_value)


@each_layout
@each_plan
@pytest.mark.parametrize("replans", [False, True])
@pytest.mark.parametrize(("alternative", "null"), NULLS["risk_difference"])
def test_the_unconditional_bet(outcomes, share, replans, alternative, null):
    def make():
        planned = plan_for(outcomes, share)
        return ss.SafeTest(alpha=ALPHA, planned=planned, null=null, alternative=alternative)

    e = list(paths(outcomes, make, replans))
    values = in_the_null("risk_difference", alternative, null)
    assert 0.5 < outcomes.largest_mean(e, "risk_difference", values) <= 1 + 1e-9
    assert np.max(e) > 1.3


@each_layout
@each_plan
@pytest.mark.parametrize("replans", [False, True])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_the_conditional_bet(outcomes, share, replans, alternative):
    def make():
        return ss.SafeCMH(alpha=ALPHA, planned=plan_for(outcomes, share), alternative=alternative)

    e = list(paths(outcomes, make, replans))
    # The reserve's quadrature is good to 1e-7, as without a plan.
    largest = outcomes.largest_mean(e, "odds_ratio", in_the_null("odds_ratio", alternative, 1))
    assert 0.999 < largest <= 1 + 1e-7


@pytest.mark.parametrize(
    "outcomes",
    [
        Outcomes([(0, 1, 1), (1, 2, 1), (2, 2, 2), (0, 1, 1)]),
        Outcomes([(0, 4, 4), (1, 2, 1), (0, 1, 1)]),
    ],
    ids=["small", "large"],
)
@pytest.mark.parametrize("share", [None, 0.5, 1, 3])
@pytest.mark.parametrize(
    ("effect", "alternative", "null"), [(k, *null) for k, nulls in NULLS.items() for null in nulls]
)
def test_several_tables_in_a_step(outcomes, share, effect, alternative, null):
    hypothesis = Hypothesis(effect, null, alternative, ALPHA)
    count, e = len(outcomes.na), []
    for ya, yb in zip(outcomes.ya, outcomes.yb, strict=True):
        engine = hypothesis.open_engine()
        if share:
            engine = hypothesis.planned_engine(
                plan_for(outcomes, share), engine, has_interval=False
            )
        monitor, path = Monitor(engine, None, False), []
        monitor.set_strata(3)
        for step in (np.arange(2), np.arange(2, count)):
            rows = [
                (0, y[i], n[i], outcomes.stratum[i], role)
                for i in step
                for role, y, n in ((0, ya, outcomes.na), (1, yb, outcomes.nb))
            ]
            monitor.feed(np.array(rows, ROW_TYPE))
            path.append(np.exp(engine.log_e))
        e.append(path)
    largest = outcomes.largest_mean(e, effect, in_the_null(effect, alternative, null))
    assert 0.5 < largest <= 1 + 1e-7
