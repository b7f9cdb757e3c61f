"""Simulated trials of clusters, ratios and lifts."""

import itertools

import numpy as np

import safestrat as ss

from .numeric_levels import no_intervals

PER_SESSION = ss.Ratio("orders", per="sessions")


def trial(outcome, **settings):
    return ss.Trial(**{"group": "arm", "control": 0, "outcome": outcome} | settings)


def _entrants(rng, size, share, drifts):
    """Over 14 days. With drift, the treated share rises from a third of `share` to all of it."""
    day = np.sort(rng.integers(0, 14, size))
    return day, 1 * (rng.random(size) < share * ((1 + day / 6.5) / 3 if drifts else 1))


def sessions(seed, size=2000, lift=1.0, more_sessions=1.0, share=0.5, drifts=False):
    """Users differ in how often they come, and in how readily they order."""
    rng = np.random.default_rng([seed, size])
    day, arm = _entrants(rng, size, share, drifts)
    visits = rng.poisson(3 * rng.gamma(2, 0.5, size) * np.where(arm, more_sessions, 1))
    chance = rng.beta(2, 10, size) * np.where(arm, lift, 1) * (0.7 + drifts * day / 30)
    orders = rng.binomial(visits, np.minimum(chance, 1))
    return {"day": day, "arm": arm, "sessions": visits, "orders": orders}


def revenue(seed, size=1000, lift=1.0, share=0.5, drifts=False):
    """One in ten buys, and treatment multiplies that share."""
    rng = np.random.default_rng([seed, size])
    day, arm = _entrants(rng, size, share, drifts)
    buys = rng.random(size) < 0.1 * np.where(arm, lift, 1) * (1 + drifts * day / 14)
    return {"day": day, "arm": arm, "spent": buys * rng.lognormal(3, 0.8, size)}


def clinics(seed, count=40, shift=0.0, icc=0.1, sizes=(20,), is_even=False):
    """A row for each person, whose number has a variance of 1."""
    rng = np.random.default_rng([seed, count])
    arm = np.arange(count) % 2 if is_even else rng.integers(0, 2, count)
    clinic = np.repeat(np.arange(count), rng.choice(sizes, count))
    own = rng.normal(0, icc**0.5, count) + shift * arm
    y = own[clinic] + rng.normal(0, (1 - icc) ** 0.5, len(clinic))
    return {"clinic": clinic, "arm": arm[clinic], "y": y, "ok": y > 0.5, "day": clinic // 4}


def misses(outcome, data, truth, **settings):
    """Whether the true effect is rejected, by a planned trial's test of that null."""
    with no_intervals():
        planned = len(data["arm"])
        own = trial(outcome, planned=planned, time="day", null=truth, **settings)
        return own.look(data).rejected


def level_over_assignments(data, units, treated, outcome, **settings):
    """The share of all the ways to treat so many of the units in which the trial rejects."""
    ways = list(itertools.combinations(np.unique(units), treated))
    with no_intervals():
        looks = (
            trial(outcome, **settings).look(data | {"arm": 1 * np.isin(units, w)}) for w in ways
        )
        return np.mean([look.rejected for look in looks])
