"""Rows of successes among people, and their 2x2 tables."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..._input.fields.column import Codes
from ..._input.rows import EVENTS, Census, Counts, Rows

# Rows of (ya, na, yb, nb).
Tables = NDArray[np.int64]


@dataclass(frozen=True, kw_only=True)
class YesNoRows(Rows):
    # A record is one person, and counts are any number. A table is two rows, control first.
    kind: Literal["records", "counts", "tables"]

    @property
    def successes(self) -> Counts:
        return self.measures[EVENTS]

    def tables(self, index: Counts, size: int) -> Tables:
        """Of two groups' rows, by each row's index."""
        return self.sums(index, size, self.successes, self.people)

    def tables_by(self, places: Counts) -> tuple[Tables, Codes]:
        """One for each place and stratum that occur, in that order; and each one's stratum."""
        return self.sums_by(places, self.successes, self.people)

    def each_table(self) -> Tables:
        """Of the kind "tables"."""
        return np.column_stack([self.successes, self.people]).reshape(-1, 4).astype(np.int64)

    def census(self, totals: NDArray[np.float64]) -> Census:
        """Late records can be held back although their time has passed, so the rows cannot tell."""
        return Census.of_entries(totals)
