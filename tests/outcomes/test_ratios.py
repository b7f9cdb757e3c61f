"""Ratios and lifts."""

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from support import ratios
from support.numeric_levels import SIDES
from support.ratios import PER_SESSION, revenue, sessions, trial
from support.shell import safestrat

SPENT, BOUNDED = ss.Numeric("spent"), ss.Numeric("spent", bounds=(0, 120))
USERS = pd.DataFrame(sessions(0, lift=1.3, more_sessions=1.5))


def words(look):
    return " ".join(str(look).split())


def ratio_and_variance(users):
    """The delta method, as the textbooks have it."""
    ratio = users.orders.sum() / users.sessions.sum()
    return ratio, ((users.orders - ratio * users.sessions) ** 2).sum() / users.sessions.sum() ** 2


@pytest.mark.parametrize("share", [0.5, 0.1])
def test_the_estimate_and_the_fixed_n_line_are_the_delta_methods(share):
    users = pd.DataFrame(sessions(1, lift=1.2, more_sessions=1.5, share=share))
    (a, var_a), (b, var_b) = (ratio_and_variance(users[users.arm == z]) for z in (0, 1))
    lift, gap = (
        trial(PER_SESSION, effect=e).look(users) for e in ("mean_ratio", "mean_difference")
    )
    assert (lift.estimate, gap.estimate) == pytest.approx((b / a, b - a))
    factor = 1999 / 2000
    assert gap.fixed_n.statistic == pytest.approx(factor * (b - a) ** 2 / (var_a + var_b))
    relative = var_a / a**2 + var_b / b**2
    assert lift.fixed_n.statistic == pytest.approx(factor * np.log(b / a) ** 2 / relative)
    figures = lift.to_dict()["comparisons"][0]
    assert (figures["control_mean"], figures["lift"]["estimate"]) == pytest.approx((a, b / a - 1))


def test_a_stratums_own_ratio():
    look = trial(PER_SESSION, stratum="half").look(USERS.assign(half=USERS.day // 7))
    (a, _), (b, _) = (ratio_and_variance(USERS[(USERS.day < 7) & (USERS.arm == z)]) for z in (0, 1))
    first = look.to_dict()["comparisons"][0]["strata"][0]
    assert (first["control_mean"], first["estimate"]) == pytest.approx((a, b / a))
    assert first["low"] < 1.3 < first["high"]


@pytest.mark.parametrize("outcome", [SPENT, BOUNDED])
def test_a_lift_agrees_with_its_own_margins(outcome):
    data = revenue(2, 1500, lift=2.5)
    settings = {"effect": "mean_ratio", "planned": 1500, "time": "day"}
    low, high = trial(outcome, **settings).look(data).interval
    assert 1 < low < 2.5 < high
    for null, is_rejected in ((0.99 * low, True), (1.1 * low, False), (1.01 * high, True)):
        assert trial(outcome, **settings, null=null).look(data).rejected == is_rejected


def test_a_lift_does_not_depend_on_the_unit_or_the_order():
    settings = {"planned": 2000, "time": "day"}
    first = trial(PER_SESSION, **settings).look(USERS)
    other = USERS.sample(frac=1, random_state=0).assign(orders=lambda d: 7.3 * d.orders)
    second = trial(PER_SESSION, **settings).look(other.assign(sessions=other.sessions / 60))
    assert second.log_e_value == pytest.approx(first.log_e_value)
    assert second.interval == pytest.approx(first.interval)


def test_a_covariate_narrows_a_ratios_interval():
    users = USERS.assign(before=USERS.orders - 0.12 * USERS.sessions * (1 + 0.3 * USERS.arm))
    users["before"] += np.random.default_rng(0).normal(0, 0.4, 2000)
    plain = trial(PER_SESSION, planned=2000).look(users)
    adjusted = trial(ss.Ratio("orders", per="sessions", covariates=["before"]), planned=2000)
    assert adjusted.look(users).interval.width < 0.7 * plain.interval.width


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("outcome", "make", "truth"),
    [
        (PER_SESSION, lambda seed: sessions(seed, 400, 1.3, more_sessions=1.5), 1.3),
        (PER_SESSION, lambda seed: sessions(seed, 400, drifts=True), 1),
        (BOUNDED, lambda seed: revenue(seed, 600, 2, share=0.2), 2),
    ],
)
@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
def test_a_true_lift_is_seldom_rejected(outcome, make, truth, side):
    settings = {"effect": "mean_ratio", "alternative": side, "alpha": 0.1}
    rate = np.mean([ratios.misses(outcome, make(seed), truth, **settings) for seed in range(200)])
    assert rate <= 0.1 + 2 * (0.09 / 200) ** 0.5


def test_the_report_says_which_numbers_are_exact():
    look = trial(PER_SESSION).look(USERS)
    assert "The test of no effect is exact. The interval is approximate" in words(look)
    assert not look.to_dict()["comparisons"][0]["approximate"]
    margin = trial(PER_SESSION, null=0.99, alternative="greater").look(USERS)
    assert "The decision is approximate" in words(margin)
    assert margin.to_dict()["comparisons"][0]["approximate"]
    exact = trial(BOUNDED, effect="mean_ratio", null=0.99).look(revenue(0))
    assert "The decision is approximate" not in words(exact)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"sessions": USERS.sessions - 1},
            r"sessions\[\d+\] is -1, but a denominator cannot be neg",
        ),
        ({"sessions": 0}, "its denominator is all zero under control"),
        ({"orders": USERS.orders - 9 * (1 - USERS.arm)}, "needs positive means, .* under control"),
        ({"orders": USERS.orders - 9 * USERS.arm}, "needs positive means, .* under treatment"),
        ({"sessions": USERS.sessions.mask(USERS.index == 3)}, r"sessions\[3\] is missing"),
    ],
)
def test_what_has_no_ratio_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        trial(PER_SESSION).look(USERS.assign(**changes))


