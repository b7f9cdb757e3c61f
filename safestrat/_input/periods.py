"""Periods of entry that a frame's engine can form as well as NumPy can."""

import math

from .fields.durations import DAY

_MOST_PERIODS = 256


def period_width(kind: str, span: float) -> float:
    """Dates go by the day. Other times go by a power of 2, which keeps whole numbers apart unless
    they span more than a few hundred."""
    if kind == "date":
        return DAY
    return 2.0 ** math.ceil(math.log2(span / _MOST_PERIODS)) if span > 0 else 1.0
