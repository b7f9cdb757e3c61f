"""Simulated A/B tests whose users come back, so that each daily export has larger totals."""

import numpy as np

import safestrat as ss

from .numeric_levels import no_intervals

DAYS = 14
OUTCOMES = {
    "conversion": "converted",
    "revenue": ss.Numeric("revenue"),
    "ratio": ss.Ratio("orders", per="sessions"),
}
ARRIVALS = {
    "steady": np.full(DAYS, 1 / DAYS),
    "early": 0.6 ** np.arange(DAYS) / np.sum(0.6 ** np.arange(DAYS)),
    "one day": np.eye(DAYS)[0],
}
SHARES = {
    "even": np.full(DAYS, 0.5),
    "rollout": np.minimum(0.1 + 0.06 * np.arange(DAYS), 0.5),
    "90/10": np.full(DAYS, 0.1),
}


def exports(seed, size=2000, arrivals="steady", shares="even", lift=1.0, spread=0.8):
    """Each day's export. `lift` multiplies the chance to order, and may differ by day.

    Users differ in how often they come and how readily they order, and early ones order more.
    `spread` is the standard deviation of the logarithm of an order's value.
    """
    rng = np.random.default_rng([seed, size])
    joined = np.sort(rng.choice(DAYS, size, p=ARRIVALS[arrivals]))
    arm = 1 * (rng.random(size) < SHARES[shares][joined])
    keenness, readiness = rng.gamma(2, 0.15, size), rng.beta(2, 18, size) * (1.3 - joined / 25)
    days = np.arange(DAYS)[:, None]
    sessions = (days == joined) + (days > joined) * rng.poisson(keenness, (DAYS, size))
    factor = np.where(arm, np.broadcast_to(lift, DAYS)[:, None], 1)
    orders = rng.binomial(sessions, np.minimum(readiness * factor, 1))
    revenue = orders * rng.lognormal(3, spread, (DAYS, size))
    totals = {"sessions": sessions, "orders": orders, "revenue": revenue}
    totals = {name: np.cumsum(each, axis=0) for name, each in totals.items()}
    for day in range(DAYS):
        has_come = joined <= day
        export = {name: each[day][has_come] for name, each in totals.items()}
        export["converted"] = export["orders"] > 0
        yield export | {"joined": joined[has_come], "arm": arm[has_come]}


def trial(outcome, **settings):
    usual = {"group": "arm", "control": 0, "time": "joined", "planned_looks": DAYS}
    return ss.Trial(outcome=OUTCOMES.get(outcome, outcome), **usual | settings)


def daily_looks(outcome, all_exports, **settings):
    """Up to the first that rejects."""
    own, looks = trial(outcome, **settings), []
    with no_intervals():
        for export in all_exports:
            looks.append(own.look(export))
            if looks[-1].rejected:
                break
    return looks
