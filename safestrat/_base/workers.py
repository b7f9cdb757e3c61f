"""Shares the trials of several jobs among workers."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .cores import usable_cores
from .progress import progress_of
from .waiting import result_of

J = TypeVar("J")
R = TypeVar("R")
Flag = NDArray[np.uint8]


@contextmanager
def workers(executor: Executor | None) -> Iterator[Executor]:
    """The user's executor, or a thread for each core."""
    if executor is not None:
        if not isinstance(executor, Executor):
            raise TypeError(
                "executor must be a concurrent.futures.Executor; for Dask, client.get_executor()"
            )
        yield executor
        return
    with ThreadPoolExecutor(usable_cores()) as pool:
        yield pool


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
                if advance:
                    advance(count)
    except BaseException:
        cancelled[0] = 1
        for future, _ in chain.from_iterable(futures):
            future.cancel()
        raise
    return [[future.result() for future, _ in own] for own in futures]
