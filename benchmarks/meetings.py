"""A design's table beside trials on simulated records, and what a smaller reserve saves:
PYTHONPATH=tests python benchmarks/meetings.py

Each row has the design's figure, and then that of the trials with its standard error.
"""

import warnings

import numpy as np
from numeric_levels import row

import safestrat as ss
from support import meetings


def beside(stated, found):
    return f"{stated:.3f}, {np.mean(found):.3f} ({np.std(found) / len(found) ** 0.5:.3f})"


def table(kind, runs):
    plan = meetings.design(kind)
    for column, has_effect in (("stopped_with_effect", True), ("stopped_without_effect", False)):
        stops = np.array([meetings.stop(kind, seed, plan, has_effect) for seed in range(runs)])
        pairs = zip(plan.table()[column], meetings.FRACTIONS, strict=True)
        row(kind, column, *(beside(stated, stops <= share) for stated, share in pairs))
    size, stated = meetings.DESIGNS[kind]["effect_size"], plan.to_dict()
    looks = [meetings.at_stopping(kind, seed, plan) for seed in range(runs // 3)]
    covers = [look.interval.low <= size <= look.interval.high for look in looks]
    row(kind, "coverage", beside(stated["coverage"], covers))
    estimates = [look.estimate for look in looks]
    # A ratio is averaged on the scale of its logarithm.
    scaled = (lambda x: x) if kind == "number" else np.log
    row(kind, "estimate", beside(scaled(stated["mean_estimate"]), scaled(estimates)))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    for kind in meetings.DESIGNS:
        table(kind, 1000 if kind == "number" else 3000)
    for kind in ("yes or no", "survival"):
        sizes = (
            meetings.design(kind, fractions=None, reserve=r, trials=20_000).planned
            for r in (0.1, 0.02)
        )
        row(kind, "plans with a reserve of 0.1 and of 0.02", *sizes)
