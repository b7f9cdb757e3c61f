"""Doubts about rows that are not independent, in trials with no effect.

PYTHONPATH=tests python benchmarks/dependence.py clusters|repeats|sound|totals [trials]
"""

import sys
from functools import partial
from itertools import product

import numpy as np

from support import dependent

COUNTS = (12, 20, 50, 200)
LAYOUTS = ("people", "people with an id", "counts", "counts with an id")


def looks(make):
    return lambda rng: dependent.look(*make(rng))


def clusters():
    cells = [(layout, "yes or no") for layout in LAYOUTS]
    cells += [("people with an id", kind) for kind in list(dependent.KINDS)[1:]]
    for count, (layout, kind) in product(COUNTS, cells):
        make = partial(dependent.clusters, count=count, layout=layout, kind=kind)
        yield f"{count} clusters, {layout}, {kind}", looks(make)


def repeats():
    for of_sessions, people, spread in product((False, True), (40, 120, 1000), (0.3, 0.5, 1)):

        def make(rng, of_sessions=of_sessions, people=people, spread=spread):
            has_id = rng.random() < 0.5
            return dependent.repeated(rng, people, spread, of_sessions=of_sessions, has_id=has_id)

        name = "sessions" if of_sessions else "events"
        yield f"{name} of {people} people, whose rates vary by {spread:.0%}", looks(make)


def sound():
    for kind in dependent.KINDS:
        yield f"small sites, {kind}", looks(partial(dependent.small_sites, layout="", kind=kind))
        make = partial(dependent.with_columns_of_the_group, kind=kind)
        yield f"doses, batches, responses and a rollout, {kind}", looks(make)
    yield "small sites, as counts", looks(partial(dependent.small_sites, layout="counts"))
    yield "daily counts by segment", looks(dependent.segments)
    for of_sessions, people in product((False, True), (40, 1000)):
        make = partial(
            dependent.repeated, people=people, spread=0, of_sessions=of_sessions, has_id=True
        )
        yield f"independent {'sessions' if of_sessions else 'events'} of {people}", looks(make)


def totals():
    for count in (2, 3, 7, 14):
        yield f"totals to date, {count} looks", partial(dependent.totals_to_date, looks=count)


if __name__ == "__main__":
    cells = {each.__name__: each for each in (clusters, repeats, sound, totals)}[sys.argv[1]]
    rng, trials = np.random.default_rng(0), int(sys.argv[2]) if sys.argv[2:] else 500
    print("| trial | in doubt | rejected | rejected and not in doubt |\n|---|---:|---:|---:|")
    for name, run in cells():
        found = [run(rng) for _ in range(trials)]
        doubted, rejected = np.array([[f["guarantee_in_doubt"], f["rejected"]] for f in found]).T
        shares = (f"{each.mean():.3f}" for each in (doubted, rejected, rejected & ~doubted))
        print(f"| {name} | {' | '.join(shares)} |", flush=True)
