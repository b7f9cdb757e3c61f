import math

import numpy as np
import pytest

import safestrat as ss
from support import reference
from support.inversion import brute_force_mean
from support.samples import draw, ragged

UNEVEN = dict(enumerate([0.69, 0.27, 0.035, 0.005]))


def equal(strata):
    return dict.fromkeys(range(strata), 1)


@pytest.mark.parametrize("crosstalk", ["none", "adaptive"])
def test_rounds_against_the_reference(instruction_set, crosstalk):
    """In this sample the grid never zooms, so the cells are known."""
    blocks, weights, sizes, cells = ragged(11, 24), [0.5, 0.3, 0.2], [2, 1, 1], 48
    edges = np.linspace(-1, 1, cells + 1)
    queues = [
        [block for k, block in reference.rows(blocks) if k == stratum] for stratum in range(3)
    ]
    rounds = [
        np.array(
            [
                np.sum(queue[i * size : (i + 1) * size], axis=0)
                for queue, size in zip(queues, sizes, strict=True)
            ]
        )
        for i in range(min(len(queue) // size for queue, size in zip(queues, sizes, strict=True)))
    ]

    def path(name):
        counts, bets = np.zeros((3, 4)), []
        for merged in rounds:
            rates = [reference.estimate(name, counts, k, merged[k]) for k in range(3)]
            sits_out = None in rates
            bets.append(
                np.zeros(cells)
                if sits_out
                else reference.round_log_s(rates, merged, weights, edges[:-1], edges[1:])
            )
            counts += merged
        return np.cumsum(bets, axis=0)

    log_e = reference.mixed(crosstalk, path)
    # Levels just either side of a cell's peak show its evidence to many digits.
    for peak in np.sort(log_e.max(axis=0))[[-3, -6, -9, -12]]:
        for level in (peak - 1e-7, peak + 1e-7):
            mean = ss.MeanCS(
                dict(enumerate(weights)),
                method="rounds",
                round_sizes=dict(enumerate(sizes)),
                cells=cells,
                crosstalk=crosstalk,
                alpha=math.exp(-level),
            )
            assert mean.update(blocks).interval == pytest.approx(
                reference.hull(edges, log_e.max(axis=0) < level), abs=1e-12
            )


@pytest.mark.parametrize(
    ("a", "b", "size"), [(0.3, 0.5, 3000), (0.001, 0.0, 3000), (0.0, 1.0, 200)]
)
def test_rounds_of_one_stratum_are_its_own_sequence(instruction_set, a, b, size):
    blocks = draw(0, size, a, b)
    rounds = ss.MeanCS({0: 1}, method="rounds").update(blocks).history
    own = ss.StratumCS().update(blocks).history
    assert np.array_equal(rounds.low, own.low)
    assert np.array_equal(rounds.high, own.high)


def test_rounds_never_see_queued_blocks():
    blocks = draw(1, 300, in_turn=True)
    order = np.argsort(blocks.stratum.astype(int), kind="stable")
    by_stratum = ss.Blocks(blocks.ya[order], blocks.yb[order], blocks.stratum[order])
    first, second = (ss.MeanCS(equal(3), method="rounds").update(b) for b in (blocks, by_stratum))
    assert first.interval == second.interval


@pytest.mark.parametrize(
    ("strata", "size", "crosstalk", "points"),
    [(2, 50, "none", 1999), (2, 30, "adaptive", 1199), (3, 45, "none", 1199)],
)
@pytest.mark.parametrize("seed", range(2))
def test_universal_against_brute_force(strata, size, crosstalk, points, seed):
    blocks = draw(seed, size, [0.1, 0.3, 0.5][:strata], [0.5, 0.7, 0.4][:strata])
    found = (
        ss.MeanCS(equal(strata), method="universal", crosstalk=crosstalk).update(blocks).interval
    )
    exact = brute_force_mean(blocks, strata, crosstalk, points)
    assert found.low <= exact.low
    assert found.high >= exact.high
    assert found.width <= 1.02 * exact.width


@pytest.mark.parametrize(
    ("size", "control", "difference", "runs", "widths"),
    [
        (50, [0.1, 0.3], 0.4, 300, (0.64, 0.55)),
        (800, np.linspace(0.1, 0.6, 8), 0.15, 12, (0.35, 0.16)),
    ],
)
def test_widths_of_the_prototype(size, control, difference, runs, widths):
    samples = [
        draw(seed, size, control, np.add(control, difference), in_turn=True) for seed in range(runs)
    ]
    for method, expected in zip(("universal", "rounds"), widths, strict=True):
        found = [
            ss.MeanCS(equal(len(control)), method=method, crosstalk="none").update(b).interval.width
            for b in samples
        ]
        assert np.mean(found) == pytest.approx(expected, rel=0.05)


def test_both_is_the_intersection_at_shares_of_alpha():
    blocks = draw(2, 400)
    both = ss.MeanCS(equal(3)).update(blocks).history
    rounds = ss.MeanCS(equal(3), method="rounds", alpha=0.04).update(blocks).history
    universal = ss.MeanCS(equal(3), method="universal", alpha=0.01).update(blocks).history
    assert np.array_equal(both.low, np.maximum(rounds.low, universal.low))
    assert np.array_equal(both.high, np.minimum(rounds.high, universal.high))


def test_uneven_weights_stay_useful():
    blocks = draw(0, 6000, [0.2] * 4, [0.3] * 4, shares=list(UNEVEN.values()))
    low, high = ss.MeanCS(UNEVEN).update(blocks).interval
    assert 0.05 < low < 0.1 < high < 0.15


def test_a_stratum_without_data_holds_up_the_rounds_but_not_the_interval():
    blocks = draw(0, 3000, [0.2] * 3, [0.3] * 3, shares=[0.7, 0.265, 0.035])
    mean = ss.MeanCS(UNEVEN).update(blocks)
    assert (mean.queued, mean.waiting_for) == (3000, (3,))
    assert 0 < mean.interval.low < 0.1 < mean.interval.high < 0.2


def test_a_stratum_left_out_of_the_rounds_may_have_any_effect():
    mean = ss.MeanCS({0: 0.9, 1: 0.1}, method="rounds", round_sizes={0: 1, 1: 0})
    low, high = mean.update(draw(0, 300, 0.2, 0.4, na=1000, nb=1000)).interval
    assert (low, high) == pytest.approx((0.18 - 0.1, 0.18 + 0.1), abs=0.01)
    assert low < 0.08 < 0.28 < high


def test_default_rounds_are_small_and_about_proportional():
    assert ss.MeanCS(equal(3)).round_sizes == equal(3)
    assert ss.MeanCS({"x": 2, "y": 3, "rare": 1e-6, "none": 0}).round_sizes == {
        "x": 2,
        "y": 3,
        "rare": 0,
        "none": 0,
    }
