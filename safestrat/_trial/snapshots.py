"""A trial's state as it is saved, and back from any format."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._base import checks, labels
from .._base.limits import MAX_OUTCOMES
from .._base.stateful import Snapshot, under
from .._input.rows import Census
from .history import Looks, Stage
from .ledger import Ledger
from .looking import with_this_look
from .memory import GoesOn
from .protocol import Protocol
from .state import TrialState


def snapshot_of(protocol: Protocol, state: TrialState) -> Snapshot:
    learned = {
        "strata": list(state.strata),
        "treatment": state.seen_treatment,
        "failure": state.seen_failure,
        "time_kind": state.time_kind,
        "time_guess": state.time_guess,
        "has_mixed_times": state.has_mixed_times,
        "last_is_open": state.last_is_open,
        "is_of_format_2": state.is_of_format_2,
        "old_looks": state.old_looks,
        "dropped": list(state.dropped),
        "stages": [vars(stage) for stage in state.stages],
    }
    buffers = {f"ledger.{name}": data for name, data in state.ledger.dump().items()}
    buffers |= {f"looks.{name}": data for name, data in state.looks.dump().items()}
    return Snapshot(protocol.settings(), learned, buffers | state.buffers)


def state_from(protocol: Protocol, snapshot: Snapshot) -> TrialState:
    """Raises ValueError unless it is sound."""
    learned, buffers = snapshot.learned, snapshot.buffers
    strata = labels.declared(learned["strata"]) if learned["strata"] else ()
    kind = learned["time_kind"]
    state = replace(
        TrialState.empty(protocol),
        strata=strata,
        ledger=Ledger.restored(under("ledger.", buffers), len(strata), protocol.comparisons + 1),
        buffers={k: v for k, v in buffers.items() if not k.startswith(("ledger.", "looks."))},
        seen_treatment=labels.as_label(learned["treatment"]),
        seen_failure=labels.as_label(learned["failure"]),
        time_kind=kind and checks.choice(kind, "time_kind", ("date", "number", "order")),
        time_guess=learned["time_guess"] and str(learned["time_guess"]),
        has_mixed_times=checks.flag(learned["has_mixed_times"], "has_mixed_times"),
    )
    if "stages" not in learned:
        return _from_format_2(protocol, state, learned)
    looks = Looks.restored(under("looks.", buffers), protocol.comparisons)
    return replace(
        state,
        looks=looks,
        stages=tuple(map(Stage.restored, learned["stages"])),
        last_is_open=checks.flag(learned["last_is_open"], "last_is_open"),
        is_of_format_2=checks.flag(learned["is_of_format_2"], "is_of_format_2"),
        old_looks=checks.whole(learned.get("old_looks", looks.count), "old_looks", 0, MAX_OUTCOMES),
        dropped=tuple(
            checks.whole(each, "a dropped treatment", 0, protocol.comparisons - 1)
            for each in learned.get("dropped", ())
        ),
    )


def _from_format_2(protocol: Protocol, state: TrialState, learned: Mapping[str, Any]) -> TrialState:
    """It has no earlier looks, and no times for its changes of plan.

    They are taken to have come after all its records, so that no plan can precede what led to it.
    """
    plans = (checks.whole(n, "a plan", 1, MAX_OUTCOMES) for n in learned["earlier_plans"])
    stages = tuple(replace(state.stage(planned), is_dated=False) for planned in plans)
    count = checks.whole(learned["looks"], "looks", 0, MAX_OUTCOMES)
    standings = [each.standing() for each in GoesOn(protocol).restored(state, protocol.planned)]
    census = Census.of_entries(state.ledger.totals)
    looks = (
        with_this_look(protocol, state, census, standings, number=count) if count else state.looks
    )
    return replace(state, looks=looks, stages=stages, is_of_format_2=True)
