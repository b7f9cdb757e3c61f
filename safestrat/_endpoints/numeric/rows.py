"""Rows of one number for each person or cluster."""

from dataclasses import dataclass

import numpy as np

from ..._input.rows import Entries, Rows


@dataclass(frozen=True, kw_only=True)
class NumericRows(Rows):
    """The measures are the outcome, any denominator, and a table of covariates."""

    # Of that table's columns.
    titles: tuple[str, ...]

    def entries(self) -> Entries:
        """A number is known by its first seven digits, which every format keeps."""
        marks = np.zeros(len(self), np.uint64)
        for name in self.measures.keys() & {"outcome", "denominator"}:
            bits = (self.measures[name] + 0.0).view(np.uint64)
            bits += np.uint64(2**28)
            bits >>= np.uint64(29)
            marks += bits if name == "outcome" else bits << np.uint64(17)
        return Entries(self.clock, self.stratum, self.group, self.people, mark=marks)
