"""Every event is bet on, or listed as unused with its reason and its group."""

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from support.outcomes import cohort, followed, survival_trial
from support.samples import CASES

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")


def uses(look):
    """For each use, the control's events and the treatment's."""
    found = look.to_dict()["comparisons"][0]
    listed = {(each["reason"], each["group"]): each["events"] for each in found["unused_by_group"]}
    unused = {
        use: tuple(listed.get((code, each["group"]), 0) for each in found["groups"])
        for use, code in (("waiting", "events_waiting"), ("no_comparison", "events_alone"))
    }
    events = [each["events"] for each in found["groups"]]
    return {"used": tuple(events - np.sum([*unused.values()], axis=0)), **unused}


def counted(exposure="years", **more):
    outcome = ss.Events("cases", exposure=exposure)
    return ss.Trial(
        **{"group": "arm", "control": "placebo", "outcome": outcome, "time": "t"} | more
    )


@pytest.mark.parametrize("seed", range(24))
def test_of_times_to_an_event(seed):
    people = cohort(seed, 150, sites=(1, 3, 40)[seed % 3], spread=1)
    trial = survival_trial(planned=(None, 20, 70, 300)[seed % 4], treatment="new")
    for day in (200, 450, 700, 3000):
        data = followed(people, day)
        look = trial.look(data, cutoff=day, final=day == 450 and seed % 5 == 0)
        found = np.array(list(uses(look).values()))
        events = [data["died"][data["arm"] == arm].sum() for arm in ("old", "new")]
        assert (found >= 0).all()
        assert found.sum(axis=0).tolist() == events
    assert day < 3000 or sum(uses(look)["used"]) > 0


def test_an_event_with_nobody_to_compare_is_listed():
    data = {"arm": ["old", "new", "new", "new"], "days": [1, 2, 3, 4], "died": [1, 1, 1, 0]}
    look = survival_trial(time=None, stratum=None).look(data)
    assert uses(look) == {"used": (1, 0), "waiting": (0, 0), "no_comparison": (0, 2)}
    assert '0 under control ("old") and 2 under treatment' in " ".join(str(look).split())


def test_groups_that_never_share_a_time_are_in_doubt():
    data = pd.read_csv(CASES / "own_times.csv")
    look = counted(time="minute", planned=300).look(data)
    assert uses(look) == {"used": (0, 0), "waiting": (0, 0), "no_comparison": (224, 45)}
    assert look.to_dict()["doubt_codes"] == ["no_shared_periods"]
    by_hour = counted(planned=300).look(data.assign(t=data.minute // 60))
    assert (by_hour.rejected, by_hour.to_dict()["doubt_codes"]) == (True, [])
    assert uses(by_hour)["used"] == (224, 45)


LATE_LAUNCH = pd.DataFrame(
    {
        "t": [1, 2, 3, 4, 4, 5, 5],
        "arm": ["placebo"] * 3 + ["placebo", "drug"] * 2,
        "cases": [5, 6, 7, 8, 3, 9, 2],
        "years": 10,
    }
)


def test_the_events_before_a_launch_are_listed_without_a_doubt(tmp_path):
    trial = counted(treatment="drug")
    trial.look(LATE_LAUNCH[:5])
    ss.save(trial, tmp_path / "trial")
    look = ss.load(tmp_path / "trial").look(LATE_LAUNCH)
    assert uses(look) == {"used": (17, 5), "waiting": (0, 0), "no_comparison": (18, 0)}
    assert not look.to_dict()["guarantee_in_doubt"]


def test_a_trial_that_did_not_keep_that_count_finds_it_in_the_data():
    trial = counted(treatment="drug")
    trial.look(LATE_LAUNCH[:5])
    del trial._state.buffers["1.alone"]
    assert uses(trial.look(LATE_LAUNCH))["no_comparison"] == (18, 0)


def test_a_row_that_comes_after_the_other_groups_is_not_bet_on_alone():
    """Both groups have the same rate throughout."""
    data = pd.DataFrame(
        {"t": [1, 1, 2, 2], "arm": ["placebo", "drug"] * 2, "cases": 60, "years": 1}
    )
    trial = counted()
    before, after = trial.look(data[:3]), trial.look(data)
    assert after.e_value == pytest.approx(before.e_value)
    assert uses(after) == {"used": (60, 60), "waiting": (0, 0), "no_comparison": (60, 60)}


def test_a_final_look_without_a_plan_bets_on_the_counts_that_wait():
    arms = np.where(np.random.default_rng(0).random(4006) < 0.5, "placebo", "drug")
    data = {"t": np.arange(4006), "arm": arms, "cases": np.ones(4006, int)}
    waiting, ended = (counted(None, allocation=0.5).look(data, final=f) for f in (False, True))
    assert sum(uses(waiting)["waiting"]) > 0
    assert uses(ended)["used"] == ((arms == "placebo").sum(), (arms == "drug").sum())
    assert ended.to_dict()["warning_codes"] == []
    at_once = counted(None, allocation=0.5).look(data | {"t": 0 * data["t"]})
    assert ended.e_value == pytest.approx(at_once.e_value, 1e-6)
