"""Sums and look-ups by each row's index. NumPy's own would first copy a long column to 64 bits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .threads import slices

_SLICE = 2**15


def looked_up(values: NDArray[Any], index: NDArray[Any]) -> NDArray[Any]:
    """The same as `values[index]`."""
    result = np.empty(len(index), values.dtype)
    for rows in slices(len(index), _SLICE):
        values.take(index[rows], out=result[rows], mode="wrap")
    return result


def sums_by(index: NDArray[Any], size: int, terms: NDArray[Any] | None = None) -> NDArray[Any]:
    """The sum of the terms with each index below `size`, or else their number. As in a look-up, a
    negative index counts from the end."""
    sums = np.zeros(size, np.int64 if terms is None else np.float64)
    for rows in slices(len(index), max(_SLICE, 4 * size)):
        own = index[rows]
        if own.min(initial=0) < 0:
            own = np.where(own < 0, own + size, own)
        sums += np.bincount(own, None if terms is None else terms[rows], size)
    return sums


def distinct_values(values: NDArray[Any]) -> NDArray[Any]:
    """In order. Unless it is asked for more, np.unique loads masked arrays, which is slow."""
    return np.unique(values, return_counts=True)[0]


def first_true(holds: NDArray[np.bool_]) -> int | None:
    """The first row that holds, if any does."""
    return int(holds.argmax()) if holds.any() else None


def combined(*keys: NDArray[Any]) -> NDArray[np.intp]:
    """A number for each combination of whole numbers that are not negative, in their order."""
    result = np.zeros(len(keys[0]), np.intp)
    for key in keys:
        result = np.unique(result * (int(key.max(initial=0)) + 1) + key, return_inverse=True)[1]
    return result
