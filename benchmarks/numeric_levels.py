"""The test of a number as it is shipped, one side at a time at alpha = 0.025:
PYTHONPATH=tests python benchmarks/numeric_levels.py [PART ...]

The parts are tables, scores, intervals, seeds and sizes. Together they take about half an hour.
"""

import sys
import warnings

import numpy as np
from scipy import stats

import safestrat as ss
from support import numeric_levels as levels
from support.outcomes import measured, numeric_trial

SIZES = sorted({*range(20, 100, 4), *range(100, 200, 6), *range(200, 601, 30), 140, 420, 440, 600})
# Levels, people, the treated share and the column of times.
SCORES = [
    (3, 60, 0.5, None),
    (4, 200, 0.2, None),
    (5, 120, 0.5, "day"),
    (6, 140, 0.5, None),
    (6, 107, 0.51, None),
    (7, 300, 0.2, "day"),
]


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def tables():
    print("0/1 outcomes, every likely table: the sizes, and the mean and the worst level by side")
    for rate, share, sizes in [(0.5, 0.5, SIZES), (0.1, 0.5, SIZES[::3]), (0.3, 0.2, SIZES[::3])]:
        for bounds in (None, (0, 1)):
            found = [
                [levels.level_on_tables(size, side, bounds, rate, share) for size in sizes]
                for side in levels.SIDES
            ]
            by_side = (f"{np.mean(each):.4f}, {max(each):.4f}" for each in found)
            row(rate, share, bounds, len(sizes), *by_side)


def scores(runs=3000):
    print("Scores: rejections by side of no effect, and of a true margin of 0.3")
    for count, size, share, time in SCORES:
        for has_bounds in (False, True):
            found = [
                np.mean(
                    [
                        levels.scores_reject(i, side, size, count, share, has_bounds, margin, time)
                        for i in range(runs)
                    ]
                )
                for margin in (0, 0.3)
                for side in levels.SIDES
            ]
            row(count, size, share, time, has_bounds, *(f"{each:.3f}" for each in found))


def intervals(runs=1500):
    print("Scores: 95% intervals that lie above a true difference of 0.3, and below it")
    for count, size, share, time in SCORES:
        for has_bounds in (False, True):
            case = size, count, share, has_bounds, 0.3, time
            missed = np.mean([levels.scores_are_missed(i, *case) for i in range(runs)], axis=0)
            row(count, size, share, time, has_bounds, *(f"{each:.3f}" for each in missed))


def seeds(runs=1000):
    """Negated outcomes are sorted the other way round, so they give other seeds."""
    print("Decisions that another seed would change, at about 80% power")
    for shape, size, time, bounds in [
        ("normal", 4200, None, None),
        ("normal", 8000, "day", None),
        ("normal", 8000, "moment", None),
        ("ordinal", 4200, None, None),
        ("zero-heavy", 4200, None, None),
        ("zero-heavy", 8000, "day", None),
        ("zero-heavy", 50_000, "day", None),
        ("normal", 900, None, (-5, 5)),
        ("normal", 900, "day", (-5, 5)),
    ]:
        decisions = []
        for seed in range(runs):
            data = measured(seed, size, 5.9 / size**0.5, shape=shape, sites=1)
            trials = [numeric_trial((), bounds, planned=size, time=time) for _ in range(2)]
            with levels.no_intervals():
                looks = trials[0].look(data), trials[1].look(data | {"y": -data["y"]})
            decisions.append(looks[0].rejected != looks[1].rejected)
        row(shape, size, time, bounds, f"{np.mean(decisions):.3f}")


def sizes(runs=6000):
    print("Normal outcomes: the power, and the size over that of a t-test with the same power")
    for shift, size, time in [(1, 36, None), (0.5, 132, None), (0.5, 146, "moment")]:
        with levels.no_intervals():
            looks = (
                numeric_trial(planned=size, time=time).look(measured(seed, size, shift, sites=1))
                for seed in range(runs)
            )
            power = np.mean([look.rejected for look in looks])
        tried = np.arange(size // 2, size + 1)
        needed = np.interp(power, [power_of_a_t_test(n, shift) for n in tried], tried)
        row(shift, size, time, f"{power:.3f}", f"{size / needed:.3f}")


def power_of_a_t_test(size, shift):
    """Under simple randomisation, as the trial has."""
    treated = np.arange(1, size)
    drift = shift * np.sqrt(treated * (1 - treated / size))
    powers = stats.nct.sf(stats.t.isf(0.025, size - 2), size - 2, drift)
    return stats.binom.pmf(treated, size, 0.5) @ powers


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    parts = {part.__name__: part for part in (tables, scores, intervals, seeds, sizes)}
    for name in sys.argv[1:] or parts:
        parts[name]()
