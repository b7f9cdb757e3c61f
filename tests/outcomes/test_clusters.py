"""Clusters, and people with several rows."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from dask import dataframe as dd

import safestrat as ss
from safestrat._input import layout
from support import ratios
from support.numeric_levels import SIDES, no_intervals
from support.ratios import clinics, trial
from support.samples import CASES
from support.saved import assert_holds

RNG = np.random.default_rng(3)
_USER = RNG.integers(0, 300, 3000)
LOG = pd.DataFrame(
    {
        "user": [f"u{each}" for each in _USER],
        "arm": _USER % 2,
        "region": _USER % 3,
        "shop": _USER % 30,
        "before": np.sin(_USER),
        "day": _USER // 30 + RNG.integers(0, 9, 3000),
        "spent": RNG.lognormal(2, 1, 3000).round(2),
        "items": RNG.integers(0, 4, 3000),
    }
)
SUMMED = {"id": "user", "repeats": "sum", "time": "day", "stratum": "region", "planned": 300}


def words(look):
    return " ".join(str(look).split())


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("outcome", "effect", "time"),
    [
        ("ok", "risk_difference", None),
        ("ok", "risk_ratio", "day"),
        (ss.Numeric("y", covariates=["x"]), "mean_difference", None),
        (ss.Events("ok", exposure="x"), "rate_ratio", None),
    ],
)
@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
def test_no_effect_is_tested_exactly_in_clusters_of_uneven_size(outcome, effect, time, side):
    data = clinics(1, 9, icc=0.5, sizes=(1, 3, 10, 60))
    data |= {"x": np.random.default_rng(0).random(len(data["y"])), "ok": 1 * data["ok"]}
    settings = {"cluster": "clinic", "effect": effect, "time": time, "planned": 9}
    level = ratios.level_over_assignments(
        data, data["clinic"], 4, outcome, **settings, alternative=side, alpha=0.1
    )
    assert 0.05 <= level <= 0.1


def test_matched_pairs_are_strata():
    """Each of the 64 ways to treat one of each pair is as likely."""
    data = clinics(0, 12, sizes=(4, 30))
    pair, settings = data["clinic"] // 2, {"cluster": "clinic", "stratum": "pair", "planned": 12}
    looks = [
        trial(ss.Numeric("y"), **settings, alternative="less", alpha=0.1).look(
            data | {"pair": pair, "arm": (data["clinic"] + (way >> pair)) % 2}
        )
        for way in range(64)
    ]
    assert 0.05 <= np.mean([look.rejected for look in looks]) <= 0.1
    assert looks[0].used == 12


@pytest.mark.parametrize(
    ("file", "settings", "p_value"),
    [
        ("clusters.csv", {"outcome": "recovered", "cluster": "clinic_id", "id": "patient"}, 0.38),
        ("sessions.csv", {"outcome": "errors", "total": "sessions", "cluster": "user"}, 0.28),
        (
            "repeated_events.csv",
            {"outcome": ss.Events("attacks", exposure="years"), "id": "patient", "repeats": "sum"},
            0.25,
        ),
    ],
)
def test_trials_that_rejected_by_their_rows_do_not_by_their_units(file, settings, p_value):
    data = pd.read_csv(CASES / file).rename(columns={"variant": "arm"})
    units = data[settings.get("cluster") or settings["id"]].nunique()
    look = ss.Trial(group="arm", control=data.arm[0], planned=units, **settings).look(data)
    assert (look.rejected, look.outcomes, look.warnings) == (False, units, ())
    assert look.fixed_n.p_value == pytest.approx(p_value, abs=0.05)
    figures = look.to_dict()["comparisons"][0]
    assert figures["control_rows"] + figures["treatment_rows"] == len(data)


def test_the_usual_analysis_has_the_cluster_robust_error():
    """The sandwich of a regression on the people, with R's factor G / (G - 1)."""
    data = clinics(4, 15, sizes=(5, 40))
    x, y = np.column_stack([np.ones(len(data["arm"])), data["arm"]]), 1.0 * data["ok"]
    bread = np.linalg.inv(x.T @ x)
    beta = bread @ x.T @ y
    scores = np.column_stack([np.bincount(data["clinic"], own * (y - x @ beta)) for own in x.T])
    variance = (bread @ scores.T @ scores @ bread)[1, 1] * 15 / 14
    look = trial("ok", cluster="clinic").look(data)
    assert (look.estimate, look.fixed_n.statistic) == pytest.approx(
        (beta[1], beta[1] ** 2 / variance)
    )
    assert "Anytime-valid monitoring: 15 clusters" in words(look)
    assert f"totals of {len(y)} rows" in words(look)
    assert "Clusters" in look.to_html()


@pytest.mark.parametrize(
    "outcome",
    [ss.Numeric("spent", covariates=["before"], bounds=(0, 150)), ss.Ratio("spent", per="items")],
)
def test_a_sum_is_the_same_as_a_row_for_each_person(outcome):
    firsts = dict.fromkeys(("arm", "region", "before", "day"), "min")
    people = LOG.groupby("user").agg(firsts | {"spent": "sum", "items": "sum"}).round(9)
    expected = trial(outcome, time="day", stratum="region", planned=300).look(people)
    look = trial(outcome, **SUMMED).look(LOG.drop(columns="shop"))
    assert (look.outcomes, look.log_e_value) == pytest.approx((300, expected.log_e_value))
    assert look.interval == pytest.approx(expected.interval)


