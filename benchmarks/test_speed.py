"""Timings, on simulated data: pytest benchmarks"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import numpy_baseline
import pytest

import safestrat as ss
from support.samples import draw

PAIRS = draw(1, 100_000, 0.3, 0.4)
YA, YB = PAIRS.ya.copy(), PAIRS.yb.copy()
CROSSTALKS = {
    **{name: name for name in ("none", "adaptive", "control", "odds", "difference", "mix")},
    "known": ss.KnownOddsRatio(2),
    "known on a grid": ss.KnownOddsRatio(2, grid_size=1000),
}
PROCEDURES = {
    "SafeTest": ss.SafeTest,
    "SafeTest, Switch": lambda strata: ss.SafeTest(strata, combiner=ss.Switch()),
    "SafeCMH": lambda strata: ss.SafeCMH(),
    "SafeTest, planned": lambda strata: ss.SafeTest(planned=200_000),
    "SafeCMH, planned": lambda strata: ss.SafeCMH(planned=200_000),
    "OverallCS": lambda strata: ss.OverallCS(),
    "OverallCS, no history": lambda strata: ss.OverallCS(history=False),
    "StratumCS": ss.StratumCS,
    "MinCS": ss.MinCS,
    "MaxCS": ss.MaxCS,
    "MinCS, PseudoBayes": lambda strata: ss.MinCS(strata, combiner=ss.PseudoBayes()),
    "MinCS, Switch": lambda strata: ss.MinCS(strata, combiner=ss.Switch()),
    "MeanCS": lambda strata: ss.MeanCS(dict.fromkeys(strata, 1)),
    "MeanCS, rounds": lambda strata: ss.MeanCS(dict.fromkeys(strata, 1), method="rounds"),
}


def stratified(size, strata, effect=0.1):
    control = np.linspace(0.1, 0.6, strata)
    return draw(0, size, control, control + effect)


@pytest.mark.parametrize("name", CROSSTALKS)
def test_test(measure, name):
    measure(lambda: ss.SafeTest(crosstalk=CROSSTALKS[name]).update(ss.Blocks(YA, YB)), len(YA))


def test_numpy_test(measure):
    assert numpy_baseline.log_e_path(YA, YB)[-1] == pytest.approx(
        ss.SafeTest(crosstalk="none").update(PAIRS).log_e_value
    )
    measure(lambda: numpy_baseline.log_e_path(YA, YB), len(YA))


def test_short_sequence(measure):
    measure(lambda: ss.StratumCS(crosstalk="none").update(ss.Blocks(YA[:1000], YB[:1000])), 1000)


def test_numpy_sequence(measure):
    ours = ss.StratumCS(crosstalk="none").update(PAIRS[:1000]).interval
    assert numpy_baseline.interval(YA[:1000], YB[:1000]) == pytest.approx(ours, abs=0.012)
    measure(lambda: numpy_baseline.interval(YA[:1000], YB[:1000]), 1000)


def test_row_of_cells(measure, instruction_set):
    measure(lambda: ss.StratumCS(crosstalk="none").update(PAIRS), len(PAIRS))


def test_rare_events(measure, instruction_set):
    blocks = draw(0, 20_000, 0.0005, 0.0005)
    measure(lambda: ss.StratumCS(crosstalk="none").update(blocks), len(blocks))


def test_rounds(measure, instruction_set):
    blocks = stratified(20_000, 8)
    measure(lambda: PROCEDURES["MeanCS, rounds"](range(8)).update(blocks), len(blocks))


def test_restricted(measure, instruction_set):
    measure(lambda: ss.SafeTest(crosstalk="odds").update(PAIRS[:20_000]), 20_000)


def test_pairs(measure, instruction_set):
    measure(lambda: ss.SafeTest(crosstalk="none", null=-0.1).update(PAIRS), len(PAIRS))


@pytest.mark.parametrize(("size", "strata"), [(100_000, 2), (100_000, 20)])
@pytest.mark.parametrize("name", PROCEDURES)
def test_growth(measure, name, size, strata):
    # A planned bet rests once it has won, so it is timed with no effect.
    blocks = stratified(size, strata, 0 if "planned" in name else 0.1)
    measure(lambda: PROCEDURES[name](range(strata)).update(blocks), size)


@pytest.mark.parametrize("times", [10**5, 10**9])
def test_switch_times(measure, times):
    blocks, combiner = stratified(100_000, 3), ss.Switch(range(1, times + 1))
    measure(lambda: ss.SafeTest(range(3), combiner=combiner).update(blocks), len(blocks))


@pytest.mark.parametrize("size", [100, 10**4, 10**7])
def test_whole_tables(measure, size):
    tables = draw(0, 100, 0.3, 0.4, na=size + np.arange(100), nb=size)
    measure(lambda: ss.SafeCMH().update(tables), len(tables))


@pytest.mark.parametrize("threads", [1, 2])
def test_threads(measure, threads):
    with ThreadPoolExecutor(threads) as pool:
        measure(
            lambda: list(pool.map(lambda _: ss.StratumCS().update(PAIRS), range(2))), 2 * len(PAIRS)
        )


def test_whole_call_minimum_of_the_paper(measure):
    blocks = draw(0, 90, [0.1, 0.2, 0.3], [0.15, 0.6, 0.8], in_turn=True)
    measure(lambda: ss.MinCS(range(3)).update(blocks))


def test_whole_call_mean_of_the_paper(measure):
    blocks = draw(0, 50, [0.1, 0.3], [0.5, 0.7], in_turn=True)
    measure(lambda: ss.MeanCS({0: 1, 1: 1}).update(blocks))


def test_whole_call_design(measure):
    measure(lambda: ss.design(0.2, 0.8, crosstalk="none"))


def test_whole_call_figure_2(measure):
    from paper import power

    measure(power.combiner_simulations)
