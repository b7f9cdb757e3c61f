"""Keeps the rows that `where` asks for, and counts the people in the others."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.caveats import Caveat, Reason
from ..._base.tallies import Part, Tally
from ..fields.by_group import parts_by_group
from ..fields.column import Fields, Mask
from ..fields.counts import readable_counts
from ..fields.spelling import MISSING_TEXTS, Spellings, labelled
from .request import Head, Request, Sheet
from .tally import Profile


class Selection(NamedTuple):
    kept: Mask
    dropped: dict[Reason, int]
    warnings: list[Caveat]


def select(
    columns: Mapping[Any, Fields], request: Request, frequency: NDArray[np.int64] | int = 1
) -> Selection:
    """Which rows meet the conditions, and how many people each one dropped."""
    kept, dropped = np.ones(len(next(iter(columns.values()))), bool), dict[Reason, int]()
    warnings: list[Caveat] = []
    for condition in request.where:
        wanted = condition.rows_of(columns[condition.column])
        if (out := kept & ~wanted).any():
            repeats = np.broadcast_to(frequency, len(out))[out]
            dropped[condition.reason] = Tally.of(_parts(columns, request, out, repeats))
            warnings += condition.near_misses(columns[condition.column].take(out))
        kept &= wanted
    return Selection(kept, dropped, warnings)


def _parts(
    columns: Mapping[Any, Fields], request: Request, rows: Mask, repeats: NDArray[np.int64]
) -> list[Part]:
    """The people of these rows, by group. Their outcomes, perhaps of another kind, are not read."""
    sizes = [readable_counts(columns[name].take(rows)) * repeats for name in request.sizes]
    if request.group is None:
        # A table has the control's counts, and then the treatment's.
        totals = np.reshape([each.sum() for each in sizes], (2, -1)).sum(axis=1).tolist()
        return [Part(*each) for each in zip(request.counts[::2], totals, strict=True)]
    people = np.sum(sizes, axis=0) if sizes else repeats
    if request.group not in columns:
        return [Part(None, int(people.sum()))]
    groups = labelled(columns[request.group].take(rows), MISSING_TEXTS)
    return parts_by_group(Spellings().column(groups), people)


def sheet_of(
    named: Mapping[Any, Fields],
    head: Head,
    suspects: Sequence[Fields],
    request: Request,
    warnings: Sequence[Caveat] = (),
) -> Sheet:
    """From whole columns. The `suspects` are those of the others that may be ids."""
    kept, dropped, near_misses = select(named, request)
    columns = {name: fields.take(kept) for name, fields in named.items()}

    @cache
    def found() -> list[Profile]:
        return [Profile(fields.take(kept), columns[request.group]) for fields in suspects]

    return Sheet(columns, head, found, dropped, warnings=[*warnings, *near_misses])
