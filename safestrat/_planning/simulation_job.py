"""One share of a simulation, as a worker thread or process runs it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.simulation.trials import Trials
from .._procedures.base import Procedure, admit, declared_strata, engine_of
from .._procedures.evidence import Evidence
from .scenario import Scenario, population_of

Floats = NDArray[np.float64]


class Outcomes(NamedTuple):
    """Times by trial, with 0 for never; and sums over trials, by look and target."""

    stops: Floats
    misses: Floats
    widths: Floats
    squared_widths: Floats


class Truths(NamedTuple):
    """What each of a procedure's intervals should cover."""

    values: Sequence[float]
    # How far above the value an interval may start, where effects differ.
    leeway: float = 0.0
    # The value follows the average of the blocks so far.
    moves: bool = False


@dataclass(frozen=True)
class Job:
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
        procedure = self.kind(**{**self.settings, "history": False})
        if declared_strata(procedure) is None:
            admit(procedure, range(1 if self.merges_strata else len(self.order)))
        return procedure


def run(job: Job, first: int, count: int, cancelled: NDArray[np.uint8]) -> Outcomes:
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
