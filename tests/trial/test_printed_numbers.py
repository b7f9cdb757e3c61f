"""The numbers beside the decision hold too, or are called approximate."""

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from safestrat._base.wording import figure, span
from support import reporting
from support.reporting import figures, yes_or_no
from support.samples import CASES
from support.shell import safestrat
from support.trials import export, rows, trial


def words(result):
    return " ".join(str(result).split())


def share(runs, simulated, *arguments):
    return np.mean([simulated(seed, *arguments) for seed in range(runs)], axis=0)


@pytest.mark.parametrize("case", [(10_000, 0.02, 0.002), (600, 0.1, 0.03), (400, 0.85, 0.97)])
def test_the_implied_difference_and_lift_cover(case):
    assert max(share(100, reporting.implied_misses, *case)) <= 0.06
    assert words(yes_or_no(0, *case)).count("(approximately") == 2


@pytest.mark.parametrize(("kind", "runs"), [("yes or no", 120), ("number", 1000), ("events", 120)])
def test_a_fading_effect_is_seldom_missed_without_a_note(kind, runs):
    missed, noted, average_missed = share(runs, reporting.over_time, "fading", kind)
    assert max(missed, average_missed) <= 0.05
    assert noted > 0.4


def test_a_constant_effect_seldom_gets_that_note():
    assert share(400, reporting.over_time, "constant")[1] <= 0.02


def test_the_text_leads_with_the_average_when_the_effect_changes():
    look = yes_or_no(0, 2000, 0.3, lambda time, _: 0.3 + 0.3 * (time < 0.3))
    assert "Effect It seems to change over time. The average risk difference" in words(look)


