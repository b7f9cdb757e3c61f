"""How corrected data differ from those that a trial had taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._endpoints.endpoint import Standing
from .._input.rows import Rows
from .counting import described, placed
from .ledger import NEVER, Change, pair
from .protocol import Protocol
from .state import TrialState


@dataclass(frozen=True)
class Revision:
    """How corrected data differ from those of the last look."""

    # Of the successes and failures by stratum and group.
    counts_changed: int
    # The fewest records whose correction would explain the counts.
    records_changed: int
    # How many fewer there now are, for the times that had been taken.
    records_lost: int
    # The numbers of the earlier looks that would now decide otherwise.
    decisions_changed: tuple[int, ...]

    def to_dict(self) -> dict[str, object]:
        return {**vars(self), "decisions_changed": list(self.decisions_changed)}


def refuse_losses(protocol: Protocol, state: TrialState, rows: Rows) -> None:
    """Where only the times are read in another way, nobody may have gone."""
    rows = placed(protocol, state, rows)
    ledger = state.ledger.widened(len(rows.strata), NEVER)
    everything = replace(ledger, reached=np.full(len(rows.strata), np.inf))
    before = ledger.totals
    now = everything.recounted(protocol.endpoint.entries(rows.take(~rows.is_pending)))[0].sum(
        axis=0
    )
    if len(found := np.argwhere(now < before)):
        k, g, _ = found[0].tolist()
        change = Change(k, g, None, pair(before[k, g]), pair(now[k, g]))
        raise ValueError(described(change, protocol, rows, None))


def revision_of(
    protocol: Protocol, state: TrialState, rows: Rows, standings: Sequence[Standing]
) -> Revision:
    """What the corrected rows changed, in the counts and in the earlier decisions."""
    rows = placed(protocol, state, rows)
    ledger = state.ledger.widened(len(rows.strata), state.ledger.latest)
    counts, prints_fit = ledger.recounted(protocol.endpoint.entries(rows.take(~rows.is_pending)))
    gained = counts - ledger.counts
    if protocol.layout.has_own_tables:
        # A corrected table has another label, but most of its people are the same.
        gained = gained.sum(axis=1, keepdims=True)
    records = max(gained[gained > 0].sum(), -gained[gained < 0].sum(), not prints_fit)
    return Revision(
        counts_changed=int(np.count_nonzero(gained.sum(axis=0))),
        records_changed=int(records),
        records_lost=int(max(-gained.sum(), 0)),
        decisions_changed=state.looks.that_would_differ(standings),
    )
