"""What a plan costs and gives, on simulated data: PYTHONPATH=tests python benchmarks/plans.py"""

import warnings

import numpy as np
from paper.common import FIGURE_2

import safestrat as ss
from support.fixed_size import fixed_pairs
from support.records import simulated_records
from support.samples import draw

DESIGNS = {
    "0.3 against 0.49, pairs": {"effect_size": 0.19, "permuted_block": 2},
    "the same, permuted blocks of 4": {"effect_size": 0.19, "permuted_block": 4},
    "the same, simple randomisation": {"effect_size": 0.19},
    "0.3 against 0.42, simple, 20 strata": {"effect_size": 0.12, "n_strata": 20},
    "0.3 against 0.4, 2:1, four looks": {"effect_size": 0.1, "allocation": 2 / 3, "looks": 4},
    "0.8, margin 0.1": {
        "effect_size": 0,
        "control_rate": 0.8,
        "null": -0.1,
        "alternative": "greater",
        "alpha": 0.025,
    },
    "0.05 against 0.055, 20 strata, 14 looks": {
        "effect_size": 0.005,
        "control_rate": 0.05,
        "n_strata": 20,
        "looks": 14,
    },
}


def designs(runs=800):
    print("| design | plan | over fixed-n | power of `Trial` |\n|---|---:|---:|---:|")
    columns = {"group": "arm", "outcome": "ok", "control": 0, "stratum": "site", "time": "time"}
    for name, settings in DESIGNS.items():
        plan = ss.design(power=0.8, planned=True, trials=16_000, **{"control_rate": 0.3} | settings)
        rng = np.random.default_rng(0)
        rejected = [
            ss.Trial(**columns, **plan.trial_settings).look(simulated_records(plan, rng)).rejected
            for _ in range(runs // (4 if plan.planned > 10_000 else 1))
        ]
        ratio = plan.planned / plan.fixed_outcomes
        print(f"| {name} | {plan.planned:,} | {ratio:.2f} | {np.mean(rejected):.2f} |", flush=True)


def surprises():
    opposite = ss.Scenario(FIGURE_2.control_rate, FIGURE_2.treatment_rate)
    for planned in (None, 240):
        found = ss.simulate(ss.SafeTest(planned=planned), opposite, 200, trials=4000)
        print(f"Figure 2, planned {planned}: 80% power at {found.blocks_for(0.8)} pairs")
    planned = 2 * round(1.15 * fixed_pairs(0.3, 0.4))
    for kind in (ss.SafeCMH, ss.SafeTest):
        means = [
            ss.simulate(kind(planned=plan), ss.Scenario(0.3, 0.6), 300).expected_blocks()
            for plan in (None, planned)
        ]
        print(f"{kind.__name__}, 3 times the effect of a plan of {planned}: without, with", means)


def widths(runs=20):
    print("Mean width of the risk difference's interval, over the fixed-n one")
    for pairs, strata in ((100, 1), (1000, 1), (1000, 20), (30_000, 1)):
        control, ratios = np.linspace(0.3, 0.5, strata), []
        for seed in range(runs):
            blocks = draw(seed, pairs, control, control + 0.05)
            found = [ss.OverallCS(planned=plan).update(blocks) for plan in (2 * pairs, None)]
            ratios.append([np.ptp(f.interval) / np.ptp(ss.fixed_n(blocks).interval) for f in found])
        print(f"  {pairs} pairs, {strata} strata: planned, open", np.mean(ratios, axis=0).round(2))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    surprises()
    widths()
    designs()
