"""Shares the trials of several jobs among workers."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .progress import progress_of
from .threads import result_of

J = TypeVar("J")
R = TypeVar("R")
Flag = NDArray[np.uint8]


def in_tasks(
    task: Callable[[J, int, int, Flag], R],
    jobs: Sequence[J],
    trials: Sequence[int],
    sizes: Sequence[int],
    executor: Executor,
    progress: bool | None,
) -> list[list[R]]:
    """For each job, the results of task(job, first trial, number of trials, cancelled) in order."""
    # Dask knows a task by its arguments, and would take these for those of a run that was
    # cancelled.
    cancelled = np.frombuffer(bytearray(1) + os.urandom(16), np.uint8)
    futures: list[list[tuple[Future[R], int]]] = [[] for _ in jobs]
    try:
        for job, total, size, own in zip(jobs, trials, sizes, futures, strict=True):
            for first in range(0, total, size):
                count = min(size, total - first)
                own.append((executor.submit(task, job, first, count, cancelled), count))
        with progress_of(sum(trials), "Simulating", progress) as advance:
            for future, count in chain.from_iterable(futures):
                result_of(future)
                advance(count)
    except BaseException:
        cancelled[0] = 1
        for future, _ in chain.from_iterable(futures):
            future.cancel()
        raise
    return [[future.result() for future, _ in own] for own in futures]
