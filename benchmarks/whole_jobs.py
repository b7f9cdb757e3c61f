"""Whole jobs beside their peers, on simulated data:
python benchmarks/whole_jobs.py [files] [frames] [lazy] [start] [designs]

The jobs take turns, and each figure is the median of its turns. It needs statsmodels.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import safestrat as ss

ROOT = Path(__file__).parents[1]
PANDAS = """
import sys, pandas
frame = pandas.read_csv(sys.argv[1], parse_dates=["time"])
frame.groupby(["segment", "arm"])[sys.argv[2]].agg(["sum", "count"])
"""
LAZY = """
import sys, duckdb, safestrat as ss
outcome = ss.TimeToEvent("days", event="died") if sys.argv[2] == "days" else ss.Numeric("spent")
ss.Trial(group="arm", control="old", stratum="segment", time="time", outcome=outcome,
         where={"segment": sys.argv[3:]}).look(duckdb.read_parquet(sys.argv[1]))
"""
WRITE = "import sys, whole_jobs; whole_jobs.write(*sys.argv[1:])"
SHARED = {"group": "arm", "control": "old", "stratum": "segment"}
# For each kind of outcome: its columns, its flags, and the share of the people that a plan counts.
KINDS = {
    "yes or no": (["ok"], "--outcome ok", 1),
    "counts of events": (["cases"], "--events cases --allocation 0.5", 0.1),
    "number": (["spent", "before"], "--numeric spent --covariates before", 1),
    "time to an event": (["days", "died"], "--duration days --event died", 0.3),
}


def records(size):
    """People come every 2 seconds, to 20 segments. Treatment does next to nothing."""
    import polars as pl

    rng, people = np.random.default_rng(0), np.arange(size)
    segment, arm = rng.integers(0, 20, size), rng.integers(0, 2, size)
    chance, before = 0.05 + segment / 200 + arm / 5000, rng.lognormal(3, 0.5, size)
    followed = (2 * size - 2 * people) / 86_400
    lifetime = rng.exponential(1.3 * followed[0], size)
    return pl.DataFrame(
        {
            "user": "u" + pl.Series(people).cast(pl.String),
            "time": np.datetime64("2025-01-01", "ms") + 2000 * people,
            "segment": "s" + pl.Series(segment).cast(pl.String),
            "arm": pl.Series(["old", "new"]).gather(arm),
            "ok": (rng.random(size) < chance).astype(np.int64),
            "cases": rng.poisson(chance),
            "before": before.round(2),
            "spent": (0.7 * before + rng.lognormal(2, 0.7, size)).round(2),
            "days": np.minimum(lifetime, followed).round(4),
            "died": (lifetime < followed).astype(np.int64),
        }
    )


def write(size, folder):
    frame = records(int(size))
    frame.drop("cases").write_parquet(Path(folder, "all.parquet"))
    for columns, _, _ in KINDS.values():
        own = frame.select("user", "time", "segment", "arm", *columns)
        own.write_csv(Path(folder, f"{columns[0]}.csv"), datetime_format="%Y-%m-%dT%H:%M:%S")


def run(*arguments):
    """Seconds, and peak MB. A child's peak starts at its parent's, so this process stays small."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, cwd=ROOT / "benchmarks"
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def in_turns(jobs, turns):
    # An installed package has its bytecode, as the peers have.
    compileall.compile_dir(Path(ss.__file__).parent, quiet=1)
    return np.median([[run(*job) for job in jobs] for _ in range(turns)], axis=0)


def files(folder):
    shared = [part for name, value in SHARED.items() for part in (f"--{name}", value)]
    for size, turns in ((10**6, 5), (10**7, 3)):
        run("-c", WRITE, size, folder)
        for kind, (columns, flags, share) in KINDS.items():
            path = Path(folder, f"{columns[0]}.csv")
            options = {"monitor": ["--time", "time", "--planned", share * size]}
            if kind == "yes or no":
                options["analyze"] = ["--order-by", "time"]
            ours = [
                ["-m", "safestrat", command, path, *shared, *flags.split(), *own]
                for command, own in options.items()
            ]
            peer, *found = in_turns([["-c", PANDAS, path, columns[0]], *ours], turns)
            for command, (seconds, memory) in zip(options, found, strict=True):
                print(
                    f"{command}, {kind}, {size:,}: {seconds:.2f} s, {seconds / peer[0]:.2f}x "
                    f"pandas; {memory:.0f} MB against {peer[1]:.0f}",
                    flush=True,
                )


