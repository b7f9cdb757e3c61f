import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import binom, ks_2samp

import safestrat as ss
from support.ctrl_c import stopped_by_ctrl_c
from support.samples import PROCEDURES, STRATA, draw

CONTROL, TREATMENT = [0.1, 0.2, 0.8], [0.15, 0.6, 0.2]
FIGURE_2 = ss.Scenario(CONTROL, TREATMENT, counts=40)


@pytest.mark.parametrize(
    ("combiner", "powers"),
    [
        (ss.Product(), (0.605, 0.911)),
        (ss.PseudoBayes(1), (0.542, 0.913)),
        (ss.PseudoBayes(2), (0.499, 0.856)),
        (ss.Switch(10), (0.416, 0.609)),
        (ss.Switch(range(5, 116)), (0.540, 0.907)),
        (None, (0.032, 0.035)),
    ],
    ids=str,
)
def test_figure_2_agrees_with_a_separate_calculation_of_6000_trials(combiner, powers):
    test = (
        ss.SafeTest(STRATA, crosstalk="none", combiner=combiner)
        if combiner
        else ss.SafeTest(crosstalk="none")
    )
    simulation = ss.simulate(test, FIGURE_2, trials=6000, ignore_strata=combiner is None)
    for blocks, expected in zip((40, 80), powers, strict=True):
        value, error = simulation.power(blocks)
        assert value == pytest.approx(expected, abs=3 * math.sqrt(2) * error)


def with_odds_ratio(control, ratio):
    return ss.Scenario(control, ratio * control / (1 - control + ratio * control))


@pytest.mark.parametrize(
    ("scenario", "needed"),
    [
        (FIGURE_2, (54, 75)),
        (with_odds_ratio(np.linspace(0.1, 0.6, 8), 2), (293, 384)),
        (with_odds_ratio(np.linspace(0.1, 0.4, 20), 0.6), (746, 1033)),
    ],
)
def test_blocks_for_80_percent_power_are_the_prototypes(scenario, needed):
    """The prototype's own error is taken to be that of 1,000 trials."""
    trials = 10**6 // needed[1]
    for crosstalk, expected in zip(("adaptive", "mix"), needed, strict=True):
        test = ss.SafeTest(crosstalk=crosstalk)
        value, error = ss.simulate(test, scenario, int(1.5 * expected), trials=trials).blocks_for(
            0.8
        )
        assert value == pytest.approx(expected, abs=3 * error * math.sqrt(1 + trials / 1000))


def test_trials_are_distributed_as_real_data_are():
    shares = [0.6, 0.3, 0.1]
    simulation = ss.simulate(
        ss.SafeTest(), ss.Scenario(CONTROL, TREATMENT, shares=shares, nb=3), 400
    )
    real = [
        ss.SafeTest().update(draw(seed, 400, CONTROL, TREATMENT, nb=3, shares=shares)).rejected_at
        or np.inf
        for seed in range(1000)
    ]
    assert ks_2samp(simulation.stopping_times, real).pvalue > 0.01


@pytest.mark.parametrize(("size", "rate"), [(20, 0.4), (100, 0.12), (10**6, 1.1e-5)])
def test_binomial_draws_give_the_exact_power_of_one_table(size, rate):
    rejects = [ss.SafeCMH().update(ss.Blocks(0, y, na=size, nb=size)).rejected for y in range(21)]
    value, error = ss.simulate(
        ss.SafeCMH(), ss.Scenario(0, rate, na=size, nb=size), 1, trials=4000
    ).power()
    assert 0.1 < value < 0.9
    assert value == pytest.approx(binom.sf(rejects.index(True) - 1, size, rate), abs=3 * error)


def test_width_and_coverage_are_those_of_real_data():
    def make():
        return ss.StratumCS(["x", "y", "z"], alpha=0.4, cells=32)

    simulation = ss.simulate(make(), ss.Scenario(CONTROL, TREATMENT), 60, trials=600)
    real = [
        ss.StratumCS(STRATA, alpha=0.4, cells=32)
        .update(draw(seed, 60, CONTROL, TREATMENT))
        .intervals[2]
        for seed in range(600)
    ]
    for (value, error), expected in (
        (simulation.width(stratum="z"), np.mean([interval.width for interval in real])),
        (simulation.coverage(stratum="z"), np.mean([low <= -0.6 <= high for low, high in real])),
    ):
        assert value == pytest.approx(expected, abs=3 * math.sqrt(2) * error)
    assert (
        simulation.coverage().value
        < simulation.coverage(stratum="z").value
        < simulation.coverage(5, stratum="z").value
    )


