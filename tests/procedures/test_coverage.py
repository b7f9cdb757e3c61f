"""Coverage at all times, at a level where a fault would show in few trials.

benchmarks/accuracy.py runs the same cases at length.
"""

import math

import pytest

from support.coverage import SEQUENCES, SITUATIONS, misses

ALPHA, TRIALS = 0.3, 60


@pytest.mark.parametrize("situation", SITUATIONS)
@pytest.mark.parametrize("name", SEQUENCES)
def test_truth_is_covered_at_all_times(name, situation):
    rate = misses(name, situation, ALPHA, TRIALS, blocks=120, cells=64)
    assert rate <= ALPHA + 2 * math.sqrt(ALPHA * (1 - ALPHA) / TRIALS)


# The sequences are cautious, so they would pass the test above at twice their alpha too. These are
# the most that they miss in all situations together at 0.45, with a margin.
MOST_MISSES = {
    "strata together": 35,
    "ratios together": 48,
    "minimum": 25,
    "minimum, upper, switch": 22,
    "maximum ratio, pseudo-Bayes": 14,
    "maximum, upper": 30,
    "mean": 24,
    "mean, rounds": 35,
    "mean, universal": 6,
}


@pytest.mark.parametrize("name", SEQUENCES)
def test_twice_the_alpha_would_show(name):
    stated, doubled = (
        TRIALS * sum(misses(name, each, alpha, TRIALS, blocks=120, cells=64) for each in SITUATIONS)
        for alpha in (0.45, 0.9)
    )
    assert stated <= MOST_MISSES[name] < doubled
