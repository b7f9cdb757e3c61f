"""Planned looks at 14 daily exports whose totals keep growing, at a two-sided 0.05:
PYTHONPATH=tests python benchmarks/looks.py [PART ...]

The parts are levels, coverage and peer. Each takes about ten minutes. The last needs GrowthBook's
gbstats 0.8.0 and pydantic on the path. Standard errors are in brackets.
"""

import sys
import warnings

import numpy as np
from numeric_levels import row
from scipy import stats

import safestrat as ss
from support.growing import DAYS, OUTCOMES, exports, trial
from support.numeric_levels import no_intervals

COLUMNS = {"conversion": "converted", "revenue": "revenue", "ratio": "orders"}
# Each look's level, and its critical value on the normal scale.
LEVELS = 0.05 * np.append(0.15 * np.arange(1, DAYS) / sum(range(DAYS)), 0.8)
CRITICAL = stats.norm.isf(LEVELS / 2)
# Most looks are far from rejecting. One is made only if a rough score reaches this part of its
# critical value. With 0 they are all made, which takes far longer.
LEANING = 0.6
TRAFFIC = [("steady", "rollout"), ("early", "90/10"), ("one day", "even")]
LIFTS = {"grows": np.linspace(1, 1.8, DAYS), "fades": 1 + 0.8 * 0.7 ** np.arange(DAYS)}
# The outcome, the effect, the shares, and whether it is approximate.
INTERVALS = [
    ("conversion", "odds_ratio", "even", False),
    ("revenue", "mean_ratio", "even", False),
    ("revenue", "mean_difference", "90/10", False),
    ("ratio", "mean_ratio", "even", False),
    ("revenue", "mean_ratio", "even", True),
    ("revenue", "mean_difference", "90/10", True),
    ("ratio", "mean_ratio", "even", True),
]
# The rise in the chance to order for which the last look has a power of about 80%.
PEER_SIZE, PLANNED = 2000, {"conversion": 0.34, "revenue": 0.39, "ratio": 0.26}


def share(found):
    mean = np.mean(found)
    return f"{mean:.3f} ({np.sqrt(mean * (1 - mean) / len(found)):.3f})"


def sums_of(outcome, export):
    """Each user's numerator and denominator."""
    y = export[COLUMNS[outcome]].astype(float)
    return y, export["sessions"].astype(float) if outcome == "ratio" else np.ones(len(y))


def rough_score(outcome, export, lift=1.0, shift=0.0):
    """Within days of entry: the larger of the scores with one spread and with one for each arm."""
    (y, n), arm, day = sums_of(outcome, export), export["arm"], export["joined"]
    y = y / lift**arm - shift * arm
    y -= n * y.sum() / n.sum()

    def centred(values, cell):
        return values - (np.bincount(cell, values) / np.maximum(np.bincount(cell), 1))[cell]

    weights = centred(arm, day)
    pooled = weights @ weights * np.mean(centred(y, day) ** 2)
    separate = weights**2 @ centred(y, 2 * day + arm) ** 2
    return abs(weights @ y) / np.sqrt(max(min(pooled, separate), 1e-300))


def first_rejection(outcome, run, **settings):
    """Its day and its look, if there is one."""
    for day, export in enumerate(run, 1):
        if rough_score(outcome, export) >= LEANING * CRITICAL[day - 1]:
            with no_intervals():
                look = trial(outcome, **settings).look(export, number=day)
            if look.rejected:
                return day, look.to_dict()
    return None, None


def sides(rejections):
    directions = [look and look["comparisons"][0]["direction"] for look in rejections]
    return [share([each == side for each in directions]) for side in ("lower", "higher")]


def levels(runs=1000, size=1000):
    print(f"No effect, {size} users, {runs} runs: rejections below and above, each at most 0.025")
    cases = [(outcome, *traffic, 0.8) for outcome in OUTCOMES for traffic in TRAFFIC]
    for outcome, arrivals, shares, _ in cases:
        made = (exports(seed, size, arrivals, shares) for seed in range(runs))
        row(outcome, arrivals, shares, *sides(first_rejection(outcome, run)[1] for run in made))

    print("The same by the approximation, with the spread of log order values; then the share in")
    print("doubt at the last look of a tenth of the runs, and the false rejections not in doubt")
    cases += [("revenue", *traffic, 2.0) for traffic in TRAFFIC]
    for outcome, arrivals, shares, spread in cases:
        rejections, doubts = [], []
        for seed in range(runs):
            run = list(exports(seed, size, arrivals, shares, spread=spread))
            rejections.append(first_rejection(outcome, run, approximate=True)[1])
            if seed % 10 == 0:
                last = trial(outcome, approximate=True).look(run[-1], number=DAYS)
                doubts.append("too_skewed" in last.to_dict()["doubt_codes"])
        unwarned = ["too_skewed" not in look["doubt_codes"] for look in rejections if look]
        found = *sides(rejections), share(doubts), f"{sum(unwarned)} of {len(unwarned)}"
        row(outcome, arrivals, shares, spread if outcome == "revenue" else "", *found)


