"""What a plan buys, and how it is changed."""

import math

import numpy as np
import pytest
from scipy.stats import hypergeom, nchypergeom_fisher

import safestrat as ss
from support.fixed_size import fixed_pairs
from support.samples import draw

PLANNABLE = [ss.SafeTest, ss.SafeCMH, ss.OverallCS]
EIGHT = np.linspace(0.1, 0.6, 8)


def one_look(tables, **settings):
    ya, na, yb, nb = np.array(tables).T
    columns = {"k": np.arange(len(ya)), "ya": ya, "na": na, "yb": yb, "nb": nb}
    planned = int(na.sum() + nb.sum())
    trial = ss.Trial(counts=["ya", "na", "yb", "nb"], stratum="k", planned=planned, **settings)
    return trial.look(columns)


def exact_p(tables):
    """What mantelhaen.test(exact = TRUE, alternative = "greater") sums."""
    chances = np.ones(1)
    for ya, na, yb, nb in tables:
        chances = np.convolve(chances, hypergeom.pmf(np.arange(nb + 1), na + nb, ya + yb, nb))
    return chances[sum(table[2] for table in tables) :].sum()


def test_one_look_is_the_exact_conditional_test():
    rng, rejections = np.random.default_rng(1), 0
    for _ in range(120):
        na, nb = rng.integers(3, 60, (2, rng.integers(1, 6)))
        tables = np.column_stack([rng.binomial(na, 0.3), na, rng.binomial(nb, 0.45), nb]).tolist()
        p, look = exact_p(tables), one_look(tables)
        rejections += look.rejected
        assert look.rejected or p >= 0.9 * 0.05 / 2
        assert not look.rejected or p < 0.05 or exact_p([t[2:] + t[:2] for t in tables]) < 0.05
    assert 20 < rejections < 100


