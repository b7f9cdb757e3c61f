"""The level of each side of each bet, at alpha = 0.025, by enumerating the likely tables:
PYTHONPATH=tests python benchmarks/one_side.py [PART ...]

The parts are counts, survival, yes_or_no, steps, analyze and drift. The last is simulated.
"""

import sys
import warnings
from itertools import product

import numpy as np

import safestrat as ss
from support import one_side
from support.one_side import SIDES

SCALES = ("odds_ratio", "risk_difference", "risk_ratio")
SEEDS = range(2000, 10_000)


def worst(title, level, cases, **more):
    """Prints the highest level of either side, and where it was."""
    found = [(level(*case, side, **more), case, side) for case, side in product(cases, SIDES)]
    highest, case, side = max(found)
    print(f"| {title} | {len(found)} | {highest:.4f} | {case}, {side} |", flush=True)


def one_table(size, share):
    treated = round(size * share)
    return [(0, 0, size - treated), (0, 1, treated)]


def counts():
    one_look = list(product([[d] for d in range(6, 400, 13)], (0.5, 0.2)))
    worst("Counts, one look", one_side.counts, one_look)
    steps = list(product([[4, 4, 4], [3, 9, 6], [20, 20], [15, 45]], (0.5, 0.2)))
    worst("Counts, two or three steps", one_side.counts, steps)
    worst("The same by exposure, at 1.3", one_side.counts, steps, by_exposure=True, null=1.3)


def survival():
    def level(kinds, share, planned, side):
        return one_side.times_to_an_event(kinds, share, side, planned)

    tied = [
        ([(0, 1, 1, events), (0, 2, 0, size - events)], share, events)
        for size, share, rate in product((20, 45, 80, 140), (0.5, 0.2), (0.5, 0.1))
        for events in [round(size * rate)]
    ]
    worst("A time to an event, all tied", level, tied)
    twice = [(0, 1, 1, 8), (0, 2, 1, 7), (0, 3, 0, 12)]
    worst("Two tied durations", level, list(product([twice], (0.5, 0.2), (15, 8))))
    cohorts = [(0, 1, 1, 6), (0, 9, 0, 18), (2, 1, 1, 5), (2, 7, 0, 3)]
    worst("Two cohorts", level, [(cohorts, 0.2, 11)])


def yes_or_no():
    for effect in SCALES:
        cases = [
            (one_table(size, share), (rate, rate))
            for size, share, rate in product((20, 35, 60, 90, 140), (0.5, 0.2), (0.5, 0.05))
        ]
        cases += [(one_table(440, 0.5), (0.5, 0.5)), (one_table(600, 0.2), (0.02, 0.02))]
        worst(f"Yes or no, one look, {effect}", one_side.yes_or_no, cases, effect=effect)
    at_the_margin = [(one_table(size, 0.5), (0.4, 0.25)) for size in (30, 100)]
    for effect, null in zip(SCALES, (0.5, -0.15, 0.625), strict=True):
        title = f"A margin on the {effect}"
        worst(title, one_side.yes_or_no, at_the_margin, effect=effect, null=null)


def steps():
    """The arms take turns, so that blocks are cut from their queues."""
    even = [(0, 0, 5), (1, 1, 6), (2, 1, 5), (3, 0, 6)]
    uneven = [(0, 0, 20), (0, 1, 5), (1, 0, 25), (2, 1, 6)]
    cases = [(even, (0.5, 0.5)), (uneven, (0.06, 0.06))]
    for effect in SCALES:
        worst(f"Yes or no, two blocks, {effect}", one_side.yes_or_no, cases, effect=effect)


def analyze():
    cases = [([(15, 15)], 0.5), ([(80, 20)], 0.1), ([(4, 4), (5, 3)], 0.5)]
    worst("analyze, the conditional test", one_side.analyzed, cases)
    worst("analyze, the test on blocks", one_side.analyzed, cases, test="blocks", crosstalk="none")


def drift():
    """The larger arm waits for a block, so it is compared with people who came later."""
    for size, share, rates, effect in [
        *((100, 0.6, (0.1, 0.9), effect) for effect in SCALES),
        (50, 0.65, (0, 1), "odds_ratio"),
        (100, 0.58, (0, 1), "odds_ratio"),
        (200, 0.56, (0, 1), "odds_ratio"),
    ]:
        case = size, share, rates, "less"
        rate = np.mean([one_side.rejects_under_drift(seed, *case, effect=effect) for seed in SEEDS])
        print(f"| Under drift, {effect} | {len(SEEDS)} trials | {rate:.4f} | {case} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    parts = {each.__name__: each for each in (counts, survival, yes_or_no, steps, analyze, drift)}
    for name in sys.argv[1:] or parts:
        parts[name]()
