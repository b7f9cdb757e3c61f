"""The overall effect and the test of heterogeneity, against plain calculations."""

import math

import mpmath
import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import logsumexp
from scipy.stats import hypergeom, norm

import safestrat as ss
from support.enumeration import Outcomes
from support.samples import draw, ragged

STAKES = 15.2 * 2 ** (-np.arange(48) / 2)
PRIOR = STAKES / (STAKES + 0.06) / (1 + (STAKES / 1.6) ** 2)
PRIOR /= PRIOR.sum()


def log_factor(y, n, centre, s):
    if centre is None:
        good = y if s > 0 else n - y
        terms = (
            mpmath.ff(good, k) / mpmath.ff(n, k) * mpmath.mpf(abs(s)) ** k / mpmath.factorial(k)
            for k in range(good + 1)
        )
        return float(min(s, 0) + mpmath.log(mpmath.fsum(terms)))
    u = s / n
    shift = min(u * centre, 0.9, u + 0.9)
    return n * shift + y * math.log(1 + u - shift) + (n - y) * math.log(1 - shift)


def groups(blocks):
    """Each block's weight, and each group's successes, outcomes and centre."""
    past = np.zeros((3, 2, 2))
    for k, *counts in zip(blocks.stratum, blocks.ya, blocks.na, blocks.yb, blocks.nb, strict=True):
        own, total, both = past[k], past.sum(axis=0), np.reshape(counts, (2, 2)).tolist()
        centres = (own[:, 0] + 12 * (total[:, 0] + 0.5) / (total[:, 1] + 1)) / (own[:, 1] + 12)
        described = [
            (y, n, None if n >= 4 and own[x, 1] < 4 * n else centres[x])
            for x, (y, n) in enumerate(both)
        ]
        if both[0][1] and both[1][1]:
            yield both[0][1] * both[1][1] / (both[0][1] + both[1][1]), *described
        past[k] += both


def lower_bound(rows, ratio):
    weight = sum(w for w, _, _ in rows)
    up = np.array([sum(log_factor(*b, w * s) for w, _, b in rows) for s in STAKES])

    def down(scale):
        return np.array([sum(log_factor(*a, -w * s * scale) for w, a, _ in rows) for s in STAKES])

    def root(log_e, low, high):
        return brentq(lambda x: logsumexp(log_e(x), b=PRIOR) - math.log(40), low, high, xtol=1e-6)

    if ratio:
        return root(lambda value: up + down(value), 0.05, 5)
    both = up + down(1)
    return root(lambda value: both - STAKES * weight * value, -1, 1)


@pytest.mark.parametrize("blocks", [ragged(0, 60), draw(1, 150)], ids=["ragged", "pairs"])
def test_the_difference_is_the_plain_mixture(blocks):
    rows = list(groups(blocks))
    found = ss.OverallCS().update(blocks)
    expected = lower_bound(rows, False), -lower_bound([(w, b, a) for w, a, b in rows], False)
    assert found.interval == pytest.approx(expected, abs=1e-4)
    assert found.estimate == pytest.approx(ss.fixed_n(blocks, merge_blocks=False).risk_difference)


def test_the_ratio_is_the_plain_mixture_less_what_interpolation_costs():
    blocks = draw(2, 200)
    rows = list(groups(blocks))
    low, high = lower_bound(rows, True), 1 / lower_bound([(w, b, a) for w, a, b in rows], True)
    found = ss.OverallCS(effect="risk_ratio").update(blocks).interval
    assert 0.99 * low < found.low <= low * (1 + 1e-5)
    assert high * (1 - 1e-5) <= found.high < 1.01 * high


def test_single_tables():
    def ratio(ya, na, yb, nb):
        return ss.OverallCS(effect="risk_ratio").update(ss.Blocks(ya, yb, na=na, nb=nb)).interval

    low, high = ratio(1000, 10_000, 1150, 10_000)
    assert 1 < low < 1.15 < high < 1.33
    low, high = ratio(162, 18_325, 8, 18_198)
    assert 0.007 < low < 0.05 < high < 0.16
    assert ratio(0, 500, 0, 500) == (0, math.inf)
    huge = ss.OverallCS().update(ss.Blocks(10**8, 10**8 + 10**6, na=10**9, nb=10**9)).interval
    assert 0.0009 < huge.low < 0.001 < huge.high < 0.0011


def test_the_moving_average_is_covered_when_opposite_effects_come_in_turn():
    rng, strata = np.random.default_rng(0), np.repeat([0, 1], 300)
    a, b = np.array([0.2, 0.7])[strata], np.array([0.6, 0.3])[strata]
    truth, misses = np.cumsum(b - a) / np.arange(1, 601), 0
    for _ in range(400):
        blocks = ss.Blocks(rng.binomial(1, a), rng.binomial(1, b), strata)
        history = ss.OverallCS(alpha=0.2).update(blocks).history
        misses += not np.all((history.low <= truth) & (truth <= history.high))
    assert misses <= 0.2 * 400
    assert history.low[299] > history.high[599]


def test_simulate_follows_the_moving_average():
    found = ss.simulate(ss.OverallCS(), ss.Scenario([0.2, 0.7], [0.6, 0.3]), 1500, trials=50)
    assert found.coverage().value >= 0.95
    assert found.width().value < 0.15


def test_no_data():
    assert (ss.OverallCS().interval, ss.OverallCS().estimate) == ((-1, 1), None)
    assert ss.OverallCS(effect="risk_ratio", planned=9).interval == (0, math.inf)
    assert ss.SafeHeterogeneity().e_value == ss.SafeCMH(planned=9).e_value == 1


def test_heterogeneity_against_a_fine_grid():
    tables = [(10, 50, 22, 50, 0), (0, 9, 4, 7, 1), (90, 300, 70, 310, 2), (3, 8, 5, 9, 0)]
    grid, log_l = np.linspace(-12, 12, 2401), np.zeros((3, 2401))

    def log_likelihood(ya, na, yb, nb, psi):
        y = np.arange(nb + 1)
        weights = hypergeom.logpmf(y, na + nb, ya + yb, nb)
        return yb * psi - logsumexp(weights + np.multiply.outer(psi, y), axis=-1)

    for *table, k in tables:
        log_l[k] += log_likelihood(*table, grid)
    mixtures = [
        (
            norm.pdf(grid)
            * (norm.pdf(grid[:, None], grid, tau) @ np.exp(log_l.T) * 0.01).prod(axis=1)
        ).sum()
        for tau in (1, 1 / 4, 1 / 16)
    ]
    top = minimize_scalar(lambda psi: -sum(log_likelihood(*t[:4], psi) for t in tables))
    ya, na, yb, nb, k = np.array(tables).T
    found = ss.SafeHeterogeneity().update(ss.Blocks(ya, yb, k, na=na, nb=nb)).log_e_value
    assert found == pytest.approx(math.log(np.mean(mixtures) * 0.01) + top.fun, abs=1e-4)


def test_heterogeneity_has_null_mean_at_most_one():
    outcomes = Outcomes([(0, 2, 2), (1, 3, 2), (0, 1, 1)])
    sizes = {"na": outcomes.na, "nb": outcomes.nb}
    e = [
        np.exp(
            ss.SafeHeterogeneity()
            .update(ss.Blocks(*y, outcomes.stratum, **sizes))
            .history.log_e_value
        )
        for y in zip(outcomes.ya, outcomes.yb, strict=True)
    ]
    for common in (0.3, 1, 4):
        assert outcomes.largest_mean(e, "odds_ratio", [common]) <= 1 + 1e-6
