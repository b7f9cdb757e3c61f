"""What became of each group's events: they were bet on, or there is a reason why not."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.wording import EVENTS
from .._report import phrases
from .._report.parts import Subject


def events_in(tables: NDArray[np.void]) -> NDArray[np.int64]:
    """The control's, and the treatment's."""
    return np.array([tables["ya"].sum(), tables["yb"].sum()]).astype(np.int64)


def events_alone(tables: NDArray[np.void]) -> NDArray[np.int64]:
    """Those of tables that lack a group, and so say nothing."""
    return events_in(tables[(tables["na"] == 0) | (tables["nb"] == 0)])


class EventUse(NamedTuple):
    """Each is of the control, and of the treatment. Together they are all the events."""

    used: tuple[int, int]
    waiting: tuple[int, int]
    no_comparison: tuple[int, int]

    @classmethod
    def of(cls, events: NDArray[Any], taken: NDArray[Any], alone: NDArray[Any]) -> "EventUse":
        """From all the events, those that the test has come to, and those of them that were in a
        table without the other group."""
        parts = taken - alone, events - taken, alone
        return cls(*((int(control), int(treated)) for control, treated in parts))

    def figures(self) -> dict[str, Any]:
        """Its keys of the JSON."""
        by_use = {use: {"control": a, "treatment": b} for use, (a, b) in self._asdict().items()}
        return {"events_waiting": sum(self.waiting), "events_by_use": by_use}

    def on_the_unused(self, subject: Subject, *, waiting: str, no_comparison: str) -> list[str]:
        """A phrase for each reason that applies, with these words for it."""
        control, treatment = phrases.groups(subject)
        return [
            f"{EVENTS.counted(a + b)}, {why}: {a:,} under {control} and {b:,} under {treatment}"
            for (a, b), why in ((self.waiting, waiting), (self.no_comparison, no_comparison))
            if a + b
        ]
