"""Which plan held when, and when all who wait must be bet on.

A report shows the people and events that still wait, and a new plan may rest on them. So they are
bet on under the old plan, at a pause, before it changes. Validity rests on that.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Plan(NamedTuple):
    """The planned size that held up to a time."""

    planned: int | None
    until: float = math.inf
    # Whether a final look ended the trial at that time.
    is_final: bool = False


class Pauses(NamedTuple):
    """The times at which all who wait are bet on, in order."""

    times: Floats
    # Those of them at which a plan ends.
    ends: Floats

    @property
    def spans(self) -> list[tuple[float, float]]:
        """From one pause to the next."""
        return list(pairwise([-math.inf, *self.times.tolist(), math.inf]))


class Schedule(NamedTuple):
    # From the first to the present one, which holds without end.
    plans: tuple[Plan, ...]

    @classmethod
    def of(cls, planned: int | None) -> "Schedule":
        """For a plan that never changed."""
        return cls((Plan(planned),))

    @property
    def planned(self) -> int | None:
        """By the present plan."""
        return self.plans[-1].planned

    @property
    def changes(self) -> list[float]:
        """The times at which the plan changed. Each is a pause."""
        return [plan.until for plan in self.plans[:-1]]

    def planned_at(self, time: Any) -> Any:
        """For a time, or for each of many: the planned size, or 0."""
        untils = np.maximum.accumulate([plan.until for plan in self.plans])
        return np.array([plan.planned or 0 for plan in self.plans])[np.searchsorted(untils, time)]

    def pauses(self, arrivals: Floats, start: float, now: float = math.inf) -> Pauses:
        """Those from `start` until `now`. `arrivals` are the times of what a plan counts."""
        ends = [time for time in self._ends(arrivals) if time <= now]
        changes = [time for time in self.changes if start <= time <= now]
        return Pauses(np.array(sorted({*ends, *changes}), float), np.array(ends, float))

    def _ends(self, arrivals: Floats) -> list[float]:
        """The times at which all that a plan counts had arrived, or a final look came."""
        ends: list[float] = []
        start, done = -math.inf, 0
        for planned, until, is_final in self.plans:
            if is_final:
                ends.append(until)
            elif planned is not None and done < planned <= len(arrivals):
                end = max(float(arrivals[planned - 1]), math.nextafter(start, math.inf))
                ends += [end] if end <= until else []
            done = int(np.searchsorted(arrivals, ends[-1], "right")) if ends else 0
            start = max(start, until)
        return ends
