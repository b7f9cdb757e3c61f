"""Columns that were not named, and show that a row is not one person."""

import re
from collections.abc import Iterator, Sequence

from ..._base import checks
from ..._base.by_index import distinct_values
from ..._base.caveats import Caveat, doubt
from ..fields.column import Fields
from ..fields.counts import BLANK, counts_of
from ..fields.spelling import MISSING_TEXTS, words_of
from ..sources.profiles import PEOPLE, is_called_an_id
from ..sources.tally import Profile

_FREQUENCY = re.compile(
    r"n|n ?obs|num|freq|frequency|counts?( star)?|cnt|total|cases|(n|no|num|number|count|"
    rf"total)( of)? ?({PEOPLE})"
    rf"|({PEOPLE}) (count|n)|patients|subjects|participants|persons|people|users|visitors"
)
# With more rows than this for each value, a column called an id is that of a site or the like.
_MOST_ROWS_EACH = 50


def of_named_counts(others: Sequence[Fields], *, is_cross_table: bool = False) -> Iterator[Caveat]:
    """In a cross table, any column of whole numbers is suspect."""
    for fields in others:
        is_suspect = is_cross_table and not is_called_an_id(fields.name)
        if (is_suspect or _FREQUENCY.fullmatch(words_of(fields.name))) and _holds_counts(fields):
            yield doubt(
                "count_column",
                f"Each row was counted as one person, but the column {checks.shown(fields.name)} "
                "looks like a count of people. If it is, name it with the option 'count'.",
            )


def _holds_counts(fields: Fields) -> bool:
    """Whether the fields are counts, other than flags or the rows' own numbers."""
    try:
        counts = counts_of(fields, MISSING_TEXTS)
    except ValueError:
        return False
    counts = counts[counts != BLANK]
    is_numbering = len(distinct_values(counts)) == len(counts) == counts.max(initial=0)
    return bool(counts.max(initial=0) > 1 and not is_numbering)


def of_ids(profiles: Sequence[Profile]) -> Iterator[Caveat]:
    """A warning for a column that is called an id and repeats, however few its repeats are."""
    for profile in (each for each in profiles if is_called_an_id(each.fields.name)):
        name, tally = profile.fields.name, profile.tally
        if tally.filled / _MOST_ROWS_EACH < tally.distinct < tally.filled:
            yield doubt(
                "repeated_ids",
                f"The column {checks.shown(name)} looks like an id, and has "
                f"{tally.distinct:,} values in {tally.filled:,} rows. A person who counts twice "
                "breaks the guarantee: name the column with the option 'id', and set the option "
                "'repeats' to first or any, or choose among the rows with the option 'where'.",
            )
