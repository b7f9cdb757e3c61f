"""The blocks that each method needs for 80% power."""

import numpy as np
from scipy.stats import chi2

import safestrat as ss

from .common import (
    FIGURE_2,
    SAME_CONTROL,
    SAME_ODDS,
    oracle_log_bets,
    with_differences,
    with_odds_ratios,
)

TRIALS = 4000
LONGEST = 3000
SCENARIOS = {
    "Figure 2: effects of both signs": FIGURE_2,
    "Figure 3, left: one control rate": SAME_CONTROL,
    "Figure 3, right: odds ratios 3 to 4": SAME_ODDS,
    "Figure 6: differences 0.05, 0.4, 0.5": with_differences([0.1, 0.2, 0.3], [0.05, 0.4, 0.5]),
    "1 stratum, 0.3 against 0.5": with_differences([0.3], 0.2),
    "8 strata, 0.1 to 0.6, odds ratio 2": with_odds_ratios(np.linspace(0.1, 0.6, 8), 2),
    "20 strata, 0.1 to 0.4, odds ratio 0.6": with_odds_ratios(np.linspace(0.1, 0.4, 20), 0.6),
    "8 strata at 0.3, one with difference 0.4": with_differences([0.3] * 8, [0.4] + [0] * 7),
    "4 strata at 0.5, differences 0.3 and -0.3": with_differences([0.5] * 4, [0.3, -0.3] * 2),
}


def _trials(scenario):
    rng = np.random.default_rng(0)
    k = rng.choice(len(scenario.strata), (TRIALS, LONGEST))
    return k, *(
        rng.random(k.shape) < np.array(rates)[k]
        for rates in (scenario.control_rate, scenario.treatment_rate)
    )


def _first_with_power(rejects):
    enough = rejects.mean(axis=0) >= 0.8
    return enough.argmax() + 1 if enough.any() else np.inf


def _oracle(scenario, k, ya, yb):
    log_e = np.cumsum(oracle_log_bets(scenario, k, ya, yb), axis=1)
    return _first_with_power(np.maximum.accumulate(log_e, axis=1) >= np.log(20))


def _fixed_n(scenario, k, ya, yb):
    """The CMH test at each size, as if that had been the only look."""
    excess = np.cumsum(yb.astype(float) - ya, axis=1) / 2
    variance = 0
    for stratum in range(len(scenario.strata)):
        pairs, successes = (np.cumsum((k == stratum) * y, axis=1) for y in (1, ya.astype(int) + yb))
        variance += successes * (2 * pairs - successes) / (4 * np.maximum(2 * pairs - 1, 1))
    return _first_with_power(excess**2 > chi2.isf(0.05, 1) * variance)


def table():
    tests = [*(ss.SafeTest(crosstalk=name) for name in ("adaptive", "none", "mix")), ss.SafeCMH()]
    print("\n| scenario | `adaptive` | `none` | `mix` | conditional | oracle | fixed-n CMH |")
    print("|---|" + "---:|" * 6)
    for name, given in SCENARIOS.items():
        scenario = ss.Scenario(given.control_rate, given.treatment_rate)
        needed = [
            ss.simulate(test, scenario, LONGEST, trials=TRIALS).blocks_for(0.8) for test in tests
        ]
        trials = _trials(scenario)
        cells = [f"{value:,.0f} ± {max(error, 1):.0f}" for value, error in needed]
        cells += [f"{method(scenario, *trials):,.0f}" for method in (_oracle, _fixed_n)]
        print(
            f"| {name} | "
            + " | ".join(f"over {LONGEST:,}" if "inf" in cell else cell for cell in cells)
            + " |",
            flush=True,
        )
