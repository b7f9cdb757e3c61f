"""Simulated exports of counts: sound ones, and those that count people twice."""

import numpy as np

from safestrat._base.caveats import is_in_doubt
from safestrat._endpoints.binary.layout import YesNoLayout

COUNTS = ["ya", "na", "yb", "nb"]


def daily(rng, days=None, growth=0.0):
    """Rows of (ya, na, yb, nb), with any size, rate, share, weekends and day-to-day noise."""
    days = days or round(3 * 120 ** rng.random())
    day = np.arange(days)
    is_weekend = (day + rng.integers(7)) % 7 > 4
    traffic = 10 ** rng.uniform(0.7, 5.5) * np.minimum((1 + growth) ** day, 100)
    traffic *= np.where(is_weekend, rng.choice([1, 1, 0.6]), 1)
    traffic *= rng.lognormal(0, rng.choice([0, 0.05, 0.2]), days)
    people, split = rng.poisson(traffic) + 2, rng.choice(["equal", "even", "uneven"])
    treated = people // 2
    if split != "equal":
        treated = rng.binomial(people, 0.5 if split == "even" else 0.1)
    sizes = np.column_stack([treated if split == "equal" else people - treated, treated])
    rate = 10 ** rng.uniform(-2, -0.4) * np.where(is_weekend, rng.choice([1, 1.3]), 1)
    return _with_successes(rng, sizes, np.outer(rate, [1, rng.choice([1, 1.1])]))


def growing(rng, days=None):
    return daily(rng, days, rng.choice([0.01, 0.03, 0.1, 0.2]))


def studies(rng, count=None):
    """A meta-analysis. Some studies have equal groups, and some round sizes."""
    count = count or round(3 * 67 ** rng.random())
    control = np.ceil(rng.lognormal(rng.uniform(2.5, 6), rng.uniform(0.3, 1.2), count)) + 3
    is_round, is_equal = rng.random((2, count)) < rng.uniform(0, 0.6, (2, 1))
    control = np.where(is_round, np.ceil(control / 10) * 10, control)
    off = np.round(rng.normal(0, np.sqrt(control) * rng.choice([0.2, 1.4])))
    treated = np.maximum(np.where(is_round | is_equal, control, control + off), 2)
    rate = np.minimum(10 ** rng.uniform(-1.7, -0.4) * rng.lognormal(0, 0.3, count), 0.9)
    sizes = np.column_stack([control, treated]).astype(int)
    return _with_successes(rng, sizes, np.outer(rate, [1, rng.choice([1, 0.7])]))


def _with_successes(rng, sizes, rates):
    return np.stack([rng.binomial(sizes, rates), sizes], axis=-1).reshape(-1, 4)


def running_totals(rng, days=None):
    """With up to a fifth of the days dipping, in one group or both, for a day or for good."""
    days = days or round(5 * 72 ** rng.random())
    totals = np.cumsum(daily(rng, days, rng.choice([0, 0, 0.03])), axis=0)
    if totals.max() > 10**9:
        return running_totals(rng, days)
    for day in np.sort(rng.choice(np.arange(1, days), rng.integers(days // 5 + 1), replace=False)):
        columns = [slice(0, 2), slice(2, 4), slice(0, 4)][rng.integers(3)]
        removed = totals[day, columns] - (totals[day - 1, columns] * rng.uniform(0.9, 1)).astype(
            int
        )
        totals[day : day + 1 if rng.random() < 0.5 else days, columns] -= removed
    totals = np.maximum(totals, 0)
    totals[:, ::2] = np.minimum(totals[:, ::2], totals[:, 1::2])
    return totals


def fixed_cohort(rng):
    weeks, people = rng.integers(5, 53), round(10 ** rng.uniform(2.5, 4.5))
    rates = rng.uniform(0.05, 0.3) / weeks * np.array([1, rng.choice([1, 0.5])])
    cases = np.cumsum(rng.poisson(people * rates, (weeks, 2)), axis=0)
    return np.stack([cases, np.full_like(cases, people)], axis=-1).reshape(-1, 4)


def with_a_subtotal(rng):
    tables = studies(rng, rng.integers(4, 30))
    start = rng.integers(len(tables) - 1)
    stop = rng.integers(start + 2, len(tables) + 1)
    return np.insert(tables, rng.choice([start, stop]), tables[start:stop].sum(axis=0), axis=0)


def two_endpoints(rng):
    tables = studies(rng, rng.integers(4, 30))
    wider = tables.copy()
    wider[:, ::2] += rng.binomial(tables[:, 1::2] - tables[:, ::2], 0.05)
    return np.vstack([tables, wider])


def is_flagged(tables, is_timed):
    """Whether the intake puts the tables' guarantee in doubt."""
    data = dict(zip(COUNTS, tables.T, strict=True)) | {"day": np.arange(len(tables))}
    layout = YesNoLayout.checked(counts=COUNTS, time="day" if is_timed else None)
    rows = layout.read(data, layout.coding(None, [], None, "error"), None)
    return is_in_doubt(rows.warnings)


def _people(rng):
    size = round(10 ** rng.uniform(2.2, 3.3))
    entry = np.sort(rng.integers(0, 600, size))
    return entry, {"a": np.datetime64("2024-01-01") + entry, "b": rng.integers(0, 2, size)}


def followed_up(rng, kind):
    """Times to an event under titles that say nothing. The living are censored at a cutoff, at
    their last visits before it, or at a limit of follow-up."""
    entry, columns = _people(rng)
    event, dropout = rng.exponential([[rng.uniform(400, 2000)], [1500]], (2, len(entry)))
    end = {"cutoff": 700 - entry, "visits": 700 - entry - rng.integers(0, 30, len(entry))}
    censored = np.minimum(dropout, end.get(kind, 365))
    return columns | {
        "c": (event < censored).astype(int),
        "d": np.ceil(np.minimum(event, censored)),
    }


def with_measurements(rng):
    """A plain outcome, beside measurements of which some go with it."""
    entry, columns = _people(rng)
    outcome = rng.random(len(entry)) < rng.uniform(0.05, 0.9)
    return columns | {
        "c": outcome.astype(int),
        "d": np.clip(rng.normal(55 + 8 * outcome, 18), 18, 90).round(),
        "e": (outcome * rng.lognormal(3, 1, len(entry))).round(2),
        "f": np.minimum(rng.exponential(10 + 10 * outcome), 60).round(),
    }


def is_taken_for_censoring(data):
    layout = YesNoLayout.checked(group="b", outcome="c", time="a")
    rows = layout.read(data, layout.coding(0, [], None, "error"), None)
    return is_in_doubt(rows.warnings)
