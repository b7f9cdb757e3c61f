"""Whole tables from a 2x2xK array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from . import packing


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

    def cell(i: int, j: int) -> NDArray[np.int64]:
        return packing.unpack(packing.pack(array[i, j], f"tables[{i}][{j}]")[0], array.shape[2])

    ya, yb = cell(row, column), cell(1 - row, column)
    return [ya, ya + cell(row, 1 - column), yb, yb + cell(1 - row, 1 - column)]


def _as_array(tables: Any) -> NDArray[Any]:
    try:
        return np.asarray(tables, dtype=None if hasattr(tables, "__array__") else object)
    except ValueError:
        raise ValueError(
            "tables must have shape (2, 2, K), but its rows differ in length"
        ) from None
