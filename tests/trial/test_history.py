"""Corrected records, an early end, and what a trial remembers of its looks."""

import copy
import json
import pickle

import numpy as np
import pytest

import safestrat as ss
from support import dependent, histories
from support.samples import FIXTURES
from support.trials import export, rows, trial

DATA = export(4, lift=0.11)


def until(day, data=DATA):
    return rows(data, data["day"] <= day)


def turned(*positions, data=DATA):
    return data | {"ok": data["ok"] ^ np.isin(np.arange(len(data["ok"])), positions)}


def comparisons(look):
    return look.to_dict()["comparisons"]


def words(look):
    return " ".join(str(look).split())


@pytest.mark.parametrize("planned", [None, 600])
def test_a_revised_look_is_one_at_the_corrected_data(planned):
    monitored = trial(planned=planned)
    monitored.look(until(9, turned(3)))
    with pytest.raises(ValueError, match=r"changed or vanished.*set the option 'revised'"):
        monitored.look(DATA)
    look = monitored.look(DATA, revised=True)
    assert comparisons(look) == comparisons(trial(planned=planned).look(DATA))
    assert "At least 1 earlier record changed, and with that 2 counts in the table" in words(look)
    assert "No earlier decision changed" in words(look)
    assert comparisons(monitored.look(DATA)) == comparisons(look)


def test_a_revision_keeps_each_stretch_under_its_plan():
    def run(early, **more):
        monitored = trial(planned=3000)
        monitored.look(until(5, early))
        monitored = pickle.loads(pickle.dumps(monitored.replan(900)))
        monitored.look(until(11, early))
        return monitored.replan(600).look(DATA, **more)

    revised = run(turned(3, 200), revised=True)
    assert comparisons(revised) == comparisons(run(DATA))
    assert revised.interval != trial(planned=600).look(DATA).interval


def test_a_revision_can_undo_a_rejection():
    data, monitored = export(1, lift=0), trial(planned=600)
    wrong = data | {"ok": np.where((data["arm"] == "new") & (data["day"] == 6), 1, data["ok"])}
    wrong["ok"][(data["arm"] == "new") & (data["day"] > 3)] = 1
    assert not monitored.look(until(2, wrong)).rejected
    assert monitored.look(until(9, wrong)).rejected
    with pytest.warns(ss.DataWarning, match="changed at least 65 earlier records"):
        look = monitored.look(data, revised=True)
    assert (look.rejected, look.to_dict()["revision"]["decisions_changed"]) == (False, [2])
    assert "An earlier decision changed: that of look 2." in words(look)


def test_a_revision_can_mend_a_stratum_a_group_and_a_time():
    wrong = {name: column.copy() for name, column in DATA.items()}
    wrong["site"][0], wrong["day"][1] = 9, 99
    wrong["arm"][wrong["arm"] == "new"] = "nwe"
    monitored = trial(planned=600)
    monitored.look(rows(wrong, slice(300)))
    with pytest.warns(ss.DataWarning, match="only a modest correction"):
        look = monitored.look(DATA, revised=True)
    assert comparisons(look) == comparisons(trial(planned=600).look(DATA))


def test_a_corrected_table_counts_as_its_changes():
    tables = {"year": [1, 2], "ya": [10, 20], "na": [100, 210], "yb": [15, 31], "nb": [90, 200]}
    monitored = ss.Trial(counts=["ya", "na", "yb", "nb"], time="year")
    monitored.look(tables)
    revision = monitored.look(tables | {"ya": [10, 22]}, revised=True).to_dict()["revision"]
    assert (revision["records_changed"], revision["counts_changed"]) == (2, 2)


def test_a_partial_export_is_no_correction():
    monitored = trial()
    monitored.look(until(9))
    with pytest.warns(ss.DataWarning, match="Are these all the data so far"):
        look = monitored.look(rows(DATA, DATA["day"] > 9), revised=True)
    assert look.to_dict()["guarantee_in_doubt"]


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
@pytest.mark.parametrize("outcome", ["ok", ss.Numeric("ok")])
@pytest.mark.parametrize(
    ("corrected_at", "first_doubt"), [({1}, 7), ({1, 4}, 7), ({1, 2}, 2), ({1, 3, 5}, 5)]
)
def test_revisions_that_recur_stay_in_doubt(outcome, corrected_at, first_doubt):
    monitored = trial(outcome=outcome)
    for number in range(7):
        data = turned(*(each for each in corrected_at if each <= number))
        found = monitored.look(until(2 + 2 * number, data), revised=True).to_dict()
        assert found["doubt_codes"] == ["much_revised"] * (number >= first_doubt)
        monitored = pickle.loads(pickle.dumps(monitored))


def test_totals_to_date_are_in_doubt():
    found = dependent.totals_to_date(np.random.default_rng(0), looks=7)
    assert found["doubt_codes"] == ["much_revised"]
    assert "revised at 6 of 7 looks" in found["warnings"][0]
    assert "planned_looks" in found["warnings"][0]


def test_without_times_nothing_can_be_revised():
    monitored = trial(time=None)
    monitored.look(DATA)
    for more in ({}, {"revised": True}):
        with pytest.raises(ValueError, match="without the option 'time', nothing says which look"):
            monitored.look(turned(3), **more)


