"""Whole tables: from a 2x2xK array, or from records tabulated by period."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from . import counts, diagnostics
from .arrays import common_length
from .column import Column, column_of
from .ordering import ranks
from .origin import Origin
from .records import Coding, encode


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
            + "; np.moveaxis(tables, 0, -1) gives that" * (array.shape[1:] == (2, 2))
        )
    array = array.reshape(2, 2, array.size // 4)

    def cell(i: int, j: int) -> NDArray[np.int64]:
        return counts.unpack(counts.pack(array[i, j], f"tables[{i}][{j}]")[0], array.shape[2])

    ya, yb = cell(row, column), cell(1 - row, column)
    return [ya, ya + cell(row, 1 - column), yb, yb + cell(1 - row, 1 - column)]


def _as_array(tables: Any) -> NDArray[Any]:
    try:
        return np.asarray(tables, dtype=None if hasattr(tables, "__array__") else object)
    except ValueError:
        raise ValueError(
            "tables must have shape (2, 2, K), but its rows differ in length"
        ) from None


def tabulate(
    coding: Coding, group: Any, outcome: Any, period: Any, stratum: Any, last_is_open: bool
) -> tuple[list[NDArray[np.int64]], Column, Origin]:
    """ya, na, yb, nb and the stratum of each table, in order of period and then of stratum."""
    records = encode(coding, group, outcome, stratum)
    periods = column_of(period, "period", len(records.kept))
    common_length({"outcome": len(records.kept), periods.name: len(periods)})
    kept, remarks = records.kept, dict(records.remarks)
    undated = periods.missing() & kept
    if coding.missing != "drop" and undated.any():
        periods.refuse_missing("; set the option 'missing' to drop")
    if undated.any():
        remarks["dropped, with no period"] = int(undated.sum())
    arms, outcomes = records.arms[~undated[kept]], records.outcomes[~undated[kept]]
    places = ranks(periods.take(kept & ~undated))

    strata = records.strata
    by_arm = np.bincount(arms, minlength=2 * len(strata)).reshape(-1, 2)
    is_open = (places == places.max(initial=0)) & last_is_open
    waiting = np.bincount(arms[is_open], minlength=by_arm.size).reshape(-1, 2).tolist()
    arms, outcomes, places = arms[~is_open], outcomes[~is_open], places[~is_open]

    keys, table = np.unique(places * len(strata) + (arms >> 1), return_inverse=True)
    cells = np.bincount(4 * table + 2 * (arms & 1) + outcomes, minlength=4 * len(keys))
    fa, ya, fb, yb = cells.reshape(-1, 4).T
    lonely = diagnostics.one_group(strata, by_arm.astype(np.float64))
    origin = Origin(
        "periods",
        coding.control,
        records.coding.treated,
        coding.success,
        {label: (a, b) for label, (a, b) in zip(strata, waiting, strict=True) if a or b},
        remarks,
        (lonely,) if lonely else (),
    )
    codes = (keys % max(len(strata), 1)).astype(np.int32)
    return [ya, ya + fa, yb, yb + fb], Column("stratum", strata, codes), origin