@pytest.mark.parametrize("make", PROCEDURES.values(), ids=PROCEDURES)
def test_results_depend_on_the_seed_alone(make):
    def run(**options):
        return ss.simulate(
            make(),
            ss.Scenario(CONTROL, [0.6, 0.5, 0.55]),
            120,
            **{"trials": 30, "rng": 7, **options},
        )

    with ThreadPoolExecutor(1) as one:
        assert run(executor=one).to_dict() == run().to_dict() != run(rng=8).to_dict()
    assert np.array_equal(run(trials=70).stopping_times[:30], run().stopping_times)
    fresh = run(rng=np.random.default_rng(1))
    assert run(rng=fresh.seed).to_dict() == fresh.to_dict()


def test_on_a_dask_cluster():
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(processes=True, **options) as cluster, Client(cluster) as client:
        for make in (PROCEDURES["test_switch"], PROCEDURES["mean"]):
            remote = ss.simulate(make(), FIGURE_2, trials=40, executor=client.get_executor())
            assert remote.to_dict() == ss.simulate(make(), FIGURE_2, trials=40).to_dict()
        assert (
            ss.design(0.4, 0.8, trials=50, executor=client.get_executor()).to_dict()
            == ss.design(0.4, 0.8, trials=50).to_dict()
        )
        planned = {"control_rate": 0.3, "trials": 100, "planned": True}
        remote = ss.design(0.3, 0.8, executor=client.get_executor(), **planned)
        assert remote.to_dict() == ss.design(0.3, 0.8, **planned).to_dict()

        def run(**more):
            return ss.simulate(ss.StratumCS(), FIGURE_2, trials=2500, **more).to_dict()

        with stopped_by_ctrl_c():
            run(executor=client.get_executor())
        assert run(executor=client.get_executor()) == run()


def test_ctrl_c_stops_trials_that_would_take_hours():
    with stopped_by_ctrl_c():
        ss.simulate(ss.StratumCS(), ss.Scenario(0.3, 0.3), 10**9, trials=8)


def test_a_scenario_is_matched_by_label():
    scenario = ss.Scenario({"x": 0.1, "y": 0.5}, {"y": 0.5, "x": 0.9}, shares={"x": 0, "y": 1})
    simulation = ss.simulate(ss.StratumCS(["y", "x"]), scenario, 30, trials=5)
    assert simulation.width(stratum="y").value < simulation.width(stratum="x").value == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.Scenario([0.1, 1.2], 0.5), r"control_rate\[1\]"),
        (lambda: ss.Scenario([0.1, 0.2], [0.5] * 3), "treatment_rate has 3 values for 2 strata"),
        (lambda: ss.simulate(ss.SafeTest(), ss.Scenario(0.1, 0.2)), "blocks is needed"),
        (lambda: ss.simulate(ss.SafeTest(), FIGURE_2, 121), "blocks .* to 120"),
        (lambda: ss.simulate(ss.MinCS([1, 2]), FIGURE_2), "3 values for 2 strata"),
        (lambda: ss.simulate(ss.SafeTest(), FIGURE_2).coverage(), "no interval"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_different_seeds_share_no_trials():
    """A trial is known by its stopping times under two effects, which chance will not tie."""

    def times(seed, rate):
        return ss.simulate(
            ss.SafeTest(), ss.Scenario(0.3, rate), 10**5, trials=5, rng=seed
        ).stopping_times

    assert (
        len(
            {
                pair
                for seed in range(5)
                for pair in zip(times(seed, 0.33), times(seed, 0.35), strict=True)
            }
        )
        == 25
    )


def test_lists_follow_the_procedures_order():
    simulation = ss.simulate(
        ss.StratumCS([1, 0]), ss.Scenario(0.5, 0.5, shares=[1, 0]), 30, trials=5
    )
    assert simulation.width(stratum=1).value < simulation.width(stratum=0).value == 2
