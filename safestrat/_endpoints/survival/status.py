"""A status that is read the wrong way round, so that the censored count as events."""

import re
from collections.abc import Iterator

from ..._base import checks
from ..._base.caveats import Caveat, doubt
from ..._input.fields.durations import converted
from ..._input.fields.spelling import words_of
from ..._input.rows import Rows
from ..._input.suspicions.censoring import is_censored
from .outcome import TimeToEvent

# "cens" and "censor" are not among them: many well-known data sets give those 1 for an event.
_MARKS_CENSORING = re.compile(r"(.* )?(cnsr|censored)")
_MARKS_THE_EVENT = re.compile(r"(.* )?(event|death|dead|died)")
_ENOUGH_PEOPLE = 20_000


def is_called_censored(title: str) -> bool:
    return bool(_MARKS_CENSORING.fullmatch(words_of(title)))


def reversed_status(outcome: TimeToEvent, rows: Rows, *, is_named: bool) -> Iterator[Caveat]:
    """A doubt if the column's name says so, or the follow-up of the "events" does.

    The column's name does not matter if the event `is_named` by the user.
    """
    if outcome.censored is None:
        name, given, other, opposite = outcome.event, "event", "censored", _MARKS_CENSORING
    else:
        name, given, other, opposite = outcome.censored, "censored", "event", _MARKS_THE_EVENT
    if not is_named and opposite.fullmatch(words_of(str(name))):
        why = "by its name"
    elif len(rows) and _events_end_together(rows):
        why = "since the follow-up of those with an event ends at one date or one limit"
    else:
        return
    yield doubt(
        "status_reversed",
        f"Events and censoring seem to be swapped in {checks.shown(name)}, {why}. Give it as the "
        f"option '{other}' in place of the option '{given}', or name the event with the option "
        "'success'.",
    )


def _events_end_together(rows: Rows) -> bool:
    some = slice(None, None, len(rows) // _ENOUGH_PEOPLE + 1)
    unit = converted(1.0, "days", rows.time.unit) if rows.time and rows.time.unit else 1.0
    entries = [] if rows.time is None else [rows.time.keys[some] / unit]
    return is_censored(
        rows.measures["duration"][some] / unit, entries, rows.measures["events"][some] > 0
    )
