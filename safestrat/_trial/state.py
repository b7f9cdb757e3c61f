"""All that a trial has learned."""

from dataclasses import dataclass, replace
from typing import Any

from .._base.labels import Label
from .history import Looks, Stage
from .ledger import Ledger
from .protocol import Protocol


@dataclass(frozen=True)
class TrialState:
    """It never changes. A look makes a new one, so a look that fails leaves the trial as it was."""

    strata: tuple[Label, ...]
    ledger: Ledger
    # The state of the comparisons in the core; empty before the first look.
    buffers: dict[str, bytes]
    looks: Looks
    # The stretches under earlier plans.
    stages: tuple[Stage, ...] = ()
    seen_treatment: Label | None = None
    seen_failure: Label | None = None
    time_kind: str | None = None
    # How the times were read, if they could also have been read another way.
    time_guess: str | None = None
    # Whether many late records were compared across times at which the groups' shares differed.
    has_mixed_times: bool = False
    last_is_open: bool = False
    # Whether the last look was by a release that took some kinds of date for plain numbers.
    is_of_format_2: bool = False
    # How many looks were by releases that saved formats up to 3.
    old_looks: int = 0
    # The positions of the treatments that were dropped.
    dropped: tuple[int, ...] = ()

    @classmethod
    def empty(cls, protocol: Protocol) -> "TrialState":
        treatments = protocol.comparisons
        return cls((), Ledger.empty(treatments + 1), {}, Looks.empty(treatments))

    def history_alone(self, protocol: Protocol) -> "TrialState":
        """With its looks and its plans, but no records and no bets."""
        names = "looks", "stages", "old_looks", "dropped"
        kept: dict[str, Any] = {name: vars(self)[name] for name in names}
        return replace(self.empty(protocol), **kept)

    def size(self, protocol: Protocol) -> int:
        """In the unit of the plan."""
        events, others = self.ledger.totals.sum(axis=(0, 1))
        return int(protocol.unit.of(events + others, events))

    def stage(self, planned: int | None, *, is_final: bool = False) -> Stage:
        """One that ends with the records taken so far."""
        reached = dict(zip(self.strata, self.ledger.reached.tolist(), strict=True))
        return Stage(planned, reached, is_final)
