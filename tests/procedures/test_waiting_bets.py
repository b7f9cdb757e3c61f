"""On long streams, bets wait to be placed together. That changes log E by rounding only."""

import numpy as np
import pytest

import safestrat as ss
from safestrat._paper.procedures.base import engine_of
from support import reference
from support.samples import STRATA, draw, ragged

WEIGHTS = {0: 3, 1: 2, 2: 1}
SEQUENCES = {
    "strata": lambda: ss.StratumCS(STRATA, cells=64),
    "ratios": lambda: ss.StratumCS(STRATA, cells=64, effect="risk_ratio", crosstalk="none"),
    "minimum": lambda: ss.MinCS(STRATA, cells=64),
    "maximum": lambda: ss.MaxCS(STRATA, cells=64, side="upper", crosstalk="control"),
    "rounds": lambda: ss.MeanCS(WEIGHTS, cells=64, method="rounds"),
    "universal": lambda: ss.MeanCS(WEIGHTS, cells=32, method="universal"),
}


def turning():
    """The effect changes sign, so that the estimate crosses every cell."""
    before, after = draw(3, 1500, [0.3] * 3, [0.5] * 3), draw(4, 1500, [0.5] * 3, [0.3] * 3)
    columns = before.to_dict()
    return ss.Blocks(**{name: columns[name] + more for name, more in after.to_dict().items()})


STREAMS = {
    "pairs": lambda: draw(1, 3000, [0.1, 0.4, 0.8], [0.12, 0.4, 0.83]),
    "triples": lambda: draw(2, 3000, [0.01, 0.3, 0.5], [0.01, 0.3, 0.5], nb=2),
    "ragged": lambda: ragged(5, 1500),
    "turning": turning,
}


def without_waiting(sequence, blocks):
    """A restored engine knows of no headroom, and so checks its cells at the next block."""
    engine = engine_of(sequence)
    for block in blocks:
        sequence.update(block)
        assert engine.restore(engine.dump())
    return sequence


@pytest.mark.parametrize("stream", STREAMS)
@pytest.mark.parametrize("name", SEQUENCES)
def test_the_bounds_are_those_of_a_check_at_every_block(name, stream):
    blocks = STREAMS[stream]()
    whole, single = SEQUENCES[name]().update(blocks), without_waiting(SEQUENCES[name](), blocks)
    for bound in ("low", "high"):
        np.testing.assert_array_equal(whole.history[bound], single.history[bound])


@pytest.mark.parametrize("stream", STREAMS)
def test_batches_leave_the_evidence_of_single_bets(instruction_set, stream):
    blocks, single = STREAMS[stream](), ss.MeanCS(WEIGHTS, cells=32, method="universal")
    for block in blocks:
        single.update(block)
    whole = ss.MeanCS(WEIGHTS, cells=32, method="universal").update(blocks)
    found, expected = (
        np.frombuffer(engine_of(each).dump()["universal.cells.values"]) for each in (whole, single)
    )
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


def test_a_dense_grid_against_the_reference(instruction_set):
    blocks, edges = draw(6, 600, 0.4, 0.5), np.linspace(-1, 1, 402)
    bets = reference.log_bets("none", blocks, 1, edges[:-1], edges[1:])
    fallen = np.maximum.accumulate(np.cumsum(bets, axis=0), axis=0) >= np.log(20)
    history = ss.StratumCS(grid=edges, crosstalk="none").update(blocks).history
    assert list(zip(history.low, history.high, strict=True)) == [
        reference.hull(edges, ~row) for row in fallen
    ]
