"""A study through its public interface."""

import json
import pickle
import re

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

import safestrat as ss
from support.numeric_levels import no_intervals
from support.samples import ROOT
from support.studies import people, study

WINNER = people(1, effects={"B": {"a": 0.5, "t": 0.5}})
THREE = people(2, 900, {"B": {"a": -0.1}, "C": {"a": 0.6, "b": 0.6}}, arms="ABC")


def until(data, day):
    return {name: each[data["day"] <= day] for name, each in data.items()}


def said(look):
    return " ".join(str(look).split())


def test_a_success_names_what_has_won_and_what_is_open():
    look = study(guardrails={"y": -0.4}).look(WINNER)
    assert (look.decision, look.decisions, look.won) == ("success", {"B": "success"}, {"B": ("a",)})
    assert 'won on "a", and every guardrail holds. You may stop.' in said(look)
    assert 'You may stop, or go on for "b"' in said(study().look(until(WINNER, 22)))
    table = pd.DataFrame(look.table())
    assert table.status.tolist() == ["won", "ended", "holds"]
    assert table.level.tolist() == pytest.approx([0.0125, 0.025, 0.025])
    assert [look[name].rejected for name in "aby"] == [True, False, True]
    alone = ss.Trial(group="arm", control="A", outcome="a", time="day", planned=600).look(WINNER)
    assert (look["a"].estimate, look["a"].interval) == (alone.estimate, alone.interval)
    assert json.loads(json.dumps(look.to_dict(), allow_nan=False))["treatments"][0]["won"] == ["a"]
    with pytest.raises(KeyError, match="the study has 'a', 'b', 'y'"):
        look["c"]


@pytest.mark.parametrize("kind", "ayt")
@pytest.mark.parametrize("plan", [{}, {"planned": None}, {"planned": None, "planned_looks": 3}])
@pytest.mark.filterwarnings("ignore:The hazards are plainly not proportional")
def test_one_goal_wins_when_its_one_sided_trial_rejects(kind, plan):
    decisions = set()
    for seed in range(6):
        data, own = people(seed, effects={"B": {kind: 0.08 * seed}}), study(kind, **plan)
        settings = own.__getstate__().settings["goals"][0][1]
        side = {"higher": "greater", "lower": "less"}[settings.pop("better")]
        alone = ss.Trial(**settings, alternative=side, alpha=0.025)
        for day in (9, 19, 49):
            with no_intervals():
                found = [each.look(data, cutoff=day) for each in (own, alone)]
            assert found[0][kind].rejected == found[1].rejected
            decisions.add(found[1].rejected)
    assert decisions == {True, False}


@pytest.mark.parametrize(
    ("effects", "day", "settings", "decision"),
    [
        ({"a": 0.3}, 4, {}, "continue"),
        ({"a": -0.1, "b": -0.1}, 24, {}, "futile"),
        ({}, 29, {}, "ended"),
        ({"a": 0.8, "b": -1}, 29, {}, "harm"),
        ({"a": 0.8}, 29, {"testing": "all"}, "ended"),
        ({"b": 0.8}, 29, {"testing": "in_order"}, "ended"),
        ({"a": 0.8}, 29, {"guardrails": {"y": -0.05}}, "ended"),
        ({"a": 0.8, "y": -0.5}, 29, {"guardrails": {"y": -0.3}}, "harm"),
        ({"a": 0.8, "y": -0.5}, 29, {"guardrails": {"y": -1}}, "success"),
    ],
)
def test_each_decision(effects, day, settings, decision):
    look = study(**settings).look(until(people(3, effects={"B": effects}), day))
    assert look.decision == decision


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
def test_a_false_claim_is_rare_when_the_first_win_stops_the_study():
    false = 0
    for seed in range(200):
        own, data = study(), people(seed, effects={"B": {"a": 0.4}}, correlation=0.9)
        looks = (own.look(until(data, day)) for day in (9, 19, 29))
        false += next(("b" in each.won["B"] for each in looks if each.won["B"]), False)
    assert false <= stats.binom.isf(0.01, 200, 0.025)


