"""Prints ratios of the timings of one run, which mean more than the timings themselves."""

import pytest

from safestrat._core.base import kernels
from support.instruction_sets import instruction_set  # noqa: F401

# What is compared, the slower benchmark, and the faster.
RATIOS = [
    ("test: NumPy over safestrat", "test_numpy_test", "test_test[none]"),
    ("test: adaptive over none", "test_test[adaptive]", "test_test[none]"),
    ("test: mix over none", "test_test[mix]", "test_test[none]"),
    ("sequence: NumPy over safestrat", "test_numpy_sequence", "test_short_sequence"),
    *(
        (f"{name}: portable over {wide}", f"test_{name}[portable]", f"test_{name}[{wide}]")
        for name in ("row_of_cells", "rare_events", "rounds", "restricted", "pairs")
        for wide in kernels.available()[1:]
    ),
    ("threads: two jobs in turn over at once", "test_threads[1]", "test_threads[2]"),
    ("switch: 10^9 times over 10^5", "test_switch_times[1000000000]", "test_switch_times[100000]"),
]
_fastest = {}


@pytest.fixture
def measure(benchmark, request):
    """Times a call that does `blocks` blocks."""

    def run(call, blocks=1):
        benchmark(call)
        if benchmark.stats:
            _fastest[request.node.name] = benchmark.stats.stats.min / blocks

    return run


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("microseconds a block, in the fastest round")
    for name, seconds in _fastest.items():
        terminalreporter.line(f"{1e6 * seconds:12.3f}  {name}")
    terminalreporter.section("ratios")
    for title, slower, faster in RATIOS:
        if slower in _fastest and faster in _fastest:
            terminalreporter.line(f"{_fastest[slower] / _fastest[faster]:12.2f}  {title}")
