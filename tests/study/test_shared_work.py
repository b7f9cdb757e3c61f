"""Outcomes share queries, and an outcome's tests share their work. No number may change for it."""

from unittest.mock import patch

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest

import safestrat as ss
from safestrat._input.sources import moments
from safestrat._study import outcome
from safestrat._trial.memory import memory_of

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")

SHARED = {"group": "arm", "control": "old", "stratum": "site", "time": "day"}
ENGINES = {"duckdb": duckdb.from_df, "polars": lambda frame: pl.from_pandas(frame).lazy()}
NUMBERS = {
    "spend": ss.Numeric("spend", covariates=["before"]),
    "capped": ss.Numeric("spend", bounds=(0, 3)),
    "before": ss.Numeric("before"),
    "basket": ss.Ratio("spend", per="orders"),
}
OUTCOMES = NUMBERS | {"bought": "bought", "left": "left"}


def simulated(size=900, blanks=0.0):
    rng = np.random.default_rng(1)
    user = np.sort(rng.integers(0, size // 3, size))
    is_new = (rng.random(size) < np.linspace(0.1, 0.9, size))[3 * user]
    columns = {"user": user, "arm": np.where(is_new, "new", "old"), "site": user % 2}
    columns |= {"day": user // 30, "before": rng.exponential(size=size)}
    columns |= {"spend": rng.exponential(1 + is_new), "orders": 1 + rng.poisson(1, size)}
    columns |= {name: 1.0 * (rng.random(size) < 0.3) for name in ("bought", "left")}
    frame = pd.DataFrame(columns | {"days": rng.exponential(5, size).round(1)})
    for name in ("spend", "before", "left"):
        frame.loc[rng.random(size) < blanks, name] = np.nan
    return frame


def study_of(outcomes, **settings):
    goals = {name: ss.Goal(each, better="higher") for name, each in outcomes.items()}
    return ss.Study(goals=goals, **SHARED | settings)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("blanks", [0, 0.05])
@pytest.mark.parametrize(
    ("outcomes", "settings"),
    [
        (OUTCOMES, {"approximate": True}),
        (OUTCOMES, {"where": {"site": 1}}),
        (NUMBERS, {"approximate": True, "id": "user", "repeats": "sum"}),
    ],
)
def test_each_outcome_of_a_lazy_frame_is_as_in_a_trial_of_its_own(
    engine, blanks, outcomes, settings
):
    frame = ENGINES[engine](simulated(blanks=blanks))
    settings = settings | {"planned_looks": 2, "missing": "drop"}
    found = study_of(outcomes, **settings).look(frame, cutoff=8).to_dict()["outcomes"]
    alone = {
        name: ss.Trial(outcome=each, **SHARED, **settings).look(frame, cutoff=8).to_dict()
        for name, each in outcomes.items()
    }
    for name, expected in alone.items():
        assert found[name]["outcomes"] == expected["outcomes"]
        own, other = (each["comparisons"][0] for each in (found[name], expected))
        for key in ("estimate", "interval", "na", "nb"):
            assert own[key] == pytest.approx(other[key], rel=1e-9)


def test_several_numbers_cost_the_engine_no_more_queries_than_one():
    frame, queries = duckdb.from_df(simulated().drop(columns="user")), []
    for outcomes in (NUMBERS, {"spend": NUMBERS["spend"]}):
        with patch.object(moments, "collected", wraps=moments.collected) as collected:
            study_of(outcomes, planned_looks=2, approximate=True).look(frame, number=2)
        queries.append(collected.call_count)
    assert queries[0] == queries[1] > 0


@pytest.mark.parametrize("plan", [{"planned": 600}, {"planned": 5000}, {}, {"planned_looks": 1}])
def test_claims_that_take_over_work_are_those_that_do_it_themselves(plan):
    frame = simulated().drop(columns="user")
    outcomes = NUMBERS | {"churn": ss.TimeToEvent("days", event="left")}
    shared = study_of(outcomes, **plan).look(frame)
    with patch.object(outcome, "memory_of", lambda protocol, leads=(): memory_of(protocol)):
        apart = study_of(outcomes, **plan).look(frame)
    assert shared.to_dict() == apart.to_dict()
    assert "spend" in shared.won["new"]


def test_one_outcome_may_take_the_ids_as_a_covariate():
    frame = simulated().assign(user=np.arange(900))
    outcomes = {"before": NUMBERS["before"], "spend": ss.Numeric("spend", covariates=["user"])}
    lazy, eager = (study_of(outcomes, id="user").look(x) for x in (duckdb.from_df(frame), frame))
    assert lazy.table()["estimate"] == pytest.approx(eager.table()["estimate"])


def test_a_negative_denominator_in_an_engine_is_quoted_as_it_is():
    frame = simulated()
    frame.loc[5, "orders"] = -2
    with pytest.raises(ValueError, match=r'"basket".* is -2'):
        study_of(NUMBERS, planned_looks=2, approximate=True).look(duckdb.from_df(frame))
