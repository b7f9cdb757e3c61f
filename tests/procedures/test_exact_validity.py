"""Over all outcomes of short sequences, the null mean of E is at most 1."""

import itertools
from functools import cache

import numpy as np
import pytest
from scipy.stats import binom

import safestrat as ss
from support import reference
from support.samples import COMBINERS, CROSSTALKS, STRATA

# Stratum, na and nb of each block.
PLAN = np.array([(0, 1, 1), (1, 1, 2), (0, 2, 1), (2, 1, 1), (1, 1, 1)])
STRATUM, NA, NB = PLAN.T
OUTCOMES = np.array(list(itertools.product(*(range(n + 1) for n in [*NA, *NB]))))
YA, YB = np.hsplit(OUTCOMES, 2)
ALL_BLOCKS = [ss.Blocks(ya, yb, STRATUM, na=NA, nb=NB) for ya, yb in zip(YA, YB, strict=True)]
NULLS = [("two-sided", 0), ("greater", -0.1), ("less", 0), ("two-sided", 0.25)]


def null_points(alternative, null):
    """Each stratum's control rate and difference; one-sided nulls have their inside too."""
    inward = {"two-sided": [0], "greater": [0, -0.2], "less": [0, 0.2]}[alternative]
    points = [
        (max(0, -d) + r * (1 - abs(d)), d)
        for r in (0, 0.05, 0.4, 0.8, 1)
        for d in null + np.array(inward)
    ]
    return np.array(list(itertools.product(points, repeat=3)))


@cache
def null_chances(alternative, null):
    """Of each outcome, at each null point."""
    points = null_points(alternative, null)[:, STRATUM]
    rates = np.hstack([points[..., 0], np.clip(points.sum(axis=-1), 0, 1)])
    chances = 1.0
    for n, rate, y in zip([*NA, *NB], rates.T, OUTCOMES.T, strict=True):
        chances = chances * binom.pmf(np.arange(n + 1), n, rate[:, None])[:, y]
    return chances


def largest_null_mean(log_e_paths, alternative, null):
    """At the last block, and when stopping as soon as E reaches 1.5."""
    e = np.exp(log_e_paths)
    stopped = e[np.arange(len(e)), np.where((e >= 1.5).any(axis=1), (e >= 1.5).argmax(axis=1), -1)]
    return (null_chances(alternative, null) @ np.column_stack([e[:, -1], stopped])).max()


@pytest.mark.parametrize(("i", "crosstalk"), list(enumerate(CROSSTALKS)), ids=str)
@pytest.mark.parametrize(("j", "combiner"), list(enumerate(COMBINERS)), ids=str)
def test_null_mean_is_at_most_one(i, crosstalk, j, combiner):
    alternative, null = NULLS[(i + j) % len(NULLS)]
    settings = {
        "crosstalk": crosstalk,
        "combiner": combiner,
        "alternative": alternative,
        "null": null,
    }
    paths = [
        ss.SafeTest(STRATA, **settings).update(blocks).history.log_e_value for blocks in ALL_BLOCKS
    ]
    assert largest_null_mean(np.array(paths), alternative, null) <= 1 + 1e-9


def test_the_check_catches_an_estimator_that_peeks():
    def path(blocks, peeks):
        counts, bets = np.zeros((3, 4)), []
        for k, block in reference.rows(blocks):
            ya, na, yb, nb = counts[k] + peeks * block
            a, b = reference.mean(ya, na), reference.mean(yb, nb)
            pooled = (block[1] * a + block[3] * b) / (block[1] + block[3])
            bets.append(
                reference.log_likelihood(block, a, b)
                - reference.log_likelihood(block, pooled, pooled)
            )
            counts[k] += block
        return np.cumsum(bets)

    honest, peeking = (
        largest_null_mean(np.array([path(b, peeks) for b in ALL_BLOCKS]), "two-sided", 0)
        for peeks in (0, 1)
    )
    assert honest <= 1 + 1e-9
    assert peeking > 2


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_null_mean_of_the_conditional_test(alternative):
    paths = [
        ss.SafeCMH(alternative=alternative).update(blocks).history.log_e_value
        for blocks in ALL_BLOCKS
    ]
    assert 0.999 < largest_null_mean(np.array(paths), alternative, 0) <= 1 + 1e-7
