"""Figures 4, 6, 7 and S1 to S5: the confidence sequences."""

import numpy as np

import safestrat as ss
from safestrat._report.pictures.style import line

from .common import (
    FIGURE_2,
    STRATA,
    curves,
    panels,
    sample,
    show,
    with_differences,
    with_odds_ratios,
)

TRIALS = 1000
# The paper says only that stratum 1 stops after 10 blocks.
UNBALANCED = [10, 40, 40]
CROSSTALK_SCENARIOS = {
    "All different": FIGURE_2,
    "Same control rate": with_differences([0.5] * 3, [-0.49, -0.25, 0.1], counts=UNBALANCED),
    "Same odds ratio": with_odds_ratios([0.2, 0.25, 0.85], 2, counts=UNBALANCED),
}
ONE_SMALL = with_differences([0.1, 0.2, 0.3], [0.05, 0.4, 0.5], counts=30)
ALL_ALIKE = with_differences([0.1, 0.2, 0.3], [0.4, 0.4, 0.5], counts=30)
COMBINERS = {
    "product": ss.Product(),
    "pseudo-Bayes 1": ss.PseudoBayes(1),
    "pseudo-Bayes 2": ss.PseudoBayes(2),
    "switch, 5 to 30": ss.Switch(range(5, 31)),
}


def _truth(ax, *values):
    for value in values:
        ax.axhline(value, color="grey", linestyle=(0, (1, 3)))


def _widths(simulation, **stratum):
    return np.array([simulation.width(look, **stratum).value for look in simulation.looks])


def _crosstalk_figure(names):
    """Above, one trial's intervals; below, mean widths."""
    figure, axes = panels(2, 3, 4.2)
    for (above, below), (title, scenario) in zip(axes.T, CROSSTALK_SCENARIOS.items(), strict=True):
        blocks = sample(scenario, 1)
        for i, name in enumerate(names):
            history = ss.StratumCS(STRATA, crosstalk=name).update(blocks).history
            simulation = ss.simulate(ss.StratumCS(STRATA, crosstalk=name), scenario, trials=TRIALS)
            for stratum in STRATA:
                own, look = (
                    history.stratum == stratum,
                    {**line(stratum - 1), "linestyle": line(i)["linestyle"], "linewidth": 1},
                )
                above.plot(
                    history.block[own],
                    np.column_stack([history.low[own], history.high[own]]),
                    **look,
                )
                below.plot(simulation.looks, _widths(simulation, stratum=stratum), **look)
            below.plot([], color="black", linestyle=line(i)["linestyle"], linewidth=1, label=name)
            show(
                f"{title}, {name}, final width",
                {k: simulation.width(stratum=k).value for k in STRATA},
            )
        for stratum, a, b in zip(
            STRATA, scenario.control_rate, scenario.treatment_rate, strict=True
        ):
            above.plot(len(blocks) + 3, b - a, "<", color=line(stratum - 1)["color"])
            below.plot([], color=line(stratum - 1)["color"], label=f"stratum {stratum}")
        above.set(title=title, ylabel="One trial, and the truth")
        below.set(xlabel="Blocks", ylabel="Mean width", ylim=(0.3, 2))
        below.legend(frameon=False, fontsize="small", ncols=2)
    return figure


def figure_4():
    return _crosstalk_figure(["none", "control", "odds"])


def figure_s1():
    return _crosstalk_figure(["none", "mix", "adaptive"])


def _bound(side, combiner=COMBINERS["product"]):
    """One-sided at 0.05, as in the paper."""
    return ss.MinCS(STRATA, side=side, combiner=combiner, crosstalk="none")


def _minimum_figure(scenario, combiners, from_truth=False):
    figure, (example, mean) = panels(1, 2)
    blocks, truth = (
        sample(scenario, 1),
        min(np.subtract(scenario.treatment_rate, scenario.control_rate)),
    )
    paths = {
        name: _bound("upper", each).update(blocks).history.high for name, each in combiners.items()
    }
    floor = truth
    if not from_truth:
        paths["lower bound"] = _bound("lower").update(blocks).history.low
        floor = 1 - _widths(
            ss.simulate(_bound("lower"), scenario, trials=TRIALS, looks=range(1, 91))
        )
    curves(
        example,
        {name: (range(1, 91), path) for name, path in paths.items()},
        title="One trial",
        ylabel="Bounds on the minimum",
    )
    _truth(example, truth)
    example.legend(frameon=False, fontsize="small", loc="upper right", ncols=2)
    example.set_ylim(top=1.5)
    gaps = {
        name: _widths(
            ss.simulate(_bound("upper", each), scenario, trials=TRIALS, looks=range(1, 91))
        )
        - 1
        - floor
        for name, each in combiners.items()
    }
    ylabel = "Upper bound less the " + ("truth" if from_truth else "lower bound")
    curves(
        mean,
        {name: (range(1, 91), gap) for name, gap in gaps.items()},
        title="Mean of all trials",
        ylabel=ylabel,
    )
    for seen in (10, 30, 90):
        show(f"{ylabel} at {seen}", {name: gap[seen - 1] for name, gap in gaps.items()})
    return figure


def figures_6_and_s3():
    return _minimum_figure(ONE_SMALL, COMBINERS)


def figure_s2():
    priors = {
        "at 10": 10,
        "5 to 10": range(5, 11),
        "5 to 30": range(5, 31),
        "5 to 85": range(5, 86),
        "open-ended": None,
    }
    return _minimum_figure(
        ONE_SMALL, {name: ss.Switch(at) for name, at in priors.items()}, from_truth=True
    )


def figure_s4():
    return _minimum_figure(ALL_ALIKE, COMBINERS)


def _means():
    weights = {1: 1, 2: 1}
    return {
        "universal, none": ss.MeanCS(weights, method="universal", crosstalk="none"),
        "default": ss.MeanCS(weights),
    }


def _bands(sequences, scenario):
    figure, ax = panels(1, 1, 7, 3.6)
    simulations = {
        name: ss.simulate(each, scenario, trials=TRIALS) for name, each in sequences.items()
    }
    show("Mean final width", {name: each.width().value for name, each in simulations.items()})
    show(
        "Has left out 0 by the end",
        {name: each.power().value for name, each in simulations.items()},
    )
    show(
        "Median blocks until then",
        {name: np.median(each.stopping_times) for name, each in simulations.items()},
        0,
    )
    for name, sequence in sequences.items():
        ss.plot.bands(sequence.update(sample(scenario, 1)), ax, label=name)
    return figure, ax


def figure_7():
    scenario = with_differences([0.1, 0.3], 0.4, counts=25)
    figure, ax = _bands(_means(), scenario)
    fixed = [ss.fixed_n(sample(scenario, seed)).interval for seed in range(TRIALS)]
    show("Mean final width", {"Miettinen-Nurminen": np.mean([each.width for each in fixed])})
    ax.plot([50, 50], fixed[1], "^", color="black")
    ax.set_title("Triangles: the fixed-n interval")
    _truth(ax, 0.4)
    return figure


def figure_s5():
    minimum = ss.MinCS([1, 2], combiner=ss.Switch(range(5, 46)), crosstalk="none", alpha=0.1)
    sequences = {**{f"mean: {name}": each for name, each in _means().items()}, "minimum": minimum}
    figure, ax = _bands(sequences, with_differences([0.1, 0.3], [0.2, 0.5], counts=25))
    _truth(ax, 0.2, 0.35)
    return figure
