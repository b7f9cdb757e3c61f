"""The design of a trial whose plan counts events."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.roots import root_between
from ..._core.events.tables import simulate_tables
from ..._core.simulation.planned_trial import NoReserve
from ..._core.trial.monitor import Monitor
from ..on_events import FARTHEST_LOG, PartialLikelihood, Tables, as_odds_ratio
from ..outlook import FUTILE
from .model import Job, Model
from .normal_theory import Score, score_with


@dataclass(frozen=True)
class _Trials:
    hypothesis: Hypothesis
    # The tables of a few trials, each with the ratio at which to draw their events anew.
    patterns: list[tuple[Tables, float]]
    seed: int
    # If the trial can stop only at so many looks, which are evenly spaced.
    looks: int | None = None

    def run(self, first: int, count: int, cancelled: Any) -> NDArray[np.float64]:
        stops, hypothesis = np.zeros((count, 2)), as_odds_ratio(self.hypothesis)
        parts = np.array_split(stops, len(self.patterns))
        for (tables, ratio), part in zip(self.patterns, parts, strict=True):
            events = int(tables["arrived"][-1])
            engine = hypothesis.planned_engine(
                events, NoReserve(hypothesis.alpha), has_interval=False
            )
            monitor = Monitor(engine, None, False)
            monitor.set_strata(1)
            if not cancelled[0]:
                simulate_tables(monitor, tables.copy(), ratio, self.seed, first, FUTILE, part)
            part /= events
            first += len(part)
        return stops if self.looks is None else np.ceil(stops * self.looks - 1e-9) / self.looks


class EventsModel(Model):
    thoroughness = 2
    # Whether each event has its own time, so that looks only delay a stop.
    has_own_times = False

    @abstractmethod
    def patterns(self, size: float, planned: int, seed: int) -> list[tuple[Tables, float]]:
        """Tables of a few simulated trials, as the core takes them; and how many times as many
        events the planned trial has as each."""

    @property
    def yardstick(self) -> str:
        """The fixed-n test. Schoenfeld's formula takes the variance at a ratio of 1."""
        return (
            "score test with its variance at the margin" if self.hypothesis.has_margin else "test"
        )

    def score(self, size: float, planned: int) -> Score | None:
        """The log-rank score, with the variance that it has at the null. Without a margin that
        gives Schoenfeld's events. Of several treatments, each is taken to have the effect."""
        control, treated = self.enrolment.control, self.enrolment.treated
        own = (control + treated * size) / (control + treated * size * self.enrolment.treatments)
        share = treated * self.margin / (control + treated * self.margin)
        variance = planned * own * share * (1 - share)
        return score_with(
            self.hypothesis, variance * math.log(size / self.margin), variance, variance
        )

    def jobs(self, size: float, planned: int, seed: int) -> tuple[Job, Job]:
        patterns = self.patterns(size, planned, seed)
        with_effect = [(tables, self._as_strong(tables, size, times)) for tables, times in patterns]
        without = [(tables, self.margin) for tables, _ in patterns]
        job = _Trials(
            self.hypothesis, with_effect, seed, self.enrolment.looks if self.has_own_times else None
        )
        return job, replace(job, patterns=without)

    def _as_strong(self, tables: Tables, size: float, times: float) -> float:
        """The ratio that gives them the standard score of `times` as many with the effect."""
        likelihood = PartialLikelihood(tables)

        def excess(log_ratio: float) -> float:
            return likelihood.score(math.log(self.margin))[0] - likelihood.score(log_ratio)[0]

        wanted = math.sqrt(times) * excess(math.log(size))
        if times == 1 or wanted == 0:
            return size
        far = math.copysign(FARTHEST_LOG, wanted)
        if abs(excess(far)) <= abs(wanted):
            return math.exp(far)
        return math.exp(
            root_between(lambda x: excess(x) - wanted, math.log(self.margin), far, 1e-4)
        )
