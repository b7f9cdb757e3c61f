"""How corrected data differ from those that a trial had taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._endpoints.comparison import Standing
from .._input.rows import Rows
from .counting import described, numbered_as_before, placed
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


def times_were_misread(protocol: Protocol, state: TrialState, rows: Rows, *, revised: bool) -> bool:
    """At the last look: 3/1/2024 was March, as 3/13/2024 shows."""
    if protocol.layout.time is None or rows.time is None or not len(rows):
        return False
    name, has_stages = protocol.layout.time, not all(stage.is_empty for stage in state.stages)
    was_misread = state.time_guess not in (None, rows.time.reading)
    if was_misread and has_stages:
        raise ValueError(
            f"{name} was read {state.time_guess} at the last look, which no longer fits; start a "
            "new trial, with dates such as 2024-01-31"
        )
    is_of_another_kind = state.time_kind not in (None, rows.time.kind)
    may_change = was_misread or revised or state.is_of_format_2
    if is_of_another_kind and (has_stages or not may_change):
        raise ValueError(
            f"{name} holds another kind of time than at the last look ({rows.time.kind} for "
            f"{state.time_kind}); export it as before"
        )
    return was_misread or is_of_another_kind


def refuse_losses(protocol: Protocol, state: TrialState, rows: Rows) -> None:
    """Where only the times are read in another way, nobody may have gone."""
    rows = placed(protocol, state, rows)
    ledger = state.ledger.widened(len(rows.strata), NEVER)
    everything = replace(ledger, reached=np.full(len(rows.strata), np.inf))
    before = ledger.totals
    now = everything.recounted(rows.take(~rows.is_pending).entries())[0].sum(axis=0)
    if len(found := np.argwhere(now < before)):
        k, g, _ = found[0].tolist()
        change = Change(k, g, None, pair(before[k, g]), pair(now[k, g]))
        raise ValueError(described(change, protocol, rows, None))


def revision_of(state: TrialState, rows: Rows, standings: Sequence[Standing]) -> Revision:
    """What the corrected rows changed, in the counts and in the earlier decisions."""
    rows = numbered_as_before(state, rows)
    ledger = state.ledger.widened(len(rows.strata), state.ledger.latest)
    counts, prints_fit = ledger.recounted(rows.take(~rows.is_pending).entries())
    gained = counts - ledger.counts
    if rows.strata_are_rows:
        # A corrected table has another label, but most of its people are the same.
        gained = gained.sum(axis=1, keepdims=True)
    records = max(gained[gained > 0].sum(), -gained[gained < 0].sum(), not prints_fit)
    return Revision(
        counts_changed=int(np.count_nonzero(gained.sum(axis=0))),
        records_changed=int(records),
        records_lost=int(max(-gained.sum(), 0)),
        decisions_changed=state.looks.that_would_differ(standings),
    )
