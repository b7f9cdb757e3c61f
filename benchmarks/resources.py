"""Time and peak memory of whole processes, on simulated data: python benchmarks/resources.py"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

STREAM = """
import numpy as np, safestrat as ss
blocks = ss.Blocks(*np.random.default_rng(0).integers(0, 2, (3, 10**5)))
procedure = ss.{name}(crosstalk="none", history=False)
for _ in range({blocks} // 10**5):
    procedure.update(blocks)
"""
IMPORT = """
import time, numpy
start = time.perf_counter()
import safestrat
imported = time.perf_counter()
safestrat.SafeTest()
print(imported - start, time.perf_counter() - start)
"""
WRITE = """
import sys, numpy as np
rng = np.random.default_rng(0)
with open(sys.argv[1], "w") as file:
    file.write("id,site,arm,outcome\\n")
    for start in range(0, {records}, 10**5):
        site, arm = rng.integers(0, 20, 10**5), rng.integers(0, 2, 10**5)
        outcome = rng.random(10**5) < 0.1 + site / 50 + arm / 100
        rows = enumerate(zip(site.tolist(), arm.tolist(), outcome.tolist()), start)
        file.writelines(f"{{i}},site {{s}},{{'AB'[a]}},{{y:d}}\\n" for i, (s, a, y) in rows)
"""


def report(title, *arguments):
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    assert status == 0, title
    print(
        f"{title:<45}{seconds:8.1f} s{usage.ru_maxrss / 1024:8.0f} MiB",
        flush=True,
    )


def main():
    runs = [subprocess.check_output([sys.executable, "-c", IMPORT]).split() for _ in range(51)]
    alone, with_test = 1e3 * np.median(np.array(runs, dtype=float), axis=0)
    print(f"import, after NumPy: median {alone:.0f} ms; {with_test:.0f} ms with a first SafeTest")
    for name in ("SafeTest", "StratumCS"):
        for blocks in (10**6, 10**8):
            report(
                f"{name}, no history, {blocks:,} blocks",
                "-c",
                STREAM.format(name=name, blocks=blocks),
            )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.csv")
        for records in (10**6, 10**7):
            subprocess.run([sys.executable, "-c", WRITE.format(records=records), path], check=True)
            options = [
                "--group",
                "arm",
                "--outcome",
                "outcome",
                "--control",
                "A",
                "--stratum",
                "site",
            ]
            report(
                f"safestrat analyze, {records:,} records",
                "-m",
                "safestrat",
                "analyze",
                path,
                *options,
            )


if __name__ == "__main__":
    main()
