"""Looks over whole columns: for repeats, and for what they seem to hold."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._columns.column import Cells
from .._columns.counts import counts_of
from .._columns.spelling import MISSING_TEXTS, Spellings, are_missing, labelled
from .request import SHORT, Profile, Request
from .splitting import hashed

_SAMPLE = 250


def unnamed(
    request: Request, titles: Sequence[object], named: Sequence[int], rows: int
) -> list[int]:
    """The positions of the other columns that are worth a look."""
    others = (i for i, title in enumerate(titles) if i not in named and str(title).strip())
    return [i for i in others if rows <= SHORT or request.is_suspect(str(titles[i]))][:50]


def _identities(cells: Cells) -> NDArray[np.generic]:
    """Equal for the rows with equal values, and without the rows that have none."""
    values = cells.values
    if isinstance(values, np.ndarray) and values.dtype.kind == "S":
        texts = np.char.strip(values) if (values.view(np.uint8) == ord(" ")).any() else values
        return np.where(are_missing(texts, MISSING_TEXTS), 0, hashed(texts) | 1)[cells.codes]
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        codes = np.unique(values, return_inverse=True)[1] + 1
        return np.append(np.where(np.isnan(values), 0, codes), 0)[cells.codes]
    column = labelled(cells, MISSING_TEXTS, by_name=False)
    column = Spellings(is_cased=True).column(column)
    return column.indexes_in(column.present()) + 1


def profile_of(cells: Cells) -> Profile:
    identities = np.sort(_identities(cells))
    identities = identities[identities != 0]
    distinct = int((identities[1:] != identities[:-1]).sum()) + bool(len(identities))
    sample = cells.take(np.arange(min(len(cells), _SAMPLE)))
    if isinstance(sample.values, np.ndarray) and len(sample):
        used, codes = np.unique(sample.codes, return_inverse=True)
        sample = Cells(cells.name, codes.astype(np.int32), sample.places, sample.values[used])
    try:
        largest = int(counts_of(sample, MISSING_TEXTS).max(initial=0))
    except ValueError:
        largest = None
    return Profile(cells.name, len(identities), distinct, largest)


def refuse_repeats(ids: Cells) -> None:
    identities = _identities(ids)
    order = np.argsort(identities, kind="stable")
    ranked = identities[order]
    repeats = order[1:][(ranked[1:] == ranked[:-1]) & (ranked[1:] != 0)]
    if len(repeats):
        row = int(repeats.min())
        value = ids.values[ids.codes[row]]
        first = ids.where(int((identities == identities[row]).argmax())).partition(":")[0]
        shown = checks.shown(value.decode(errors="replace") if isinstance(value, bytes) else value)
        raise ValueError(repeated(f"{ids.where(row)} is {shown}, as at {first}"))


def repeated(what: str) -> str:
    return f"{what}. That id is repeated, but each person may count once: keep one row for each"
