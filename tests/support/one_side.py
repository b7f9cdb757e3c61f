"""The level of one side of a test, from the likely tables and their exact chances.

Each function returns the chance to reject with no effect, or at a margin. Tables that lean less
than one standard deviation toward the alternative are not tried. The chance of the unlikely
tables on that side counts as a rejection.
"""

import itertools

import numpy as np
from scipy import stats

import safestrat as ss

ALPHA = 0.025
SIDES = {"greater": 1, "less": -1}
UNLIKELY = 2e-5


def level(rejects, tables, chances, scores, alternative):
    """`scores` rise with the treated group's events."""
    mean = chances @ scores
    leans = SIDES[alternative] * (scores - mean) > np.sqrt(chances @ (scores - mean) ** 2)
    tables, chances = tables[leans], chances[leans]
    order = np.argsort(chances)
    is_tried = np.cumsum(chances[order]) > UNLIKELY
    tried = order[is_tried]
    rejected = [rejects(table) for table in tables[tried]]
    return float(chances[tried] @ rejected + chances[order[~is_tried]].sum())


def binomials(sizes, rates):
    """Every outcome of independent binomial counts, and its chance."""
    ranges = [
        range(int(stats.binom.ppf(1e-9, n, p)), int(stats.binom.isf(1e-9, n, p)) + 1)
        for n, p in zip(sizes, rates, strict=True)
    ]
    counts = np.array(list(itertools.product(*ranges)))
    return counts, stats.binom.pmf(counts, sizes, rates).prod(axis=1)


def settings(alternative, **more):
    return {"group": "arm", "control": 0, "alpha": ALPHA, "alternative": alternative} | more


def yes_or_no(arrivals, rates, alternative, **more):
    """An arrival is a time, an arm and a number of people. `rates` are those of the two arms."""
    time, arm, people = np.array(arrivals).T
    tables, chances = binomials(people, np.take(rates, arm))
    options = settings(alternative, outcome="y", total="n", time="t", planned=people.sum(), **more)

    def rejects(successes):
        data = {"t": time, "arm": arm, "n": people, "y": successes}
        return ss.Trial(**options).look(data).rejected

    weights = (2 * arm - 1) / np.bincount(arm, people)[arm]
    return level(rejects, tables, chances, tables @ weights, alternative)


def analyzed(sizes, rate, alternative, **more):
    """`analyze` on a table for each stratum, with these numbers of controls and treated."""
    people = np.ravel(sizes)
    tables, chances = binomials(people, np.full(len(people), rate))

    def rejects(y):
        blocks = ss.Blocks(y[::2], y[1::2], np.arange(len(sizes)), na=people[::2], nb=people[1::2])
        return ss.analyze(blocks, alpha=ALPHA, alternative=alternative, **more).test.rejected

    scores = tables @ (np.resize([-1, 1], len(people)) / people)
    return level(rejects, tables, chances, scores, alternative)


def times_to_an_event(kinds, share, alternative, planned):
    """A kind of person is an entry, a duration, a status and a number. Only the arms are random.

    The rows of a kind come sorted by arm, so that a tie broken by their order would show.
    """
    entry, days, died, people = np.array(kinds).T
    tables, chances = binomials(people, np.full(len(people), share))
    outcome = ss.TimeToEvent("days", event="died")
    options = settings(alternative, outcome=outcome, treatment=1, time="entry", planned=planned)
    data = {"entry": entry, "days": days, "died": died}
    data = {name: np.repeat(column, people) for name, column in data.items()}

    def rejects(treated):
        sizes = np.column_stack([people - treated, treated]).ravel()
        arm = np.repeat(np.resize([0, 1], len(sizes)), sizes)
        return ss.Trial(**options).look(data | {"arm": arm}).rejected

    steps = died * people / ((days >= days[:, None]) @ people)
    log_rank = died - (days <= days[:, None]) @ steps
    return level(rejects, tables, chances, tables @ log_rank, alternative)


def counts(events, share, alternative, *, by_exposure=False, null=1):
    """With these events in each period."""
    events, chance = np.array(events), share * null / (share * null + 1 - share)
    tables, chances = binomials(events, np.full(len(events), chance))
    outcome = ss.Events("cases", exposure="years" if by_exposure else None)
    options = settings(alternative, outcome=outcome, time="t", planned=events.sum(), null=null)
    options |= {} if by_exposure else {"allocation": share}
    data = {"t": np.repeat(np.arange(len(events)), 2), "arm": [0, 1] * len(events)}
    data["years"] = [1 - share, share] * len(events)

    def rejects(treated):
        cases = np.column_stack([events - treated, treated]).ravel()
        return ss.Trial(**options).look(data | {"cases": cases}).rejected

    return level(rejects, tables, chances, tables.sum(axis=1), alternative)


def rejects_under_drift(seed, size, share, rates, alternative, **more):
    """Simulated. People come one by one, while the rate of both arms moves between two values."""
    rng = np.random.default_rng(seed)
    arm, y = rng.random(size) < share, rng.random(size) < np.linspace(*rates, size)
    options = settings(alternative, outcome="y", treatment=1, time="t", planned=size, **more)
    return ss.Trial(**options).look({"t": np.arange(size), "arm": 1 * arm, "y": y}).rejected
