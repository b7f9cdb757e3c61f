"""Simulates counted events for a design."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core.events.tables import TABLE_TYPE
from ..on_events import Tables
from ..planning.events import EventsModel
from ..planning.model import Assumed
from ..planning.scenario import stratum_shares
from .comparison import AT_RISK

# A larger trial is simulated as one with this many events, in at most this many steps.
_MOST_EVENTS = 2000
_MOST_STEPS = 120


class RatesModel(EventsModel):
    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.strata = len(stratum_shares(given))

    def patterns(self, size: float, planned: int, seed: int) -> list[tuple[Tables, float]]:
        enrolment = self.enrolment
        own = (enrolment.control + enrolment.treated * size) / (
            enrolment.control + enrolment.treated * size * enrolment.treatments
        )
        events = max(round(min(own * planned, _MOST_EVENTS)), 1)
        tables = np.zeros(min(enrolment.looks or events, events, _MOST_STEPS), TABLE_TYPE)
        tables["arrived"] = tables["seen"] = np.ceil(
            np.arange(1, len(tables) + 1) * events / len(tables)
        )
        tables["ya"] = np.diff(tables["arrived"], prepend=0)
        tables["na"], tables["nb"] = np.rint(
            AT_RISK * np.array([enrolment.control, enrolment.treated])
        )
        return [(tables, max(own * planned / _MOST_EVENTS, 1.0))]

    def assumed(self, size: float, planned: int, stops: NDArray[np.float64]) -> Assumed:
        return Assumed(self.strata, yardstick=self.yardstick)