def test_a_clusters_mean_is_over_its_people_and_not_its_rows():
    look = trial(ss.Numeric("spent"), id="user", repeats="sum", cluster="shop").look(LOG)
    control = LOG[LOG.arm == 0]
    mean = look.to_dict()["comparisons"][0]["control_mean"]
    assert (look.outcomes, mean) == pytest.approx((30, control.spent.sum() / 150))


@pytest.mark.parametrize(
    "lazy", [duckdb.from_df, lambda d: pl.from_pandas(d).lazy(), lambda d: dd.from_pandas(d, 3)]
)
@pytest.mark.parametrize("missing", ["zero", "drop"])
def test_a_lazy_frame_sums_in_its_own_engine(lazy, missing, monkeypatch):
    log = LOG.drop(columns="shop").assign(spent=LOG.spent.mask(LOG.index % 50 == 0))
    outcome, encode, lengths = ss.Ratio("spent", per="items"), layout.encode, []

    def counting(reader, *others):
        lengths.append(len(reader.people))
        return encode(reader, *others)

    monkeypatch.setattr(layout, "encode", counting)
    for cutoff in (None, 9):
        expected, found = (
            trial(outcome, **SUMMED, missing=missing).look(each, cutoff=cutoff).to_dict()
            for each in (log, lazy(log))
        )
        assert_holds(found["comparisons"], expected["comparisons"])
        assert found["checksum"] == expected["checksum"]
        assert cutoff or found["remarks"] == expected["remarks"]
    assert lengths[0] == 3000
    assert lengths[1] <= 360


def test_those_in_two_groups_are_counted_and_can_be_left_out():
    settings = {"group": "variant", "control": "A", "id": "user", "repeats": "sum", "time": "day"}
    with pytest.raises(
        ValueError, match=r"2 people are in two or more groups: .*'conflicts' to drop"
    ):
        trial(ss.Numeric("revenue"), **settings).look(CASES / "orders.csv")
    look = trial(ss.Numeric("revenue"), **settings, conflicts="drop").look(CASES / "orders.csv")
    orders = pd.read_csv(CASES / "orders.csv")
    assert look.outcomes == orders.user.nunique() - 2
    assert look.to_dict()["remarks_by_code"] == {"conflict_of_id": (orders.user <= 2).sum()}
    with pytest.raises(ValueError, match="30 clusters are in two or more strata"):
        trial(ss.Numeric("spent"), cluster="shop", stratum="items").look(LOG)


def test_a_cluster_with_a_pending_outcome_is_held_back():
    data = pd.DataFrame(clinics(0, 40))
    data["ok"] = data.ok.mask(data.index == 20 * 36)
    look = trial("ok", cluster="clinic", time="day", missing="pending").look(data)
    assert (look.outcomes, sum(look.to_dict()["held_back"].values())) == (36, 4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"outcome": ss.TimeToEvent("y", event="ok")}, "does not go with a time to an event"),
        ({"outcome": ss.Numeric("y", bounds=(0, 1))}, "'bounds' does not go with"),
        ({"outcome": "ok", "effect": "odds_ratio"}, "risk_difference"),
        ({"outcome": "ok", "stratum": "clinic"}, "cannot be the group or a stratum"),
        ({"outcome": "ok", "cluster": None, "conflicts": "drop"}, "needs the option 'cluster'"),
    ],
)
def test_what_does_not_go_with_clusters(settings, message):
    with pytest.raises(ValueError, match=message):
        trial(**{"cluster": "clinic"} | settings)


def test_a_margin_among_clusters_without_events_is_in_doubt():
    data = clinics(0, 20) | {"ok": np.zeros(400, int)}
    own = trial("ok", cluster="clinic", null=0.001, alternative="less", planned=20)
    with pytest.warns(ss.DataWarning, match="can show a margin that does not hold"):
        assert own.look(data).to_dict()["guarantee_in_doubt"]


def test_the_design_of_clusters_has_its_power():
    sizes = (10, 30)
    own = {"effect": "mean_difference", "sd": 1, "cluster_size": sizes, "icc": 0.1, "looks": 1}
    plan = ss.design(0.4, 0.8, planned=True, trials=200, per_day=50, **own)
    assert (plan.people, plan.days) == (20 * plan.planned, -(-20 * plan.planned // 50))
    assert f"{plan.planned} +/-" in str(plan)
    assert "clusters, in all groups" in str(plan)
    with no_intervals():
        looks = (
            trial(ss.Numeric("y"), cluster="clinic", **plan.trial_settings).look(
                clinics(seed, plan.planned, 0.4, sizes=sizes)
            )
            for seed in range(300)
        )
        assert np.mean([look.rejected for look in looks]) == pytest.approx(0.8, abs=0.07)


def test_the_design_of_a_yes_or_no_outcome_in_clusters():
    own = {"control_rate": 0.3, "cluster_size": 50, "icc": 0.02, "planned": True, "trials": 100}
    plan, ratio = ss.design(0.1, 0.8, **own), ss.design(4 / 3, 0.8, effect="risk_ratio", **own)
    people = 2 * 2.8016**2 * (0.3 * 0.7 + 0.4 * 0.6) / 0.1**2
    assert plan.fixed_outcomes == pytest.approx(people * (1 + 49 * 0.02) / 50, abs=1.5)
    assert ratio.fixed_outcomes == plan.fixed_outcomes
