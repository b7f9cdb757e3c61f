"""Brings what release 1.2 pickled of a look or a design up to date."""

from typing import Any

from .units import OF_EVENTS, OF_PEOPLE, PlanUnit

_UNUSED = ("waiting", "set_aside", "events_waiting")
# What its summaries lack, of any kind of outcome.
_ADDED = {
    "has_heavy_ties": False,
    "groups_take_turns": False,
    "usual_value": None,
    "members": OF_PEOPLE.members,
    "is_shuffled": True,
    "steps": 2,
}


def plan_unit(unit: Any) -> PlanUnit:
    """It had only their names."""
    if isinstance(unit, PlanUnit):
        return unit
    return OF_EVENTS if unit.many == OF_EVENTS.many else OF_PEOPLE


def complete(summary: Any) -> None:
    """It counted the unused of both groups together."""
    fields = vars(summary)
    unused = {why: [fields[why]] for why in _UNUSED if why in fields}
    fields.update(_ADDED | {"unused": unused} | fields)
