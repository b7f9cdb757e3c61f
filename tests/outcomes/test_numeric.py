"""A number for each person: what is read, what is reported, and how a trial goes on."""

from copy import deepcopy
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from safestrat._base.hypotheses.hypothesis import Hypothesis
from safestrat._endpoints.numeric.betting import Betting
from safestrat._endpoints.numeric.blocks import Cut, Sample, Steps
from safestrat._endpoints.numeric.scoring import Scored
from safestrat._endpoints.schedule import Schedule
from support.outcomes import SHAPES, measured, numeric_trial
from support.samples import CASES, ROOT
from support.shell import safestrat

DATA = pd.DataFrame(measured(0, 300, 0.4, rho=0.7))


def results(look, unit=1):
    return [look.log_e_value, *(value / unit for value in (look.estimate, *look.interval))]


def figures(look):
    return look.to_dict()["comparisons"][0]


@pytest.mark.parametrize(
    ("covariates", "expected"),
    [
        ([], [2.453031305685814, 0.8368773929917337, 4.069185218379895, 0.002931096483997106]),
        (["spent_before"], [2.4106078450588, 1.11640668246043, 3.70480900765718, 0.00026155460425]),
    ],
)
def test_the_fixed_n_line_is_that_of_statsmodels(covariates, expected):
    """Stored from its OLS with HC1 errors."""
    outcome = ss.Numeric("revenue", covariates=covariates)
    trial = ss.Trial(group="variant", control="old", outcome=outcome, stratum="device")
    fixed = trial.look(ROOT / "examples" / "simulated_revenue.csv").fixed_n
    assert [fixed.estimate, *fixed.interval, fixed.p_value] == pytest.approx(expected)


@pytest.mark.parametrize("time", ["moment", "day", None])
@pytest.mark.parametrize("has_bounds", [False, True])
def test_row_order_unit_and_origin_change_nothing(time, has_bounds):
    def look(data, unit, origin):
        bounds = (origin - 2 * unit, origin + 3 * unit) if has_bounds else None
        data = data.assign(y=origin + unit * data.y, before=7 - data.before / unit)
        return numeric_trial(["before"], bounds, time=time, planned=300).look(data)

    shuffled = DATA.sample(frac=1, random_state=0)
    assert results(look(shuffled, 1e6, -3e7), 1e6) == pytest.approx(results(look(DATA, 1, 0)), 1e-6)


@pytest.mark.parametrize(
    ("size", "bounds", "expected"),
    [
        (300, None, [3.53735942161, 0.334513134911, 0.154930571830, 0.511108187701]),
        (300, (-3, 4), [3.01452690632, 0.337000727262, 0.00316569334825, 0.443642474207]),
        (5000, None, [7.14704021768, 0.0999020731808, 0.0545697686308, 0.145862901884]),
    ],
)
def test_a_running_trial_keeps_its_numbers_on_any_processor(
    instruction_set, size, bounds, expected
):
    data = measured(0, size, 7 / size**0.5, rho=0.7)
    look = numeric_trial(["before"], bounds, planned=size).look(data)
    assert results(look) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("bounds", [None, (-4, 5)])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("planned", [None, 200])
def test_nothing_beyond_the_ends_stands(shape, bounds, planned):
    """With bounds the stakes vary more with the difference, and slivers stand near an end."""
    for seed in range(5):
        data = measured(seed, 200, 0.3, shape=shape, rho=0.5)
        data["y"] = np.clip(data["y"], *bounds or (-np.inf, np.inf))
        low, high = numeric_trial(["before"], bounds, planned=planned).look(data).interval
        roles = (data["arm"] == "new").astype(np.int8)
        people = Sample(
            data["moment"], data["site"].astype(np.int32), roles, data["y"], data["before"][:, None]
        )
        hypothesis = Hypothesis("mean_difference", 0, "two-sided", 0.05)
        schedule = Schedule.of(planned)
        scored = Scored(people, Cut.of(people, 2, schedule), hypothesis.scale, bounds)
        betting = Betting(scored, schedule, hypothesis)
        for gap in np.geomspace(0.1 if bounds else 0.003, 5, 25) * (high - low):
            for difference, is_rising in ((low - gap, True), (high + gap, False)):
                if abs(difference) < betting.whole_range.high:
                    assert (
                        betting.bets.rejecting_step(difference / scored.width, is_rising)
                        is not None
                    )


