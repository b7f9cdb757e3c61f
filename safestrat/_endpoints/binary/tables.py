"""The tables for the fixed-n test: every record, and no merging that could mislead."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import distinct_values
from ..._input.cells.column import Codes
from ..._input.rows import Rows, Tables

# Tables by time are used where they keep this share of the information.
_MOST = 0.9
_RECORDS_IN_A_STRETCH = 40
_MOST_STRETCHES = 500
# The shares are compared over this many stretches, and differ from this many standard deviations
# on.
_FEW_STRETCHES = 12
_ALARM = 4


class Classical(NamedTuple):
    tables: Tables
    strata: Codes
    # What divides a stratum into tables, if anything.
    by: Literal["stratum", "row", "time", "stretch"]


def _information(tables: Tables) -> float:
    """The sum of the tables' Mantel-Haenszel weights."""
    na, nb = tables[:, 1::2].T.astype(float)
    return float((na * nb / np.maximum(na + nb, 1)).sum())


def classical_tables(rows: Rows, *, by_time: bool) -> Classical:
    """Of two groups' rows, in order. Records are merged over time only if their shares are steady,
    and then not if `by_time` and every time has both groups."""
    if rows.kind == "tables":
        return Classical(rows.each_table(), rows.stratum[::2], "row")
    merged = rows.tables(rows.stratum, len(rows.strata))
    by_stratum = Classical(merged, np.arange(len(merged), dtype=np.int32), "stratum")
    if rows.time is None:
        return by_stratum
    is_coarse = 2 * np.count_nonzero(rows.time.keys[1:] != rows.time.keys[:-1]) <= rows.total.sum()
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


def stretches(rows: Rows, most: int, least_size: int = _RECORDS_IN_A_STRETCH) -> NDArray[np.int32]:
    """Numbers equal stretches of people, with at least `least_size` for each stratum. A time goes
    by its end, so that ties stay whole."""
    if rows.time is None or not len(rows):
        return np.zeros(len(rows), np.int32)
    total, keys = int(rows.total.sum()), rows.time.keys
    count = min(max(total // (least_size * max(len(rows.strata), 1)), 1), most)
    # The people by the start of each later stretch, and then the rows in which they are reached.
    firsts = -(-np.arange(1, count) * (total + 1) // count)
    if total == len(rows) and rows.total.all():
        firsts -= 1
    else:
        firsts = np.searchsorted(np.cumsum(rows.total, dtype=np.int64), firsts)
    starts = np.searchsorted(keys, keys[firsts])
    return np.repeat(np.arange(count, dtype=np.int32), np.diff([0, *starts, len(rows)]))


def shares_shift(rows: Rows) -> bool:
    """Of two groups' rows, in order: a chi-square test of equal shares in a stratum's stretches."""
    return shares_differ(*rows.tables_by(stretches(rows, _FEW_STRETCHES)))


def shares_differ(tables: Tables, strata: Codes) -> bool:
    """Whether the treated share differs between the tables of any one stratum."""
    sizes = tables[:, 1::2].sum(axis=1)
    share = (np.bincount(strata, tables[:, 3]) / np.maximum(np.bincount(strata, sizes), 1))[strata]
    variances = sizes * share * (1 - share)
    terms = (tables[:, 3] - sizes * share)[variances > 0] ** 2 / variances[variances > 0]
    freedom = len(terms) - len(distinct_values(strata[variances > 0]))
    return bool(terms.sum() > freedom + _ALARM * (math.sqrt(2 * freedom) + 2))


def two_groups(rows: Rows, treatment: int) -> Rows:
    """The control's rows, and those of one treatment as group 1."""
    if treatment == 1 and rows.group.max(initial=0) <= 1:
        return rows
    ours = rows.take((rows.group == 0) | (rows.group == treatment))
    return replace(ours, group=np.minimum(ours.group, 1))