def test_a_treated_mean_of_zero_is_a_ratio_of_zero():
    look = trial(PER_SESSION, planned=2000).look(
        USERS.assign(orders=USERS.orders * (1 - USERS.arm))
    )
    assert (look.rejected, look.estimate, look.interval.low) == (True, 0, 0)
    assert look.interval.high < 0.1


def test_a_lift_needs_bounds_that_are_not_negative():
    with pytest.raises(ValueError, match="lower bound cannot be negative"):
        trial(ss.Numeric("spent", bounds=(-1, 9)), effect="mean_ratio")


def test_a_changed_denominator_is_a_changed_record(tmp_path):
    own = trial(PER_SESSION, time="day")
    own.look(USERS[USERS.day < 7])
    ss.save(own, tmp_path / "trial")
    with pytest.raises(ValueError, match="changed or vanished"):
        ss.load(tmp_path / "trial").look(USERS.assign(sessions=USERS.sessions + (USERS.index == 0)))
    assert ss.load(tmp_path / "trial").look(USERS).outcomes == 2000


def test_in_the_shell(tmp_path):
    USERS.to_csv(tmp_path / "users.csv", index=False)
    flags = ["monitor", tmp_path / "users.csv", "--group", "arm", "--control", "0"]
    done = safestrat(*flags, "--ratio", "orders", "--per", "sessions", "--covariates", "day")
    outcome = ss.Ratio("orders", per="sessions", covariates=["day"])
    assert done.out.strip() == str(trial(outcome).look(USERS))
    assert "--ratio needs --per" in safestrat(*flags, "--ratio", "orders").err


def test_the_design_of_a_lift_has_its_power():
    pilot = revenue(99, 20_000)["spent"]
    plan = ss.design(
        2, 0.8, effect="mean_ratio", pilot=pilot, planned=True, trials=100, per_day=100
    )
    assert "a lift of +100.0%" in " ".join(str(plan).split())
    assert plan.days == -(-plan.planned // 100)
    rng, size = np.random.default_rng(0), plan.planned

    def rejects():
        arm = rng.integers(0, 2, size)
        data = {
            "arm": arm,
            "spent": rng.choice(pilot, size) * (1 + arm),
            "day": np.arange(size) // 99,
        }
        return ratios.misses(SPENT, data, 1, effect="mean_ratio")

    assert np.mean([rejects() for _ in range(150)]) == pytest.approx(0.8, abs=0.1)
