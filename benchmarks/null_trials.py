"""How often a Trial rejects with no effect: PYTHONPATH=tests python benchmarks/null_trials.py"""

import warnings

import numpy as np

import safestrat as ss
from support.trials import ALLOCATIONS, export, rows, trial

ORDERS = {
    "by site": lambda data: data["site"],
    "by outcome": lambda data: data["ok"],
    "by arm": lambda data: data["arm"],
    "newest first": lambda data: -data["moment"],
}


def enrolment(runs=500, size=2000):
    print("Drifting rates: 3 strata open-ended, 3 planned, 15 planned; by day, by timestamp")
    for allocation in ALLOCATIONS:
        shares = []
        for sites, planned in ((3, None), (3, size), (15, size)):
            kind = {"lift": 0, "allocation": allocation, "drifts": True, "sites": sites}
            exports = [export(seed, size, **kind) for seed in range(runs)]
            shares += [
                np.mean([trial(time=time, planned=planned).look(data).rejected for data in exports])
                for time in ("day", "moment")
            ]
        print(f"| {allocation} |", " | ".join(f"{share:.3f}" for share in shares), "|", flush=True)


def ever_rejects(data, order, **settings):
    monitored = trial(**settings)
    for size in range(20, 801, 20):
        look = monitored.look(rows(data, np.argsort(order(data)[:size], kind="stable")))
    return look.rejected


def sorted_exports(runs=100):
    print("40 looks, sorted in four ways in turn. Without time, then by day; open-ended, planned")
    orders = list(ORDERS.values())
    shares = [
        np.mean(
            [
                ever_rejects(export(i, 800, lift=0), orders[i % 4], time=time, planned=planned)
                for i in range(runs)
            ]
        )
        for time in (None, "day")
        for planned in (None, 800)
    ]
    print(" | ".join(f"{share:.3f}" for share in shares))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    enrolment()
    sorted_exports()