def lazy(folder):
    run("-c", WRITE, 10**7, folder)
    for column in ("spent", "days"):
        for kept in (2, 20):
            segments = [f"s{k}" for k in range(kept)]
            seconds, memory = run("-c", LAZY, Path(folder, "all.parquet"), column, *segments)
            print(
                f"DuckDB, {column}, {kept / 20:.0%} of 10^7 rows: {seconds:.1f} s, {memory:.0f} MB"
            )


def start(folder):
    flags = "--group arm --outcome recovered --success yes --control placebo --stratum site"
    example = [ROOT / "examples/simulated_trial.csv", *flags.split(), "--time", "enrolled"]
    jobs = [["-c", "import numpy"], ["-m", "safestrat", "monitor", *example, "--planned", 400]]
    (peer, _), (ours, _) = in_turns(jobs, 21)
    print(f"the README's example: {ours:.3f} s, {ours / peer:.2f}x the import of NumPy")


def seconds(job):
    before = time.perf_counter()
    job()
    return time.perf_counter() - before


def beside(name, ours, theirs):
    own, peer = np.median([[seconds(ours), seconds(theirs)] for _ in range(3)], axis=0)
    print(f"Trial.look, {name}: {own:.2f} s, {own / peer:.2f}x", flush=True)


def frames(folder):
    few = records(2000).drop("cases").with_columns(day=np.arange(2000) // 100)
    for time_name in (None, "day", "time"):
        outcome = ss.Numeric("spent", covariates=["before"])
        trial = ss.Trial(group="arm", control="old", outcome=outcome, time=time_name, planned=2000)
        best = min(seconds(partial(trial.look, few)) for _ in range(3))
        print(f"Trial.look, 2,000 numbers by {time_name}: {best:.2f} s")
    for size in (10**6, 10**7):
        looks_at(records(size).drop("user", "cases"))


def looks_at(polars):
    import polars as pl
    from statsmodels.duration.survfunc import survdiff
    from statsmodels.regression.linear_model import OLS

    size, frame = len(polars), polars.to_pandas()
    # statsmodels gets its fastest input: arrays of numbers, made before the clock starts.
    segment, is_new = frame.segment.factorize()[0], (frame.arm == "new").to_numpy(np.int64)
    days, died, spent = (frame[name].to_numpy() for name in ("days", "died", "spent"))
    design = np.column_stack([is_new, frame.before, np.eye(20)[segment]])

    def look(outcome, planned, data=frame):
        return lambda: ss.Trial(**SHARED, outcome=outcome, time="time", planned=planned).look(data)

    beside(
        f"{size:,} numbers, beside one OLS fit",
        look(ss.Numeric("spent", covariates=["before"]), size),
        lambda: OLS(spent, design).fit(),
    )
    survival = look(ss.TimeToEvent("days", event="died"), 0.3 * size)
    beside(
        f"{size:,} times to an event, beside one survdiff on numbers",
        survival,
        lambda: survdiff(days, died, is_new, strata=segment),
    )
    beside(
        f"{size:,} times to an event, beside one survdiff on the same frame",
        survival,
        lambda: survdiff(frame.days, frame.died, frame.arm, strata=frame.segment),
    )
    daily = polars.with_columns(pl.col("time").dt.date()).select("time", "segment", "arm", "ok")
    keys, in_pandas = ["time", "segment", "arm"], daily.to_pandas()
    beside(
        f"{size:,} yes or no by day, beside pandas' group-by",
        look("ok", size, in_pandas),
        lambda: in_pandas.groupby(keys)["ok"].agg(["sum", "count"]),
    )
    beside(
        f"{size:,} yes or no by day, beside Polars' group-by",
        look("ok", size, daily),
        lambda: daily.group_by(keys).agg(pl.col("ok").sum(), pl.len()),
    )


def designs(folder):
    cases = [(effect, {"control_rate": 0.3}) for effect in (0.2, 0.005, 0.0006)]
    cases += [(0.7, {"effect": "hazard_ratio"}), (0.2, {"effect": "mean_difference", "sd": 1})]
    for effect, own in cases:

        def design(effect=effect, own=own):
            return ss.design(effect, 0.8, planned=True, **own)

        print(f"design, {own}, {design().planned:,} planned: {seconds(design):.2f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (files, lazy, start, frames, designs)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](scratch)