def test_twenty_goals_under_holms_rule():
    rng, arm = np.random.default_rng(0), np.arange(2000) % 2
    data = {f"y{i}": rng.random(2000) < 0.3 + 0.15 * arm * (i < 12) for i in range(20)}
    goals = {name: ss.Goal(name, better="higher") for name in data}
    own = ss.Study(group="arm", control=0, time="day", planned=2000, goals=goals)
    look = own.look(data | {"arm": arm, "day": np.arange(2000) // 100})
    assert look.won[1] == tuple(f"y{i}" for i in range(12))
    assert look.table()["level"][-1] == pytest.approx(0.025 / 8)


@pytest.mark.parametrize("plan", [{}, {"planned": None, "planned_looks": 3}])
def test_a_saved_study_goes_on_as_one_that_never_stopped(plan, tmp_path):
    kept, loaded = (study("aty", {"b": 0.5}, treatment=["B", "C"], **plan) for _ in range(2))
    for day in (9, 19, 29):
        ss.save(loaded, tmp_path / "study")
        loaded = pickle.loads(pickle.dumps(ss.load(tmp_path / "study")))
        looks = [each.look(THREE, cutoff=day) for each in (kept, loaded)]
        assert looks[0].to_dict() == looks[1].to_dict() == kept.look(THREE, cutoff=day).to_dict()
        for each in (kept, loaded):
            each.drop("B")
            if not plan and day == 9:
                each.replan({"a": 700})
    assert looks[0].won["C"] == ("a",)
    assert pickle.loads(pickle.dumps(looks[0])).to_dict() == looks[0].to_dict()


def test_a_look_that_fails_on_one_outcome_changes_none():
    own = study("ay")
    own.look(until(WINNER, 9))
    before = pickle.dumps(own)
    with pytest.raises(ValueError, match='for "y": records of an earlier look have changed'):
        own.look(WINNER | {"y": WINNER["y"] + 1})
    with pytest.raises(ValueError, match='for "y": cannot replan'):
        own.replan({"a": 700, "y": 10})
    assert pickle.dumps(own) == before


def test_a_revision_can_withdraw_a_claim():
    own = study()
    assert own.look(WINNER).decision == "success"
    with pytest.warns(ss.DataWarning) as caught:
        look = own.look(people(1), revised=True)
    assert 'The last look showed "a" for "B"' in str(caught[-1].message)
    assert (look.decision, look.to_dict()["guarantee_in_doubt"]) == ("ended", True)


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
@pytest.mark.parametrize("plan", [{"planned": 900}, {"planned": None, "planned_looks": 2}])
def test_a_guardrail_that_once_held_hides_no_later_harm(plan):
    data, own = people(6, 900, {"B": {"a": 0.6}}), study("a", {"y": -0.8}, **plan)
    data["y"] -= 3 * (data["arm"] == "B") * (data["day"] > 14)
    assert own.look(data, cutoff=14)["y"].rejected
    assert own.look(data).decision == "harm"


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
def test_a_dropped_treatment_keeps_a_win_until_corrected_data_refute_it():
    own = study("a", treatment=["B", "C"], planned=900)
    levels = own.look(THREE).table()["level"]
    assert own.drop("C").look(THREE).table()["level"] == levels
    assert own.look(people(2, 900, arms="ABC"), revised=True).won["C"] == ()


def test_a_final_look_cuts_every_plan():
    own = study("ay", planned=5000)
    assert own.look(people(4), final=True).decision == "ended"
    assert own.planned == {"a": 600, "y": 600}


def test_a_new_plan_for_a_time_to_an_event_is_noted():
    own = study("at")
    first = own.look(WINNER, cutoff=15)
    with pytest.raises(ValueError, match="count different things"):
        own.replan(700)
    look = own.replan({"t": 400}).look(WINNER)
    assert "unless another outcome had a say" in said(look)
    assert look.to_dict()["settings_checksum"] == first.to_dict()["settings_checksum"]


@pytest.mark.parametrize("kind", [ss.Trial, ss.Study])
def test_a_drop_leaves_the_others_as_they_were_and_the_allocation_follows(kind):
    settings = {"treatment": ["B", "C"], "allocation": 2 / 3, "planned": 900}

    def new():
        if kind is ss.Study:
            return study(**settings)
        return ss.Trial(group="arm", control="A", outcome="a", time="day", **settings)

    data = {k: v[(THREE["arm"] != "B") | (THREE["day"] < 5)] for k, v in THREE.items()}
    with pytest.warns(ss.DataWarning) as caught:
        undropped = new().look(data)
    assert "stated allocation" in " ".join(str(each.message) for each in caught)
    look = new().drop("b").drop("B").look(data)
    pair = [each if kind is ss.Trial else each["a"] for each in (look, undropped)]
    assert pair[0].comparisons["C"].e_value == pair[1].comparisons["C"].e_value
    assert "dropped" in said(look)
    for label, cause in (("C", "the last treatment"), ("D", "the treatments are 'B', 'C'")):
        with pytest.raises(ValueError, match=cause):
            new().drop("B").drop(label)


def test_a_dropped_treatment_wins_nothing_more():
    own = study(treatment=["B", "C"], planned=900)
    own.look(until(THREE, 1))
    look = own.drop("C").look(THREE)
    assert (look.won["C"], look.decisions["C"], look.table()["level"][0]) == ((), "ended", 0.00625)


def test_counts_that_rest_on_the_allocation_refuse_a_drop():
    settings = {"group": "arm", "control": "A", "treatment": ["B", "C"], "allocation": 0.5}
    with pytest.raises(ValueError, match="an allocation that never changes"):
        ss.Trial(outcome=ss.Events("a"), **settings).drop("B")


@pytest.mark.parametrize(
    "source",
    [
        pd.DataFrame,
        lambda data: pl.DataFrame(data).lazy(),
        lambda data: duckdb.from_df(pd.DataFrame(data)),
        lambda data: pa.table(data).to_reader(),
    ],
)
def test_every_source_gives_one_result(source):
    own, plain = (study("ayt").look(each).table() for each in (source(WINNER), WINNER))
    assert own == plain


def test_an_outcome_may_have_data_of_its_own():
    goals = {
        "a": ss.Goal("a", better="higher", planned=600),
        "gain": ss.Goal(ss.Estimated("gain", error="se"), better="higher", planned_looks=1),
    }
    own = ss.Study(group="arm", control="A", time="day", goals=goals)
    look = own.look(WINNER, sources={"gain": {"gain": [2.2], "se": [1]}})
    assert look.won["B"] == ("a", "gain")
    assert 'rests on large samples for "gain"' in said(look)
    with pytest.raises(ValueError, match="did you mean 'gain'"):
        own.look(WINNER, sources={"gains": {}})


def test_clusters_that_one_outcome_names_put_the_others_in_doubt():
    data = people(5) | {"site": np.arange(600) % 30, "arm": np.array(["A", "B"] * 300)}
    goals = {"a": ss.Goal("a", better="higher", cluster="site"), "b": ss.Goal("b", better="higher")}
    with pytest.warns(ss.DataWarning, match='For "b": .*site'):
        look = ss.Study(group="arm", control="A", goals=goals).look(data)
    assert said(look).count("The guarantee may not hold") == 1


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"goals": ""}, "needs a goal"),
        ({"guardrails": {"a": 0.5}}, "both a goal and a guardrail"),
        ({"guardrails": {"y": 0.5}}, 'for "y": higher is better, so a margin .* must lie below 0'),
        ({"guardrails": {"b": 0.08}, "goals": "a"}, "too wide for a ratio"),
        ({"testing": "hochberg"}, "holm"),
        ({"strata": "site"}, "did you mean 'stratum'"),
        ({"alternative": "less"}, "no setting 'alternative'"),
    ],
)
def test_unsound_settings_are_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        study(**settings)