def test_the_average_is_the_open_ended_sequence_on_the_same_blocks():
    tables = pd.DataFrame(export(0)).groupby(["day", "arm"]).ok.agg(["sum", "size"]).unstack()
    (yb, ya), (nb, na) = tables["sum"].T.to_numpy(), tables["size"].T.to_numpy()
    expected = ss.OverallCS().update(ss.Blocks(ya, yb, na=na, nb=nb)).interval
    found = figures(trial(stratum=None, planned=600).look(export(0)))["average_effect"]["interval"]
    assert (found["low"], found["high"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("effect", "treated", "least", "most"),
    [
        ("risk_difference", (0.13, 0.5), 0, 0.02),
        ("risk_ratio", (0.06, 0.8), 0, 0.02),
        ("risk_difference", (0.03, 0.6), 0.9, 1),
    ],
)
def test_strata_disagree_only_on_the_reported_scale(effect, treated, least, most):
    assert least <= share(60, reporting.said_to_disagree, effect, treated) <= most


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
def test_pending_outcomes_do_not_bias_the_rates():
    assert share(150, reporting.rates_while_pending) == pytest.approx([0.3, 0.2], abs=0.007)


def test_a_result_that_depends_on_earlier_looks_says_so():
    data = export(0) | {"ok": np.where(np.arange(600) == 400, np.nan, export(0)["ok"])}
    said = [
        "depends on the earlier looks" in words(trial(missing="pending", effect=effect).look(data))
        for effect in ("odds_ratio", "risk_difference")
    ]
    assert said == [True, False]
    assert "depends on the earlier looks" in words(ss.Trial.__doc__)


def test_small_sites_get_their_remedy_where_it_is_sound():
    with pytest.warns(ss.DataWarning, match=r"Without the option 'stratum', about 1\.[3-6] times"):
        yes_or_no(0, 300, 0.3, 0.47, sites=60)
    data = export(0, 400, sites=60)
    data["arm"] = np.where(data["site"] < 30, "new", data["arm"])
    with pytest.warns(ss.DataWarning, match=r"is the stratum an id\?$"):
        trial().look(data)
    plan = ss.design(0.17, 0.8, control_rate=0.3, n_strata=60, planned=True)
    pooled = ss.design(0.17, 0.8, control_rate=0.3, planned=True)
    assert plan.to_dict()["cheaper"] == {"no_strata": pytest.approx(pooled.planned, 0.03)}
    assert (pooled.cheaper, "without them about" in words(plan)) == ((), True)


def test_few_looks_on_a_difference_get_their_cost_and_cheaper_choices():
    margin = {"null": -0.1, "alternative": "greater", "alpha": 0.025}
    plan = ss.design(0, 0.8, control_rate=0.7, looks=2, planned=True, **margin)
    assert [each.code for each in plan.cheaper] == ["own_times", "odds_ratio"]
    data = export(0) | {"half": np.arange(600) // 300}
    said = [
        "With so few times"
        in words(trial(time=time, effect="risk_difference", planned=600).look(data))
        for time in ("half", "moment")
    ]
    assert said == [True, False]


def test_the_estimate_agrees_with_its_own_rates():
    look = ss.Trial(
        group="arm", control="placebo", outcome="relapse", time="day", planned=120
    ).look(CASES / "small_trial.csv")
    assert look.estimate == pytest.approx((14 / 61) / (25 / 20))
    assert (figures(look)["control_rate"], figures(look)["treatment_rate"]) == pytest.approx(
        (25 / 45, 14 / 75)
    )


@pytest.mark.parametrize(
    ("effect", "null"), [("risk_difference", -0.1), ("risk_ratio", 0.9), ("odds_ratio", 0.6)]
)
def test_the_fixed_n_test_has_the_trials_margin_side_level_and_scale(effect, null):
    def look(null):
        settings = {"effect": effect, "null": null, "alternative": "greater", "alpha": 0.025}
        return ss.Trial(
            group="arm", control="standard", outcome="cured", time="day", **settings
        ).look(CASES / "noninferior.csv")

    fixed = look(null).fixed_n
    # Miettinen and Nurminen's bounds, and Woolf's, for 193 and 207 of 250.
    bound = {"risk_difference": -0.0143, "risk_ratio": 0.9823, "odds_ratio": 0.9140}[effect]
    assert fixed.effect_interval.low == pytest.approx(bound, abs=2e-4)
    assert look(fixed.effect_interval.low).fixed_n.p_value == pytest.approx(0.025, 1e-3)
    assert fixed.p_value < 1e-3
    assert f"one-sided, for the margin {null}" in words(look(null))


def test_the_fixed_n_odds_ratio_is_that_of_mantelhaen_test():
    look = ss.Trial(counts=["ce", "cn", "te", "tn"], stratum="region", time="cn").look(
        CASES / "subgroups.csv"
    )
    assert [look.fixed_n.estimate, *look.fixed_n.effect_interval] == pytest.approx(
        [1.164416, 0.9489428, 1.428815]
    )


def test_tables_in_no_stated_order_give_one_verdict():
    flags = ["--counts", "ce", "cn", "te", "tn", "--stratum", "region"]
    one, other = (
        safestrat("analyze", CASES / f"subgroups{end}.csv", *flags, "--json").json["test"]
        for end in ("", "_reversed")
    )
    assert (one["rejected"], one["p_value"]) == (other["rejected"], other["p_value"]) == (False, 1)
    ordered = safestrat("analyze", CASES / "subgroups.csv", *flags, "--order-by", "cn").out
    assert "Rejected." in ordered
    assert "under treatment." in words(ordered)
    assert '"te"' not in ordered + safestrat("monitor", CASES / "subgroups.csv", *flags).out


def test_a_tiny_difference_shows_its_digits():
    table = {"arm": ["old", "new"], "ok": [3_000_000, 3_020_000], "n": [10**8] * 2, "day": [1, 1]}
    text = words(trial(total="n", stratum=None).look(table))
    assert "a difference of +0.0200 percentage points" in text
    assert "(3.00%) under control" in text
    assert "(3.02%) under treatment" in text


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        (1.4449, 3.7412, "1.44 to 3.75"),
        (1.0071, 1.165, "1.007 to 1.17"),
        (-0.00123456, 0.4, "-0.00124 to 0.400"),
        (1234.5, 1236.1, "1,234.5 to 1,236.1"),
        (0, np.inf, "0 to infinity"),
    ],
)
def test_intervals_have_three_digits_and_never_round_over_the_null(low, high, text):
    assert span(ss.Interval(low, high)) == text
    assert figure(2.34567, ss.Interval(1, 4)) == "2.35"


def test_the_first_lines_say_what_to_do_and_why():
    data = export(0, lift=0.25)
    for part, advice in ((data["day"] < 2, "You may go on."), (data["day"] < 99, "You may stop.")):
        lines = str(trial(planned=600).look(rows(data, part))).splitlines()
        assert f"Decision   {advice}" in lines[:3]
        assert "the threshold is 20" in words("\n".join(lines[: lines.index("")]))
        assert "(log" not in words(lines)
