import math
from functools import partial

import mpmath as mp
import numpy as np
import pytest
from scipy.special import log_expit, logsumexp

import safestrat as ss
from support import reference
from support.samples import draw, ragged

TABLES = {
    "one pair": ss.Blocks(0, 1),
    "ragged": ragged(0, 12),
    "separated": ss.Blocks([0, 0], [2000, 30], na=[2000, 50], nb=[2000, 30]),
    "rare, unequal": ss.Blocks([3], [4], na=10**9, nb=1000),
    "wide": ss.Blocks([30_000, 900], [29_000, 700], na=100_000, nb=[100_000, 90_000]),
}


@pytest.mark.parametrize(
    ("alternative", "scale"), [("two-sided", 1), ("greater", 0.3), ("less", 1), ("two-sided", 20)]
)
@pytest.mark.parametrize("name", TABLES)
def test_against_direct_integration(name, alternative, scale):
    log_likelihood = partial(reference.conditional_log_likelihood, TABLES[name])
    cmh = ss.SafeCMH(alternative=alternative, prior_scale=scale).update(TABLES[name])
    expected = reference.conditional_log_e(log_likelihood, scale, alternative)
    assert cmh.log_e_value == pytest.approx(expected, abs=1e-5)
    for end in cmh.interval:
        if 0 < end < math.inf:
            assert expected - log_likelihood(math.log(end)) == pytest.approx(math.log(20), abs=1e-4)


@pytest.mark.parametrize(("ya", "yb"), [(3_000_000, 3_004_000), (20_000, 9_990_000)])
def test_ten_million_an_arm(ya, yb):
    """The sum is cut to the terms near the observed table, and at no effect is a binomial."""
    n, t = 10**7, ya + yb
    u = np.arange(yb - 10_000, yb + 10_001)
    steps = np.log((n - u[:-1]) / (u[:-1] + 1)) + np.log((t - u[:-1]) / (n - t + u[:-1] + 1))
    log_weights = np.append(0, np.cumsum(steps)) - steps[:10_000].sum()
    with mp.workdps(30):
        at_zero = float(mp.log(mp.binomial(n, ya) * mp.binomial(n, yb) / mp.binomial(2 * n, t)))
    expected = (
        reference.conditional_log_e(lambda psi: -logsumexp(log_weights + (u - yb) * psi)) - at_zero
    )
    assert ss.SafeCMH().update(ss.Blocks(ya, yb, na=n, nb=n)).log_e_value == pytest.approx(
        expected, abs=1e-4
    )


def test_many_pairs_are_mcnemars_likelihood():
    blocks = draw(0, 400_000, 0.3, 0.5)
    up, down = (blocks.yb > blocks.ya).sum(), (blocks.yb < blocks.ya).sum()
    expected = reference.conditional_log_e(
        lambda psi: up * log_expit(psi) + down * log_expit(-psi) + (up + down) * math.log(2)
    )
    assert ss.SafeCMH(history=False).update(blocks).log_e_value == pytest.approx(expected, abs=1e-5)


def test_an_empty_margin_contributes_nothing():
    cmh = ss.SafeCMH().update(ss.Blocks([0, 5, 0], [0, 4, 2], na=[5, 5, 0], nb=4))
    assert (cmh.e_value, cmh.interval) == (1, (0, math.inf))


def test_a_zero_cell_leaves_one_side_open():
    low, high = ss.SafeCMH().update(TABLES["separated"]).interval
    assert 100 < low < high == math.inf


@pytest.mark.parametrize("odds_ratio", [1, 1.7])
def test_errors_hold_while_base_rates_and_allocation_drift(odds_ratio):
    rng, trials, alpha = np.random.default_rng(5), 400, 0.2
    a = np.linspace(0.05, 0.7, 25)
    b = odds_ratio * a / (1 - a + odds_ratio * a)
    na, nb = np.linspace(8, 1, 25).astype(int), np.linspace(1, 8, 25).astype(int)
    wrong = 0
    for _ in range(trials):
        cmh = ss.SafeCMH(alpha=alpha).update(
            ss.Blocks(rng.binomial(na, a), rng.binomial(nb, b), na=na, nb=nb)
        )
        missed = not np.all((cmh.history.low <= odds_ratio) & (odds_ratio <= cmh.history.high))
        assert odds_ratio != 1 or missed == cmh.rejected
        wrong += missed
    assert 0 < wrong / trials <= alpha
