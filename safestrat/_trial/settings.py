"""A trial's settings as an archive keeps them, and how two sets of them differ."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Any

from .._base.hypotheses.hypothesis import RESERVE
from .._input.fields.spelling import MISSING_TEXTS
from .protocol import Protocol
from .state import TrialState

# The default then. A trial keeps the list that it began with.
_MISSING_IN_FORMAT_2 = (
    *("NA", "N/A", "#N/A", "NaN", "NULL", "."),
    *("#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"),
)
_IDLE = {
    "missing_values": MISSING_TEXTS,
    "repeats": "error",
    "conflicts": "error",
    "reserve": RESERVE,
}


def first_settings(protocol: Protocol, state: TrialState) -> dict[str, Any]:
    """With the plan that the trial began with."""
    planned = state.stages[0].planned if state.stages else protocol.planned
    return protocol.settings() | {"planned": planned}


def in_use(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that do nothing."""
    return {
        name: value
        for name, value in settings.items()
        if value is not None and value is not False and value != _IDLE.get(name, ())
    }


def plain(value: Any) -> Any:
    """As JSON holds it, and as a protocol file has it."""
    if is_dataclass(value):
        return plain({"kind": type(value).__name__, **in_use(vars(value))})
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return [*map(plain, value)] if isinstance(value, list | tuple) else value


def checksum_of(settings: Mapping[str, Any]) -> str:
    """A later release's new options leave it as it is, since they are not in use."""
    text = json.dumps(plain(in_use(settings)), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def changes(protocol: Protocol, state: TrialState, wanted: Protocol) -> dict[str, tuple[Any, Any]]:
    """Each setting that differs, as it is and as it is wanted. An earlier plan is no change."""
    old, new = protocol.settings(), wanted.settings()
    if new["planned"] in [stage.planned for stage in state.stages]:
        del new["planned"]
    if (old["missing_values"], new["missing_values"]) == (_MISSING_IN_FORMAT_2, MISSING_TEXTS):
        del new["missing_values"]
    return {name: (old.get(name), value) for name, value in new.items() if old.get(name) != value}
