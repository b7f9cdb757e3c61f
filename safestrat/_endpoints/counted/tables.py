"""Rows of counts in any layout, as the tables that the checks compare with one another."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import combined
from ..._input.rows import EVENTS, Rows

Indexes = NDArray[np.intp]


@dataclass(frozen=True)
class Tables:
    """In the order of the source. The counts have a column for each group."""

    successes: NDArray[np.int64]
    total: NDArray[np.int64]
    stratum: Indexes
    # How many different times came before each; None if there are none.
    time: Indexes | None


def tables_of(rows: Rows, *, by_outcome: bool) -> Tables:
    """In one time and stratum, the groups' first rows make a table, and so do their second."""
    if rows.pending is not None:
        rows = rows.take(~rows.pending)
    events = rows.measures[EVENTS]
    time = None if rows.time is None else np.unique(rows.time.keys, return_inverse=True)[1]
    place = rows.stratum if time is None else combined(time, rows.stratum)
    if by_outcome:
        # A row of no people belongs to neither outcome.
        turn = turns(combined(place, rows.group, np.where(rows.people == 0, 2, events > 0)))
    else:
        turn = turns(combined(place, rows.group))
    _, first, table = np.unique(combined(place, turn), return_index=True, return_inverse=True)
    order = np.argsort(first)
    first, table = first[order], np.argsort(order)[table]
    groups = max(len(rows.coding.groups), 2)
    successes, total = (
        np.bincount(table * groups + rows.group, each, len(first) * groups).reshape(-1, groups)
        for each in (events, rows.people)
    )
    return Tables(
        successes.astype(np.int64),
        total.astype(np.int64),
        rows.stratum[first].astype(np.intp),
        None if time is None else time[first],
    )


def turns(keys: NDArray[Any]) -> Indexes:
    """How many earlier rows have each row's key."""
    order = np.argsort(keys, kind="stable")
    result = np.empty(len(keys), np.intp)
    result[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return result


def summed(values: NDArray[Any], index: Indexes) -> NDArray[np.int64]:
    """The sums of the rows with each index."""
    sums = np.zeros((index.max(initial=-1) + 1, values.shape[1]), np.int64)
    np.add.at(sums, index, values)
    return sums
