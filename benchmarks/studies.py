"""How often a study errs, on simulated data:
PYTHONPATH=tests python benchmarks/studies.py [PART ...]

The parts are nulls, stopping, dropping and guardrails. Every study has three looks, and promises
at most 0.025 for each kind of error. The outcomes a (yes or no), y (a number) and t (survival) come
from normal variables with a correlation of 0.9. Each rate is followed by its standard error.
"""

import sys
import warnings

import numpy as np
from numeric_levels import row
from scipy import stats

import safestrat as ss
from support.numeric_levels import no_intervals
from support.studies import people, study

CORRELATION = 0.9
# The days of the looks. Twenty people enter each day, and survival is followed until day 49.
DAYS, WITH_FOLLOW_UP = (9, 19, 29), (14, 29, 49)
PLANNED_LOOKS = {"planned": None, "planned_looks": 3}


def report(title, runs, case, simulate, *arguments):
    """A row with the rate of each thing that `simulate` returns. Each case has its own seeds."""
    found = [simulate(case * 10**6 + run, *arguments) for run in range(runs)]
    rates = np.mean(found, axis=0)
    row(title, runs, *(f"{p:.3f} ({(p * (1 - p) / runs) ** 0.5:.3f})" for p in rates))


def has_harm(looks):
    return any("harm" in look.decisions.values() for look in looks)


def nulls(runs=1000):
    print("No effects, and Holm's rule: the runs, any goal wins, and any harm")

    def simulate(seed, goals, days, settings):
        own, data = study(goals, **settings), people(seed, correlation=CORRELATION)
        looks = [own.look(data, cutoff=day) for day in days]
        return any(look.won["B"] for look in looks), has_harm(looks)

    report("Yes/no and a number", runs, 1, simulate, "ay", DAYS, {})
    report("Yes/no and survival", runs, 2, simulate, "at", WITH_FOLLOW_UP, {})
    report("Yes/no and a number, planned looks", runs, 3, simulate, "ay", DAYS, PLANNED_LOOKS)


def stopping(runs=1000):
    print("Only the first goal has an effect, and its win stops the study: the runs, the first")
    print("wins, the second wins, and a t-test of the second at 0.025 rejects at that stop")

    def simulate(seed, settings):
        own = study("ay", **settings)
        data = people(seed, effects={"B": {"a": 0.3}}, correlation=CORRELATION)
        for day in DAYS:
            if "a" in (won := own.look(data, cutoff=day).won["B"]):
                break
        arms = (data["y"][(data["day"] <= day) & (data["arm"] == arm)] for arm in "BA")
        usual = stats.ttest_ind(*arms, alternative="greater").pvalue <= 0.025
        return "a" in won, "y" in won, "a" in won and usual

    report("In order", runs, 4, simulate, {"testing": "in_order"})
    report("Holm's rule", runs, 5, simulate, {})
    report("In order, planned looks", runs, 6, simulate, {"testing": "in_order"} | PLANNED_LOOKS)


def dropping(runs=1000):
    print("Three treatments, of which the worst at the first look gets no more people: the runs,")
    print("one with no effect wins, and any harm")

    def simulate(seed, effects):
        own, data = (
            study("a", treatment=[*"BCD"], planned=900),
            people(seed, 1200, effects, arms="ABCD"),
        )
        looks = [own.look(data, cutoff=14)]
        is_early = data["day"] <= 14
        worst = min("BCD", key=lambda arm: data["a"][is_early & (data["arm"] == arm)].mean())
        own.drop(worst)
        data = {name: each[is_early | (data["arm"] != worst)] for name, each in data.items()}
        looks += [own.look(data, cutoff=day) for day in (34, 59)]
        is_false = any(look.won[arm] for look in looks for arm in "BCD" if arm not in effects)
        return is_false, has_harm(looks)

    report("No effects", runs, 7, simulate, {})
    report("One has a large effect, and passes on its share", runs, 8, simulate, {"B": {"a": 0.8}})


def guardrails(runs=1000):
    print("A yes/no goal, and a number as a guardrail: the runs, a success, and harm. With a loss")
    print("the success is false and the harm is true; with no effects both are false")

    def simulate(seed, effects, margin):
        own = study("a", guardrails={"y": margin})
        data = people(seed, effects={"B": effects}, correlation=CORRELATION)
        looks = [own.look(data, cutoff=day) for day in DAYS]
        return any(look.decision == "success" for look in looks), has_harm(looks)

    report("A sure goal, and a loss at the margin", runs, 9, simulate, {"a": 0.8, "y": -0.1}, -0.1)
    report("No effects", runs, 10, simulate, {}, -0.1)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    parts = {part.__name__: part for part in (nulls, stopping, dropping, guardrails)}
    with no_intervals():
        for name in sys.argv[1:] or parts:
            parts[name]()
