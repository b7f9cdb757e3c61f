"""Clusters, ratios and lifts, on simulated data:
PYTHONPATH=tests python benchmarks/ratios.py [PART ...]

The parts are misses and sizes.
"""

import sys
import warnings

import numpy as np
from numeric_levels import power_of_a_t_test, row
from scipy import stats

import safestrat as ss
from support import ratios
from support.numeric_levels import no_intervals
from support.ratios import PER_SESSION, clinics, revenue, sessions, trial

SPENT, BOUNDED = ss.Numeric("spent"), ss.Numeric("spent", bounds=(0, 200))
# The outcome, its simulation, the people, the true lift, and what else is unusual.
CASES = [
    (PER_SESSION, sessions, 2000, 1, {}),
    (PER_SESSION, sessions, 2000, 1.3, {}),
    (PER_SESSION, sessions, 2000, 1, {"more_sessions": 1.5}),
    (PER_SESSION, sessions, 2000, 1, {"more_sessions": 1.5, "share": 0.1}),
    (PER_SESSION, sessions, 2000, 1.3, {"drifts": True}),
    (SPENT, revenue, 1000, 0.5, {}),
    (SPENT, revenue, 1000, 2, {"share": 0.1}),
    (SPENT, revenue, 1000, 1.2, {"drifts": True}),
    (SPENT, revenue, 20_000, 1.2, {}),
    (BOUNDED, revenue, 20_000, 1.2, {}),
]


def misses(runs=1000):
    print("How often a planned trial rejects the true lift, at a two-sided 0.05")
    for outcome, make, size, lift, more in CASES:
        found = [
            ratios.misses(outcome, make(seed, size, lift, **more), lift, effect="mean_ratio")
            for seed in range(runs)
        ]
        row(outcome, size, lift, more, f"{np.mean(found):.3f}")
    print("The same for a difference of 0.3 in clusters of 5 to 80, of which a third are treated")
    for count in (12, 40):

        def is_missed(seed, count=count):
            data = clinics(seed, count, sizes=(5, 20, 80))
            arm = 1 * (data["clinic"] % 3 == 0)
            own = trial(ss.Numeric("y"), cluster="clinic", planned=count, null=0.3)
            return own.look(data | {"arm": arm, "y": data["y"] + 0.3 * arm}).rejected

        with no_intervals():
            row(count, f"{np.mean([is_missed(seed) for seed in range(runs)]):.3f}")


def sizes(runs=4000):
    print("The power, and the size over that of the usual test with the same power")
    with no_intervals():
        shift = 0.92 * (0.1 + 0.9 / 20) ** 0.5
        own = {"cluster": "clinic", "planned": 40}
        looks = (trial(ss.Numeric("y"), **own).look(clinics(i, 40, shift)) for i in range(runs))
        power, tried = np.mean([look.rejected for look in looks]), np.arange(20, 41)
        needed = np.interp(power, [power_of_a_t_test(n, 0.92) for n in tried], tried)
        row("40 clusters in one look", f"{power:.3f}", f"{40 / needed:.3f}")

        own = {"time": "day", "planned": 3000}
        looks = [trial(PER_SESSION, **own).look(sessions(i, 3000, 1.2)) for i in range(runs // 2)]
    # On the same data, so that the two powers share their luck.
    powers = np.mean([[look.rejected, look.fixed_n.p_value < 0.05] for look in looks], axis=0)
    ours, usual = stats.norm.ppf(powers) + stats.norm.isf(0.025)
    used = np.mean([look.rejected_at or 3000 for look in looks]) / 3000
    ratio = (usual / ours) ** 2
    row("Orders per session, 14 days", f"{powers[0]:.3f}", f"{ratio:.3f}", f"{ratio * used:.3f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    parts = {part.__name__: part for part in (misses, sizes)}
    for name in sys.argv[1:] or parts:
        parts[name]()