def test_a_covariate_narrows_the_interval_as_it_does_the_regressions():
    plain, adjusted = (numeric_trial(each, planned=300).look(DATA) for each in ([], ["before"]))
    expected = adjusted.fixed_n.interval.width / plain.fixed_n.interval.width
    assert adjusted.interval.width / plain.interval.width == pytest.approx(expected, abs=0.1)
    assert figures(adjusted)["variance_explained"] == pytest.approx(0.49, abs=0.06)


def test_constant_and_collinear_covariates_do_no_harm():
    data = DATA.assign(one=1, twice=2 * DATA.before + 1, word="a")
    alone, all_four = (
        numeric_trial(each, planned=300).look(data)
        for each in (["before"], ["before", "one", "twice", "word"])
    )
    assert all_four.estimate == pytest.approx(alone.estimate)
    assert all_four.interval.width == pytest.approx(alone.interval.width, 0.02)


def test_categories_are_covariates_and_blanks_are_counted():
    band = pd.cut(DATA.before, [-9, -0.5, 0.5, 9], labels=["low", "mid", "high"]).astype(object)
    look = numeric_trial(["band"]).look(DATA.assign(band=band.mask(DATA.index < 7)))
    assert look.to_dict()["remarks_by_code"] == {"covariate_filled_in": 7}
    assert 0.3 < figures(look)["variance_explained"] < 0.49


def test_a_covariate_from_after_randomisation_puts_the_guarantee_in_doubt():
    with pytest.warns(ss.DataWarning, match="'later' differs between the groups"):
        look = numeric_trial(["later"]).look(DATA.assign(later=DATA.before + (DATA.arm == "new")))
    assert look.to_dict()["doubt_codes"] == ["covariate_differs"]


def test_bounds_cut_the_outcomes_and_say_how_many():
    look = numeric_trial(bounds=(-1, 2)).look(DATA)
    assert figures(look)["cut_to_bounds"] == ((DATA.y < -1) | (DATA.y > 2)).sum()
    assert results(look) == results(
        numeric_trial(bounds=(-1, 2)).look(DATA.assign(y=DATA.y.clip(-1, 2)))
    )


def test_the_direction_is_that_of_the_winning_bets_despite_an_outlier():
    data = measured(19, 200, 0.3, shape="zero-heavy", rho=0.5)
    look = numeric_trial(["before"], planned=200).look(data)
    assert look.estimate < 0 < look.interval.low < 0.3 < look.interval.high
    assert figures(look)["direction"] == "higher"


def test_heavy_tails_get_the_advice_of_bounds():
    advice = [
        any(
            "'bounds'" in note for note in numeric_trial(stratum=None).look(data).to_dict()["notes"]
        )
        for data in (DATA, measured(0, 2000, shape="zero-heavy"))
    ]
    assert advice == [False, True]


@pytest.mark.parametrize(
    "written",
    [
        "{:.2f}".format,
        "{:.8e}".format,
        "${:,.2f}".format,
        lambda value: f"{value:.2f}".replace(".", ","),
        lambda value: f"{value:,.2f} €".translate(str.maketrans(",.", ".,")),
        lambda value: Decimal(f"{value:.2f}"),
    ],
)
def test_numbers_as_people_save_them(written):
    amounts = (DATA.y.abs() * 1000).round(2)
    found, expected = (
        numeric_trial().look(DATA.assign(y=y)) for y in (amounts.map(written), amounts)
    )
    assert results(found) == pytest.approx(results(expected))


