"""Shares the trials of several jobs among workers."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.cores import usable_cores
from .._base.progress import progress_of
from .._base.waiting import result_of
from .._procedures.base import engine_of
from .simulation_job import Job, Outcomes, run

J = TypeVar("J")
R = TypeVar("R")
Flag = NDArray[np.uint8]

# A task should last about this many nanoseconds, by the core's generous guess.
_TASK_COST = 1e8
_FEWEST_TASKS = 4
_MOST_TASKS = 5000
_MOST_INTERVALS = 2**22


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


def run_all(
    jobs: Sequence[Job], trials: int, executor: Executor, progress: bool | None
) -> list[Outcomes]:
    sizes = [_trials_per_task(job, trials, len(jobs)) for job in jobs]
    return [
        _joined(parts)
        for parts in in_tasks(run, jobs, [trials] * len(jobs), sizes, executor, progress)
    ]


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


def _trials_per_task(job: Job, trials: int, jobs: int) -> int:
    """It depends on the job alone, so that sums are rounded alike on every executor."""
    size = min(
        _TASK_COST / (engine_of(job.procedure()).cost * job.looks[-1]),
        trials * jobs / _FEWEST_TASKS,
    )
    size = max(size, trials / _MOST_TASKS)
    return max(int(min(size, _MOST_INTERVALS / max(len(job.looks) * len(job.truths.values), 1))), 1)


def _joined(parts: list[Outcomes]) -> Outcomes:
    stops, misses, widths, squares = zip(*parts, strict=True)
    return Outcomes(
        np.concatenate(stops),
        np.concatenate(misses),
        np.sum(widths, axis=0),
        np.sum(squares, axis=0),
    )
