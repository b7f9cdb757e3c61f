from functools import cache

import mpmath as mp
import numpy as np
import pytest

from safestrat._core.estimate.restricted import Curve, posterior

ODDS, LINE = Curve.ODDS_CURVE, Curve.DIFFERENCE_LINE
USUAL = (0.18, 0.18)
CASES = [
    (ODDS, 2, (0.18, 0.5), (0, 0, 0, 0)),
    (ODDS, 2, USUAL, (0, 1, 1, 1)),
    (ODDS, 0.01, USUAL, (0, 40, 0, 40)),
    (ODDS, 1e6, USUAL, (0, 5, 5, 5)),
    (ODDS, 3, (0.001, 2), (0, 1e9, 0, 1e9)),
    (ODDS, 0.5, USUAL, (1e9, 1e9, 1e9 - 1, 1e9)),
    (ODDS, 1.5, USUAL, (3e8, 1e9, 4e8, 1e9)),
    (LINE, 0.2, (2, 0.18), (0, 0, 0, 0)),
    (LINE, 0, USUAL, (3, 10, 0, 7)),
    (LINE, -0.3, (1, 3), (4, 9, 1, 20)),
    (LINE, 1e-7, USUAL, (0, 1000, 2, 1000)),
    (LINE, 0.1, USUAL, (0, 1e9, 2e8, 1e9)),
    (LINE, 0.999, USUAL, (0, 300, 300, 300)),
    (LINE, -0.05, USUAL, (3e8, 1e9, 2e8, 1e9)),
    (LINE, 0.4, USUAL, (1e9, 1e9, 0, 1e9)),
]


def point_at(curve, value, r, not_r):
    if curve == ODDS:
        return r, not_r, value * r / (value * r + not_r), not_r / (value * r + not_r)
    length, up, down = 1 - abs(mp.mpf(value)), max(value, 0), max(-value, 0)
    return r * length + down, not_r * length + up, r * length + up, not_r * length + down


@cache
@mp.workdps(30)
def exact_posterior(curve, value, prior, counts):
    ya, na, yb, nb = counts

    @cache
    def log_density(t):
        r, not_r = 1 / (1 + mp.exp(-t)), 1 / (1 + mp.exp(t))
        terms = zip(
            (*prior, ya, na - ya, yb, nb - yb),
            (r, not_r, *point_at(curve, value, r, not_r)),
            strict=True,
        )
        return sum(n * mp.log(p) for n, p in terms)

    low, high = mp.mpf(-60), mp.mpf(60)
    for _ in range(70):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (left, high) if log_density(left) < log_density(right) else (low, right)
    first = 1 / mp.sqrt(1 - mp.diff(log_density.__wrapped__, low, 2))
    points = [low]
    for sign in (-1, 1):
        step = first
        while log_density(low + sign * step / 2) > log_density(low) - 70:
            points.append(low + sign * step)
            step *= 2
    r, not_r = (
        mp.quad(
            lambda t, s=s: mp.exp(log_density(t) - log_density(low)) / (1 + mp.exp(s * t)),
            sorted(points),
            method="gauss-legendre",
            maxdegree=4,
        )
        for s in (-1, 1)
    )
    return [float(x) for x in point_at(curve, value, r / (r + not_r), not_r / (r + not_r))]


def check(curve, value, prior, counts):
    found = posterior(
        curve,
        value,
        dict(zip(("successes", "failures"), prior, strict=True)),
        dict(zip(("ya", "na", "yb", "nb"), counts, strict=True)),
    )
    assert found == pytest.approx(exact_posterior(curve, value, prior, counts), rel=1e-6, abs=0)


def random_case(seed):
    rng = np.random.default_rng(seed)
    sizes = np.floor(10 ** rng.uniform(-0.5, rng.choice([1.5, 3, 9]), 2)).astype(int)
    ya, yb = rng.binomial(sizes, 1 / (1 + np.exp(rng.normal(0, 5) + rng.normal(0, 2, 2))))
    difference = rng.uniform(-1, 1) * 10 ** -rng.exponential(1)
    curve, value = (ODDS, np.exp(rng.normal(0, 3))) if seed % 2 else (LINE, difference)
    return curve, float(value), USUAL, tuple(map(int, (ya, sizes[0], yb, sizes[1])))


@pytest.mark.parametrize("case", CASES + [random_case(seed) for seed in range(24)], ids=str)
def test_posterior_mean_is_accurate_at_any_count(instruction_set, case):
    check(*case)
