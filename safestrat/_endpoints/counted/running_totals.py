"""Turns running totals into new outcomes."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._input.cells.column import Coded, Mask
from ..._input.cells.times import Times
from ..._input.rows import Rows

_FINAL_OUTCOMES = (
    "its successes or failures are fewer than at the time before. An outcome must be final once it "
    "is counted. If people succeed after the day they came, count their successes as Events "
    "(--events in the shell), with the option 'allocation'; or export them by that day, once their "
    "time to succeed has run out"
)


def _series(rows: Rows, by_outcome: bool) -> NDArray[np.int64]:
    """A number for each row, which the rows of one running total share."""
    series = rows.stratum.astype(np.int64) * (len(rows.coding.groups) + 1) + rows.group
    # A row of no people belongs to neither outcome's series.
    return 3 * series + np.where(rows.total == 0, 2, rows.successes > 0) if by_outcome else series


def _steps(values: NDArray[Any], continues: Mask) -> NDArray[Any]:
    """From each row to the next of its series; a series' first value as it is."""
    return np.asarray(values - np.roll(values, 1) * continues)


def increments(rows: Rows, source: Coded, *, by_outcome: bool, of_people: bool) -> Rows:
    """Without times, the totals' own sizes give their order, and stand in as times.

    Unless they are `of_people`, the successes are events, which need not be those of the newcomers.
    """
    series = _series(rows, by_outcome)
    is_known = np.ones(len(rows), bool) if rows.pending is None else ~rows.pending
    sizes = rows.total if rows.kind != "tables" else np.repeat(rows.each_table()[:, 1::2].sum(1), 2)
    clock = sizes if rows.time is None else rows.time.keys
    order = np.lexsort((rows.successes, clock, series))
    order = order[is_known[order]]
    continues = np.append(False, series[order][1:] == series[order][:-1])[: len(order)]
    gained, came = (
        _steps(each[order].astype(np.int64), continues) for each in (rows.successes, rows.total)
    )
    repeats = continues & (_steps(clock[order], continues) == 0) & (rows.total[order] > 0)
    if rows.time is not None and repeats.any():
        raise ValueError(
            f"{source.where(order[repeats.argmax()])} is a second running total for one time, "
            "stratum and group; is a column of strata left out?"
        )
    values = {name: np.zeros(len(rows)) for name in rows.values}
    falls = (gained < 0) | (of_people & (came < gained))
    for name, column in rows.values.items():
        values[name][order] = _steps(column[order], continues)
        falls |= values[name][order] < 0
    if falls.any():
        why = (
            _FINAL_OUTCOMES
            if of_people
            else "its events or its exposure fell since the time before"
        )
        raise ValueError(f"{source.where(order[falls.argmax()])} is no running total: {why}")
    successes, total, ranks = (np.zeros(len(rows), np.int64) for _ in range(3))
    successes[order], total[order] = gained, came
    positions = np.arange(len(order))
    ranks[order] = positions - np.maximum.accumulate(positions * ~continues)
    time = rows.time or Times(ranks, "order")
    return replace(rows, successes=successes, total=total, values=values, time=time)
