"""The steps of a test, in the one form that every kind of outcome gives them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

NOT_CHECKABLE = (
    "steps can be listed for yes or no on the odds ratio, a time to an event, counts, and numbers "
    "that are not shuffled; and not for planned looks or an approximate test"
)


class Trace(NamedTuple):
    """A row for each table or block that was bet on."""

    # Of the core's TRACED_TYPE.
    rows: NDArray[np.void]
    # By row and group: the first and the last time of entry of those who are in it.
    first: Floats
    last: Floats
    # The step's score, which its bets pay on. By default it is the sum of its tables' yb.
    score: Floats | None = None
    # That of a risk set; and what a number's residuals were rounded to.
    duration: Any = np.nan
    unit: Any = np.nan

    @classmethod
    def of_both(cls, rows: NDArray[np.void], first: Floats, last: Floats, **more: Any) -> "Trace":
        """Where the two groups entered over the same times."""
        return cls(rows, np.column_stack([first, first]), np.column_stack([last, last]), **more)
