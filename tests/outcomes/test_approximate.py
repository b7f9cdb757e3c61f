"""The normal approximation: rows of means, estimates, and sums from a frame's own engine."""

import pickle

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from dask.distributed import Client
from scipy import stats

import safestrat as ss
from support.shell import safestrat

MEANS = ss.Means("mean", sd="sd")
ROWS = {"arm": ["A", "B"], "n": [900, 400], "mean": [20.1, 23.6], "sd": [25.0, 29.0]}
ENGINES = {
    "duckdb": lambda frame: duckdb.from_df(frame),
    "polars": lambda frame: pl.from_pandas(frame).lazy(),
    "dask": lambda frame: dd.from_pandas(frame, npartitions=3),
}


def trial(outcome, **settings):
    return ss.Trial(**{"group": "arm", "control": "A", "outcome": outcome} | settings)


def of_people(outcome, **settings):
    return trial(outcome, **{"approximate": True, "planned_looks": 1} | settings)


def visits(size=3000):
    """Some users have several rows."""
    rng = np.random.default_rng(size)
    user = rng.integers(0, size // 2, size)
    before, sessions = np.sin(user) * 10 + 20, rng.poisson(3, size)
    return pd.DataFrame(
        {
            "user": user,
            "arm": np.where(user % 2, "B", "A"),
            "device": np.where(user % 3, "phone", "desk"),
            "day": pd.Timestamp("2026-01-01") + pd.to_timedelta(rng.integers(0, 200, size), "h"),
            "before": before,
            "spent": before + rng.gamma(2, 4, size) + user % 2,
            "sessions": sessions,
            "orders": rng.binomial(sessions, 0.2),
        }
    )


def figures(look):
    return [look.outcomes, look.p_value, look.estimate, *look.interval]


def test_means_are_tested_as_by_welch():
    look = trial(MEANS, total="n", planned_looks=1).look(ROWS)
    welch = stats.ttest_ind_from_stats(23.6, 29, 400, 20.1, 25, 900, equal_var=False)
    assert (0.95 * look.p_value, look.estimate) == pytest.approx((welch.pvalue, 3.5))
    assert look.to_dict()["comparisons"][0]["approximate"]
    assert "decision and the interval are approximate" in " ".join(str(look).split())
    assert "decision and the interval are approximate" in look.to_html()


def test_the_ends_of_a_lift_are_where_its_test_turns():
    lift = {"total": "n", "planned_looks": 1, "effect": "mean_ratio"}
    for end in trial(MEANS, **lift).look(ROWS).interval:
        score = (23.6 - end * 20.1) / np.hypot(29 / 20, end * 25 / 30)
        assert abs(score) == pytest.approx(stats.t.isf(0.0475 / 2, 673), abs=1e-3)
        assert trial(MEANS, null=end, **lift).look(ROWS).p_value == pytest.approx(0.05, rel=1e-3)


def test_strata_are_weighted_by_their_sizes_alone():
    rows = {"arm": ["A", "B"] * 2, "site": [1, 1, 2, 2], "n": [100, 100, 900, 100]}
    rows |= {"mean": [5, 6, 50, 54], "sd": [1, 1, 9, 9]}
    look = trial(MEANS, total="n", stratum="site", planned_looks=1).look(rows)
    assert look.estimate == pytest.approx((50 * 1 + 90 * 4) / 140)


def test_without_a_plan_the_mixture_is_used():
    planned, open_ended = (trial(MEANS, total="n", planned_looks=k).look(ROWS) for k in (1, None))
    assert open_ended.interval.low < planned.interval.low
    assert open_ended.p_value == pytest.approx(min(1 / open_ended.e_value, 1))


@pytest.mark.parametrize(
    ("outcome", "change", "cause"),
    [
        (MEANS, {"sd": [25, -1]}, "the sd cannot be negative"),
        (ss.Means("mean", variance="sd"), {"sd": [-4, 1]}, "the variance cannot be negative"),
        (MEANS, {"n": [900, 1]}, "a spread needs 2 or more"),
        (MEANS, {"mean": [20.1, None]}, "mean"),
    ],
)
def test_impossible_summaries_are_refused_and_change_nothing(outcome, change, cause):
    own = trial(outcome, total="n", planned_looks=3)
    own.look(ROWS)
    before = pickle.dumps(own)
    with pytest.raises(ValueError, match=cause):
        own.look(ROWS | change)
    assert pickle.dumps(own) == before


def test_means_to_date_are_looks_and_are_suspected_otherwise(tmp_path):
    days = [pd.DataFrame(ROWS).assign(day=d, n=lambda f, d=d: f.n * d) for d in range(1, 6)]
    pd.concat(days).to_csv(file := tmp_path / "totals.csv", index=False)
    flags = "--group arm --control A --mean mean --sd sd --total n --time day --json"
    found = safestrat(
        "monitor", file, *flags.split(), "--running-totals", "--planned-looks", 5
    ).json
    assert (found["number"], found["outcomes"], found["rejected"]) == (5, 6500, True)
    assert safestrat("monitor", file, *flags.split()).json["doubt_codes"] == ["running_totals"]


def test_each_estimate_is_a_look():
    rows = {"log_hr": [-0.5, -0.45, -0.3], "se": [0.3, 0.2, 0.14]}
    outcome = ss.Estimated("log_hr", error="se", scale="log_ratio")
    look = ss.Trial(outcome=outcome, planned_looks=3).look(rows)
    p_values = 2 * stats.norm.cdf(np.divide(*rows.values())) / [0.05, 0.1, 0.8]
    assert (look.p_value, look.estimate) == pytest.approx((p_values.min(), np.exp(-0.3)))
    assert look.interval.high == pytest.approx(np.exp(-0.3 + 0.14 * stats.norm.isf(0.02)))
    assert look.rejected_at == 3
    assert "approximate" in look.to_html()
    with pytest.raises(ValueError, match="must be above 0"):
        ss.Trial(outcome=outcome, planned_looks=3).look(rows | {"se": [0.3, 0, 0.1]})


def test_a_covariate_has_one_slope():
    data = visits()
    design = np.column_stack([np.ones(len(data)), data.arm == "B", data.before])
    slope = np.linalg.lstsq(design, data.spent, rcond=None)[0][1]
    look = of_people(ss.Numeric("spent", covariates=["before"])).look(data.drop(columns="user"))
    assert look.estimate == pytest.approx(slope)


CASES = {
    "a number": (ss.Numeric("spent", covariates=["before"], bounds=(0, 45)), {}),
    "a lift": (ss.Numeric("spent"), {"effect": "mean_ratio", "where": {"device": "phone"}}),
    "a ratio": (ss.Ratio("orders", per="sessions", covariates=["before"]), {"stratum": "device"}),
}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("is_summed", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_an_engine_gives_what_python_does(case, is_summed, engine):
    outcome, settings = CASES[case]
    data, settings = visits(), settings | {"time": "day"}
    if is_summed:
        settings |= {"id": "user", "repeats": "sum"}
    else:
        data = data.drop(columns="user")
    own, plain = (
        of_people(outcome, **settings).look(each, cutoff="2026-01-06")
        for each in (ENGINES[engine](data), data)
    )
    assert figures(own) == pytest.approx(figures(plain), rel=1e-8)
    assert own.to_dict()["remarks_by_code"] == plain.to_dict()["remarks_by_code"]


@pytest.mark.parametrize("engine", [*ENGINES, "pandas"])
def test_large_values_that_differ_little_lose_no_accuracy(engine):
    data, outcome = visits().drop(columns="user"), ss.Numeric("spent", covariates=["before"])
    moved = data.assign(spent=data.spent + 1e9, before=data.before + 1e9)
    far = of_people(outcome).look(ENGINES.get(engine, lambda frame: frame)(moved))
    assert figures(far) == pytest.approx(figures(of_people(outcome).look(data)), rel=1e-5)


@pytest.mark.parametrize("engine", ENGINES)
def test_an_engine_keeps_the_rules_for_blanks_and_conflicts(engine):
    data, outcome = visits(), ss.Numeric("spent")
    data.loc[:9, "spent"], summed = np.nan, {"id": "user", "repeats": "sum"}
    with pytest.raises(ValueError, match="missing"):
        of_people(outcome, **summed).look(ENGINES[engine](data))
    for missing in ("zero", "drop"):
        own, plain = (
            of_people(outcome, missing=missing, **summed).look(each)
            for each in (ENGINES[engine](data), data)
        )
        assert figures(own) == pytest.approx(figures(plain))
    data = pd.concat(
        [data.dropna(), data.tail(1).assign(arm=lambda f: f.arm.map({"A": "B", "B": "A"}))]
    )
    with pytest.raises(ValueError, match="two or more groups"):
        of_people(outcome, **summed).look(ENGINES[engine](data))


def test_a_dask_cluster_does_the_sums():
    data, outcome = visits().drop(columns="user"), ss.Numeric("spent", covariates=["before"])
    with Client(processes=False, n_workers=2, dashboard_address=None):
        look = of_people(outcome).look(ENGINES["dask"](data))
    assert figures(look) == pytest.approx(figures(of_people(outcome).look(data)))


def test_skew_in_a_small_group_puts_the_guarantee_in_doubt():
    rng = np.random.default_rng(0)
    spent = (rng.random(2000) < 0.05) * rng.lognormal(3, 1, 2000)
    even, uneven = ({"arm": np.where(np.arange(2000) % k, "A", "B"), "y": spent} for k in (2, 10))
    assert not of_people(ss.Numeric("y")).look(even).warnings
    with pytest.warns(ss.DataWarning, match="too skewed"):
        assert of_people(ss.Numeric("y")).look(uneven).to_dict()["doubt_codes"] == ["too_skewed"]


def test_few_events_get_the_exact_test_or_a_doubt():
    rows, counts = {"arm": ["A", "B"], "n": [9000, 1000], "k": [90, 14]}, {"total": "n"}
    exact = trial("k", planned_looks=1, **counts).look(rows)
    assert of_people("k", **counts).look(rows).p_value == exact.p_value
    with pytest.warns(ss.DataWarning, match="too skewed"):
        of_people("k", effect="risk_ratio", null=2, **counts).look(rows)
