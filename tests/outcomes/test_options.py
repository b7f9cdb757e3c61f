"""Options that every kind of outcome shares, and those that do not go together."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest

import safestrat as ss
from safestrat._endpoints.registry import BY_EFFECT, ENDPOINTS
from support.outcomes import cohort, followed, measured, numeric_trial, survival_trial
from support.shell import safestrat
from support.trials import export, trial

PEOPLE = pd.DataFrame(followed(cohort(0, ratio=0.7)))
NUMBERS = pd.DataFrame(measured(0, shift=0.3, rho=0.5))
CASES = pd.DataFrame(
    {
        "week": np.repeat([1, 2, 3], 4),
        "site": ["a", "a", "b", "b"] * 3,
        "arm": ["old", "new"] * 6,
        "cases": [9, 2, 7, 3, 4, 1, 8, 2, 6, 3, 5, 0],
        "years": [40, 41, 30, 29, 38, 40.5, 33, 31, 36, 35, 28, 30],
    }
)


def words(result):
    return " ".join(str(result).split())


def events_trial(exposure="years", **more):
    columns = {"group": "arm", "control": "old", "time": "week", "stratum": "site"}
    return ss.Trial(outcome=ss.Events("cases", exposure=exposure), **columns | more)


def design(size, effect, **more):
    return ss.design(
        size, **{"power": 0.8, "effect": effect, "planned": True, "trials": 200} | more
    )


def looked(make, data, **options):
    return lambda: make().look(data, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: trial(outcome=1.5), "must name a column, or be"),
        (lambda: numeric_trial(success=1), "does not go with an outcome that is Numeric"),
        (lambda: numeric_trial(control=None), "give the option 'control'"),
        (lambda: numeric_trial(id="who", repeats="any"), "only for a yes/no outcome"),
        (lambda: numeric_trial(["arm"]), "must all differ"),
        (lambda: numeric_trial(bounds=(1, 0)), "a lower and a higher number"),
        (lambda: numeric_trial(bounds=(0, 1), null=2), "can differ by the margin 2"),
        (lambda: ss.TimeToEvent("days"), "needs either the option 'event'"),
        (lambda: survival_trial(time="days"), "when people entered, and not"),
        (lambda: survival_trial(outcome=ss.TimeToEvent(end="a", event="b"), time=None), "needs"),
        (looked(survival_trial, PEOPLE, last_is_open=True), "give the option 'cutoff'"),
        (looked(survival_trial, PEOPLE, cutoff=[1, 2]), "one date or number"),
        (looked(survival_trial, PEOPLE, cutoff="2024-01-31"), "must be a number, as the times"),
        (looked(lambda: survival_trial(time=None), PEOPLE, cutoff=3), "needs the option 'time'"),
        (looked(survival_trial, PEOPLE.assign(entry="2024Q1")), "needs dates or numbers"),
        (
            lambda: survival_trial(outcome=ss.TimeToEvent("days", censored="died")).look(
                PEOPLE.assign(died=-1)
            ),
            r"died\[0\] is negative",
        ),
        (
            lambda: survival_trial(outcome=ss.TimeToEvent(end="days", event="died")).look(
                PEOPLE.assign(days="2024-01-31")
            ),
            "not a number, as the times of entry are",
        ),
        (
            lambda: numeric_trial(["who"]).look(NUMBERS.assign(who=[f"p{i}" for i in range(400)])),
            "400 categories",
        ),
        (lambda: design(0.7, "hazard_ratio", planned=False), "needs the option 'planned'"),
        (lambda: design(0.7, "hazard_ratio", accrual=10), "control_median"),
        (lambda: design(0.7, "hazard_ratio", alternative="greater"), "cannot be reached"),
        (lambda: design(0.7, "hazard_ratio", power=None, blocks=9, outcomes=9), "not both"),
        (lambda: design(1, "mean_difference"), "either the option 'sd' or"),
        (lambda: design(1, "mean_difference", sd=1, bounds=(0, 1)), "needs the option 'pilot'"),
        (lambda: design(1, "mean_difference", pilot=[3] * 50), "pilot"),
        (lambda: trial(total="n", success=1), "does not go with the option 'total'"),
        (lambda: trial(total="n", missing="failure"), "a missing count cannot be a failure"),
        (lambda: trial(non_events=True), "needs the option 'counts'"),
        (lambda: ss.Trial(counts=["a", "b"]), "four columns"),
        (lambda: ss.Trial(counts=list("abcd"), control=1), "'control' does not go with"),
        (lambda: trial(total="n").look(export(0) | {"n": np.zeros(600)}), "more than the 0 in n"),
        (lambda: ss.analyze(ss.Blocks([0] * 9, [1] * 9), effect="odds_ratio"), "conditional"),
        (lambda: ss.design(0.2, 0.8, restricted=True, effect="risk_ratio"), "restricted needs"),
        (lambda: ss.design(0.2, 0.8, control_rate=[0.1, 0.2], n_strata=3), "n_strata is 3"),
        (lambda: ss.Scenario([0.1], [0.2], shares=[1], counts=[1]), "not both"),
    ],
)
def test_what_does_not_go_together_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--numeric y --events y", "different kinds of outcome"),
        ("--bounds 0 1", "--bounds needs --numeric"),
        ("--numeric y --encoding nonsense", "not a known text encoding"),
    ],
)
def test_flags(tmp_path, flags, message):
    NUMBERS.to_csv(tmp_path / "a.csv")
    own = flags.split()
    done = safestrat("monitor", tmp_path / "a.csv", "--group", "arm", "--control", "old", *own)
    assert done.code == 2
    assert message in done.err


@pytest.mark.parametrize("lazy", [duckdb.from_df, lambda frame: pl.from_pandas(frame).lazy()])
@pytest.mark.parametrize(("make", "data"), [(survival_trial, PEOPLE), (numeric_trial, NUMBERS)])
def test_a_lazy_frame_gives_the_same(lazy, make, data):
    look = make(planned=300, where={"site": [0, 1]}, stratum=None).look(lazy(data))
    expected = make(planned=300, stratum=None).look(data[data.site < 2])
    assert (look.log_e_value, look.interval) == (expected.log_e_value, expected.interval)


@pytest.mark.parametrize(
    ("make", "data"), [(survival_trial, PEOPLE), (numeric_trial, NUMBERS), (trial, export(0))]
)
def test_several_treatments_are_reported_in_turn(make, data):
    data = pd.DataFrame(data)
    data["arm"] = data.arm.mask((data.arm == "new") & (data.index % 2 == 0), "other")
    look = make(treatment=["new", "other"], planned=300).look(data)
    assert words(look).count('against "old": ') == 2
    assert "compared at alpha = 0.025" in words(look)
    assert look.comparisons["other"].outcomes == (data.arm != "new").sum()


def test_a_blank_covariate_is_filled_in_and_a_dropped_row_leaves_no_trace():
    data = NUMBERS.assign(before=NUMBERS.before.mask(NUMBERS.index % 40 == 7))
    look = numeric_trial(["before"]).look(data)
    assert look.to_dict()["remarks_by_code"] == {"covariate_filled_in": 10}
    assert look.estimate == pytest.approx(numeric_trial(["before"]).look(NUMBERS).estimate, 0.05)
    more = pd.concat([data, data[:30].assign(arm="third", y=1e9)])
    assert numeric_trial(["before"], treatment="new").look(more).log_e_value == look.log_e_value


@pytest.mark.parametrize("odd", ["-99", "1e2", "0.12345678901234567"])
def test_a_long_file_of_numbers_is_read_as_a_short_one(tmp_path, odd):
    data = pd.DataFrame(measured(0, 4000)).round({"y": 4}).astype({"y": str})
    data.loc[3500, "y"] = odd
    data.to_csv(tmp_path / "a.csv", index=False)
    settings = {"missing_values": ["-99"], "missing": "drop"}
    found, expected = (numeric_trial(**settings).look(each) for each in (tmp_path / "a.csv", data))
    assert (found.outcomes, found.estimate) == (4000 - (odd == "-99"), expected.estimate)
    data.loc[3600, "y"] = "1_000"
    data.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(ValueError, match="line 3602: y is '1_000'"):
        numeric_trial(**settings).look(tmp_path / "a.csv")


def test_the_report_on_events_by_stratum():
    assert "b 20/91 5/90" in words(events_trial().look(CASES))
    text = words(events_trial(None, allocation=0.5).look(CASES))
    assert "a 19 6 0.316" in text
    assert f"an efficacy of {100 - 100 * 11 / 39:.1f}%" in text


def test_running_totals_of_exposure():
    sums = CASES.groupby(["site", "arm"])[["cases", "years"]].cumsum()
    look = events_trial(running_totals=True).look(CASES.assign(**sums))
    assert look.log_e_value == pytest.approx(events_trial().look(CASES).log_e_value)


def test_a_design_for_a_rate_ratio_has_its_power():
    plan = design(0.5, "rate_ratio", trials=1000)
    assert plan.fixed_outcomes == pytest.approx(4 * 7.849 / np.log(0.5) ** 2, abs=1)

    def rejects(seed):
        is_new = np.random.default_rng(seed).random(plan.planned) < 1 / 3
        data = pd.DataFrame({"arm": np.where(is_new, "new", "old"), "cases": 1}).reset_index()
        settings = {"stratum": None, "time": "index", **plan.trial_settings}
        return events_trial(None, **settings).look(data).rejected

    assert np.mean([rejects(seed) for seed in range(200)]) == pytest.approx(0.8, abs=0.08)


@pytest.mark.parametrize(
    ("size", "effect", "more"),
    [
        (1.6, "hazard_ratio", {"permuted_block": 4, "n_strata": 2}),
        (0.02, "mean_difference", {"sd": 1, "n_strata": 30}),
    ],
)
def test_the_effect_that_a_plan_can_find(size, effect, more):
    plan = design(size, effect, **more)
    found = design(None, effect, outcomes=plan.planned, **more)
    assert found.effect_size == pytest.approx(size, rel=0.08)


def test_a_page_with_a_margin_and_a_revision():
    monitored = survival_trial(null=1.3, alternative="less", planned=300)
    monitored.look(PEOPLE)
    look = monitored.look(PEOPLE.assign(died=PEOPLE.died.mask(PEOPLE.index < 5, 0)), revised=True)
    assert "need not hold in each" in words(look)
    assert all(text in look.to_html() for text in ("<b>Revised.</b>", ">margin</text>"))


def test_a_notebook_shows_the_labels_of_a_report_as_text():
    page = ss.analyze(ss.Blocks([0, 1] * 9, [1] * 18, ["<b>", "x"] * 9))._repr_html_()
    assert "&lt;b&gt;</td>" in page
    assert "<b>" not in page


def test_a_simulation_prints_its_figures():
    found = ss.simulate(ss.StratumCS(), ss.Scenario([0.3], [0.5]), blocks=30, trials=20)
    assert all(f"{name}=" in repr(found) for name in ("power", "coverage", "width"))


def test_every_effect_has_a_design():
    assert set(BY_EFFECT) == {
        effect for kind in ENDPOINTS if kind.layout.has_groups for effect in kind.effects
    }
