"""Simulated exports of trials, and the ways in which enrolment goes."""

import numpy as np

import safestrat as ss

COLUMNS = {"group": "arm", "outcome": "ok", "control": "old"}
DAYS = 20
# The treated share on each day.
ALLOCATIONS = {
    "even": np.full(DAYS, 0.5),
    "55/45": np.full(DAYS, 0.55),
    "90/10": np.full(DAYS, 0.1),
    "rollout": np.interp(np.arange(DAYS), [0, 14], [0.1, 0.5]),
    "late launch": 0.5 * (np.arange(DAYS) >= 6),
}


def export(seed, size=600, *, lift=0.15, allocation="even", drifts=False, sites=3):
    """Columns in order of arrival. With `drifts`, rates rise with time and at weekends."""
    rng = np.random.default_rng(seed)
    moment = np.sort(rng.random(size)) * DAYS
    day, site = moment.astype(int), rng.integers(0, sites, size)
    is_treated = rng.random(size) < ALLOCATIONS[allocation][day]
    rate = 0.15 + 0.2 * site / sites + drifts * (0.2 * (day % 7 > 4) + 0.01 * day)
    return {
        "day": day,
        "moment": moment,
        "site": site,
        "arm": np.where(is_treated, "new", "old"),
        "ok": (rng.random(size) < rate + lift * is_treated).astype(int),
    }


def rows(data, which):
    return {name: column[which] for name, column in data.items()}


def trial(**more):
    return ss.Trial(**{**COLUMNS, "stratum": "site", "time": "day", **more})
