"""What a report claims of a hazard ratio or a rate ratio holds, or is put in doubt."""

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from support import event_claims as claims
from support.outcomes import cohort, followed, survival_trial
from support.samples import CASES

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")


def words(report):
    return " ".join(str(report).split())


def in_months(data, **more):
    return survival_trial(time=None, **{"stratum": None} | more).look(data)


@pytest.mark.parametrize(("median", "share"), [(3, 0.5), (1, 0.5), (1, 0.2)])
def test_with_heavy_ties_every_figure_is_a_hazard_ratio(median, share):
    """So many people that the odds ratio, below 0.48, lies far outside each interval."""
    data = claims.in_whole_months(0, 200_000, median, share=share)
    look = in_months(data | {"site": np.arange(200_000) % 2}, stratum="site")
    found = look.to_dict()["comparisons"][0]
    ends = [*look.interval, *look.fixed_n.interval, *look._only.course[-1][["low", "high"]]]
    ends += [row[end] for row in found["strata"] for end in ("low", "high")]
    assert [look.estimate, look.fixed_n.estimate] == pytest.approx([0.5, 0.5], abs=0.006)
    assert np.mean(np.reshape(ends, (-1, 2)), axis=1) == pytest.approx(0.5, abs=0.01)
    assert look.interval.low < 0.5 < look.interval.high
    assert found["heavy_ties"]
    assert "carried over to the hazard ratio, and is approximate" in words(look)


def test_with_heavy_ties_the_interval_covers():
    missed = [claims.misses_with_ties(seed, 5000, 3)[0] for seed in range(150)]
    assert np.mean(missed) <= 0.06


def test_with_heavy_ties_the_e_value_is_that_of_the_tables():
    data = claims.in_whole_months(0, 1000, 3)
    at_risk, has_event = (test(data["days"], np.c_[1:13]) for test in (np.greater_equal, np.equal))
    (ya, na), (yb, nb) = (
        [(has_event & (data["died"] > 0)) @ (1 * own), at_risk @ (1 * own)]
        for own in (data["arm"] == "old", data["arm"] == "new")
    )
    tables = ss.SafeCMH().update(ss.Blocks(ya, yb, na=na, nb=nb))
    assert in_months(data).log_e_value == pytest.approx(tables.log_e_value)


def test_a_few_ties_change_nothing():
    data = followed(cohort(0, 2000, 0.5))
    look = survival_trial().look(data | {"days": np.ceil(data["days"])})
    assert not look.to_dict()["comparisons"][0]["heavy_ties"]


@pytest.mark.parametrize(("null", "doubts"), [(0.7, ["margin_with_ties"]), (1.3, []), (1, [])])
def test_heavy_ties_put_in_doubt_only_a_margin_that_they_favour(null, doubts):
    look = in_months(claims.in_whole_months(0, 1000, 3), null=null, alternative="less")
    assert look.to_dict()["doubt_codes"] == doubts


def test_with_heavy_ties_the_interval_holds_a_margin_that_stands():
    data = claims.in_whole_months(0, 3000, 1, ratio=1.2)
    for null in np.linspace(1.25, 1.55, 16):
        look = in_months(data, null=null, alternative="less", planned=2800)
        assert look.rejected or look.interval.high >= null


@pytest.mark.parametrize(("risk", "doubts"), [(0.4, ["events_not_rare"]), (0.005, [])])
def test_a_margin_under_an_allocation_needs_rare_events(risk, doubts):
    assert claims.counted_at_a_margin(0, risk).to_dict()["doubt_codes"] == doubts


@pytest.mark.parametrize(("null", "doubts"), [(1.3, ["events_not_rare"]), (0.7, []), (1, [])])
def test_without_the_people_it_is_in_doubt_unless_common_events_work_against_it(null, doubts):
    options = {"allocation": 0.5, "null": null, "alternative": "less"}
    trial = ss.Trial(group="arm", control=0, outcome=ss.Events("cases"), **options)
    assert trial.look({"arm": [0, 1], "cases": [162, 8]}).to_dict()["doubt_codes"] == doubts


def test_a_margin_on_the_hazard_ratio_is_said_to_be_within_the_strata():
    assert "prognostic factor" in words(claims.with_a_prognostic_factor(0, None))
    assert "prognostic factor" not in words(survival_trial().look(followed(cohort(0))))


@pytest.mark.parametrize(
    ("control", "meaning"),
    [("chemo", "early harm and later benefit"), ("drug", "early benefit and later harm")],
)
def test_hazards_that_cross_are_the_headline(control, meaning):
    outcome = ss.TimeToEvent("months", event="progressed")
    look = ss.Trial(group="arm", control=control, outcome=outcome).look(
        pd.read_csv(CASES / "crossing.csv")
    )
    headline = words(look).partition("The evidence against")[0]
    assert meaning in headline
    assert "You may stop" not in headline
    assert "ordinary log-rank" not in words(look)
    crossing = look.to_dict()["comparisons"][0]["crossing"]
    assert (crossing["early"] > 1) == (crossing["late"] < 1) == (control == "chemo")


def test_a_benefit_that_only_comes_late_is_no_crossing():
    data = pd.read_csv(CASES / "after_the_plan.csv")
    found = survival_trial(control="C", stratum=None).look(data).to_dict()
    assert "hazards_not_proportional" in found["warning_codes"]
    assert found["comparisons"][0]["crossing"] is None


@pytest.mark.parametrize("rounding", [np.floor, np.rint, np.ceil])
def test_whole_months_do_not_make_records_late(rounding):
    assert not any(claims.looks_in_whole_months(seed, rounding)[1] for seed in range(3))


def test_records_that_are_months_late_are_still_seen():
    people, trial = cohort(0, 200), claims.monthly_trial(planned=120)
    first = pd.DataFrame(claims.monthly_export(people, 500, np.ceil))
    trial.look(first.drop(index=[3, 4]))
    later = trial.look(claims.monthly_export(people, 600, np.ceil))
    assert "late_records" in later.to_dict()["warning_codes"]


def test_the_fixed_n_events_for_a_margin_are_named_for_their_test():
    options = {"effect": "hazard_ratio", "planned": True, "allocation": 2 / 3, "trials": 200}
    plan = ss.design(1, 0.8, null=1.8, alternative="less", alpha=0.025, **options)
    share = 2 * 1.8 / (1 + 2 * 1.8)
    assert plan.fixed_outcomes == pytest.approx(
        7.849 / (share * (1 - share) * np.log(1.8) ** 2), abs=1
    )
    assert "a fixed-n score test with its variance at the margin needs 134" in words(plan)
