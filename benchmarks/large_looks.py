"""Studies, survival and designs beside their peers, on simulated data:
python benchmarks/large_looks.py [exact] [survival] [warehouse] [goals] [designs]

The jobs take turns, and each figure is a ratio of medians. It needs statsmodels and tea-tasting.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from whole_jobs import in_turns, run, seconds

import safestrat as ss

SHARED = {"group": "arm", "control": "old", "stratum": "segment", "time": "day"}
PANDAS = """
import sys, pandas
frame = pandas.read_csv(sys.argv[1], parse_dates=["day"])
frame.groupby(["segment", "arm"])[["y0", "y1", "y2", "ok0", "ok1"]].agg(["sum", "count"])
"""
SUMS = """
SELECT arm, segment, day, count(*), sum(ok0), sum(ok1), sum(y0), sum(y1), sum(y2),
    sum(y0 * y0), sum(y1 * y1), sum(y2 * y2)
FROM users GROUP BY ALL
"""
WRITE = "import sys, large_looks; large_looks.users(int(sys.argv[1])).to_csv(sys.argv[2], index=0)"
STUDY = "import sys, large_looks; large_looks.five(planned=int(sys.argv[1])).look(sys.argv[2])"


def users(size, numbers=3, rates=2):
    """They enter on 28 days, in 10 segments. Treatment does next to nothing."""
    rng = np.random.default_rng(0)
    arm, day = rng.integers(0, 2, size), np.arange(size) * 28 // size
    columns = {
        "day": np.datetime64("2026-01-01") + day,
        "segment": pd.Categorical.from_codes(rng.integers(0, 10, size), [*"abcdefghij"]),
        "arm": pd.Categorical.from_codes(arm, ["old", "new"]),
    }
    columns |= {f"y{k}": (rng.lognormal(3, 0.5, size) + arm / 50).round(2) for k in range(numbers)}
    columns |= {f"ok{k}": 1 * (rng.random(size) < 0.1 + arm / 5000) for k in range(rates)}
    return pd.DataFrame(columns)


def five(**settings):
    outcomes = {f"y{k}": ss.Numeric(f"y{k}") for k in range(3)} | {"ok0": "ok0", "ok1": "ok1"}
    goals = {name: ss.Goal(outcome, better="higher") for name, outcome in outcomes.items()}
    return ss.Study(goals=goals, **SHARED | settings)


def beside(name, ours, theirs, turns=5):
    own, peer = np.median([[seconds(ours), seconds(theirs)] for _ in range(turns)], axis=0)
    print(f"{name}: {own:.2f} s, {own / peer:.2f}x", flush=True)


def survival_jobs(size):
    from statsmodels.duration.survfunc import survdiff

    frame = users(size, 0, 0)
    followed = 60 - (frame.day - frame.day[0]).dt.days
    lifetime = np.ceil(np.random.default_rng(1).exponential(120, size) * 1e4) / 1e4
    frame = frame.assign(days=np.minimum(lifetime, followed), died=1 * (lifetime < followed))
    outcome = ss.TimeToEvent("days", event="died")
    columns = frame.days, frame.died, frame.arm.cat.codes, frame.segment.cat.codes
    days, died, arm, segment = (each.to_numpy() for each in columns)
    return (
        lambda: ss.Trial(outcome=outcome, planned=size // 3, **SHARED).look(frame),
        lambda: survdiff(days, died, arm, strata=segment),
    )


def survival():
    for size, turns in ((10**6, 5), (10**7, 1)):
        beside(f"{size:,} times to an event, beside survdiff on codes", *survival_jobs(size), turns)


def exact():
    for size, turns in ((10**6, 3), (10**7, 1)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "users.csv")
            run("-c", WRITE, size, path)
            peer, own = in_turns([["-c", PANDAS, path], ["-c", STUDY, size, path]], turns)
        print(
            f"five exact outcomes from a file of {size:,}: {own[0]:.2f} s, {own[0] / peer[0]:.2f}x "
            f"pandas; {own[1]:.0f} MB against {peer[1]:.0f}",
            flush=True,
        )


def warehouse_jobs(size):
    """Both take one Ibis table in DuckDB. tea-tasting has no strata or days."""
    import ibis
    import tea_tasting as tt

    engine = ibis.duckdb.connect()
    engine.con.from_df(users(size).astype({"arm": str, "segment": str})).create("users")
    table = engine.table("users")
    metrics = {name: tt.Mean(name) for name in ("y0", "y1", "y2", "ok0", "ok1")}
    return (
        lambda: five(planned_looks=14, approximate=True).look(engine.con.table("users"), number=14),
        lambda: tt.Experiment(metrics, variant="arm").analyze(table, control="old"),
        lambda: engine.con.sql(SUMS).fetchall(),
    )


def warehouse():
    for size in (2 * 10**6, 2 * 10**7):
        study, peer, sums = warehouse_jobs(size)
        beside(f"five approximate outcomes of {size:,} users, beside tea-tasting", study, peer)
        beside("  only their sums by group, segment and day, in one query", sums, peer)


def goals_jobs(size):
    frame, settings = users(size, 10, 10), SHARED | {"planned": size}
    outcomes = {k: k if k.startswith("ok") else ss.Numeric(k) for k in frame.columns[3:]}
    roles = {name: ss.Goal(outcome, better="higher") for name, outcome in outcomes.items()}
    return (
        lambda: ss.Study(goals=roles, **settings).look(frame),
        lambda: [ss.Trial(outcome=each, **settings).look(frame) for each in outcomes.values()],
    )


def goals():
    for size, turns in ((10**5, 3), (10**6, 1)):
        beside(f"twenty goals, {size:,} people, beside twenty trials", *goals_jobs(size), turns)


def designs():
    design = partial(ss.design, power=0.8, planned=True)
    examples = Path(__file__).parents[1] / "examples"
    jobs = {
        "a number": partial(design, 0.2, effect="mean_difference", sd=1),
        "a lift": partial(design, 1.05, effect="mean_ratio", mean=8, sd=16),
        **{
            k: partial(ss.design, protocol=examples / k) for k in ("checkout.toml", "oncology.toml")
        },
    }
    for name, job in jobs.items():
        beside(f"design, {name}, beside yes or no", job, partial(design, 0.05, control_rate=0.3), 3)


if __name__ == "__main__":
    # The first measures the memory of child processes, so this one must still be small.
    parts = {part.__name__: part for part in (exact, survival, warehouse, goals, designs)}
    for name in sys.argv[1:] or parts:
        parts[name]()
