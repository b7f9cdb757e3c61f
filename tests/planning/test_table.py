"""A design's table for the protocol, the survival options, and the reserve."""

import numpy as np
import pytest

import safestrat as ss
from support import meetings
from support.meetings import FRACTIONS, design
from support.shell import safestrat

HAZARD = {"effect": "hazard_ratio", "planned": True, "control_median": 12, "accrual": 24}


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
@pytest.mark.parametrize("kind", ["yes or no", "survival"])
def test_the_table_agrees_with_trials(kind):
    plan = design(kind)
    stops = np.array([meetings.stop(kind, seed, plan) for seed in range(300)])
    stated = np.array(plan.table()["stopped_with_effect"])
    errors = np.sqrt(stated * (1 - stated) / 300)
    assert (abs((stops[:, None] <= FRACTIONS).mean(axis=0) - stated) < 3 * errors).all()


def test_planned_looks_have_their_critical_values_as_boundaries():
    plan = design("number", planned_looks=4)
    table, levels = plan.table(), 0.05 * np.array([0.025, 0.05, 0.075, 0.8])
    scores = np.array(table["boundary"]) * np.sqrt(np.array(table["people"]) / 4)
    assert scores == pytest.approx([3.227, 3.023, 2.898, 2.054], rel=0.02)
    assert (table["stopped_without_effect"] < np.cumsum(levels) + 0.002).all()


def test_meetings_are_dates_or_times_from_the_start():
    flags = "--planned --effect-size 0.15 --control-rate 0.3 --outcomes 400 --per-day 2 --json"
    by_date, by_time = (
        safestrat("design", *flags.split(), "--start", "2027-01-01", "--meetings", *each).json
        for each in (["2027-02-20", "2028-01-01"], [50, 365])
    )
    assert by_date == by_time
    rows = [(row["date"], row["people"], row["fraction"]) for row in by_date["table"]]
    assert rows == [("2027-02-20", 100, 0.25), ("2027-07-20", 400, 1)]
    assert by_date["mean_estimate"] > 0.15
    assert 0.95 < by_date["coverage"] < 0.99
    assert "a planned maximum of 400 participants" in by_date["paragraph"]


def test_a_ramp_and_a_fixed_number_of_people():
    steady = ss.design(0.7, outcomes=300, follow_up=12, **HAZARD)
    fixed = ss.design(0.7, outcomes=300, people=steady.people, **HAZARD)
    assert fixed.to_dict()["duration"] == pytest.approx(36, abs=0.1)
    ramp = ss.design(0.7, outcomes=300, people=500, ramp_up=12, meetings=[6, 12, 24], **HAZARD)
    assert ramp.table()["people"] == pytest.approx([500 / 12, 500 / 3, 500], abs=1)
    with pytest.raises(ValueError, match="250 people cannot be expected to have 300 events"):
        ss.design(0.7, outcomes=300, people=250, **HAZARD)


def test_few_looks_delay_a_survival_trial_but_keep_its_power():
    always, twice = (ss.design(0.7, outcomes=300, looks=k, **HAZARD) for k in (None, 2))
    assert twice.power == always.power
    assert twice.expected_outcomes.value > 1.1 * always.expected_outcomes.value


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"fractions": None, "meetings": [3]}, "times need the option 'per_day'"),
        ({"fractions": [1.2]}, "a fraction of the plan"),
        ({"fractions": None, "meetings": ["2027-01-01"], "per_day": 1}, "need the option 'start'"),
        ({"start": "soon", "per_day": 1}, "must be a date"),
        ({"reserve": 0}, "a share of alpha"),
    ],
)
def test_unsound_options_are_refused(more, cause):
    with pytest.raises(ValueError, match=cause):
        design("yes or no", **more)


@pytest.mark.parametrize("kind", meetings.DESIGNS)
def test_the_reserve_is_that_share_of_the_open_ended_e_value(kind):
    """The planned bets are lost by the plan's end, so only the reserve is left."""
    outcome, data = meetings.records(kind, 0, 300, has_effect=False)
    settings = {"group": "arm", "control": 0, "outcome": outcome, "time": "entry", "planned": 300}
    usual, little = (ss.Trial(**settings, reserve=r).look(data).e_value for r in (0.1, 0.02))
    assert little == pytest.approx(usual / 5)
    with pytest.raises(ValueError, match="needs a planned size"):
        ss.Trial(**settings | {"planned": None}, reserve=0.02)


def test_a_smaller_reserve_needs_fewer_people_as_the_design_says():
    usual, little = (
        design("yes or no", fractions=None, reserve=r, trials=8000) for r in (0.1, 0.02)
    )
    assert little.planned == pytest.approx(usual._size_with_little_reserve, rel=0.015)
    assert little.planned < usual.planned
    assert little.trial_settings["reserve"] == 0.02