def test_names_and_titles_stay_text():
    name = '<script>"$a$" & co</script>'
    goals = {name: ss.Goal("a", better="higher")}
    look = ss.Study(group="arm", control="A", time="day", goals=goals, title=name).look(WINNER)
    page = look.to_html()
    assert "<script" not in page
    assert page.count("&lt;script&gt;") > 4
    assert look.to_dict()["title"] == look.table()["outcome"][0] == name


def test_new_data_for_one_outcome_are_a_look_for_all():
    goals = {"ok": ss.Goal("ok", better="higher"), "y": ss.Goal(ss.Numeric("y"), better="higher")}
    own = ss.Study(group="arm", control=0, goals=goals, planned_looks=3)
    data = {"arm": np.arange(40) % 2, "ok": np.arange(40) % 3 == 0, "y": np.arange(40.0)}
    own.look(data)
    for _ in range(2):
        look = own.look(data | {"y": data["y"] ** 2})
        assert [look[name].to_dict()["number"] for name in goals] == [2, 2]
    assert "look 2 of 3" in str(look)


def test_a_page_names_the_strata_and_hides_the_groups_of_later_events():
    outcome, data = ss.TimeToEvent("days", event="died"), ROOT / "examples/simulated_survival.csv"
    settings = {"group": "arm", "control": "placebo", "time": "enrolled", "stratum": "site"}
    own = ss.Study(goals={"death": ss.Goal(outcome, better="lower")}, **settings)
    own.look(data, cutoff="2024-08-01")
    page = own.look(data, cutoff="2025-02-01").to_html()
    assert re.search(r"leaves out \d+ later events\.", page)
    assert "stratified by site" in page
    assert "1: 2024-08-01." in page
    assert "There is no plan for" in page


def test_a_design_shows_each_outcomes_people_and_table():
    timing = {"control_median": 300, "accrual": 500, "fractions": [0.5, 1], "trials": 200}
    text = str(ss.design(protocol=ROOT / "examples/oncology.toml", **timing))
    assert (text.count("\nPeople "), text.count("Rejects at about")) == (2, 2)
