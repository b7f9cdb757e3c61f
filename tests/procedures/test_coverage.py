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
