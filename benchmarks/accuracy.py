"""Coverage and widths at length, on simulated data: python benchmarks/accuracy.py"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import safestrat as ss

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import coverage
from support.inversion import brute_force_mean, exact_interval
from support.samples import draw

POOL = ThreadPoolExecutor()


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title, *columns):
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def misses():
    heading(
        "Share of 1,000 trials of 200 blocks that ever miss, at alpha = 0.05",
        "sequence",
        *coverage.SITUATIONS,
    )
    for name in coverage.SEQUENCES:
        rates = POOL.map(
            lambda each, name=name: coverage.misses(name, each, 0.05, 1000, 200),
            coverage.SITUATIONS,
        )
        row(name, *(f"{rate:.3f}" for rate in rates))


def against_exact_inversion():
    heading("Mean width over that of exact inversion", "blocks", "an arm", "rates", "runs", "ratio")
    for size, n, a, b, runs in [
        (30, 1, 0.3, 0.5, 300),
        (10**6, 1, 0.3, 0.4, 8),
        (20_000, 1, 0.0005, 0.0005, 60),
        (20_000, 1, 0.9995, 0.9995, 60),
        (60, 100_000, 0.3, 0.31, 300),
    ]:

        def widths(seed, size=size, n=n, a=a, b=b):
            blocks = draw(seed, size, a, b, na=n, nb=n)
            ours = ss.StratumCS(history=False).update(blocks).interval
            return (
                (0, 0)
                if ours.empty
                else (ours.width, exact_interval(blocks, ours, "adaptive").width)
            )

        ours, exact = np.sum(list(POOL.map(widths, range(runs))), axis=0)
        row(f"{size:,}", f"{n:,}", f"{a}, {b}", runs, f"{ours / exact:.3f}")


def mean_width(samples, **settings):
    weights = dict.fromkeys(samples[0].strata, 1)
    return np.mean(
        list(
            POOL.map(
                lambda blocks: ss.MeanCS(weights, **settings).update(blocks).interval.width, samples
            )
        )
    )


def mean_effect():
    heading(
        "Mean width for the mean effect",
        "strata, blocks",
        "runs",
        "universal, none",
        "rounds, none",
        "default",
    )
    for size, control, difference, in_turn, runs in [
        (50, np.array([0.1, 0.3]), 0.4, True, 1000),
        (800, np.linspace(0.1, 0.6, 8), 0.15, True, 100),
        (2000, np.linspace(0.1, 0.4, 20), 0.1, True, 40),
        (1200, np.linspace(0.1, 0.6, 10), 0.1, False, 60),
    ]:
        samples = [
            draw(seed, size, control, control + difference, in_turn=in_turn) for seed in range(runs)
        ]
        widths = [
            mean_width(samples, method=method, crosstalk="none")
            for method in ("universal", "rounds")
        ]
        row(
            f"{len(control)}, {size:,}" + ", at random" * (not in_turn),
            runs,
            *(f"{w:.3f}" for w in (*widths, mean_width(samples))),
        )


def against_brute_force():
    heading(
        "Width of the universal bound over that of brute force",
        "strata, blocks",
        "runs",
        "least",
        "most",
    )
    for strata, size in ((2, 50), (3, 90), (2, 400)):

        def ratio(seed, strata=strata, size=size):
            blocks = draw(seed, size, [0.1, 0.3, 0.5][:strata], [0.5, 0.7, 0.4][:strata])
            ours = (
                ss.MeanCS(dict.fromkeys(range(strata), 1), method="universal", crosstalk="none")
                .update(blocks)
                .interval
            )
            exact = brute_force_mean(blocks, strata, "none", 1999)
            assert ours.low <= exact.low < exact.high <= ours.high
            return ours.width / exact.width

        ratios = list(map(ratio, range(5)))
        row(f"{strata}, {size}", len(ratios), f"{min(ratios):.3f}", f"{max(ratios):.3f}")


if __name__ == "__main__":
    against_exact_inversion()
    mean_effect()
    against_brute_force()
    misses()
