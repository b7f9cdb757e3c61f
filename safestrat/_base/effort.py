"""How much a design or a simulation may simulate, and where."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import checks, limits
from .cores import usable_cores

Seed: TypeAlias = "int | np.random.Generator | None"


class Effort(NamedTuple):
    trials: int
    seed: int
    executor: Executor
    progress: bool | None

    def checked_power(self, power: object, alpha: float) -> float:
        """The power, or a ValueError if these trials could not measure it."""
        target = checks.number(power, "power", alpha, 1, ends=False)
        if min(target, 1 - target) * self.trials < 1 - 1e-9:
            raise ValueError(
                f"{self.trials:,} trials cannot measure a power of {target:g}; use more trials"
            )
        return target


@contextmanager
def effort_of(given: Mapping[str, Any]) -> Iterator[Effort]:
    """From the arguments trials, rng, executor and progress. By default each core gets a thread."""
    trials = checks.whole(given["trials"], "trials", 1, limits.MAX_TRIALS)
    seed = _seed_from(given["rng"])
    executor = given["executor"]
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor; for Dask, client.get_executor()"
        )
    with ThreadPoolExecutor(usable_cores()) if executor is None else nullcontext(executor) as pool:
        yield Effort(trials, seed, pool, given["progress"])


def _seed_from(rng: Seed) -> int:
    """A whole number, from one or from a NumPy generator."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**53))
    if isinstance(rng, int | np.integer) and 0 <= rng < 2**64:
        return int(rng)
    return checks.whole(rng, "rng", 0, 2**53)
