"""One share of a simulation, as a worker thread or process runs it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.effort import Effort
from ..._base.labels import Label
from ..._base.workers import in_tasks
from ..._core.simulation.trials import Trials
from ..._endpoints.planning.scenario import Scenario, population_of
from ..procedures.base import Procedure, admit, declared_strata, engine_of
from ..procedures.evidence import Evidence
from .simulation_result import Outcomes, Simulation

# A task should last about this many nanoseconds, by the core's generous guess.
_TASK_COST = 1e8
_FEWEST_TASKS = 4
_MOST_TASKS = 5000
_MOST_INTERVALS = 2**22


class Truths(NamedTuple):
    """What each of a procedure's intervals should cover."""

    values: Sequence[float]
    # How far above the value an interval may start, where effects differ.
    leeway: float = 0.0
    # The value follows the average of the blocks so far.
    moves: bool = False
    # Whose they are, if each stratum has one.
    strata: Sequence[Label] = ()


@dataclass(frozen=True)
class Batch:
    """Holds settings and not objects, so that it can be sent to another process."""

    kind: type[Procedure[Any]]
    settings: dict[str, Any]
    scenario: Scenario
    # The scenario's position of each of the procedure's strata.
    order: Sequence[int]
    merges_strata: bool
    looks: Sequence[int]
    truths: Truths
    no_effect: float
    seed: int

    def procedure(self) -> Procedure[Any]:
        """A new one that knows its strata, and keeps no history."""
        procedure = self.kind(**{**self.settings, "history": False})
        if declared_strata(procedure) is None:
            admit(procedure, range(1 if self.merges_strata else len(self.order)))
        return procedure


def run(job: Batch, first: int, count: int, cancelled: NDArray[np.uint8]) -> Outcomes:
    """Runs trials number `first` and on. A thread gives up when cancelled[0] is set."""
    trials = Trials(
        engine_of(job.procedure()),
        population_of(job.scenario, job.order),
        job.merges_strata,
        issubclass(job.kind, Evidence),
        job.looks,
        job.truths.values,
        job.no_effect,
        job.truths.leeway,
        job.truths.moves,
    )
    targets = len(job.truths.values)
    stops, misses = np.zeros(count), np.zeros((count, max(targets, 1)))
    intervals = np.zeros((count, len(job.looks), targets, 2))
    trials.run(job.seed, first, cancelled, stops, misses, intervals)
    widths = np.maximum(intervals[..., 1] - intervals[..., 0], 0)
    return Outcomes(stops, misses[:, :targets], widths.sum(axis=0), (widths**2).sum(axis=0))


def run_all(jobs: Sequence[Batch], trials: int, effort: Effort) -> list[Simulation]:
    sizes = [_trials_per_task(job, trials, len(jobs)) for job in jobs]
    results = in_tasks(run, jobs, [trials] * len(jobs), sizes, effort.executor, effort.progress)
    return [
        Simulation(job.kind.__name__, job.looks, job.seed, _joined(parts), job.truths.strata)
        for job, parts in zip(jobs, results, strict=True)
    ]


def _trials_per_task(job: Batch, trials: int, jobs: int) -> int:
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
