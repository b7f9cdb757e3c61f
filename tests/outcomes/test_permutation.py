"""The test of a number is a permutation test, and the same for the same data."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, hypergeom

import safestrat as ss
from safestrat._core.numeric.permutation import Permutations
from support import numeric_levels as levels
from support.outcomes import measured, numeric_trial
from support.samples import CASES
from support.shell import safestrat

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
DRAWS = {
    "normal": lambda rng, size: rng.normal(size=size),
    "0/1": lambda rng, size: 1.0 * (rng.random(size) < 0.4),
    "rare and large": lambda rng, size: (rng.random(size) < 0.05) * rng.lognormal(1, 1, size),
}


def counted_law(scores, drawn):
    """The lowest total of so many of these whole scores, and the chances from it on."""
    above = (scores - scores.min()).astype(int)
    ways = np.zeros((drawn + 1, np.sort(above)[-drawn:].sum() + 1))
    ways[0, 0] = 1
    for score in above:
        ways[1:, score:] += ways[:-1, : ways.shape[1] - score].copy()
    return drawn * scores.min(), ways[drawn] / ways[drawn].sum()


@pytest.mark.parametrize("shape", DRAWS)
@pytest.mark.parametrize(
    "blocks",
    [[(12, 5), (9, 7)], [(200, 90)], [(2, 1)] * 80, [(150, 40), (30, 20), (5, 1)], [(300, 235)]],
    ids=["counted", "one large", "pairs", "mixed", "uneven"],
)
def test_the_law_of_a_total(blocks, shape):
    rng, given, lowest, expected, total = np.random.default_rng(0), [], 0, np.ones(1), 0
    for size, treated in blocks:
        values = DRAWS[shape](rng, size)
        scores = np.rint(12 * (values - values.mean()))
        given.append((scores.tolist(), (np.arange(size) < treated).tolist()))
        first, chances = counted_law(scores, treated)
        lowest, total = lowest + first, total + scores[:treated].sum()
        expected = np.convolve(expected, chances)
    first, chances, observed = Permutations().of(given)
    # Both by the distance from the observed total.
    found = pd.Series(chances, np.arange(len(chances)) + first - observed)
    expected = pd.Series(expected, np.arange(len(expected)) + lowest - total)
    assert found.sub(expected, fill_value=0).abs().sum() < 1e-11


def planned_wealth(data, side="greater", **more):
    """Of one look at alpha = 0.025. The reserve is a tenth of the trial without a plan."""
    size = len(data["y"])
    planned, open_ended = (
        levels.one_sided(side, plan, None, **more).look(data) for plan in (size, None)
    )
    return levels.ALPHA * (planned.e_value - 0.1 * open_ended.e_value)


@pytest.mark.parametrize("side", levels.SIDES)
def test_one_look_is_the_permutation_test_by_plain_enumeration(side):
    y, site = np.random.default_rng(3).standard_t(4, 14), np.arange(14) // 8
    arms = np.array(
        [
            1 * np.isin(np.arange(14), first + second)
            for first in itertools.combinations(range(8), 4)
            for second in itertools.combinations(range(8, 14), 2)
        ]
    )
    residuals = levels.SIDES[side] * (y - pd.Series(y).groupby(site).transform("mean").to_numpy())
    raw, budget = arms @ residuals, 0.9 * levels.ALPHA
    information = 4 * 4 / 8 + 2 * 4 / 6
    rounded = arms @ np.rint(16.1803 * residuals / math.sqrt(raw.var() / information))
    best = np.argsort(-raw)[:80]
    with levels.no_intervals():
        tables = ({"arm": arm, "y": y, "site": site} for arm in arms[best])
        wealths = np.array([planned_wealth(each, side, stratum="site") for each in tables])
    beyond, tied = (each(rounded, rounded[best, None]).mean(1) for each in (np.greater, np.equal))
    assert wealths == pytest.approx(np.clip((budget - beyond) / tied, 0, 1), abs=1e-9)
    # Without the rounding, only totals next to the boundary would be judged otherwise.
    rejects = (raw >= raw[best, None]).mean(axis=1) <= budget
    assert rejects[wealths > 1 - 1e-9].all()
    assert (wealths[rejects] > 0.1).all()


@pytest.mark.parametrize(("na", "nb", "ones"), [(20, 20, 17), (300, 120, 160), (1000, 1000, 700)])
def test_one_look_at_zeros_and_ones_is_fishers_test(na, nb, ones):
    law, arm = hypergeom(na + nb, ones, nb), 1 * (np.arange(na + nb) >= na)
    critical = int(law.isf(0.9 * levels.ALPHA))
    expected = [0, (0.9 * levels.ALPHA - law.sf(critical)) / law.pmf(critical), 1]
    tables = [
        {"arm": arm, "y": 1.0 * np.append(np.arange(na) < ones - yb, np.arange(nb) < yb)}
        for yb in range(critical - 1, critical + 2)
    ]
    assert list(map(planned_wealth, tables)) == pytest.approx(expected, abs=1e-6)


def test_the_reserve_is_a_mixture_of_likelihood_ratios():
    y, arm = np.random.default_rng(5).exponential(size=12), 1 * (np.arange(12) % 3 > 0)
    residuals = (y - y.mean()) / y.std(ddof=1)
    totals = np.array([sum(each) for each in itertools.combinations(residuals, 8)])
    stakes = 1.6 * 0.5 ** (np.arange(16) / 2)
    ratios = np.exp(stakes * (residuals @ arm)) / np.exp(np.outer(stakes, totals)).mean(axis=1)
    expected = np.average(ratios, weights=stakes * np.exp(-2 * stakes**2))
    look = levels.one_sided("greater", None, None).look({"arm": arm, "y": y})
    assert look.e_value == pytest.approx(expected)


@pytest.mark.parametrize("shape", DRAWS)
@pytest.mark.parametrize(("size", "treated"), [(198, 99), (200, 100), (900, 790), (3000, 1400)])
@pytest.mark.parametrize("outlier", [0, 1e4])
def test_the_reserve_of_a_large_block_is_that_mixture_too(shape, size, treated, outlier):
    """The sum over all draws is a coefficient of Π (1 + x exp(stake r)), here in logarithms."""
    arm = 1 * (np.arange(size) < treated)
    y = DRAWS[shape](np.random.default_rng(size), size) + 0.1 * arm
    y[0] += outlier
    residuals, stakes = (y - y.mean()) / y.std(ddof=1), 1.6 * 0.5 ** (np.arange(16) / 2)
    log_sums = np.full((treated + 1, 16), -np.inf)
    log_sums[0] = 0
    for residual in residuals:
        log_sums[1:] = np.logaddexp(log_sums[1:], log_sums[:-1] + stakes * residual)
    logs = stakes * (residuals @ arm) - log_sums[-1] + math.log(math.comb(size, treated))
    expected = np.average(np.exp(logs), weights=stakes * np.exp(-2 * stakes**2))
    with levels.no_intervals():
        look = levels.one_sided("greater", None, None).look({"arm": arm, "y": y})
    assert look.e_value == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("size", [60, 400, 4400])
@pytest.mark.parametrize("planned", [False, True])
@pytest.mark.parametrize("column", ["y", "x"])
def test_values_that_differ_only_in_their_last_digits_are_as_good_as_any(size, planned, column):
    """No double lies at their mean, so one subtraction leaves residuals that do not add up to 0."""
    rng = np.random.default_rng(size)
    data = {name: rng.integers(0, 2, size) for name in ("arm", "x", "y")}
    data["y"] = data["y"] | data["x"] if column == "x" else data["y"]
    outcome = ss.Numeric("y", covariates=["x"] if column == "x" else [])
    settings = {"group": "arm", "control": 0, "planned": size if planned else None}
    with levels.no_intervals():
        plain, crowded = (
            ss.Trial(outcome=outcome, **settings).look(data | {column: values})
            for values in (data[column], np.where(data[column], 0.1 + 0.2, 0.3))
        )
    assert crowded.log_e_value < max(plain.log_e_value, 0) + 1
    if size <= 4000 and column == "y":
        assert crowded.log_e_value == pytest.approx(plain.log_e_value)


@pytest.mark.parametrize(
    ("size", "bounds", "side", "rate", "share"),
    [
        (20, None, "less", 0.5, 0.5),
        (140, None, "greater", 0.5, 0.5),
        (420, None, "greater", 0.5, 0.5),
        (20, (0, 1), "greater", 0.5, 0.25),
        (53, (0, 1), "less", 0.2, 0.5),
        (440, (0, 1), "greater", 0.5, 0.5),
    ],
)
def test_the_level_over_every_likely_table(size, bounds, side, rate, share):
    assert 0.001 < levels.level_on_tables(size, side, bounds, rate, share) <= levels.ALPHA


@pytest.mark.parametrize("side", levels.SIDES)
def test_the_level_on_a_six_point_scale_with_bounds(side):
    rejections = sum(levels.scores_reject(seed, side, 140, 6, 0.5, True) for seed in range(1000))
    assert 5 < rejections <= binom.ppf(0.99, 1000, levels.ALPHA)


def results(look, unit=1):
    return [look.log_e_value, *sorted(value / unit for value in (look.estimate, *look.interval))]


@pytest.mark.parametrize("planned", [None, 2000])
@pytest.mark.parametrize(
    ("size", "time", "shape"),
    [(60, "day", "ordinal"), (2000, "moment", "normal"), (2000, None, "zero-heavy")],
)
def test_order_unit_origin_sign_and_a_covariate_change_nothing(size, time, shape, planned):
    data = pd.DataFrame(measured(2, size, 4 / math.sqrt(size), shape=shape, rho=0.5))
    other = data.assign(y=11 - 7 * (data.y - 3 * data.before), site=1 - data.site)
    plain, changed = (
        numeric_trial(["before"], time=time, planned=planned).look(each)
        for each in (data, other.sample(frac=1, random_state=0))
    )
    assert results(changed, -7) == pytest.approx(results(plain), 1e-6)
    assert not plain.to_dict()["comparisons"][0]["shuffled"]


@pytest.mark.parametrize("bounds", [None, (-3, 4)])
def test_a_shuffled_trial_depends_on_no_order_or_name(bounds):
    data = pd.DataFrame(measured(0, 5000, 0.1, shape="ordinal", sites=6))
    other = data.assign(site=5 - data.site).sample(frac=1, random_state=0)
    looks = [numeric_trial((), bounds, time="day", planned=5000).look(d) for d in (data, other)]
    assert results(looks[1]) == pytest.approx(results(looks[0]), 1e-9)
    assert looks[0].to_dict()["comparisons"][0]["shuffled"]


def test_a_large_step_ends_much_the_same_in_another_shuffle():
    """Halfway through the plan, so that the wealth, which must reach 1, is still in play."""
    gaps = []
    for seed in range(20):
        data = measured(seed, 6000, 0.04, sites=1)
        with levels.no_intervals():
            one, other = (
                numeric_trial(planned=12_000, time="site", stratum=None).look(data | {"y": y})
                for y in (data["y"], -data["y"])
            )
        gaps.append(0.05 * abs(one.e_value - other.e_value))
    assert 0 < np.mean(gaps) < 0.01


def test_an_outcome_and_its_change_from_baseline_give_one_result():
    flags = "--group arm --control C --covariates BASE --time day --stratum site --planned 160"
    flags += " --null -3.6 --alternative greater --alpha 0.025 --json --numeric"
    value, change = (
        safestrat("monitor", CASES / "baseline.csv", *flags.split(), column).json["comparisons"][0]
        for column in ("AVAL", "CHG")
    )
    assert change["p_value"] == pytest.approx(value["p_value"])
    assert change["interval"] == pytest.approx(value["interval"])


def test_a_margin_on_an_outcome_that_is_mostly_one_value_is_in_doubt():
    nobody_died = {"arm": [0, 1] * 20, "y": [0] * 40}
    plain, bounded = (
        levels.one_sided("less", 40, bounds, null=0.001).look(nobody_died)
        for bounds in (None, (0, 1))
    )
    assert plain.to_dict()["doubt_codes"] == ["margin_needs_bounds"]
    assert "chi-square" not in str(plain)
    assert (plain.fixed_n.statistic, plain.fixed_n.p_value) == (0, 0.5)
    assert (bounded.rejected, bounded.to_dict()["doubt_codes"]) == (False, [])


def test_an_interval_for_mostly_zeros_holds_its_estimate_and_is_called_approximate():
    trial = ss.Trial(group="variant", control="old", outcome=ss.Numeric("spend"))
    look = trial.look(CASES / "mostly_zero.csv")
    assert look.interval.low < look.estimate < look.interval.high
    assert "The interval is only approximate" in " ".join(str(look).split())
    assert look.to_dict()["comparisons"][0]["interval_is_approximate"]


@pytest.mark.parametrize("slope", [0, 3.7])
def test_rounding_is_no_evidence(slope):
    data = measured(0, 200, sites=1)
    data["y"] = 1e3 + slope * data["before"] + 0.1 * (data["arm"] == "new")
    look = numeric_trial(["before"], null=0.1, planned=200).look(data)
    assert look.e_value == pytest.approx(1)
