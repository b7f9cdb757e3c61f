"""The options and the checks of layouts whose rows may be sums over people."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._base.caveats import Caveat
from ..._input.layout import Clues, Layout, Name
from ..._input.rows import Rows
from ..._input.sources.request import HEAD, Sheet
from ..._input.suspicions import dependence


@dataclass(frozen=True)
class CountedLayout(Layout):
    total: Name | None = None
    running_totals: bool = False

    @property
    def holds_all_looks(self) -> bool:
        return self.running_totals and (self.planned_looks is not None or self.approximate)

    def on_dispersion(self, rows: Rows, clues: Clues) -> Iterator[Caveat]:
        """A warning if the rows vary more than independent events would."""
        if clues.has_clusters or self.group is None or self.running_totals:
            return
        if self.id is None and self._has_a_row_for_each_place(clues.sheet):
            return
        known, frequency = rows.take(~rows.is_pending), None
        if clues.columns.frequency is not None:
            # A frame's engine has added up the rows that are alike.
            single = self.read_again(clues.columns, rows.coding, frequency=None)
            known, frequency = single, known.people // np.maximum(single.people, 1)
        yield from dependence.of_counts(known, frequency, is_poisson=self.has_poisson_events)

    def _has_a_row_for_each_place(self, found: Sheet) -> bool:
        head = found.head.where(self.where)
        names = [name for name in (self.group, *self.stratum, self.time) if name is not None]
        named = [head.named[k] if head.others else found.columns[k].first(HEAD) for k in names]
        return dependence.are_places(*named, *head.others)
