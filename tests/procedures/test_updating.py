"""What holds for every procedure as data arrive."""

import copy
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import safestrat as ss
from support.ctrl_c import stopped_by_ctrl_c
from support.samples import PROCEDURES, STRATA, draw, ragged, results

each_procedure = pytest.mark.parametrize("make", PROCEDURES.values(), ids=PROCEDURES)


@each_procedure
@settings(max_examples=15)
@given(seed=st.integers(0, 1000), cuts=st.lists(st.integers(4, 150), max_size=12))
@pytest.mark.filterwarnings("ignore:These blocks are one table per stratum")
def test_any_chunking_gives_the_same_result(make, seed, cuts):
    blocks, chunked = ragged(seed, 150), make()
    for start, stop in pairwise([0, *sorted(cuts), 150]):
        chunked.update(blocks[start:stop])
    assert results(chunked) == results(make().update(blocks))


@each_procedure
def test_one_block_at_a_time_and_no_history(make):
    blocks, single = draw(0, 1300), make(history=False)
    for block in blocks:
        single.update(block)
    assert single.to_dict() == make().update(blocks).to_dict()


@each_procedure
def test_without_a_history_the_state_does_not_grow(make):
    def size(procedure):
        return sum(map(len, procedure._engine.dump().values()))

    procedure = make(history=False)
    if isinstance(procedure, ss.MeanCS):
        procedure = make(history=False, round_sizes=dict.fromkeys(STRATA, 1))
    before = size(procedure.update(draw(0, 300, in_turn=True)))
    assert size(procedure.update(draw(1, 3000, in_turn=True))) == before


def test_an_unknown_label_changes_nothing():
    test = ss.SafeTest(STRATA).update(draw(0, 20))
    before = results(test)
    with pytest.raises(ValueError, match="stratum 7 was not declared; the strata are 0, 1, 2"):
        test.update(ss.Blocks([0, 1], [1, 1], [0, 7]))
    assert results(test) == before


@each_procedure
def test_an_update_that_fails_midway_is_undone(make):
    procedure = make().update(draw(0, 40, [0.2], [0.5]))
    twin = copy.deepcopy(procedure)

    def fail(_):
        raise RuntimeError

    with pytest.raises(RuntimeError):
        procedure._update(draw(1, 200), fail)
    assert results(procedure) == results(twin)
    assert results(procedure.update(draw(2, 50))) == results(twin.update(draw(2, 50)))


def test_ctrl_c_stops_an_update_of_many_minutes():
    sequence, blocks = ss.StratumCS(cells=65_536, history=False), draw(0, 3_000_000)
    with stopped_by_ctrl_c():
        sequence.update(blocks)
    assert (sequence.blocks, sequence.strata) == (0, ())


@each_procedure
def test_threads_cannot_corrupt_one_object(make):
    blocks, shared, alone = draw(0, 300), make(), make()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: shared.update(blocks).to_dict(), range(12)))
    for _ in range(12):
        alone.update(blocks)
    assert results(shared) == results(alone)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.SafeTest(alpha=0), "alpha must be a number above 0 and below 1, not 0"),
        (lambda: ss.SafeCMH(alpha=np.nan), "alpha .* not nan"),
        (lambda: ss.SafeTest(null=1), "null"),
        (lambda: ss.SafeTest(alternative="twoSided"), "alternative must be one of"),
        (lambda: ss.SafeTest(crosstalk="Mix"), "crosstalk must be one of"),
        (lambda: ss.SafeTest(combiner=ss.Average()), "strata must be declared"),
        (lambda: ss.SafeTest().e_holm(), "strata must be declared"),
        (lambda: ss.SafeTest("north"), "strata must be a list"),
        (lambda: ss.SafeTest(["x", "x"]), "'x' more than once"),
        (lambda: ss.SafeTest(STRATA, combiner=ss.Average([1, 1])), "2 values for 3 strata"),
        (lambda: ss.SafeTest(STRATA, combiner=ss.Average({0: 1, 1: 1})), "only one of them has 2"),
        (lambda: ss.BetaPrior(b=(1, 0)), r"prior b\[1\] .* not 0"),
        (lambda: ss.KnownDifference(1), "difference"),
        (lambda: ss.KnownOddsRatio(2, grid_size=1), "grid_size"),
        (lambda: ss.Switch([3, 0]), r"at\[1\]"),
        (lambda: ss.Switch([3, 4], [1]), "probabilities has 1 values, but at has 2"),
        (lambda: ss.StratumCS(simultaneous=True), "strata must be declared"),
        (lambda: ss.StratumCS(grid=[0, 0.5, 0.5]), r"grid\[2\]"),
        (lambda: ss.StratumCS(cells=10**6), "cells .* 65,536"),
        (lambda: ss.MeanCS({"x": -1}), r"weights\['x'\]"),
        (lambda: ss.MeanCS([0.5, 0.5]), "weights must be a mapping"),
        (lambda: ss.MinCS(range(50_000)), "MiB, but the limit"),
        (lambda: ss.MeanCS(dict.fromkeys(range(50_000), 1)), "MiB, but the limit"),
        (
            lambda: ss.StratumCS().update(ss.Blocks([0] * 90_000, [1] * 90_000, range(90_000))),
            "is the stratum an id",
        ),
        (lambda: ss.SafeTest(range(10**9)), "more than 100,000"),
    ],
)
def test_bad_settings_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_total_count_is_limited():
    blocks = ss.Blocks(np.zeros(300_000), np.zeros(300_000), na=10**9, nb=10**9)
    test = ss.SafeTest(history=False).update(blocks)
    with pytest.raises(ValueError, match="limit of 1e"):
        test.update(blocks)
