"""Lengths of time: their units, and the fields that bring a unit of their own."""

import re
from collections.abc import Collection
from datetime import time, timedelta
from itertools import filterfalse, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.labels import as_label
from . import calendar
from .column import Fields
from .spelling import folded, missing_marks, words_of

# The keys of dates are in microseconds.
DAY = 86_400 * 10**6
DAYS_IN = {
    **{"seconds": 1 / 86_400, "minutes": 1 / 1440, "hours": 1 / 24},
    **{"days": 1.0, "weeks": 7.0, "months": 30.4375, "years": 365.25},
}
LONGEST_LIFE_IN_YEARS = 125

_MICROSECONDS_IN = {"microseconds": 1, **{unit: round(n * DAY) for unit, n in DAYS_IN.items()}}
_UNIT = "(second|minute|hour|day|week|month|year)s?"
_WITH_A_UNIT = re.compile(rf"(-?\d+(?:\.\d+)?) ?{_UNIT}")
_SAMPLE = 20


def converted(lengths: Any, unit: str, to: str) -> Any:
    """Lengths of time, from one unit to another."""
    source, target = _MICROSECONDS_IN[unit], _MICROSECONDS_IN[to]
    return lengths * (source / target) if source >= target else lengths / (target / source)


def unit_named(title: str) -> str | None:
    """The one unit that a title such as entry_day or days_to_death names.

    In "day 28", "first year survival" or "second relapse", the word names no unit.
    """
    words = re.sub(rf"\d+ ?{_UNIT}|{_UNIT} ?\d+|per {_UNIT}", "", words_of(title)).split()
    units = DAYS_IN.keys() & {*words, *(f"{word}s" for word in words[-1:])}
    return units.pop() if len(units) == 1 else None


def seconds_in(value: Any, days_in_a_month: float = DAYS_IN["months"]) -> float | None:
    """Of a duration, in any library's type; None for anything else."""
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "s"))
    # A database's INTERVAL has months, days and nanoseconds.
    if type(value).__name__ == "MonthDayNano":
        days = days_in_a_month * value.months + value.days
        value = timedelta(days, microseconds=value.nanoseconds / 1000)
    return value / timedelta(seconds=1) if isinstance(value, timedelta) else None


def _seconds_in_a_field(value: Any) -> float | None:
    """Also of a text such as "3 days" or "26:00:05". "1:30" may be hours or minutes."""
    if not isinstance(value, str | bytes | time):
        return seconds_in(value)
    text = folded(str(as_label(value)))
    if match := _WITH_A_UNIT.fullmatch(text):
        return float(converted(float(match[1]), f"{match[2]}s", "seconds"))
    try:
        return calendar.clock(text) if text.count(":") == 2 else None
    except ValueError:
        return None


def seconds_of(fields: Fields, missing_texts: Collection[str]) -> NDArray[np.float64] | None:
    """Each row's duration, with NaN for a blank; None unless the fields have their own unit."""
    values = fields.values
    if isinstance(values, np.ndarray) and values.dtype.kind == "m":
        return fields.by_row(values / np.timedelta64(1, "s"), np.nan)
    if isinstance(values, np.ndarray) and values.dtype.kind != "S":
        return None
    marks = missing_marks(missing_texts)

    def is_blank(value: Any) -> bool:
        return (label := as_label(value)) is None or folded(str(label)) in marks

    sample = list(islice(filterfalse(is_blank, values), _SAMPLE))
    if all(_seconds_in_a_field(value) is None for value in sample):
        return None
    fields = fields.distinct()
    seconds = fields.by_row(np.array([*map(_seconds_in_a_field, fields.values)], float), np.nan)
    is_unread = np.isnan(seconds)
    if is_unread.all():
        return None
    is_other = is_unread & ~fields.by_row(np.array([*map(is_blank, fields.values)]), True)
    if is_other.any():
        row = int(is_other.argmax())
        raise ValueError(
            f"{fields.where(row)} is {fields.shown(row)}, but other rows are durations with a "
            f"unit, such as {fields.shown(int(is_unread.argmin()))}; write them all alike"
        )
    return seconds