@pytest.mark.parametrize("cell", ["<0.5", "inf", "high", "", "1e999"])
def test_what_is_no_number_is_refused_with_its_line(cell, tmp_path):
    DATA.assign(y=DATA.y.astype(object).mask(DATA.index == 4, cell)).to_csv(
        tmp_path / "f", index=False
    )
    done = safestrat(
        "monitor", tmp_path / "f", "--group", "arm", "--control", "old", "--numeric", "y"
    )
    assert done.is_refusal()
    assert "line 6: y is" in done.err


def test_rows_of_means_are_refused():
    means = DATA.groupby(["day", "arm"]).y.agg(mean_y="mean", sd="std", n="size").reset_index()
    with pytest.raises(ValueError, match="needs each person's own number"):
        ss.Trial(group="arm", control="old", outcome=ss.Numeric("mean_y"), time="day").look(means)


def test_a_count_is_a_rows_frequency():
    scores, flags = pd.read_csv(CASES / "scores.csv"), {"group": "arm", "control": "usual"}
    counted = scores.value_counts(["arm", "score"]).reset_index()
    outcome = ss.Numeric("score", bounds=(0, 6))
    found = ss.Trial(**flags, outcome=outcome, count="count").look(counted)
    assert results(found) == results(ss.Trial(**flags, outcome=outcome).look(scores))
    done = safestrat(
        "monitor", CASES / "scores.csv", "--group=arm", "--control=usual", "--outcome=score"
    )
    assert "--numeric" in done.err


def test_yes_and_no_get_an_adjusted_risk_difference():
    data = DATA.assign(y=np.where(DATA.y > 0.4, "yes", "no"))
    look = numeric_trial(["before"], (0, 1), planned=300).look(data)
    fit = np.linalg.lstsq(
        np.column_stack([DATA.arm == "new", DATA.before, np.eye(2)[DATA.site]]),
        1.0 * (DATA.y > 0.4),
        rcond=None,
    )
    assert look.interval.low < look.estimate == pytest.approx(fit[0][0])
    assert look.estimate < look.interval.high


def test_a_kept_trial_agrees_with_a_new_one_and_notices_a_correction(tmp_path):
    kept = numeric_trial(["before"], time="day", planned=300)
    for day in (3, 9, 19):
        found = kept.look(DATA[DATA.day <= day])
        ss.save(kept, tmp_path / "trial")
        kept = ss.load(tmp_path / "trial")
    whole = numeric_trial(["before"], time="day", planned=300).look(DATA)
    assert results(found) == results(whole)
    course = whole._only.course
    assert found.looks[1].log_e_value == pytest.approx(course["log_e"][course["time"] <= 9][-1])
    corrected = DATA.assign(y=DATA.y + (DATA.index == 5))
    with pytest.raises(ValueError, match="'revised'"):
        kept.look(corrected)
    assert kept.look(corrected, revised=True).estimate != found.estimate


def test_a_pending_outcome_holds_back_all_who_came_after():
    look = numeric_trial(missing="pending").look(DATA.assign(y=DATA.y.mask(DATA.index == 200)))
    assert look.to_dict()["held_back_by_code"] == {"pending": 1, "behind_pending": 99}
    assert results(look) == results(numeric_trial().look(DATA[:200]))


def test_a_final_look_and_a_new_plan_hold_from_the_last_look_on():
    trials = [numeric_trial(["before"], planned=5000) for _ in range(3)]
    for trial in trials:
        trial.look(DATA[:100])
    # Those who waited are bet on now, under the old plan whatever the new one is.
    same = [deepcopy(trials[0]).replan(size).look(DATA[:100]) for size in (101, 9000)]
    assert (same[0].used, same[0].log_e_value) == (100, same[1].log_e_value)
    trials[0].replan(300)
    ends = [trials[0].look(DATA), trials[1].look(DATA, final=True), trials[2].look(DATA)]
    assert ends[0].log_e_value == pytest.approx(ends[1].log_e_value)
    assert [look.rejected for look in ends] == [True, True, False]


