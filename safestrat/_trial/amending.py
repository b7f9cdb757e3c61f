"""The changes that a trial may have between its looks: a new plan, and a dropped treatment."""

from dataclasses import replace

from .._base import checks
from .._base.hypotheses.hypothesis import checked_replan
from .._base.labels import label
from .._input.fields.spelling import key_of, tidied
from .protocol import Protocol
from .state import TrialState


def replanned(protocol: Protocol, state: TrialState, size: object) -> tuple[Protocol, TrialState]:
    old = protocol.planned
    if protocol.planned_looks is not None:
        raise ValueError("planned looks cannot be changed, but more may follow the last")
    planned = checked_replan(size, old, state.size(protocol))
    if old != planned:
        state = replace(state, stages=(*state.stages, state.stage(old)))
    return replace(protocol, planned=planned), state


def with_dropped(protocol: Protocol, state: TrialState, treatment: object) -> TrialState:
    """To drop one twice is harmless."""
    treatments = protocol.coding.treatments
    keys, key = [*map(key_of, treatments)], key_of(tidied(label(treatment, "treatment")))
    if len(keys) > 1 and key not in keys:
        raise ValueError(
            f"cannot drop {checks.shown(treatment)}: the treatments are {checks.listed(treatments)}"
        )
    if len(keys) < 2 or len(dropped := {*state.dropped, keys.index(key)}) == len(keys):
        raise ValueError("the last treatment cannot be dropped: stop the trial instead")
    if protocol.layout.needs_steady_shares:
        raise ValueError(
            "no treatment can be dropped from counts of events that have no exposure: their test "
            "rests on an allocation that never changes"
        )
    return replace(state, dropped=tuple(sorted(dropped)))
