"""The option `cutoff`, as a time of the data."""

from typing import NoReturn

from .._base import checks
from .._columns.arrays import cells_of
from .._columns.durations import DAY, LONGEST_LIFE_IN_YEARS, converted, seconds_of
from .._columns.spelling import MISSING_TEXTS
from .._columns.times import Times, times_of
from .._intake.rows import Rows

# The ends of follow-up are rounded to a millisecond.
_LAST_MOMENT = DAY - 1000


def time_of(cutoff: object, rows: Rows) -> float:
    """In the unit and the zone of the times' keys."""
    times = rows.time
    assert times is not None

    def refuse(wanted: str) -> NoReturn:
        raise ValueError(f"the option 'cutoff' must be {wanted}; not {checks.shown(cutoff)}")

    if not checks.is_single(cutoff):
        raise ValueError(
            f"the option 'cutoff' must be one date or number, not {checks.shown(cutoff)}"
        )
    cells = cells_of([cutoff], "cutoff")
    seconds, unit = seconds_of(cells, MISSING_TEXTS), times.unit or times.unit_of_numbers
    if seconds is not None and unit and times.kind == "number":
        return float(converted(seconds[0], "seconds", unit))
    given, is_blank = times_of(cells, MISSING_TEXTS)
    # Such as "week 3" among other weeks, or any cutoff before there are times.
    is_written_alike = not len(rows) or given.reading == times.reading != ""
    is_of_another_kind = given.kind != times.kind or seconds is not None
    if is_blank[0] or given.is_guess or (is_of_another_kind and not is_written_alike):
        wanted = "a date such as 2024-01-31" if times.kind == "date" else "a number"
        refuse(f"{wanted}, as the times are")
    key = float(given.keys[0])
    if given.kind == "date":
        return _instant(key, given, times, has_clock=isinstance(cutoff, str) and ":" in cutoff)
    if times.unit is None or given.unit is not None:
        return key
    # A bare number beside durations. One that is too large for days can only be seconds.
    if converted(key, times.unit_of_numbers or "days", "years") > LONGEST_LIFE_IN_YEARS:
        return key
    if times.unit_of_numbers is None:
        refuse("a duration with its unit, such as '30 days', as the times are")
    return float(converted(key, times.unit_of_numbers, times.unit))


def _instant(key: float, given: Times, times: Times, *, has_clock: bool) -> float:
    """A cutoff with no zone is on the times' own clock, and a date takes in that whole day."""
    are_dates = not (times.keys % DAY).any()
    if given.zone is not None:
        return given.on_its_clock(key) if are_dates and times.zone is None else key
    if key % DAY == 0 and not has_clock and not are_dates:
        key += _LAST_MOMENT
    return times.in_utc(key, "the option 'cutoff'")