def test_wide_tables_are_summed_as_exactly_as_narrow_ones():
    """These take the Fourier series. The last rejected and first spared sums are SciPy's."""
    sizes, successes = [60_000, 45_000, 30_000], [50_000, 30_000, 4_000]
    chances, first = np.ones(1), 0
    for n, s in zip(sizes, successes, strict=True):
        first += s // 2 - 800
        chances = np.convolve(chances, hypergeom.pmf(s // 2 + np.arange(-800, 801), 2 * n, s, n))
    tails = np.cumsum(chances[::-1])[::-1]
    critical = int(np.argmax(tails <= 0.0225))
    for place in (critical - 2, critical - 1, critical):
        yb = [s // 2 for s in successes]
        yb[0] += first + place - sum(yb)
        tables = [(s - y, n, y, n) for n, s, y in zip(sizes, successes, yb, strict=True)]
        ya, na, yb, nb = np.array(tables).T
        reserve = 0.1 * ss.SafeCMH().update(ss.Blocks(ya, yb, na=na, nb=nb)).e_value
        wealth = np.clip((0.0225 - tails[place + 1]) / chances[place], 0, 1)
        assert one_look(tables).e_value == pytest.approx(20 * wealth + reserve, rel=1e-5)


@pytest.mark.parametrize(
    "table", [(10, 50, 22, 50), (162, 18325, 8, 18198), (900, 3000, 1010, 3100)]
)
def test_one_planned_table_has_fishers_interval(table):
    ya, na, yb, nb = table
    low, high = ss.SafeCMH(planned=na + nb).update(ss.Blocks(ya, yb, na=na, nb=nb)).interval
    margin = (high / low) ** 0.02

    def law(odds_ratio):
        return nchypergeom_fisher(na + nb, ya + yb, nb, odds_ratio)

    assert law(low * margin).sf(yb - 1) > 0.0225 > law(low).sf(yb)
    assert law(high / margin).cdf(yb) > 0.0225 > law(high).cdf(yb - 1)


@pytest.mark.parametrize("kind", [ss.SafeTest, ss.SafeCMH])
def test_a_fifth_more_than_the_fixed_size_is_enough(kind):
    treated = 2 * EIGHT / (1 + EIGHT)
    fixed = fixed_pairs(EIGHT, treated)
    pairs = int(1.2 * fixed)
    found = ss.simulate(kind(planned=2 * pairs), ss.Scenario(EIGHT, treated), pairs, trials=2000)
    assert found.power().value >= 0.8
    assert found.expected_blocks().value <= 0.85 * fixed


@pytest.mark.parametrize("kind", PLANNABLE)
def test_a_plan_beyond_reach_leaves_a_tenth_of_the_open_procedure(kind):
    blocks = draw(0, 600, [0.2], [0.5])
    planned, tenth = kind(planned=10**12).update(blocks), kind(alpha=0.005).update(blocks)
    if kind is ss.SafeTest:
        assert planned.log_e_value == pytest.approx(tenth.log_e_value + math.log(0.1))
    else:
        assert tenth.interval.low - 0.02 <= planned.interval.low
        assert planned.interval.high <= tenth.interval.high * 1.02


def test_the_reserve_finds_opposite_effects():
    scenario = ss.Scenario([0.1, 0.2, 0.8], [0.15, 0.6, 0.2], counts=40)
    assert ss.simulate(ss.SafeTest(planned=240), scenario).power().value > 0.9


@pytest.mark.parametrize("seed", range(12))
def test_a_rejection_and_its_interval_agree(seed):
    history = ss.SafeCMH(planned=500).update(draw(seed, 300, [0.3], [0.43])).history
    is_rejected = np.maximum.accumulate(history.log_e_value) >= math.log(20)
    assert np.array_equal(is_rejected, (history.low >= 1) | (history.high <= 1))


@pytest.mark.parametrize("size", [1, 25])
@pytest.mark.parametrize(
    "procedure",
    [
        ss.SafeCMH(alpha=0.2, planned=400),
        ss.SafeCMH(alpha=0.2, planned=400, alternative="less"),
        ss.OverallCS(alpha=0.2, planned=400),
        ss.OverallCS(alpha=0.2, planned=400, effect="risk_ratio"),
        ss.OverallCS(alpha=0.2),
        ss.OverallCS(alpha=0.2, effect="risk_ratio"),
    ],
    ids=range(6),
)
def test_coverage_at_all_times_and_past_the_plan(procedure, size):
    scenario = ss.Scenario(0.213, 0.347, na=size, nb=size)
    coverage = ss.simulate(procedure, scenario, 300 // size, trials=300).coverage()
    assert coverage.value >= 0.8 - 2 * coverage.error


@pytest.mark.parametrize(("planned", "most"), [(1600, 1.15), (None, 1.75)])
def test_widths_beside_a_fixed_size(planned, most):
    treated = EIGHT + 0.15
    wald = 2 * 1.96 * math.sqrt(np.mean(EIGHT * (1 - EIGHT) + treated * (1 - treated)) / 800)
    found = ss.simulate(ss.OverallCS(planned=planned), ss.Scenario(EIGHT, treated), 800, trials=20)
    assert wald < found.width().value <= most * wald


@pytest.mark.parametrize("kind", PLANNABLE)
def test_a_new_plan_holds_from_the_next_block_and_is_saved(kind, tmp_path):
    blocks = draw(3, 200, [0.3], [0.42])
    procedure = kind(planned=4000).update(blocks[:100])
    before = procedure.history.to_dict()
    ss.save(procedure.replan(400), tmp_path / "state")
    loaded = ss.load(tmp_path / "state")
    assert (loaded.planned, loaded.history.to_dict()) == (400, before)
    assert loaded.update(blocks[100:]).to_dict() == procedure.update(blocks[100:]).to_dict()
    assert loaded.history.to_dict() != kind(planned=4000).update(blocks).history.to_dict()


@pytest.mark.parametrize("kind", PLANNABLE)
def test_bad_plans_are_named(kind):
    for bad in (0, -4, 10.5, "100", True, math.inf, math.nan):
        with pytest.raises(ValueError, match="planned must be a positive whole number"):
            kind(planned=bad)
    procedure = kind(planned=100).update(draw(0, 30))
    with pytest.raises(ValueError, match="59 outcomes: that is fewer than the 60 already in"):
        procedure.replan(59)
    with pytest.raises(ValueError, match="positive whole number"):
        procedure.replan(None)
    with pytest.raises(ValueError, match="no plan to change"):
        kind().replan(100)
    assert procedure.planned == 100


@pytest.mark.parametrize("kind", PLANNABLE)
@pytest.mark.parametrize(
    "tables",
    [
        [(0, 10**9, 0, 10**9)],
        [(0, 10**9, 10**9, 10**9), (1, 1, 0, 1)],
        [(3 * 10**8, 10**9, 3 * 10**8 + 10**5, 10**9)],
        [(5, 10**9, 1, 1), (0, 0, 3, 7), (0, 0, 0, 0), (2, 5, 10**9, 10**9)],
    ],
    ids=range(4),
)
def test_extreme_tables_give_numbers(kind, tables):
    ya, na, yb, nb = np.array(tables).T
    history = kind(planned=3 * 10**9).update(ss.Blocks(ya, yb, na=na, nb=nb)).history
    assert not any(np.isnan(column).any() for column in history.values())
