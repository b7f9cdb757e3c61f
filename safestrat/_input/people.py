"""The reading of rows that are a person each."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import limits
from .coding import Coding
from .encoding import Columns, Exclusions, Reader
from .fields.column import Mask
from .fields.counts import BLANK, counts_of
from .rows import Counts, Rows

# About what each takes during a look.
_BYTES_A_PERSON = 200
_MOST_PEOPLE = 10**8


class PeopleReader(Reader):
    """Of rows that are a person each, or as many alike as their `count` says."""

    def __init__(self, layout: Any, columns: Columns, coding: Coding) -> None:
        super().__init__(layout, columns, coding)
        assert columns.group is not None
        self.counts: Counts = np.ones(len(columns.group), np.int8)
        if columns.count is not None:
            self.counts = counts_of(columns.count, coding.missing_texts)
        self.people = np.maximum(self.counts, 0)
        if columns.frequency is not None:
            self.people = self.people * columns.frequency
        # Means stay one row, however many their people are.
        people = int(self.people.sum()) if columns.spread is None else 0
        if people > _MOST_PEOPLE:
            raise ValueError(f"the data hold more than the limit of {_MOST_PEOPLE:,} people")
        # A small file can ask for any amount, since each person gets a row.
        if people > len(self.people):
            limits.check_memory(_BYTES_A_PERSON * people, f"a look at {people:,} people")

    @property
    def records(self) -> Counts:
        if self.columns.summed is not None:
            return self.columns.summed
        return self.people if self.columns.count is None else self.people + (self.counts == BLANK)

    def exclude_by_group(self, exclusions: Exclusions) -> None:
        super().exclude_by_group(exclusions)
        if self.columns.count is not None:
            exclusions.need(
                self.columns.count, self.counts == BLANK, "count", self.columns.count.name
            )

    def one_each(self, rows: Rows, kept: Mask, **measures: NDArray[Any]) -> Rows:
        """A row for each person, with these measures of all the source's rows."""
        own = {name: column if kept.all() else column[kept] for name, column in measures.items()}
        rows = replace(rows, measures={**own, **rows.measures})
        if (rows.people == 1).all():
            return rows
        rows = rows.take(np.repeat(np.arange(len(rows)), rows.people))
        return replace(rows, people=np.ones(len(rows), np.int8))