def test_a_margin_is_a_shift_of_the_treated():
    shifted = DATA.assign(y=DATA.y + 0.25 * (DATA.arm == "new"))
    settings = {"planned": 300, "alternative": "greater"}
    expected = numeric_trial(**settings).look(shifted).log_e_value
    assert numeric_trial(null=-0.25, **settings).look(DATA).log_e_value == pytest.approx(expected)


def test_several_treatments():
    data = pd.DataFrame(measured(1, 900, 0.6))
    data.loc[(data.arm == "old") & (data.index % 2 > 0), "arm"] = "idle"
    look = numeric_trial(treatment=["new", "idle"], planned=900).look(data)
    assert [each.rejected for each in look.comparisons.values()] == [True, False]
    assert len(ss.plot.summary(look).axes) == 3


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
@pytest.mark.parametrize("values", [[], [1.0], [3.0] * 40])
def test_data_that_say_nothing(values):
    data = {"arm": ["old", "new"] * 20, "moment": [*range(40)], "site": [0] * 40}
    look = numeric_trial(planned=40).look(
        {k: v[: len(values)] for k, v in data.items()} | {"y": values}
    )
    assert (look.rejected, look.e_value) == (False, pytest.approx(1))
    assert "nan" not in str(look)


def test_a_design_takes_its_deviation_from_a_pilot_and_credits_covariates():
    settings = {"effect": "mean_difference", "planned": True, "trials": 100}
    plain = ss.design(2.5, 0.8, sd=10, **settings)
    adjusted = ss.design(
        0.25 * DATA.y.std(ddof=0), 0.8, pilot=DATA.y, variance_explained=0.5, **settings
    )
    assert (plain.fixed_outcomes, adjusted.fixed_outcomes) == (503, 252)
    assert adjusted.planned < plain.fixed_outcomes < plain.planned


def test_a_large_design_from_a_skewed_pilot_does_not_promise_fewer_than_fixed_n():
    rng = np.random.default_rng(0)
    pilot = (rng.random(20_000) < 0.05) * rng.lognormal(3, 1.3, 20_000)
    settings = {"effect": "mean_difference", "planned": True, "looks": 14, "trials": 300}
    plan = ss.design(0.025 * pilot.std(), 0.8, pilot=pilot, **settings)
    assert 1 < plan.planned / plan.fixed_outcomes < 1.3
    assert "adds the same amount for everyone" in " ".join(str(plan).split())


def test_a_smaller_group_that_spreads_more_is_in_doubt():
    rng, arm = np.random.default_rng(0), np.arange(600) % 10 == 0
    data = {"arm": 1 * arm, "y": rng.normal(size=600) * (1 + arm)}
    with pytest.warns(ss.DataWarning, match="spread more widely"):
        ss.Trial(group="arm", control=0, outcome=ss.Numeric("y"), planned=600).look(data)
    bounded = ss.Trial(group="arm", control=0, outcome=ss.Numeric("y", bounds=(-8, 8)), planned=600)
    assert not bounded.look(data).to_dict()["guarantee_in_doubt"]


@pytest.mark.parametrize("size", [12, 99, 100, 3000])
@pytest.mark.parametrize("origin", [0, 1e9])
def test_a_block_is_sorted_by_outcome_covariate_and_group(size, origin):
    rng = np.random.default_rng(size)
    awkward = rng.choice([0.0, -0.0, 1e-320, -1e300, 2.5, -2.5], size)
    outcome = np.where(rng.random(size) < 0.4, awkward, origin + rng.normal(size=size).round(1))
    covariate, role = rng.integers(0, 2, size) * 1.0, rng.integers(0, 2, size).astype(np.int8)
    people = Sample(np.zeros(size), np.zeros(size, np.int32), role, outcome, covariate[:, None])
    steps = Steps(people, Cut.of(people, 1, Schedule.of(size)))
    assert steps.rows.tolist() == np.lexsort([role, covariate, outcome]).tolist()
