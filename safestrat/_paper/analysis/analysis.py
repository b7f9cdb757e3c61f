"""The findings of `analyze`, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..._base.caveats import Caveat
from ..._base.findings.parts import Compared, Effect
from ..._base.labels import Label
from ..._base.results import Interval
from ..._endpoints.binary.fixed_n import FixedN
from ..blocks.origin import Origin


class Queue(NamedTuple):
    """The blocks that wait for the mean's next round, and the strata that hold it up."""

    blocks: int
    waiting_for: tuple[Label, ...]


@dataclass(frozen=True)
class Analysis(Compared):
    blocks: int
    origin: Origin
    is_conditional: bool
    # The conditional test's two-sided interval, where the blocks are whole tables.
    odds_ratio: Effect | None
    # The scale of the rows, and for each its blocks and its own log e-value.
    effect: str
    row_blocks: tuple[int, ...]
    row_log_e_values: tuple[float, ...]
    simultaneous: bool
    e_holm: tuple[Label, ...]
    e_bh: tuple[Label, ...]
    # Those of "minimum", "maximum" and "mean" that were run.
    summaries: Mapping[str, Interval]
    queue: Queue
    fixed_n: FixedN
    fixed_n_by: str
    notes: tuple[str, ...] = ()
    warnings: tuple[Caveat, ...] = ()

    @property
    def unused(self) -> int:
        return sum(row.unused for row in self.rows)
