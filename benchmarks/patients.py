"""The people that each method needs for 80% power, on simulated data:

PYTHONPATH=tests python benchmarks/patients.py

The group-sequential column needs R and rpact.
"""

import subprocess

import numpy as np
from paper.common import FIGURE_2, with_differences, with_odds_ratios

import safestrat as ss
from support.fixed_size import fixed_pairs

TRIALS = 4000
# Name, rates, the most people tried, and the people in each group of a block.
CASES = [
    ("0.1 against 0.45", with_differences([0.1], 0.35), 400, 1),
    ("0.3 against 0.5", with_differences([0.3], 0.2), 800, 1),
    ("8 strata, odds ratio 2", with_odds_ratios(np.linspace(0.1, 0.6, 8), 2), 4000, 1),
    ("20 strata, odds ratio 0.6", with_odds_ratios(np.linspace(0.1, 0.4, 20), 0.6), 6000, 1),
    ("0.05 against 0.055", with_differences([0.05], 0.005), 1_000_000, 250),
    ("the same in 20 strata", with_differences([0.05] * 20, 0.005), 1_000_000, 250),
    ("3 strata, both signs", FIGURE_2, 1000, 1),
    ("an effect in 1 of 8 strata", with_differences([0.3] * 8, [0.4] + [0] * 7), 4000, 1),
]
RPACT = """
design <- rpact::getDesignGroupSequential(kMax = 20, sided = 2, alpha = 0.05, beta = 0.2)
found <- rpact::getDesignCharacteristics(design)
cat(found$inflationFactor, found$averageSampleNumber1)
"""


def sizes(plan, mean):
    return f"{plan:,.0f} ({mean:,.0f})"


def open_ended(test, scenario, most, size):
    blocks = ss.Scenario(scenario.control_rate, scenario.treatment_rate, na=size, nb=size)
    found = ss.simulate(test, blocks, most // (2 * size), trials=TRIALS // 4)
    needed = found.blocks_for(0.8).value
    if np.isinf(needed):
        return f"over {most:,}"
    return sizes(2 * size * needed, 2 * size * found.expected_blocks(int(needed)).value)


def planned_trial(scenario, most):
    a, b = np.array(scenario.control_rate), np.array(scenario.treatment_rate)
    ratios = b * (1 - a) / (a * (1 - b))
    if np.ptp(ratios) < 1e-9:
        plan = ss.design(
            ratios[0],
            0.8,
            effect="odds_ratio",
            control_rate=a,
            planned=True,
            permuted_block=2,
            trials=4 * TRIALS,
        )
        return sizes(plan.planned, plan.expected_outcomes.value)

    def run(pairs):
        pairs_of = ss.Scenario(a, b)
        return ss.simulate(ss.SafeCMH(planned=2 * pairs), pairs_of, pairs, trials=TRIALS // 8)

    low, high = most // 4, most // 2
    if run(high).power().value < 0.8:
        return f"over {most:,}"
    while high - low > high / 30:
        middle = (low + high) // 2
        low, high = (low, middle) if run(middle).power().value >= 0.8 else (middle, high)
    return sizes(2 * high, 2 * run(high).expected_blocks().value)


def main():
    done = subprocess.run(["Rscript", "-e", RPACT], capture_output=True, text=True, check=True)
    factors = np.array(done.stdout.split(), float)
    print("| rates | fixed-n | O'Brien-Fleming | planned | open-ended | adaptive | mix | none |")
    print("|---|" + "---:|" * 7)
    tests = [ss.SafeCMH(), *(ss.SafeTest(crosstalk=name) for name in ("adaptive", "mix", "none"))]
    for name, scenario, most, size in CASES:
        fixed = 2 * fixed_pairs(np.array(scenario.control_rate), np.array(scenario.treatment_rate))
        cells = [f"{fixed:,.0f}", sizes(*fixed * factors), planned_trial(scenario, most)]
        cells += [open_ended(test, scenario, most, size) for test in tests]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
