import os
import subprocess
import sys

import numpy as np
import pytest

import safestrat as ss
from safestrat._core.base import kernels
from support.instruction_sets import using
from support.samples import STRATA, draw, ragged

SEQUENCES = [
    lambda: ss.StratumCS(),
    lambda: ss.StratumCS(effect="risk_ratio", crosstalk="mix"),
    lambda: ss.MinCS(STRATA, combiner=ss.Switch()),
    lambda: ss.MeanCS({0: 3, 1: 2, 2: 1}),
]


@pytest.mark.parametrize("make", SEQUENCES)
def test_intervals_are_those_of_the_portable_build(instruction_set, make):
    for blocks in (ragged(1, 200), draw(2, 1200, [0.002] * 3, [0.001, 0.004, 0.002])):
        found = make().update(blocks).history
        with using("portable"):
            portable = make().update(blocks).history
        assert np.array_equal(found.low, portable.low)
        assert np.array_equal(found.high, portable.high)


@pytest.mark.parametrize(
    ("wanted", "printed"),
    [("", kernels.available()[-1]), ("portable", "portable"), ("mmx", "this processor runs")],
)
def test_the_widest_is_used_unless_the_environment_says_otherwise(wanted, printed):
    code = "from safestrat._core.base import kernels; print(kernels.active())"
    environment = {**os.environ, "SAFESTRAT_INSTRUCTION_SET": wanted}
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )
    assert printed in done.stdout + done.stderr
