"""Shares the trials of several jobs among workers."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from .._base.progress import progress_of
from .._base.waiting import result_of
from .simulation_job import Job, Outcomes, run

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
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with ThreadPoolExecutor(cores) as pool:
        yield pool


def run_all(
    jobs: Sequence[Job], trials: int, executor: Executor, progress: bool | None
) -> list[Outcomes]:
    cancelled = np.zeros(1, np.uint8)
    futures: list[list[Future[Outcomes]]] = [[] for _ in jobs]
    try:
        for job, own in zip(jobs, futures, strict=True):
            size = _trials_per_task(job, trials, len(jobs))
            for first in range(0, trials, size):
                own.append(executor.submit(run, job, first, min(size, trials - first), cancelled))
        with progress_of(trials * len(jobs), "Simulating", progress) as advance:
            for future in (future for own in futures for future in own):
                done = len(result_of(future).stops)
                if advance:
                    advance(done)
    except BaseException:
        cancelled[0] = 1
        for future in (future for own in futures for future in own):
            future.cancel()
        raise
    return [_joined([future.result() for future in own]) for own in futures]


def _trials_per_task(job: Job, trials: int, jobs: int) -> int:
    """It depends on the job alone, so that sums are rounded alike on every executor."""
    size = min(
        _TASK_COST / (job.procedure()._engine.cost * job.looks[-1]), trials * jobs / _FEWEST_TASKS
    )
    size = max(size, trials / _MOST_TASKS)
    return max(int(min(size, _MOST_INTERVALS / max(len(job.looks) * len(job.truths), 1))), 1)


def _joined(parts: list[Outcomes]) -> Outcomes:
    stops, misses, widths, squares = zip(*parts, strict=True)
    return Outcomes(
        np.concatenate(stops),
        np.concatenate(misses),
        np.sum(widths, axis=0),
        np.sum(squares, axis=0),
    )
