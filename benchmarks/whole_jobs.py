"""Whole jobs beside pandas and Polars, on simulated data: python benchmarks/whole_jobs.py

The jobs take turns, and each figure is the median of its turns.
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np

import safestrat as ss

WRITE = """
import sys, numpy as np
rng, records = np.random.default_rng(0), int(sys.argv[2])
with open(sys.argv[1], "w") as file:
    file.write("user,time,segment,arm,ok\\n")
    for start in range(0, records, 10**5):
        users = np.arange(start, start + 10**5)
        times = (np.datetime64("2025-01-01T00:00:00") + 2 * users).astype(str).tolist()
        segment, arm = rng.integers(0, 20, 10**5), rng.integers(0, 2, 10**5)
        ok = rng.random(10**5) < 0.05 + segment / 200 + arm / 1000
        rows = zip(users.tolist(), times, segment.tolist(), arm.tolist(), ok.tolist())
        file.writelines(f"u{u},{t},s{s},{('old', 'new')[a]},{y:d}\\n" for u, t, s, a, y in rows)
"""
PANDAS = """
import sys, pandas
frame = pandas.read_csv(sys.argv[1], parse_dates=["time"])
frame.groupby(["segment", "arm"])["ok"].agg(["sum", "count"])
"""
COLUMNS = {"group": "arm", "outcome": "ok", "control": "old", "stratum": "segment"}


def run(*arguments):
    """Seconds, and peak MB."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def files(path):
    flags = [part for name, value in COLUMNS.items() for part in (f"--{name}", value)]
    for records, turns in ((10**6, 5), (10**7, 1)):
        run("-c", WRITE, path, str(records))
        plan = ["--time", "time", "--planned", str(records)]
        jobs = {
            "pandas": ["-c", PANDAS, path],
            "monitor": ["-m", "safestrat", "monitor", path, *flags, *plan],
            "analyze": ["-m", "safestrat", "analyze", path, *flags, "--order-by", "time"],
        }
        found = np.median([[run(*job) for job in jobs.values()] for _ in range(turns)], axis=0)
        for name, (seconds, memory) in zip(jobs, found, strict=True):
            ratio = seconds / found[0, 0]
            print(
                f"{name}, {records:,}: {seconds:.1f} s, {ratio:.1f}x, {memory:.0f} MB", flush=True
            )


def seconds(job):
    return np.median(timeit.repeat(job, number=1, repeat=3))


def frames(size=10**7):
    import polars as pl

    rng, keys = np.random.default_rng(0), ["day", "segment", "arm"]
    polars = pl.DataFrame(
        {
            "day": np.datetime64("2025-01-01") + np.arange(size) * 28 // size,
            "segment": rng.integers(0, 20, size),
            "arm": pl.Series(["old", "new"]).gather(rng.integers(0, 2, size)),
            "ok": (rng.random(size) < 0.05).astype(np.int64),
        }
    )
    pandas = polars.to_pandas()
    own = {
        "pandas": lambda: pandas.groupby(keys)["ok"].agg(["sum", "count"]),
        "Polars": lambda: polars.group_by(keys).agg(pl.col("ok").sum(), pl.len()),
    }
    for (name, group_by), frame in zip(own.items(), (pandas, polars), strict=True):
        look = seconds(
            lambda frame=frame: ss.Trial(**COLUMNS, time="day", planned=size).look(frame)
        )
        print(f"Trial.look, {name}: {look:.2f} s, {look / seconds(group_by):.1f}x its group-by")


def designs():
    for effect in (0.2, 0.005, 0.0006):
        plan = ss.design(effect, 0.8, control_rate=0.3, planned=True)
        took = seconds(lambda effect=effect: ss.design(effect, 0.8, control_rate=0.3, planned=True))
        print(f"design, {plan.planned:,} people: {took:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        files(Path(folder, "records.csv"))
    frames()
    designs()
