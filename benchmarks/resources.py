"""Import time, and memory over long streams, on simulated data: python benchmarks/resources.py"""

import os
import subprocess
import sys
import time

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


if __name__ == "__main__":
    main()
