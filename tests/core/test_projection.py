import itertools
from functools import cache

import mpmath as mp
import numpy as np
import pytest

from safestrat._core.bet.factor import log_bets
from safestrat._core.bet.projection import project

DIFFERENCE, RATIO = 0, 1
RATES = [1e-9, 1e-5, 0.003, 0.3, 0.5, 0.82, 1 - 1e-4, 1 - 1e-9]
SIZES = [(1, 1), (2, 5), (1, 1000), (1000, 1)]
LINES = {
    DIFFERENCE: sorted(
        {s * d for d in (0, 1e-12, 1e-7, 1e-3, 0.1, 0.5, 0.97, 1 - 1e-6) for s in (-1, 1)}
    ),
    RATIO: [1e-6, 0.01, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 1.3, 100, 1e6],
}


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(50):
        yield


def estimate_of(a, b):
    return a, 1 - a, b, 1 - b


@cache
def exact_projection(effect, a, b, na, nb, value):
    a, b, value = mp.mpf(a), mp.mpf(b), mp.mpf(value)
    slope, shift = (value, 0) if effect == RATIO else (1, value)
    low, high = mp.mpf(max(0, -shift / slope)), mp.mpf(min(1, (1 - shift) / slope))
    for _ in range(110):
        x = (low + high) / 2
        y = slope * x + shift
        if na * (x - a) * y * (1 - y) + nb * slope * (y - b) * x * (1 - x) < 0:
            low = x
        else:
            high = x
    return x, 1 - x, y, 1 - y


def largest_log_mean(effect, estimate, projected, na, nb, value):
    """Of S, over the line. It is concave there, and a tangent at the projection bounds it."""
    ratios = [mp.mpf(e) / mp.mpf(p) for e, p in zip(estimate, projected, strict=True)]
    value = mp.mpf(value)
    if effect == RATIO:
        ends = [(0, 0), (min(1, 1 / value), min(1, value))]
    else:
        ends = [(max(0, -value), max(0, value)), (min(1, 1 - value), min(1, 1 + value))]
    return max(
        na * (a * ratios[0] + (1 - a) * ratios[1] - 1)
        + nb * (b * ratios[2] + (1 - b) * ratios[3] - 1)
        for a, b in ends
    )


@pytest.mark.parametrize("effect", [DIFFERENCE, RATIO])
def test_mean_of_s_is_at_most_one_over_the_null(instruction_set, effect):
    for a, b, (na, nb) in itertools.product(RATES, RATES, SIZES):
        estimate = estimate_of(a, b)
        for value, projected in zip(
            LINES[effect], project(effect, estimate, na, nb, LINES[effect]), strict=True
        ):
            extreme = min(estimate) < 1e-8 or (effect == DIFFERENCE and abs(value) > 0.999)
            excess = largest_log_mean(effect, estimate, projected, na, nb, value) / (na + nb)
            assert excess <= (1e-6 if extreme else 1e-10), (a, b, na, nb, value)


def test_random_lines_near_and_far(instruction_set):
    rng = np.random.default_rng(1)
    for _ in range(150):
        a, b = 1 / (1 + np.exp(rng.normal(0, 4, 2)))
        na, nb = np.round(np.exp(rng.uniform(0, 6.9, 2)))
        spread = 10 ** rng.uniform(-6, 0)
        lines = np.sort(np.clip(b - a + spread * rng.normal(size=19), -0.999, 0.999))
        for value, projected in zip(
            lines, project(DIFFERENCE, estimate_of(a, b), na, nb, lines), strict=True
        ):
            assert largest_log_mean(
                DIFFERENCE, estimate_of(a, b), projected, na, nb, value
            ) <= 1e-10 * (na + nb)


@pytest.mark.parametrize("effect", [DIFFERENCE, RATIO])
def test_agrees_with_mpmath(instruction_set, effect):
    for i, (a, b) in enumerate(itertools.product(RATES, RATES)):
        na, nb = SIZES[(i + i // len(RATES)) % len(SIZES)]
        found = project(effect, estimate_of(a, b), na, nb, LINES[effect])
        for value, projected in list(zip(LINES[effect], found, strict=True))[i % 2 :: 2]:
            exact = [float(x) for x in exact_projection(effect, a, b, na, nb, value)]
            assert projected == pytest.approx(exact, rel=1e-6, abs=0), (a, b, na, nb, value)


@pytest.mark.parametrize(
    "block", [(1, 1, 0, 1), (2, 3, 1, 5), (0, 9, 4, 4), (30_000, 100_000, 41_000, 100_000)]
)
def test_bets_on_strips_take_the_nearer_edge(instruction_set, block):
    ya, na, yb, nb = block
    edges = np.linspace(-1, 1, 24)
    estimate = estimate_of(0.3, 0.45)
    found = log_bets(DIFFERENCE, estimate, {"ya": ya, "na": na, "yb": yb, "nb": nb}, edges)
    for (low, high), log_s in zip(itertools.pairwise(edges), found, strict=True):
        projected = exact_projection(DIFFERENCE, 0.3, 0.45, na, nb, np.clip(0.15, low, high))
        exact = sum(
            n * mp.log(e / p)
            for n, e, p in zip((ya, na - ya, yb, nb - yb), estimate, projected, strict=True)
        )
        assert log_s == pytest.approx(float(exact), abs=1e-11 * (na + nb))
    assert found.count(0) == 1


@pytest.mark.parametrize("effect", [DIFFERENCE, RATIO])
def test_dense_rows_are_as_exact_as_single_cells(instruction_set, effect):
    """Near the estimate, a dense row's bets are interpolated between exact ones."""
    rng = np.random.default_rng(2)
    for _ in range(150):
        a, b = 1 / (1 + np.exp(rng.normal(0, 3) + rng.normal(0, 1, 2)))
        na, nb = np.round(np.exp(rng.choice([0.1, 2, 7]) * rng.random(2)))
        block = {"ya": rng.integers(na + 1), "na": na, "yb": rng.integers(nb + 1), "nb": nb}
        steps = np.linspace(-1, 1, 120) * 10 ** rng.uniform(-3, 0.3)
        edges = (
            np.clip(b - a + steps * min(estimate_of(a, b)), -1, 1)
            if effect == DIFFERENCE
            else b / a * np.exp(steps)
        )
        edges = np.unique(edges)
        alone = [
            log_bets(effect, estimate_of(a, b), block, cell)[0]
            for cell in itertools.pairwise(edges)
        ]
        assert log_bets(effect, estimate_of(a, b), block, edges) == pytest.approx(
            alone, rel=0, abs=2e-11 * (na + nb)
        )
