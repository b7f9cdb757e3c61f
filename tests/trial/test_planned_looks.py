"""Looks that each test all the data afresh, at their share of alpha."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import safestrat as ss
from safestrat._trial.shares import share_of
from support import growing
from support.growing import DAYS, exports, trial
from support.ratios import PER_SESSION, misses, sessions
from support.shell import safestrat

EXPORTS = list(exports(1, 1500, lift=1.5))


def one_look(outcome, data, **settings):
    """Its p-value, on the scale of an ordinary test."""
    own = ss.Trial(group="arm", control=0, outcome=outcome, planned_looks=1, **settings)
    return 0.95 * own.look(data).p_value


@pytest.mark.parametrize("planned", [1, 2, 3, 14, 200])
def test_the_shares_add_up_to_at_most_one_wherever_the_plan_ends(planned):
    for final in {None, 1, (planned + 1) // 2, planned, planned + 3}:
        shares = [share_of(k, planned, final) for k in range(1, planned + 5000)]
        assert 0.9999 < math.fsum(shares) < 1
    assert share_of(planned, planned) == pytest.approx(0.95 if planned == 1 else 0.8)


def test_one_look_at_yes_or_no_is_fishers_test():
    data = {"arm": [0] * 30 + [1] * 25, "y": [1] * 8 + [0] * 22 + [1] * 15 + [0] * 10}
    exact = stats.fisher_exact([[15, 10], [8, 22]], alternative="greater").pvalue
    assert one_look("y", data, alternative="greater") == pytest.approx(exact)
    assert one_look("y", data, effect="risk_ratio") == pytest.approx(2 * exact)
    ends = stats.contingency.odds_ratio([[15, 10], [8, 22]]).confidence_interval(1 - 0.0475)
    look = ss.Trial(group="arm", control=0, outcome="y", planned_looks=1).look(data)
    assert look.interval == pytest.approx(tuple(ends), rel=1e-6)


def test_one_look_at_strata_adds_up_their_hypergeometric_laws():
    tables = [(2, 9, 6, 8), (1, 5, 4, 7), (3, 6, 3, 4)]
    laws = [stats.hypergeom(na + nb, ya + yb, nb).pmf(range(20)) for ya, na, yb, nb in tables]
    exact = np.convolve(np.convolve(laws[0], laws[1]), laws[2])[13:].sum()
    own = ss.Trial(counts=["ya", "na", "yb", "nb"], planned_looks=1, alternative="greater")
    look = own.look(pd.DataFrame(tables, columns=["ya", "na", "yb", "nb"]))
    assert 0.95 * look.p_value == pytest.approx(exact)


def test_one_look_at_counts_is_the_binomial_test():
    data = {"arm": [0, 1], "cases": [31, 22], "years": [400, 600]}
    exact = stats.binomtest(22, 53, 0.6, "less").pvalue
    found = one_look(ss.Events("cases", exposure="years"), data, alternative="less")
    assert found == pytest.approx(exact, rel=1e-4)


def test_one_look_at_a_number_is_the_permutation_test():
    y = np.array([0, 0, 3, 7, 1, 0, 2, 9, 14, 0, 11, 20])
    totals = [y[list(each)].sum() for each in itertools.combinations(range(12), 5)]
    exact = Fraction(int(sum(each >= y[7:].sum() for each in totals)), len(totals))
    data = {"arm": [0] * 7 + [1] * 5, "y": y}
    assert one_look(ss.Numeric("y"), data, alternative="greater") == pytest.approx(float(exact))


@pytest.mark.parametrize("seed", range(4))
def test_one_look_at_a_time_to_an_event_agrees_with_the_log_rank_test(seed):
    """The effect comes late, so early durations alone would not show it."""
    rng, arm = np.random.default_rng(seed), np.arange(600) % 2
    times = rng.exponential(1, 600)
    times = np.where((arm == 1) & (times > 0.3), 0.3 + (times - 0.3) * 1.4, times)
    data = {"arm": arm, "t": np.minimum(times, 2), "died": times < 2}
    samples = [
        stats.CensoredData.right_censored(data["t"][arm == g], ~data["died"][arm == g])
        for g in (0, 1)
    ]
    found = one_look(ss.TimeToEvent("t", event="died"), data)
    usual = abs(stats.logrank(*samples).statistic)
    assert stats.norm.isf(found / 2) == pytest.approx(usual, abs=0.06)


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
@pytest.mark.parametrize("outcome", growing.OUTCOMES)
def test_growing_totals_with_a_rollout_keep_the_level(outcome):
    runs = [list(exports(seed, 600, shares="rollout"))[3::5] for seed in range(150)]
    rejected = sum(growing.daily_looks(outcome, run, planned_looks=3)[-1].rejected for run in runs)
    assert rejected <= stats.binom.isf(0.01, 150, 0.05)


def test_more_sessions_in_a_small_group_are_no_change_in_the_ratio():
    runs = [sessions(seed, 1000, more_sessions=3, share=0.1) for seed in range(200)]
    limit = stats.binom.isf(0.01, 200, 0.06)
    assert sum(misses(PER_SESSION, data, 1) for data in runs) <= limit
    looks = (growing.daily_looks(PER_SESSION, [data], time="day", planned_looks=1) for data in runs)
    assert sum(each[-1].rejected for each in looks) <= limit


@pytest.mark.parametrize("outcome", growing.OUTCOMES)
def test_a_kept_trial_and_a_job_that_numbers_its_looks_agree(outcome, tmp_path):
    kept, alone = trial(outcome), []
    for number, export in enumerate(list(exports(1, 300, lift=1.5))[::4], 1):
        look = kept.look(export)
        assert kept.look(export).to_dict() == look.to_dict()
        alone.append(trial(outcome).look(export, number=number))
        assert (look.to_dict()["number"], look.interval) == (number, alone[-1].interval)
        assert look.p_value == pytest.approx(min(each.p_value for each in alone))
        ss.save(kept, tmp_path / "kept")
        kept = pickle.loads(pickle.dumps(ss.load(tmp_path / "kept")))
    assert [each.number for each in look.looks] == [1, 2, 3]
    assert look.to_dict()["level"] == pytest.approx(0.05 * 0.15 * 4 / 91)


def test_a_rejection_stands_and_each_interval_is_for_the_effect_so_far():
    own = trial("revenue", planned_looks=2)
    first = own.look(list(exports(2, 3000, "one day", lift=2.5))[3])
    faded = own.look(list(exports(2, 3000, "one day", lift=np.repeat([2.5, 0.2], [4, 10])))[-1])
    assert (first.rejected, faded.rejected, first.e_value) == (True, True, pytest.approx(20))
    assert faded.interval.high < first.interval.low
    assert "later data do not bear that out" in " ".join(str(faded).split())


def test_a_final_look_takes_what_is_left_of_the_plan():
    own = trial("conversion")
    own.look(EXPORTS[0])
    found = own.look(EXPORTS[1], final=True).to_dict()
    assert found["level"] == pytest.approx(0.05 * (0.95 - 0.15 / 91))
    assert (found["plan_has_ended"], found["planned_looks"]) == (True, 2)
    assert own.look(EXPORTS[2]).to_dict()["level"] == pytest.approx(0.05 * 0.05 / 2)
    with pytest.warns(ss.DataWarning, match="changed nothing"):
        assert own.look(EXPORTS[3], final=True).to_dict()["level"] < 0.001


@pytest.mark.parametrize(
    ("day", "more", "cause"),
    [
        (1, {}, "those of an earlier look"),
        (0, {}, "end earlier"),
        (5, {"number": 1}, "look 1 is out of order"),
        (5, {"number": 2}, "on other data"),
        (5, {"number": 0}, "the look's number"),
    ],
)
def test_a_look_out_of_order_is_refused_and_changes_nothing(day, more, cause):
    own = trial("revenue")
    own.look(EXPORTS[1])
    own.look(EXPORTS[3])
    before = pickle.dumps(own)
    with pytest.raises(ValueError, match=cause):
        own.look(EXPORTS[day], **more)
    assert pickle.dumps(own) == before


def test_running_totals_hold_all_the_looks():
    days = [pd.DataFrame(each).assign(day=day) for day, each in enumerate(EXPORTS)]
    totals = pd.concat(days).groupby(["day", "arm"]).converted.agg(["sum", "size"]).reset_index()
    settings = {"group": "arm", "control": 0, "planned_looks": DAYS}
    kept = ss.Trial(outcome="converted", **settings)
    one_by_one = [kept.look(each.drop(columns="day")) for each in days][-1]
    whole = ss.Trial(outcome="sum", total="size", time="day", running_totals=True, **settings)
    look = whole.look(totals.sample(frac=1, random_state=0))
    assert (look.p_value, look.rejected_at) == (one_by_one.p_value, one_by_one.rejected_at)
    assert (look.interval, len(look.looks), look.rejected) == (one_by_one.interval, DAYS - 1, True)


def test_a_rollout_without_times_of_entry_is_in_doubt():
    totals = {"d": [1, 1, 2, 2], "arm": [0, 1] * 2, "n": [9000, 1000, 14000, 6000]}
    own = trial("k", total="n", time="d", running_totals=True)
    with pytest.warns(ss.DataWarning, match="as in a rollout"):
        look = own.look(totals | {"k": [900, 100, 2300, 700]})
    assert look.to_dict()["doubt_codes"] == ["shares_changed"]


def test_an_export_of_all_looks_may_not_change_its_earlier_ones():
    own = ss.Trial(outcome=ss.Estimated("g", error="se"), planned_looks=3)
    assert own.look({"g": [4], "se": [1]}).rejected
    with pytest.raises(ValueError, match="look 1 is not the one that was tested"):
        own.look({"g": [1, 1], "se": [1, 0.9]})
    assert not own.look({"g": [1, 1], "se": [1, 0.9]}, revised=True).rejected


@pytest.mark.parametrize("approximate", [False, True])
@pytest.mark.parametrize("outcome", ["revenue", "ratio"])
@pytest.mark.parametrize("treated_order", [0, 1])
def test_an_early_look_with_no_orders_under_control_is_no_error(
    outcome, approximate, treated_order
):
    orders = np.arange(40) % 2 * (np.arange(40) < 4) * treated_order
    data = {"arm": np.arange(40) % 2, "joined": np.zeros(40), "sessions": np.ones(40)}
    own = trial(outcome, effect="mean_ratio", approximate=approximate)
    look = own.look(data | {"orders": orders, "revenue": 9.5 * orders})
    assert (look.rejected, look.interval.high, "so far" in str(look)) == (False, math.inf, True)


@pytest.mark.parametrize("outcome", ["conversion", "revenue"])
def test_totals_that_grow_in_an_ordinary_trial_are_refused_with_the_remedy(outcome):
    own = trial(outcome, planned_looks=None, planned=1500)
    own.look(EXPORTS[5])
    with pytest.raises(ValueError, match="planned_looks"):
        own.look(EXPORTS[6])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"planned": 100}, "does not go with the option 'planned_looks'"),
        ({"planned_looks": 0}, "planned_looks"),
        ({"effect": "risk_difference", "null": 0.1}, "has no exact test"),
        ({"planned_looks": None, "approximate": True}, "needs the option 'planned_looks'"),
    ],
)
def test_settings_that_do_not_fit_are_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        trial("conversion", **settings)


@pytest.mark.parametrize("outcome", growing.OUTCOMES)
def test_the_report_and_the_page_lead_with_the_p_value(outcome):
    own = trial(outcome, planned_looks=3)
    look = [own.look(each) for each in EXPORTS[3::5]][-1]
    text = " ".join(str(look).split())
    assert "allows for all the planned looks" in text
    assert "Look 3 of 3 planned" in text
    assert "e-value" not in text + look.to_html()
    assert not look.to_dict()["comparisons"][0]["approximate"]


def test_the_shell_keeps_or_numbers_its_looks(tmp_path):
    flags = "--group arm --control 0 --numeric revenue --time joined --planned-looks 14 --json"
    for number in (1, 2):
        pd.DataFrame(EXPORTS[number]).to_csv(file := tmp_path / "today.csv", index=False)
        kept = safestrat("monitor", file, *flags.split(), "--state", tmp_path / "state").json
        alone = safestrat("monitor", file, *flags.split(), "--look", number).json
        assert kept["number"] == alone["number"] == number
        assert kept["comparisons"][0]["interval"] == alone["comparisons"][0]["interval"]
    assert "taken for the first look" in safestrat("monitor", file, *flags.split()).err


@pytest.mark.parametrize("looks", [2, 14, 28])
def test_the_plan_is_little_more_than_the_fixed_size(looks):
    flags = "--planned --effect mean_difference --sd 1 --effect-size 0.05 --power 0.8 --json"
    plan = safestrat("design", *flags.split(), "--planned-looks", looks, "--per-day", 1000).json
    assert 1.03 < plan["planned"] / plan["fixed_outcomes"] < 1.08
    assert (plan["trial_settings"]["planned_looks"], plan["days"]) == (looks, 14)
