"""What became of each group's events: they were bet on, or there is a reason why not."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def events_in(tables: NDArray[np.void]) -> NDArray[np.int64]:
    """The control's, and the treatment's."""
    return np.array([tables["ya"].sum(), tables["yb"].sum()]).astype(np.int64)


def events_alone(tables: NDArray[np.void]) -> NDArray[np.int64]:
    """Those of tables that lack a group, and so say nothing."""
    return events_in(tables[(tables["na"] == 0) | (tables["nb"] == 0)])


def unused_events(
    events: NDArray[Any], taken: NDArray[Any], alone: NDArray[Any]
) -> dict[str, list[int]]:
    """By reason and group. From all the events, those that the test has come to, and those of them
    that were in a table without the other group."""
    reasons = {"events_waiting": events - taken, "events_alone": alone}
    return {why: counts.astype(int).tolist() for why, counts in reasons.items()}
