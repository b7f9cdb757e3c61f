"""Designs with a table, and trials on records that are simulated as those assume."""

import numpy as np

import safestrat as ss

FRACTIONS = [0.25, 0.5, 0.75, 1]
DESIGNS = {
    "yes or no": {"effect_size": 2, "effect": "odds_ratio", "control_rate": 0.3},
    "survival": {
        "effect_size": 0.7,
        "effect": "hazard_ratio",
        "control_median": 365,
        "accrual": 730,
    },
    "number": {"effect_size": 0.4, "effect": "mean_difference", "sd": 1},
}
DESIGNS["survival"] |= {"ramp_up": 180, "people": 450}


def design(kind, **more):
    return ss.design(
        **{"power": 0.8, "planned": True, "fractions": FRACTIONS} | DESIGNS[kind] | more
    )


def records(kind, seed, size, has_effect):
    """With their outcome."""
    rng, size = np.random.default_rng(seed), 450 if kind == "survival" else size
    arm, entry = rng.integers(0, 2, size), np.arange(size)
    gets_it = arm * has_effect
    if kind == "yes or no":
        return "y", {
            "arm": arm,
            "entry": entry,
            "y": rng.random(size) < np.where(gets_it, 6 / 13, 0.3),
        }
    if kind == "number":
        return ss.Numeric("y"), {"arm": arm, "entry": entry, "y": rng.normal(0.4 * gets_it)}
    # The rate of entry rises for 180 days, and is then steady.
    area = rng.random(size) * (730 - 90)
    entry = np.where(area < 90, np.sqrt(360 * area), area + 90)
    days = rng.exponential(365 / np.log(2) / np.where(gets_it, 0.7, 1))
    data = {"arm": arm, "entry": entry, "days": days, "died": np.ones(size)}
    return ss.TimeToEvent("days", event="died"), data


def look_at(kind, seed, plan, has_effect=True, size=None):
    """Once so many people or events are in; by default, all that were planned."""
    outcome, data = records(kind, seed, plan.planned, has_effect)
    times = np.sort(data["entry"] + data.get("days", 0))
    own = ss.Trial(group="arm", control=0, outcome=outcome, time="entry", **plan.trial_settings)
    return own.look(data, cutoff=times[(size or plan.planned) - 1] + 1e-6)


def stop(kind, seed, plan, has_effect=True):
    """The fraction of the plan at the rejection, or infinity."""
    return (look_at(kind, seed, plan, has_effect).rejected_at or np.inf) / plan.planned


def at_stopping(kind, seed, plan):
    """The look of a trial that stops as soon as it rejects."""
    return look_at(kind, seed, plan, size=look_at(kind, seed, plan).rejected_at)
