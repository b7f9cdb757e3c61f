"""Checks counts and packs them for the core."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.labels import as_label
from .._base.limits import MAX_COUNT
from .._core.counts.table import pack_array, pack_plain
from .arrays import as_vector

_FEW = 32
_NUMBER_TYPES = frozenset([int, float, bool, np.int64, np.int32, np.float64, np.bool_])
_PACKABLE = (np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.float64))


def pack(values: Any, name: str) -> tuple[bytes, int | None]:
    """The column, and its length unless it is a single number."""
    # A few numbers are packed faster without NumPy, which matters to one-block updates.
    is_short = type(values) is np.ndarray and values.size <= _FEW and values.dtype.kind in "biuf"
    plain = values.tolist() if is_short else values
    column = pack_plain(plain, _NUMBER_TYPES)
    if column is not None:
        return column, len(plain) if type(plain) is list else None
    array = as_vector(values, name)
    column = pack_array(_numeric(array.reshape(-1)))
    if column is None:
        _refuse(array, name)
    return column, len(array) if array.ndim else None


def unpack(column: bytes, size: int) -> NDArray[np.int64]:
    return np.broadcast_to(np.frombuffer(column, np.int32).astype(np.int64), size)


def problem_with(count: float) -> str | None:
    if count != count:
        return "a count must be a number"
    if count < 0:
        return "a count cannot be negative"
    if count > MAX_COUNT:
        return f"the limit for one group of one block is {MAX_COUNT:,}"
    return None if count == int(count) else "a count must be a whole number"


def _numeric(array: NDArray[Any]) -> NDArray[Any]:
    """An array that the core can pack, with NaN for whatever is not a number."""
    if array.dtype in _PACKABLE:
        return np.require(array, requirements=["C", "A"])
    if array.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            return array.astype(np.float64)
    if array.dtype.kind != "O":
        return np.full(len(array), np.nan)
    return np.array(
        [
            min(max(int(value), -1), MAX_COUNT + 1)
            if isinstance(value, int | np.bool_)
            else checks.as_float(value)
            for value in array
        ],
        dtype=np.float64,
    )


def _refuse(array: NDArray[Any], name: str) -> NoReturn:
    flat = array.reshape(-1)
    numbers = _numeric(flat).astype(np.float64)
    is_count = (numbers >= 0) & (numbers <= MAX_COUNT) & (numbers == np.floor(numbers))
    position = int(np.argmin(is_count))
    where = f"{name}[{position}]" if array.ndim else name
    value = checks.shown(flat[position])
    if as_label(flat[position]) is None:
        raise ValueError(f"{where} is missing ({value}, masked or absent): every count is needed")
    raise ValueError(f"{where} is {value}: {problem_with(numbers[position])}")
