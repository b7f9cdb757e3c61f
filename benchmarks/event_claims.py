"""What is claimed of hazard ratios and rate ratios, on simulated data:
PYTHONPATH=tests python benchmarks/event_claims.py [PART ...]

The parts are ties, beyond_the_plan, whole_months and margins.
"""

import sys
import warnings

import numpy as np

import safestrat as ss
from support import event_claims as claims

RUNS = 2000


def show(title, trial, *arguments, runs=RUNS, **more):
    rates = np.mean([trial(seed, *arguments, **more) for seed in range(runs)], axis=0)
    print(f"| {title} |", *(f"{rate:.3f} |" for rate in np.atleast_1d(rates)), flush=True)


def ties():
    print("Misses of a hazard ratio of 0.5 in whole months: the trial, fixed n, the average")
    for median, share in ((3, 0.5), (1, 0.5), (12, 0.5), (2, 0.2)):
        for size in (1000, 5000):
            title = f"median {median}, {share:.0%} treated, {size} people"
            show(title, claims.misses_with_ties, size, median, share)


def beyond_the_plan():
    print("Rejections with no effect, of one side at 0.025")
    for replans in (False, True):
        for side in ("greater", "less"):
            title = f"{'a new plan' if replans else 'one plan'}, {side}"
            show(title, claims.rejects_beyond_the_plan, side, replans=replans)
    hard = {"drift": 2, "shape": 0.5, "replans": True, "runs": 1000}
    for side in ("greater", "less"):
        title = f"a new plan, a falling hazard that triples over the accrual, {side}"
        show(title, claims.rejects_beyond_the_plan, side, **hard)


def whole_months():
    print("Eight looks with no effect: rejections at 0.05, and warnings of late records")
    for rounding in (np.floor, np.rint, np.ceil):
        show(rounding.__name__, claims.looks_in_whole_months, rounding, runs=300)


def margins():
    def verdicts(seed, trial, *arguments):
        look = trial(seed, *arguments)
        return look.rejected, look.to_dict()["guarantee_in_doubt"]

    print("At a margin of 1.3: rejections at 0.025, and doubts")
    for risk in (0.4, 0.1, 0.025, 0.005):
        show(f"counts, a risk of {risk}", verdicts, claims.counted_at_a_margin, risk)
    for stratum in (None, "site"):
        show(
            f"a prognostic site, stratum {stratum}",
            verdicts,
            claims.with_a_prognostic_factor,
            stratum,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    parts = {each.__name__: each for each in (ties, beyond_the_plan, whole_months, margins)}
    for name in sys.argv[1:] or parts:
        parts[name]()
