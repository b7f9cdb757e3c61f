import math

import numpy as np
import pytest

import safestrat as ss
from support.samples import R_RESULTS

SINGLE, STRATIFIED = R_RESULTS["single_stratum"], R_RESULTS["stratified"]
UNRESTRICTED = [case for case in SINGLE if case["restriction"] == "none"]
COMBINERS = {
    "product": ss.Product(),
    "pseudo_bayes_1": ss.PseudoBayes(1),
    "pseudo_bayes_2": ss.PseudoBayes(2),
    "switch_at_10": ss.Switch(at=10),
    "switch_uniform_10_to_30": ss.Switch(at=range(10, 31)),
}


def blocks_of(case):
    return ss.Blocks(case["ya"], case["yb"], case.get("stratum"), na=case["na"], nb=case["nb"])


def prior_of(case):
    return ss.BetaPrior(case["prior"][:2], case["prior"][2:])


@pytest.mark.parametrize("case", SINGLE)
def test_e_value_of_safestats(instruction_set, case):
    crosstalk, value = "none", case["restriction_value"]
    if case["restriction"] == "difference":
        crosstalk = ss.KnownDifference(value, grid_size=1000)
    if case["restriction"] == "logOddsRatio":
        crosstalk = ss.KnownOddsRatio(math.exp(value), grid_size=1000)
    test = ss.SafeTest(crosstalk=crosstalk, prior=prior_of(case)).update(blocks_of(case))
    assert test.log_e_value == pytest.approx(case["log_e"], abs=1e-9)


@pytest.mark.parametrize("case", UNRESTRICTED)
def test_other_nulls_to_the_tolerance_of_rs_root_finder(case):
    for null, expected in zip(case["null_delta"], case["null_log_e"], strict=True):
        test = ss.SafeTest(crosstalk="none", null=null, prior=prior_of(case))
        assert test.update(blocks_of(case)).log_e_value == pytest.approx(expected, abs=3e-3)


@pytest.mark.parametrize("case", UNRESTRICTED)
def test_interval_holds_rs_and_is_little_wider(case):
    low, high = (
        ss.StratumCS(crosstalk="none", prior=prior_of(case)).update(blocks_of(case)).interval
    )
    # R's is rounded inward by up to 0.002, and ours outward by up to a cell.
    slack = 0.002 + 2 / 256
    assert 0 <= case["interval_95"][0] - low <= slack
    assert 0 <= high - case["interval_95"][1] <= slack


@pytest.mark.parametrize("name", COMBINERS)
@pytest.mark.parametrize("case", STRATIFIED)
def test_paths_of_the_authors_script(case, name):
    blocks = blocks_of(case)
    test = ss.SafeTest(blocks.strata, crosstalk="none", combiner=COMBINERS[name]).update(blocks)
    assert test.history.log_e_value == pytest.approx(case["log_e"][name], abs=1e-9)


def log_s(case, crosstalk):
    return np.diff(
        ss.SafeTest(crosstalk=crosstalk).update(blocks_of(case)).history.log_e_value, prepend=0
    )


@pytest.mark.parametrize("case", STRATIFIED)
def test_control_crosstalk_after_each_first_block(case):
    later = np.array([k in case["stratum"][:i] for i, k in enumerate(case["stratum"])])
    expected = np.array(case["block_log_s"]["control"])
    assert log_s(case, "control")[later] == pytest.approx(expected[later], abs=1e-9)


@pytest.mark.parametrize("case", STRATIFIED)
def test_odds_crosstalk_once_counts_have_built_up(case):
    """The script's prior sits on 2,000 points, which matters while a stratum has few counts."""
    half = len(case["ya"]) // 2
    assert log_s(case, "odds")[half:] == pytest.approx(case["block_log_s"]["odds"][half:], abs=1e-3)
