import math

import numpy as np
import pytest

import safestrat as ss
from safestrat._core.base import kernels
from support import reference
from support.instruction_sets import using
from support.inversion import exact_interval
from support.samples import COMBINERS, CROSSTALKS, STRATA, draw, ragged

EDGES = {
    "risk_difference": np.linspace(-1, 1, 42),
    "risk_ratio": np.array([0, *np.geomspace(0.05, 20, 40), np.inf]),
}


def ever_reached(log_e, alpha):
    return np.maximum.accumulate(log_e, axis=0) >= -math.log(alpha)


def own_log_e(blocks, crosstalk, low, high, effect):
    return reference.mixed(
        crosstalk,
        lambda name: reference.own_paths(
            reference.log_bets(name, blocks, 3, low, high, effect), blocks.stratum, 3
        ),
    )


@pytest.mark.parametrize("effect", EDGES)
@pytest.mark.parametrize(("crosstalk", "simultaneous"), [("none", False), ("adaptive", True)])
def test_a_fixed_grid_against_the_reference(instruction_set, effect, crosstalk, simultaneous):
    blocks, edges = ragged(7, 90), EDGES[effect]
    fallen = ever_reached(
        own_log_e(blocks, crosstalk, edges[:-1], edges[1:], effect),
        0.05 / (3 if simultaneous else 1),
    )
    history = (
        ss.StratumCS(
            STRATA, effect=effect, grid=edges, crosstalk=crosstalk, simultaneous=simultaneous
        )
        .update(blocks)
        .history
    )
    expected = [reference.hull(edges, ~fallen[j, k]) for j, k in enumerate(blocks.stratum)]
    assert list(zip(history.low, history.high, strict=True)) == expected


def test_halves_inherit_their_evidence():
    """The zoom, replayed cell by cell."""
    blocks, cells = draw(4, 400, 0.3, 0.5), 8
    edges, log_e, fallen = np.linspace(-1, 1, cells + 1), np.zeros(cells), np.zeros(cells, bool)
    counts, expected = np.zeros((1, 4)), []
    for _, block in reference.rows(blocks):
        log_e = log_e + reference.log_s(
            reference.estimate("none", counts, 0, block), block, edges[:-1], edges[1:]
        )
        counts += block
        fallen = fallen | (log_e >= math.log(20))
        first, last = np.flatnonzero(~fallen)[[0, -1]]
        edges, log_e, fallen = (
            edges[first : last + 2],
            log_e[first : last + 1],
            fallen[first : last + 1],
        )
        while len(log_e) <= cells // 2:
            edges = np.linspace(edges[0], edges[-1], 2 * len(log_e) + 1)
            log_e, fallen = log_e.repeat(2), fallen.repeat(2)
        expected.append((edges[0], edges[-1]))
    history = ss.StratumCS(crosstalk="none", cells=cells).update(blocks).history
    assert list(zip(history.low, history.high, strict=True)) == expected
    assert edges[1] - edges[0] < 0.25 / 2


@pytest.mark.parametrize(
    ("size", "a", "b", "n", "runs"),
    [
        (30, 0.3, 0.5, 1, 30),
        (10_000, 0.3, 0.4, 1, 20),
        (20_000, 0.0005, 0.0005, 1, 10),
        (20_000, 0.9995, 0.9995, 1, 10),
        (60, 0.3, 0.31, 100_000, 30),
    ],
)
def test_intervals_are_within_two_percent_of_exact_inversion(size, a, b, n, runs):
    widths = np.zeros(2)
    for seed in range(runs):
        blocks = draw(seed, size, a, b, na=n, nb=n)
        interval = ss.StratumCS().update(blocks).interval
        widths += interval.width, exact_interval(blocks, interval, "adaptive").width
    assert 1 < widths[0] / widths[1] < 1.02


def test_no_data_gives_the_whole_range():
    empty = ss.Blocks([], [])
    assert ss.StratumCS().update(empty).interval == (-1, 1)
    assert ss.StratumCS(["x"], effect="risk_ratio").update(empty).intervals == {"x": (0, math.inf)}
    for sequence in (ss.MinCS(STRATA), ss.MaxCS(STRATA), ss.MeanCS({"x": 1, "y": 2})):
        assert sequence.update(empty).interval == (-1, 1)


