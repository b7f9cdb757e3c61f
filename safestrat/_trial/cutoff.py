"""The option `cutoff`, as a time of the data."""

import re
from typing import NoReturn

import numpy as np

from .._base import checks
from .._input.fields.arrays import fields_of
from .._input.fields.durations import DAY, LONGEST_LIFE_IN_YEARS, converted, seconds_of
from .._input.fields.spelling import MISSING_TEXTS
from .._input.fields.times import AS_NUMBERED, Times, times_of

_DECIMAL = re.compile(r"-?\d+\.\d+")
# The ends of follow-up are rounded to a millisecond.
_LAST_MOMENT = DAY - 1000


def time_of(cutoff: object, times: Times) -> float:
    """In the unit and the zone of the times' keys."""

    def refuse(wanted: str) -> NoReturn:
        raise ValueError(f"the option 'cutoff' must be {wanted}; not {checks.shown(cutoff)}")

    if not checks.is_single(cutoff):
        raise ValueError(
            f"the option 'cutoff' must be one date or number, not {checks.shown(cutoff)}"
        )
    if times.are_plain_numbers and _DECIMAL.fullmatch(str(cutoff)):
        # On its own, 8.192 could also be a month and a year.
        return float(str(cutoff))
    fields = fields_of([cutoff], "cutoff")
    # Among other numbered texts, "3 weeks" is just one of them.
    seconds = None if times.reading == AS_NUMBERED else seconds_of(fields, MISSING_TEXTS)
    given, is_blank = (
        times_of(fields, MISSING_TEXTS)
        if seconds is None
        else (Times(seconds, "number", unit="seconds"), np.isnan(seconds))
    )
    unit = times.unit or times.unit_of_numbers
    fits = given.kind == times.kind and (given.unit != "seconds" or unit is not None)
    if is_blank[0] or given.is_guess or (len(times.keys) and not fits):
        wanted = "a date such as 2024-01-31" if times.kind == "date" else "a number"
        refuse(f"{wanted}, as the times are")
    key = float(given.keys[0])
    if given.kind == "date":
        return _instant(key, given, times, has_clock=isinstance(cutoff, str) and ":" in cutoff)
    if given.unit is not None:
        return float(converted(key, given.unit, unit or given.unit))
    if times.unit != "seconds":
        return key
    # A bare number beside durations. One that is too large for days can only be seconds.
    if converted(key, times.unit_of_numbers or "days", "years") > LONGEST_LIFE_IN_YEARS:
        return key
    if times.unit_of_numbers is None:
        refuse("a duration with its unit, such as '30 days', as the times are")
    return float(converted(key, times.unit_of_numbers, times.unit))


def _instant(key: float, given: Times, times: Times, *, has_clock: bool) -> float:
    """A cutoff with no zone is on the times' own clock, and a date takes in that whole day."""
    are_dates = not (times.keys % DAY).any() and times.on_its_clock(key) == key
    if given.zone is not None:
        return given.on_its_clock(key) if are_dates and times.zone is None else key
    if key % DAY == 0 and not has_clock and not are_dates:
        key += _LAST_MOMENT
    return times.in_utc(key, "the option 'cutoff'")