def effects_so_far(outcome, export):
    """Of everyone in an export. The odds ratio is Mantel and Haenszel's, over days of entry."""
    (y, n), arm, day = sums_of(outcome, export), export["arm"], export["joined"]
    control, treated = np.bincount(arm, y) / np.bincount(arm, n)
    effects = {"mean_ratio": treated / control, "mean_difference": treated - control}
    if outcome == "conversion":
        cells = np.bincount(4 * day + 2 * arm + y.astype(int)).reshape(-1, 4)
        a_no, a_yes, b_no, b_yes = cells.T / np.sqrt(cells.sum(axis=1))
        effects["odds_ratio"] = (b_yes @ a_no) / (b_no @ a_yes)
    return effects


def misses(outcome, run, truths, effect, approximate):
    """Whether any look's interval lies below the effect so far, and whether any lies above."""
    below = above = False
    for day, (export, truth) in enumerate(zip(run, truths, strict=True), 1):
        null = {"lift": truth["mean_ratio"]}
        if effect == "mean_difference":
            null = {"shift": truth[effect]}
        if rough_score(outcome, export, **null) >= LEANING * CRITICAL[day - 1]:
            own = trial(outcome, effect=effect, approximate=approximate)
            try:
                low, high = own.look(export, number=day).interval
            except ValueError as error:
                # A lift is refused until someone under control has ordered.
                if "needs positive means" not in str(error):
                    raise
                continue
            below, above = below or high < truth[effect], above or low > truth[effect]
    return below, above


def coverage(runs=400, size=600):
    print(f"{size} users, {runs} runs: some interval lies below the effect so far, above, either")
    for name, lift in LIFTS.items():
        truths = {outcome: [] for outcome in OUTCOMES}
        for export in exports(0, 500_000, lift=lift):
            for outcome, own in truths.items():
                own.append(effects_so_far(outcome, export))
        for outcome, effect, shares, approximate in INTERVALS:
            made = (exports(seed, size, shares=shares, lift=lift) for seed in range(runs))
            found = np.array(
                [misses(outcome, x, truths[outcome], effect, approximate) for x in made]
            )
            test = "approximate" if approximate else "exact"
            row(name, outcome, effect, shares, test, *map(share, (*found.T, found.any(axis=1))))


def days_of_gbstats(outcome, run, configs):
    """For each of its settings, the first day on which its sequential test rejects."""
    from gbstats.frequentist.tests import SequentialConfig, SequentialTwoSidedTTest
    from gbstats.models import statistics

    def statistic(y, n):
        if outcome == "conversion":
            return statistics.ProportionStatistic(n=len(y), sum=y.sum())
        top, bottom = (statistics.SampleMeanStatistic(len(x), x.sum(), x @ x) for x in (y, n))
        return statistics.RatioStatistic(len(y), top, bottom, y @ n) if outcome == "ratio" else top

    days = {}
    for day, export in enumerate(run, 1):
        y, n = sums_of(outcome, export)
        groups = [statistic(y[export["arm"] == arm], n[export["arm"] == arm]) for arm in (0, 1)]
        for name, config in configs.items():
            test = SequentialTwoSidedTTest(*groups, SequentialConfig(**config))
            if name not in days and test.compute_result().p_value < 0.05:
                days[name] = day
    return [days.get(name) for name in configs]


def peer(runs=250):
    configs = {
        f"gbstats {scale}, {name}": {"difference_type": scale, **tuning}
        for scale in ("relative", "absolute")
        for name, tuning in (("default", {}), ("tuned", {"sequential_tuning_parameter": PEER_SIZE}))
    }
    print(f"{PEER_SIZE} users, {runs} runs: the share rejected; the mean days, 14 if none rejects")
    row("outcome", "lift", "exact", "approximate", *configs)
    for outcome, rise in PLANNED.items():
        for lift in (1, 1 + rise, 1 + 2 * rise):
            found = []
            for seed in range(runs):
                run = list(exports(seed, PEER_SIZE, lift=lift))
                ours = [first_rejection(outcome, run, approximate=x)[0] for x in (False, True)]
                found.append(ours + days_of_gbstats(outcome, run, configs))
            cells = []
            for own in zip(*found, strict=True):
                days, rejected = [day or DAYS for day in own], [day is not None for day in own]
                error = np.std(days) / np.sqrt(runs)
                cells.append(f"{share(rejected)}; {np.mean(days):.1f} ({error:.1f})")
            row(outcome, f"{lift:.2f}", *cells)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    parts = {part.__name__: part for part in (levels, coverage, peer)}
    for name in sys.argv[1:] or parts:
        parts[name]()
