"""The tables for the fixed-n test: every record, and no merging that could mislead."""

from typing import Literal, NamedTuple

import numpy as np

from ..._input.fields.column import Codes
from ..._input.stretches import shares_shift, stretches
from .rows import Tables, YesNoRows

# Tables by time are used where they keep this share of the information.
_MOST = 0.9
_MOST_STRETCHES = 500


class Classical(NamedTuple):
    tables: Tables
    strata: Codes
    # What divides a stratum into tables, if anything.
    by: Literal["stratum", "row", "time", "stretch"]


def _information(tables: Tables) -> float:
    """The sum of the tables' Mantel-Haenszel weights."""
    na, nb = tables[:, 1::2].T.astype(float)
    return float((na * nb / np.maximum(na + nb, 1)).sum())


def classical_tables(rows: YesNoRows, *, by_time: bool) -> Classical:
    """Of two groups' rows, in order. Records are merged over time only if their shares are steady,
    and then not if `by_time` and every time has both groups."""
    if rows.kind == "tables":
        return Classical(rows.each_table(), rows.stratum[::2], "row")
    merged = rows.tables(rows.stratum, len(rows.strata))
    by_stratum = Classical(merged, np.arange(len(merged), dtype=np.int32), "stratum")
    if rows.time is None:
        return by_stratum
    is_coarse = 2 * np.count_nonzero(rows.time.keys[1:] != rows.time.keys[:-1]) <= rows.people.sum()
    daily, strata = (
        rows.tables_by(rows.time_ranks())
        if is_coarse or rows.kind == "counts"
        else (merged[:0], rows.stratum[:0])
    )
    is_whole = len(daily) > 0 and bool(daily[:, 1::2].all())
    if rows.kind == "counts" or (by_time and is_whole):
        return Classical(daily, strata, "time")
    if not shares_shift(rows):
        return by_stratum
    if is_whole or _information(daily) >= _MOST * _information(merged):
        return Classical(daily, strata, "time")
    return Classical(*rows.tables_by(stretches(rows, _MOST_STRETCHES)), "stretch")
