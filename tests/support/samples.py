"""Simulated data, and one of each procedure."""

import json
from pathlib import Path

import numpy as np

import safestrat as ss

FIXTURES = Path(__file__).parents[1] / "fixtures"
CASES = FIXTURES / "cases"
ROOT = Path(__file__).parents[2]
# What R's safestats 0.8.7, and the script of the paper's authors, returned for simulated blocks.
R_RESULTS = json.loads((FIXTURES / "r_results.json").read_text())

STRATA = (0, 1, 2)
CROSSTALKS = [
    "none",
    "control",
    "odds",
    "difference",
    "mix",
    "adaptive",
    ss.KnownOddsRatio(2.5),
    ss.KnownDifference(-0.3),
    ss.KnownDifference(0.2, grid_size=50),
]
COMBINERS = [
    ss.Product(),
    ss.Average([0.5, 0.3, 0.2]),
    ss.PseudoBayes(),
    ss.PseudoBayes(2, [1, 2, 3]),
    ss.Switch(at=2),
    ss.Switch(at=range(1, 20, 2)),
    ss.Switch([7, 1, 3], [0.2, 0.5, 0.3], eta=2),
    ss.Switch(),
]
IN_FORMAT_1 = {
    "test": lambda **more: ss.SafeTest(**more),
    "test_switch": lambda **more: ss.SafeTest(
        STRATA,
        crosstalk="mix",
        combiner=ss.Switch(range(3, 40)),
        null=-0.1,
        alternative="greater",
        **more,
    ),
    "cmh": lambda **more: ss.SafeCMH(**more),
    "stratum": lambda **more: ss.StratumCS(cells=32, **more),
    "stratum_grid": lambda **more: ss.StratumCS(
        STRATA,
        effect="risk_ratio",
        grid=[0.5, 1, 1.5, 2, 4, np.inf],
        simultaneous=True,
        crosstalk=ss.KnownOddsRatio(2),
        **more,
    ),
    "min": lambda **more: ss.MinCS(
        STRATA, combiner=ss.PseudoBayes(weights={0: 1, 1: 2, 2: 1}), cells=16, **more
    ),
    "max": lambda **more: ss.MaxCS(
        STRATA,
        combiner=ss.Average(),
        side="lower",
        crosstalk="none",
        prior=ss.BetaPrior((1, 2), (3, 4)),
        cells=16,
        **more,
    ),
    "mean": lambda **more: ss.MeanCS({0: 0.5, 1: 0.3, 2: 0.2}, cells=16, **more),
}
IN_FORMAT_2 = {
    "planned_test": lambda **more: ss.SafeTest(
        planned=3000, null=-0.1, alternative="greater", **more
    ),
    "planned_cmh": lambda **more: ss.SafeCMH(planned=3000, **more),
    "overall": lambda **more: ss.OverallCS(**more),
    "planned_overall": lambda **more: ss.OverallCS(effect="risk_ratio", planned=3000, **more),
    "heterogeneity": lambda **more: ss.SafeHeterogeneity(**more),
}
PROCEDURES = IN_FORMAT_1 | IN_FORMAT_2


def draw(
    seed,
    size,
    control=(0.1, 0.3, 0.6),
    treatment=(0.3, 0.6, 0.5),
    na=1,
    nb=1,
    shares=None,
    in_turn=False,
):
    rng = np.random.default_rng(seed)
    control, treatment = np.atleast_1d(control), np.atleast_1d(treatment)
    k = np.arange(size) % len(control) if in_turn else rng.choice(len(control), size, p=shares)
    return ss.Blocks(rng.binomial(na, control[k]), rng.binomial(nb, treatment[k]), k, na=na, nb=nb)


def ragged(seed, size):
    """Blocks of all sorts: pairs, larger ones, and some with an empty group."""
    rng = np.random.default_rng(seed)
    na, nb = rng.choice([0, 1, 1, 1, 1, 2, 3, 30], (2, size))
    return draw(seed + 1, size, na=na, nb=nb)


def results(procedure):
    return procedure.to_dict(), procedure.history.to_dict()
