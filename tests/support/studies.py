"""Simulated studies, and the closed test as a plain reference."""

import itertools

import numpy as np
from scipy.stats import norm

import safestrat as ss


def people(seed, size=600, effects=None, correlation=0.5, arms="AB"):
    """Two yes/no outcomes a and b, a number y and a time t, all correlated. `effects` shift them,
    in standard deviations, by treatment and outcome."""
    rng = np.random.default_rng([seed, size])
    arm = np.array(list(arms))[rng.integers(0, len(arms), size)]
    shared = rng.normal(0, correlation**0.5, size)

    def shifts(name):
        return sum((arm == k) * own.get(name, 0) for k, own in (effects or {}).items())

    def latent(name):
        return shared + rng.normal(0, (1 - correlation) ** 0.5, size) + shifts(name)

    # The hazards are proportional.
    day, life = np.arange(size) // 20, -25 * norm.logsf(latent(None)) * np.exp(shifts("t"))
    followed = day.max() + 20 - day
    return {
        **{"arm": arm, "day": day, "a": latent("a") > 0, "b": latent("b") > 0.5, "y": latent("y")},
        **{"t": np.minimum(life, followed), "died": life < followed},
    }


def study(goals="ab", guardrails=None, **settings):
    outcomes = {"a": "a", "b": "b", "y": ss.Numeric("y"), "t": ss.TimeToEvent("t", event="died")}
    own = {name: ss.Goal(outcomes[name], better="higher") for name in goals}
    if "t" in own:
        plan = {} if settings.get("planned_looks") else {"planned": 350}
        own["t"] = ss.Goal(outcomes["t"], better="lower", **plan)
    margins = {
        name: ss.Guardrail(outcomes[name], better="higher", margin=margin)
        for name, margin in (guardrails or {}).items()
    }
    usual = {"group": "arm", "control": "A", "time": "day", "planned": 600}
    return ss.Study(goals=own, guardrails=margins, **usual | settings)


def weights_of(subset, weights, transitions):
    """Weight walks through the goals outside the subset, until one in it absorbs it."""
    outside = [i for i in range(len(weights)) if i not in subset]
    walk = np.zeros_like(transitions)
    walk[outside] = transitions[outside]
    walk[subset, subset] = 1
    return (weights @ np.linalg.matrix_power(walk, 4096))[subset]


def closed_test(p_values, weights, transitions, level):
    """The goals for which every intersection is rejected by its weighted Bonferroni test."""
    goals, kept = range(len(weights)), set()
    for size in goals:
        for subset in map(list, itertools.combinations(goals, size + 1)):
            levels = level * weights_of(subset, weights, transitions)
            if not (p_values[subset] <= levels * (1 + 1e-7)).any():
                kept |= set(subset)
    return set(goals) - kept
