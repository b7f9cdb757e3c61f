"""The paper's scenarios, and ways to draw from them and of them."""

import numpy as np
from matplotlib.figure import Figure

import safestrat as ss
from safestrat._report.pictures.style import line

STRATA = (1, 2, 3)


def with_differences(control, differences, **arrivals):
    return ss.Scenario(dict(enumerate(control, 1)), np.add(control, differences), **arrivals)


def with_odds_ratios(control, ratios, **arrivals):
    odds = np.multiply(ratios, control) / (1 - np.array(control))
    return ss.Scenario(dict(enumerate(control, 1)), odds / (1 + odds), **arrivals)


FIGURE_2 = with_differences([0.1, 0.2, 0.8], [0.05, 0.4, -0.6], counts=40)
SAME_CONTROL = with_differences([0.49, 0.5, 0.51], [-0.09, -0.49, 0.39], counts=40)
SAME_ODDS = with_odds_ratios([0.2, 0.25, 0.85], [4, 4.01, 2.95], counts=40)


def sample(scenario, seed, blocks=None):
    """One trial, with its blocks in a random order."""
    rng, strata = np.random.default_rng(seed), np.arange(len(scenario.strata))
    k = (
        rng.choice(strata, blocks, p=scenario.shares)
        if blocks
        else rng.permutation(strata.repeat(scenario.counts))
    )
    ya, yb = (
        rng.binomial(1, np.array(rates)[k])
        for rates in (scenario.control_rate, scenario.treatment_rate)
    )
    return ss.Blocks(ya, yb, np.array(scenario.strata)[k])


def oracle_log_bets(scenario, k, ya, yb):
    """log S of the bet that knows the rates; `k` counts strata from 0."""
    a, b = np.array(scenario.control_rate)[k], np.array(scenario.treatment_rate)[k]
    pooled = (a + b) / 2
    return sum(
        np.log(np.where(y, rate / pooled, (1 - rate) / (1 - pooled)))
        for y, rate in ((ya, a), (yb, b))
    )


def panels(rows, columns, width=4.6, height=3.3):
    figure = Figure((width * columns, height * rows), layout="constrained")
    axes = figure.subplots(rows, columns)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def curves(ax, named, xlabel="Blocks", **texts):
    """`named` maps each label to its (x, y)."""
    for i, (label, (x, y)) in enumerate(named.items()):
        ax.plot(x, y, label=label, **line(i))
    ax.set(xlabel=xlabel, **texts)
    ax.legend(frameon=False, fontsize="small")


def show(title, figures, digits=3):
    print(
        f"  {title}: " + "; ".join(f"{name} {value:.{digits}f}" for name, value in figures.items())
    )