def test_a_grid_that_stops_short_still_covers_every_effect():
    assert ss.StratumCS(grid=[-0.1, 0, 0.1]).update(draw(0, 500, 0.1, 0.8)).interval == (0.1, 1)


def test_an_empty_set_says_so():
    blocks = ss.Blocks([0] * 300 + [1] * 900, [1] * 300 + [0] * 900)
    for sequence in (ss.StratumCS(), ss.MinCS(["all"]), ss.MeanCS({"all": 1})):
        assert sequence.update(blocks).interval.empty
        assert "empty" in repr(sequence)
    assert sequence.to_dict()["interval"] == {"low": None, "high": None, "empty": True}


def test_risk_ratio_of_a_vaccine():
    low, high = ss.StratumCS(effect="risk_ratio").update(draw(1, 100_000, 0.004, 0.0004)).interval
    assert 0.04 < low < 0.1 < high < 0.2


def expected_minimum(blocks, crosstalk, combiner, side, effect):
    edges, alpha = EDGES[effect], 0.025 if side == "both" else 0.05

    def joint(name):
        bets = reference.log_bets(name, blocks, 3, edges[:-1], edges[-1], effect)
        return np.column_stack(
            [reference.combine(combiner, cell, blocks.stratum, 3) for cell in bets.T]
        )

    above = ever_reached(reference.mixed(crosstalk, joint), alpha) & (side != "lower")
    below = ever_reached(own_log_e(blocks, crosstalk, edges[0], edges[1:], effect), alpha).all(
        axis=1
    ) & (side != "upper")
    return [reference.hull(edges, ~fallen) for fallen in above | below]


@pytest.mark.parametrize(("i", "combiner"), list(enumerate(COMBINERS)), ids=str)
def test_minimum_against_the_reference(i, combiner):
    blocks, effect, side = draw(i, 90, na=2), list(EDGES)[i % 2], ("both", "upper", "lower")[i % 3]
    expected = expected_minimum(blocks, "adaptive", combiner, side, effect)
    for name in kernels.available():
        minimum = ss.MinCS(STRATA, combiner=combiner, side=side, effect=effect, grid=EDGES[effect])
        with using(name):
            history = minimum.update(blocks).history
        assert list(zip(history.low, history.high, strict=True)) == expected


@pytest.mark.parametrize("combiner", COMBINERS, ids=str)
@pytest.mark.parametrize(
    ("side", "mirrored"), [("both", "both"), ("lower", "upper"), ("upper", "lower")]
)
def test_maximum_is_the_mirror_image(combiner, side, mirrored):
    blocks = draw(3, 300)
    swapped = ss.Blocks(blocks.yb, blocks.ya, blocks.stratum)
    largest = ss.MaxCS(STRATA, combiner=combiner, side=side).update(blocks).history
    smallest = ss.MinCS(STRATA, combiner=combiner, side=mirrored).update(swapped).history
    assert np.array_equal(largest.low, -smallest.high)
    assert np.array_equal(largest.high, -smallest.low)


@pytest.mark.parametrize("crosstalk", CROSSTALKS, ids=str)
def test_every_crosstalk_works_with_every_combiner(crosstalk):
    blocks = draw(5, 600, [0.2, 0.3, 0.6], [0.3, 0.7, 0.5])
    for combiner in COMBINERS:
        for kind, truth in ((ss.MinCS, -0.1), (ss.MaxCS, 0.4)):
            low, high = kind(STRATA, crosstalk=crosstalk, combiner=combiner).update(blocks).interval
            assert low < truth < high < low + 2


def test_a_one_sided_bound_zooms_and_leaves_the_other_side_open():
    blocks = draw(0, 3000, [0.3] * 3, [0.31, 0.4, 0.5], na=300, nb=300)
    low, high = ss.MinCS(STRATA, side="upper").update(blocks).interval
    assert low == -1
    assert 0.01 < high < 0.01 + 2 / 256
    assert high <= ss.MinCS(STRATA).update(blocks).interval.high


def test_cells_removed_by_the_unreported_side_are_not_rejected():
    blocks = ss.Blocks([0] * 300 + [1] * 900, [1] * 300 + [0] * 900)
    low, high = ss.MinCS(["all"], side="upper").update(blocks).interval
    assert low == -1
    assert 0.9 < high < 1
