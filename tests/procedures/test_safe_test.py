import itertools
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import safestrat as ss
from safestrat._paper.procedures.multiplicity import e_bh, e_holm
from support import reference
from support.samples import COMBINERS, CROSSTALKS, STRATA, draw, ragged

NULLS = {"two-sided": (0, 0), "greater": (-1, 0), "less": (0, 1)}


@pytest.mark.parametrize("crosstalk", CROSSTALKS, ids=str)
def test_each_estimator_against_the_reference(instruction_set, crosstalk):
    blocks = ragged(3, 70)
    found = ss.SafeTest(crosstalk=crosstalk).update(blocks).history.log_e_value
    expected = reference.log_e_path(blocks, 3, crosstalk, ss.Product(), 0, 0)
    assert found == pytest.approx(expected, abs=1e-9 if crosstalk in ("none", "adaptive") else 1e-5)


@pytest.mark.parametrize("combiner", COMBINERS, ids=str)
@pytest.mark.parametrize(
    ("alternative", "null"),
    [("two-sided", 0), ("greater", 0), ("less", 0), ("greater", -0.15), ("two-sided", 0.3)],
)
def test_each_combiner_and_null_against_the_reference(combiner, alternative, null):
    blocks = ragged(5, 70)
    test = ss.SafeTest(STRATA, combiner=combiner, null=null, alternative=alternative).update(blocks)
    low, high = (end or null for end in NULLS[alternative])
    expected = reference.log_e_path(blocks, 3, "adaptive", combiner, low, high)
    assert test.history.log_e_value == pytest.approx(expected, abs=1e-8)


def test_no_data_is_no_evidence():
    test = ss.SafeTest().update(ss.Blocks([], []))
    assert (test.e_value, test.p_value, test.rejected, test.rejected_at) == (1, 1, False, None)
    assert len(test.history.log_e_value) == 0


def test_a_rejection_stands_and_the_p_value_keeps_the_peak():
    test = ss.SafeTest().update(ss.Blocks([0] * 12 + [1] * 12, [1] * 12 + [0] * 12))
    path = test.history.log_e_value
    assert test.e_value < 20
    assert test.rejected_at == np.argmax(path >= math.log(20)) + 1
    assert test.p_value == pytest.approx(math.exp(-path.max()))


@pytest.mark.parametrize("combiner", COMBINERS, ids=str)
def test_evidence_in_the_millions_stays_finite(combiner):
    blocks = draw(0, 90, [0.1] * 3, [0.9] * 3, na=10**6, nb=10**6)
    test = ss.SafeTest(STRATA, combiner=combiner).update(blocks)
    assert 1e6 < test.log_e_value < math.inf
    assert (test.e_value, test.p_value, test.to_dict()["e_value"]) == (math.inf, 0, None)
    assert "e+" in repr(test)


def test_a_tie_at_the_switch_goes_to_the_stratum_declared_first():
    blocks = ss.Blocks([0] * 8, [1] * 8, ["x", "y"] + ["y"] * 6)
    paths = [
        ss.SafeTest(order, crosstalk="none", combiner=ss.Switch(2)).update(blocks)
        for order in (["x", "y"], ["y", "x"])
    ]
    assert paths[0].log_e_value == pytest.approx(0, abs=1e-12)
    assert paths[1].rejected


def test_a_range_of_switch_times_is_never_listed():
    test = ss.SafeTest(STRATA, combiner=ss.Switch(range(1, 10**12))).update(draw(0, 50))
    base = ss.SafeTest(STRATA, combiner=ss.PseudoBayes()).update(draw(0, 50))
    assert test.log_e_value == pytest.approx(base.log_e_value, abs=1e-6)


def test_each_stratum_has_its_own_mixture():
    blocks = draw(2, 60)
    expected = reference.mixed(
        "adaptive",
        lambda name: reference.own_paths(
            reference.log_bets(name, blocks, 3, 0, 0), blocks.stratum, 3
        )[-1],
    )
    test = ss.SafeTest(STRATA, combiner=ss.Average()).update(blocks)
    assert list(test.stratum_log_e_values.values()) == pytest.approx(expected)
    assert test.stratum_e_values[1] == pytest.approx(math.exp(expected[1]))


@pytest.mark.parametrize("seed", range(30))
def test_e_holm_is_closed_testing_and_e_bh_is_its_definition(seed):
    e = np.exp(np.random.default_rng(seed).normal(3.5, 1.5, 5))
    logs = dict(enumerate(np.log(e)))
    subsets = [list(s) for size in range(1, 6) for s in itertools.combinations(range(5), size)]
    assert e_holm(logs, 0.05) == tuple(
        k for k in range(5) if all(e[s].mean() >= 20 for s in subsets if k in s)
    )
    assert list(e_bh(logs, 0.05)) == max(
        (s for s in subsets if e[s].min() >= 100 / len(s)), key=len, default=[]
    )


def test_strata_are_chosen_on_current_e_values_not_on_peaks():
    test = ss.SafeTest(["x", "y"], crosstalk="none").update(ss.Blocks([0] * 12, [1] * 12, "x"))
    assert test.e_holm() == test.e_bh() == ("x",)
    test.update(ss.Blocks([1] * 12, [0] * 12, "x"))
    assert test.rejected
    assert test.e_holm() == test.e_bh() == ()


def test_one_table_per_stratum_points_to_the_conditional_test():
    with pytest.warns(ss.DataWarning, match="SafeCMH") as caught:
        ss.SafeTest().update(ss.Blocks([3, 4], [5, 9], ["x", "y"], na=20, nb=20))
    assert caught[0].filename == __file__


def test_a_history_goes_into_a_data_frame():
    blocks = ss.Blocks([0, 1, 0], [1, 1, 0], ["x", "y", "x"])
    for frame in (pd.DataFrame, pl.DataFrame):
        assert list(frame(ss.SafeTest().update(blocks).history).columns) == ["block", "log_e_value"]
        assert list(frame(ss.StratumCS().update(blocks).history)["stratum"]) == ["x", "y", "x"]
    with pytest.raises(AttributeError, match="history=False"):
        _ = ss.SafeTest(history=False).history
