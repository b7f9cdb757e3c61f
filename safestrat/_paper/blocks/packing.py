"""Checks counts and strata, and packs them for the core."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.labels import UNSTRATIFIED, Label, as_label
from ..._base.limits import MAX_COUNT
from ..._core.counts.table import pack_array
from ..._input.fields.arrays import as_vector, common_length, fields_of
from ..._input.fields.column import Column
from ..._input.fields.counts import problem_with
from ..._input.fields.spelling import labelled

_PACKABLE = (np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.float64))


def pack(values: Any, name: str) -> tuple[bytes, int | None]:
    """The column, and its length unless it is a single number."""
    array = _numbers_in(values) if type(values) in (int, list) else None
    array = as_vector(values, name) if array is None else array
    column = pack_array(_numeric(array.reshape(-1)))
    if column is None:
        _refuse(array, name)
    return column, len(array) if array.ndim else None


def _numbers_in(values: int | list[Any]) -> NDArray[Any] | None:
    """A list of plain numbers, without looking at each in Python."""
    if isinstance(values, list) and not set(map(type, values)) <= {int, float, bool}:
        return None
    array = np.array(values)
    return array if array.dtype.kind in "bif" else None


def pack_strata(stratum: Any, size: int) -> tuple[tuple[Label, ...], bytes]:
    """The sorted labels, and each block's index among them, or one index for all."""
    if not isinstance(stratum, Column):
        if size and stratum is None:
            return (UNSTRATIFIED,), bytes(4)
        stratum = labelled(fields_of(UNSTRATIFIED if stratum is None else stratum, "stratum", size))
    common_length({"ya": size, "stratum": len(stratum)})
    labels, indexes = stratum.as_strata()
    return labels, indexes.tobytes()


def unpack(column: bytes, size: int) -> NDArray[np.int64]:
    """A packed column as `size` counts."""
    return np.broadcast_to(np.frombuffer(column, np.int32).astype(np.int64), size)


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
    """Raises ValueError for the first value that is no count."""
    flat = array.reshape(-1)
    numbers = _numeric(flat).astype(np.float64)
    is_count = (numbers >= 0) & (numbers <= MAX_COUNT) & (numbers == np.floor(numbers))
    position = int(np.argmin(is_count))
    where = f"{name}[{position}]" if array.ndim else name
    value = checks.shown(flat[position])
    if as_label(flat[position]) is None:
        raise ValueError(f"{where} is missing ({value}, masked or absent): every count is needed")
    raise ValueError(f"{where} is {value}: {problem_with(numbers[position])}")


def split_array(
    tables: Any, control_row: object, success_column: object
) -> list[NDArray[np.int64]]:
    """ya, na, yb and nb from an array with axes (group, outcome, stratum)."""
    row = checks.whole(control_row, "control_row", 0, 1)
    column = checks.whole(success_column, "success_column", 0, 1)
    if hasattr(tables, "columns"):
        raise ValueError(
            "a data frame's labels would be ignored; pass tables.to_numpy(), with control_row and "
            "success_column"
        )
    array = tables if isinstance(tables, np.ma.MaskedArray) else _as_array(tables)
    if array.shape[:2] != (2, 2) or array.ndim > 3:
        raise ValueError(
            f"tables must have shape (2, 2, K), by group, outcome and stratum, not {array.shape}"
            + ("; np.moveaxis(tables, 0, -1) gives that" if array.shape[1:] == (2, 2) else "")
        )
    if (
        array.shape == (2, 2, 2)
        and isinstance(tables, list | tuple)
        and hasattr(tables[0], "__array__")
    ):
        checks.warn(
            "These two 2x2 arrays were read as the two groups, with axes (group, outcome, "
            "stratum). If "
            "each is one stratum's table, as statsmodels takes them, pass np.stack(tables, "
            "axis=-1). "
            "To keep the first reading without this warning, pass np.array(tables)."
        )
    array = array.reshape(2, 2, array.size // 4)

    def field(i: int, j: int) -> NDArray[np.int64]:
        return unpack(pack(array[i, j], f"tables[{i}][{j}]")[0], array.shape[2])

    ya, yb = field(row, column), field(1 - row, column)
    return [ya, ya + field(row, 1 - column), yb, yb + field(1 - row, 1 - column)]


def _as_array(tables: Any) -> NDArray[Any]:
    try:
        return np.asarray(tables, dtype=None if hasattr(tables, "__array__") else object)
    except ValueError:
        raise ValueError(
            "tables must have shape (2, 2, K), but its rows differ in length"
        ) from None
