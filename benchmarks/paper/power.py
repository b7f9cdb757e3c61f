"""Figures 2 and 3: the power of the test."""

import safestrat as ss

from .common import FIGURE_2, SAME_CONTROL, SAME_ODDS, STRATA, panels, show

TRIALS = 10_000
COMBINERS = {
    "product": ss.Product(),
    "pseudo-Bayes 1": ss.PseudoBayes(1),
    "pseudo-Bayes 2": ss.PseudoBayes(2),
    "switch at 10": ss.Switch(10),
    "uniform switch": ss.Switch(range(5, 116)),
}


def combiner_simulations(trials=1000):
    tests = {
        name: ss.SafeTest(STRATA, crosstalk="none", combiner=each)
        for name, each in COMBINERS.items()
    }
    return {
        **{name: ss.simulate(test, FIGURE_2, trials=trials) for name, test in tests.items()},
        "unstratified": ss.simulate(
            ss.SafeTest(crosstalk="none"), FIGURE_2, trials=trials, ignore_strata=True
        ),
    }


def _draw(simulations, ax, title):
    ss.plot.power(simulations, ax).set_title(title)
    for blocks in (40, 80):
        show(
            f"{title}, power at {blocks}",
            {name: each.power(blocks).value for name, each in simulations.items()},
        )


def figure_2():
    figure, ax = panels(1, 1, 6.5, 4)
    _draw(combiner_simulations(TRIALS), ax, "Combiners")
    return figure


def figure_3():
    figure, axes = panels(1, 2)
    scenarios = {"Same control rate": SAME_CONTROL, "Same odds ratio": SAME_ODDS}
    for ax, (title, scenario) in zip(axes, scenarios.items(), strict=True):
        names = ("none", "control", "odds", "mix", "adaptive")
        _draw(
            {
                name: ss.simulate(ss.SafeTest(crosstalk=name), scenario, trials=TRIALS)
                for name in names
            },
            ax,
            title,
        )
    return figure
