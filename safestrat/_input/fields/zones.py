"""How far a column's own clock is ahead of UTC."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.labels import as_label
from . import calendar
from .column import Fields, Mask
from .durations import DAY
from .spelling import folded, in_zone

# The offsets that a column has around an instant, the nearest first. All are in microseconds.
Zone = Callable[[float], list[int]]

_ENOUGH_ROWS = 100_000
_MOST_NEIGHBOURS = 50
_READINGS = calendar.iso, calendar.date(2, 1, 0), calendar.date(2, 0, 1), calendar.date(0, 1, 2)


def zone_of(fields: Fields, keys: NDArray[Any], is_blank: Mask) -> Zone | None:
    """Of dates with these keys; None if they have none. Texts show only their own offsets."""
    if name := fields.zone:
        return lambda key: [_offset_of(in_zone(np.datetime64(int(key), "us"), name)) or 0]

    def offset_in(row: int) -> int | None:
        return _offset_of(fields.values[fields.codes[row]])

    if is_blank.all() or offset_in(int(is_blank.argmin())) is None:
        return None

    some = np.append(np.arange(0, len(keys), len(keys) // _ENOUGH_ROWS + 1), is_blank.argmin())
    some = some[~is_blank[some]]

    def offsets(key: float) -> list[int]:
        distances = np.abs(keys[some] - key)
        near = some[distances <= distances.min() + DAY]
        rows = [some[distances.argmin()], *near[:: len(near) // _MOST_NEIGHBOURS + 1]]
        return [offset_in(row) or 0 for row in rows]

    return offsets


def _offset_of(value: Any) -> int | None:
    for read in _READINGS if isinstance(value, str | bytes) else ():
        with suppress(ValueError):
            return _offset_of(read(folded(str(as_label(value)))))
    offset = value.utcoffset() if isinstance(value, datetime) else None
    return None if offset is None else offset // timedelta(microseconds=1)
