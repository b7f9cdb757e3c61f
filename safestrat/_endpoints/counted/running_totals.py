"""Turns running totals into new outcomes."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import combined, first_true
from ..._input.fields.column import Coded, Mask
from ..._input.fields.times import Times
from ..._input.rows import EVENTS, Counts, Rows
from ..._input.sources.tally import identities_of, numbered
from .tables import turns

_FINAL_OUTCOMES = (
    "its successes or failures are fewer than at the time before. An outcome must be final once it "
    "is counted. If people succeed after the day they came, set the option 'planned_looks'; or "
    "count their successes as Events (--events in the shell), with the option 'allocation'"
)


def _series(rows: Rows, by_outcome: bool) -> NDArray[np.int64]:
    """A number for each row, which the rows of one running total share."""
    series = rows.stratum.astype(np.int64) * (len(rows.coding.groups) + 1) + rows.group
    for ids in rows.units.values():
        series = combined(series, numbered(identities_of(ids)))
    if not by_outcome:
        return series
    # A row of no people belongs to neither outcome's series.
    outcome = np.where(rows.people == 0, 2, rows.measures[EVENTS] > 0)
    return 3 * series + outcome


def _steps(values: NDArray[Any], continues: Mask) -> NDArray[Any]:
    """From each row to the next of its series; a series' first value as it is."""
    return np.asarray(values - np.roll(values, 1) * continues)


def refuse_second_totals(rows: Rows, source: Coded, *, by_outcome: bool = False) -> None:
    """Raises ValueError if a series has two rows for one time."""
    if rows.time is None:
        return
    known = np.flatnonzero(~rows.is_pending & (rows.people > 0))
    places = combined(_series(rows, by_outcome), np.unique(rows.time.keys, return_inverse=True)[1])
    if (row := first_true(turns(places[known]) > 0)) is not None:
        raise ValueError(
            f"{source.where(known[row])} is a second running total for one time, stratum and "
            "group; is a column of strata left out?"
        )


def increments(
    rows: Rows,
    source: Coded,
    *,
    sizes: Counts | None = None,
    by_outcome: bool = False,
    of_people: bool = True,
    are_looks: bool = False,
) -> Rows:
    """Without times, the totals' own `sizes` give their order. By default those are their people.

    Unless they are `of_people`, the events need not be those of the newcomers.
    Totals that `are_looks` stay as they are.
    """
    refuse_second_totals(rows, source, by_outcome=by_outcome)
    if are_looks:
        return rows
    series = _series(rows, by_outcome)
    clock = rows.time.keys if rows.time else rows.people if sizes is None else sizes
    order = np.lexsort((rows.measures[EVENTS], clock, series))
    order = order[~rows.is_pending[order]]
    continues = np.append(False, series[order][1:] == series[order][:-1])[: len(order)]

    def new(column: NDArray[Any]) -> NDArray[Any]:
        result = np.zeros(len(rows), float if column.dtype.kind == "f" else np.int64)
        result[order] = _steps(column[order].astype(result.dtype), continues)
        return result

    people, measures = new(rows.people), {name: new(each) for name, each in rows.measures.items()}
    falls = np.any([each < 0 for each in measures.values()], axis=0)
    falls = (falls | (of_people & (people < measures[EVENTS])))[order]
    if falls.any():
        why = (
            _FINAL_OUTCOMES
            if of_people
            else "its events or its exposure fell since the time before"
        )
        raise ValueError(f"{source.where(order[falls.argmax()])} is no running total: {why}")
    ranks, positions = np.zeros(len(rows), np.int64), np.arange(len(order))
    ranks[order] = positions - np.maximum.accumulate(positions * ~continues)
    return replace(rows, people=people, measures=measures, time=rows.time or Times(ranks, "order"))