@pytest.mark.parametrize("time", ["day", None])
def test_a_final_look_is_a_plan_cut_at_the_look_before(time):
    monitored = trial(planned=2000, time=time)
    monitored.look(until(9))
    expected = copy.deepcopy(monitored).replan(600).look(DATA)
    look = monitored.look(DATA, final=True)
    assert comparisons(look) == comparisons(expected)
    assert (monitored.planned, look.to_dict()["final"]) == (600, True)
    assert look.warnings == expected.warnings
    assert monitored.look(DATA, final=True).to_dict() == look.to_dict()


@pytest.mark.parametrize("revised", [False, True])
def test_final_cannot_be_tried_on_data_that_were_seen(revised):
    monitored = trial(planned=2000)
    seen = monitored.look(DATA)
    with pytest.warns(ss.DataWarning, match="applies only to new records"):
        look = monitored.look(DATA, final=True, revised=revised)
    assert (comparisons(look), monitored.planned) == (comparisons(seen), 2000)


@pytest.mark.parametrize(("planned", "why"), [(None, "no plan to cut"), (200, "had ended already")])
def test_final_says_when_it_gains_nothing(planned, why):
    monitored = trial(planned=planned)
    monitored.look(until(9))
    with pytest.warns(ss.DataWarning, match=why):
        monitored.look(DATA, final=True)
    assert monitored.planned == planned


def test_a_final_look_can_be_revised_and_stays_final():
    def run(first, second, **more):
        monitored = trial(planned=2000)
        monitored.look(until(9, first))
        return monitored, monitored.look(second, final=True, **more)

    fewer = rows(DATA, np.arange(600) != 400)
    monitored, at_once = run(turned(3), DATA, revised=True)
    assert comparisons(at_once) == comparisons(run(DATA, DATA)[1])
    with pytest.warns(ss.DataWarning, match="revised at 2 of 3 looks"):
        look = monitored.look(fewer, revised=True)
    assert (comparisons(look), monitored.planned) == (comparisons(run(DATA, fewer)[1]), 599)


def test_a_look_near_the_end_of_its_plan_mentions_final():
    data = export(0, lift=0)
    assert "'final'" not in words(trial(planned=900).look(data))
    assert "near its end" in words(trial(planned=700).look(data))
    blanks = data | {"ok": np.where(np.arange(600) % 3 == 0, np.nan, data["ok"])}
    look = trial(planned=600, missing="drop").look(blanks)
    assert "But for 200 dropped records, the plan would have ended" in words(look)


def test_final_gains_power():
    cut, uncut = (
        np.mean([histories.ending_early(seed, 0.17, is_final=final) for seed in range(60)])
        for final in (True, False)
    )
    assert cut > uncut + 0.08


@pytest.mark.filterwarnings("ignore:Earlier records were revised")
@pytest.mark.parametrize("run", [histories.ending_when_it_looks_good, histories.with_corrections])
def test_the_level_holds(run):
    assert np.mean([run(seed) for seed in range(80)]) <= 0.05 + 2 * 0.024


def test_earlier_looks_are_kept_as_they_were_reported(tmp_path):
    monitored = trial(planned=3000)
    looks = [monitored.look(until(4, turned(3)))]
    monitored.look(until(4, turned(3)))
    looks.append(monitored.replan(2000).look(until(9), revised=True))
    looks.append(monitored.look(until(17), final=True))
    ss.save(monitored, tmp_path / "state")
    last = ss.load(tmp_path / "state").look(DATA)
    for name in ("outcomes", "e_value", "interval", "rejected"):
        assert [getattr(then, name) for then in last.looks] == [
            getattr(then, name) for then in looks
        ]
    assert [(then.number, then.planned, then.revised, then.final) for then in last.looks] == [
        (1, 3000, False, False),
        (2, 2000, True, False),
        (3, looks[2].outcomes, False, True),
    ]
    assert json.loads(json.dumps(last.to_dict(), allow_nan=False))["looks"][0]["planned"] == 3000
    assert "2, revised" in str(last)


def test_each_treatment_has_its_earlier_looks():
    data = DATA | {"arm": np.where(np.arange(600) % 3 == 0, "alt", DATA["arm"])}
    monitored = trial(treatment=["new", "alt"])
    first, second = monitored.look(until(9, data)), monitored.look(data)
    assert (second.looks[0].e_value, second.looks[0].interval) == (first.e_value, None)
    for name, own in second.comparisons.items():
        then = first.comparisons[name]
        assert (own.looks[0].interval, own.looks[0].outcomes) == (then.interval, then.outcomes)


def test_a_trial_of_format_2_goes_on_in_the_present_format(tmp_path):
    data = json.loads((FIXTURES / "format2" / "results.json").read_text())["all data"]
    old = ss.load(FIXTURES / "format2" / "trial.safestrat")
    ss.save(old, tmp_path / "state")
    assert (tmp_path / "state").read_bytes().split()[1] == b"4"
    look = ss.load(tmp_path / "state").look(data)
    assert look.to_dict() == copy.deepcopy(old).look(data).to_dict()
    assert f"Trial({look.looks[-1].outcomes} outcomes in {look.looks[-1].number} look" in repr(old)
    assert old.look(data, revised=True).to_dict()["revision"]["records_changed"] == 0
