"""The stated limits. Each is far above real use, and exceeding one is refused at once."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from .._core.counts.table import MAX_COUNT as MAX_COUNT

MAX_STRATA = 100_000
MAX_CELLS = 65_536
# Counts are held as doubles, which are exact up to 9e15.
MAX_OUTCOMES = 10**15
# Its square, and the sum of many such, still fit a double.
MAX_NUMBER = 1e100
MAX_STATE_BYTES = 2**28
MAX_TRIALS = 10**7


def memory() -> float:
    """The bytes that the machine, a container or a limit on the process allow; inf if unknown."""
    limits = [float("inf")]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def check_memory(needed: int, what: str) -> None:
    """Raises ValueError, where the system might end the process without a word."""
    if needed > (allowed := memory()):
        raise ValueError(
            f"{what} needs about {needed / 1e9:.1f} GB of memory, but the limit here is "
            f"{allowed / 1e9:.1f} GB"
        )


def check_strata(count: int, name: str) -> None:
    """Raises ValueError if there are more than the limit."""
    if count > MAX_STRATA:
        raise ValueError(
            f"{name} has {count:,} different labels, but the limit is {MAX_STRATA:,} strata; "
            "is it an id?"
        )
