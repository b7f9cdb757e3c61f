"""The option `where`: which rows of a column hold one of the wanted values."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ..._base import checks
from ..._base.caveats import Caveat, Reason
from ..._base.labels import Label, in_order
from ..._base.wording import either
from .column import Column, Fields, Mask
from .exports import value_of
from .spelling import key_of, labelled, outline_of, tidied, truth_of

_MOST_LISTED = 20


@dataclass(frozen=True)
class Condition:
    column: Any
    values: tuple[Label, ...]

    @property
    def reason(self) -> Reason:
        """Why the other rows are left out."""
        values = either(map(checks.shown, self.values))
        return Reason("where", f"dropped, where {self.column} is not {values}")

    def rows_of(self, fields: Fields, *, is_whole: bool = True) -> Mask:
        """A value may be a code or its label. One that no row of a whole column has is an error."""
        forms = [labelled(fields)]
        if fields.value_labels:
            forms.append(labelled(fields, by_name=False))
        wanted = np.zeros(len(fields), bool)
        for value in self.values:
            found = next(filter(np.any, (_holding(form, value) for form in forms)), None)
            if found is not None:
                wanted |= found
            elif is_whole and len(fields):
                refuse_unmatched("where", value, forms[0])
        return wanted

    def near_misses(self, left_out: Fields) -> Iterator[Caveat]:
        """Warnings of values that may be wanted ones, mistyped."""
        outlines = {outline_of(value): value for value in self.values}
        for label in labelled(left_out).present():
            if isinstance(label, str) and outline_of(label) in outlines:
                yield Caveat(
                    "where_near_miss",
                    f"Rows where {self.column} is {checks.shown(label)} were dropped, although "
                    f"that looks like {checks.shown(outlines[outline_of(label)])}. If they are "
                    "one, spell them alike.",
                )


def _holding(column: Column, value: Label) -> Mask:
    """Which rows hold the value, in any of its spellings."""
    present, key = column.present(), key_of(value)
    spellings = {label for label in present if key_of(label) == key}
    # Y, yes and 1 are one value only in a column of yes and no: F and N may be two labels.
    if not spellings or set(map(truth_of, present)) == {True, False}:
        exported = value_of(value)
        spellings = {label for label in present if value_of(label) == exported}
    return column.rows_where(lambda label: label in spellings)


def refuse_unmatched(option: str, value: Label, column: Column) -> NoReturn:
    """Raises ValueError for a value that no row holds, and lists those that occur."""
    present = checks.listed(in_order(set(map(tidied, column.present()))), _MOST_LISTED)
    raise ValueError(
        f"the option '{option}' names {checks.shown(value)}, but no row of {column.name} holds "
        f"that; it has {present or 'only blanks'}"
    )
