"""Rows that each hold the means of several people."""

from collections.abc import Iterator

import numpy as np

from ..._base.by_index import combined
from ..._base.caveats import Caveat, doubt
from ..._input.rows import PRODUCTS, Entries, Rows

# Running totals are suspected from this many steps on, if their means move this much less than
# those of new people would.
_FEWEST_STEPS = 4
_TOO_CLOSE = 0.5


class SummaryRows(Rows):
    def entries(self) -> Entries:
        return super().entries()._replace(mark=self.measures["outcome"])


def suspected_totals(rows: Rows) -> Iterator[Caveat]:
    """A warning if no group's people fall from one time to the next, as with totals to date."""
    if rows.time is None:
        return
    series = combined(rows.stratum, rows.group)
    order = np.lexsort((rows.clock, series))
    before, after = (order[at][np.diff(series[order]) == 0] for at in (np.s_[:-1], np.s_[1:]))
    people, means = rows.people.astype(float), rows.measures["outcome"]
    if len(after) < _FEWEST_STEPS or (people[after] < people[before]).any():
        return
    errors = rows.measures[PRODUCTS][:, 0] / people**2
    moves = (means[after] - means[before]) ** 2 / (errors[after] + errors[before] + 1e-300)
    if moves.mean() < _TOO_CLOSE or (people[after] > people[before]).all():
        yield doubt(
            "running_totals",
            "The people in each row never fall from one time to the next, as if they were totals "
            "to date. If they are, set the option 'running_totals' and the option 'planned_looks'.",
        )
