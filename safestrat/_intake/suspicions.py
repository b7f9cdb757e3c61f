"""Signs that the rows do not mean what the layout says."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._columns.spelling import folded
from .._files.request import SHORT, Profile
from .rows import Rows
from .running_totals import look_like_running_totals

_PEOPLE = "patients?|subjects?|participants?|persons?|people|users?|visitors?|customers?|sessions?"
_FREQUENCY = re.compile(
    r"n|n ?obs|num|freq|frequency|counts?( star)?|cnt|total|cases|(n|no|num|number|count|"
    rf"total)( of)? ?({_PEOPLE})"
    rf"|({_PEOPLE}) (count|n)|patients|subjects|participants|persons|people|users|visitors"
)
_ID = re.compile(
    rf"(({_PEOPLE}|u?subj|pat|pt|client|member|device|account|record|case|p|u|uu|anonymous|distinct)"
    r"( pseudo)? ?)?(uu|gu)?id"
    r"|(patient|subject|participant|person|user|visitor|customer|subj|pat|pt)( ?(no|nr|number|code|"
    r"key|name))?|mrn|e ?mail"
)


def _words(title: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(title)))


def is_suspect(title: str) -> bool:
    return bool(_FREQUENCY.fullmatch(_words(title)) or _ID.fullmatch(_words(title)))


def of_other_columns(rows: Rows, others: Sequence[Profile], *, has_id: bool) -> Iterator[str]:
    if rows.kind != "records":
        return
    for column in others:
        name, words = checks.shown(column.name), _words(column.name)
        is_numbering = column.distinct == column.filled == column.largest
        is_count = column.largest is not None and column.largest > 1 and not is_numbering
        if is_count and (_FREQUENCY.fullmatch(words) or _is_cross_table(rows, column)):
            yield (
                f"Each row was counted as one person, but the column {name} looks like a count of "
                "people. If it is, name it with the option 'count'."
            )
        elif (
            not has_id
            and _ID.fullmatch(words)
            and column.filled / 50 < column.distinct < column.filled
        ):
            yield (
                f"The column {name} looks like an id, and has {column.distinct:,} values in "
                f"{column.filled:,} rows. A person who counts twice breaks the guarantee: keep one "
                "row for each, and let the option 'id' check that."
            )


def _is_cross_table(rows: Rows, column: Profile) -> bool:
    """Nearly every combination of stratum, group and outcome has a row, and none has two."""
    if not 4 <= len(rows) <= SHORT or _ID.fullmatch(_words(column.name)):
        return False
    cells = np.unique(np.column_stack([rows.stratum, rows.group, rows.successes]), axis=0)
    possible = 2 * len(rows.strata) * len(rows.coding.groups)
    return bool(len(cells) == rows.total.sum() >= 0.75 * possible)


def _has_a_sum(rows: Rows, places: NDArray[np.int32]) -> bool:
    """Whether, in some place, each group has a row that is the sum of its other rows there."""
    groups = len(rows.coding.groups)
    cells, size = places.astype(np.intp) * groups + rows.group, groups * (places.max(initial=0) + 1)
    is_sum = (np.bincount(cells)[cells] > 2) & (rows.total > 0)
    for counts in (rows.successes, rows.total):
        is_sum &= 2.0 * counts == np.bincount(cells, counts)[cells]
    found = (np.bincount(cells, is_sum, size) > 0).reshape(-1, groups).all(axis=1)
    # Among many small strata, a few have one by chance.
    return bool(2 * found.sum() >= found.size)


def of_counts(rows: Rows, *, by_outcome: bool) -> Iterator[str]:
    """For rows that were not declared to be running totals."""
    if rows.kind == "records":
        return
    if _has_a_sum(rows, np.zeros_like(rows.stratum)) or _has_a_sum(rows, rows.stratum):
        yield "One row is the sum of the others. If it is a total, every outcome is counted twice."
    if look_like_running_totals(rows, by_outcome=by_outcome):
        yield (
            "The counts never fall from one row to the next. Each row must hold new outcomes; if "
            "they are running totals, set the option 'running_totals'."
        )


def of_strata(rows: Rows) -> Iterator[str]:
    """Labels that may be one, but are not sure enough to be merged."""
    first: dict[str, str] = {}
    for label in (each for each in rows.strata if isinstance(each, str)):
        twin = first.setdefault(folded(unicodedata.normalize("NFKC", label)).strip(".,;:"), label)
        if twin != label:
            yield (
                f"The strata {checks.shown(twin)} and {checks.shown(label)} look alike, but were "
                "kept apart. If they are one, spell them alike."
            )
            return
