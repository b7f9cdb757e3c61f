"""The growth theorem: the gap to the oracle's log E grows like log m."""

import numpy as np

import safestrat as ss

from .common import FIGURE_2, SAME_ODDS, curves, oracle_log_bets, panels, sample, show

TRIALS = 200
LOOKS = np.unique(np.geomspace(10, 10**5, 17).round().astype(int))


def _gaps(scenario, crosstalk):
    total = 0
    for seed in range(TRIALS):
        blocks = sample(scenario, seed, LOOKS[-1])
        oracle = np.cumsum(
            oracle_log_bets(scenario, blocks.stratum.astype(int) - 1, blocks.ya, blocks.yb)
        )
        total += (oracle - ss.SafeTest(crosstalk=crosstalk).update(blocks).history.log_e_value)[
            LOOKS - 1
        ]
    return total / TRIALS


def figure():
    result, axes = panels(1, 2)
    scenarios = {"Figure 2's rates": FIGURE_2, "Same odds ratio": SAME_ODDS}
    for ax, (title, scenario) in zip(axes, scenarios.items(), strict=True):
        gaps = {name: _gaps(scenario, name) for name in ("none", "mix", "adaptive")}
        curves(
            ax,
            {name: (LOOKS, gap) for name, gap in gaps.items()},
            title=title,
            xscale="log",
            ylabel="Oracle's log E less ours",
        )
        for first, last in ((8, 12), (12, 16)):
            slopes = {name: (gap[last] - gap[first]) / np.log(10) for name, gap in gaps.items()}
            show(f"{title}, gap per unit of log m, {LOOKS[first]:,} to {LOOKS[last]:,}", slopes, 2)
    return result
