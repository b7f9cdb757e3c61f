"""The small objects that results are made of."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


def finite(value: float) -> float | None:
    """JSON has no infinity, so dictionaries of results hold None in its place."""
    return float(value) if math.isfinite(value) else None


def exp_or_infinity(log_value: float) -> float:
    try:
        return math.exp(log_value)
    except OverflowError:
        return math.inf


class Interval(NamedTuple):
    """The values from `low` to `high`. An empty interval has low = inf and high = -inf.

    Examples
    --------
    >>> import safestrat as ss
    >>> low, high = interval = ss.Interval(0.25, 0.75)
    >>> interval.width, interval.empty
    (0.5, False)
    """

    low: float
    high: float

    @property
    def empty(self) -> bool:
        """Whether every value has been rejected, which points to a broken assumption."""
        return self.low > self.high

    @property
    def width(self) -> float:
        return 0.0 if self.empty else self.high - self.low

    def to_dict(self) -> dict[str, Any]:
        return {"low": finite(self.low), "high": finite(self.high), "empty": self.empty}

    def __repr__(self) -> str:
        if self.empty:
            return "Interval(empty: every value is rejected)"
        return f"Interval(low={self.low:.6g}, high={self.high:.6g})"


class History(dict[str, NDArray[Any]]):
    """A procedure's course: a dict of columns with one entry a block, ready for a data frame.

    Columns are attributes too. `block` counts from 1. A test has `log_e_value`; a sequence has
    `low` and `high`; and a `StratumCS` also has the `stratum` that each row is about.
    """

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name not in self:
            raise AttributeError(f"this history has {', '.join(self)}, but no {name}")
        return self[name]

    def to_dict(self) -> dict[str, list[Any]]:
        return {
            name: (
                np.where(np.isfinite(values), values, np.array(None))
                if values.dtype.kind == "f"
                else values
            ).tolist()
            for name, values in self.items()
        }

    def __repr__(self) -> str:
        return f"History({len(self['block']):,} blocks: {', '.join(self)})"
