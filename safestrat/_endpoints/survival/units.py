"""Signs that the follow-up is in another unit than it is taken to be in."""

from collections.abc import Iterator
from contextlib import suppress
from time import time as now

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.caveats import Caveat, doubt
from ..._input.fields.column import Mask
from ..._input.fields.durations import DAY, DAYS_IN, LONGEST_LIFE_IN_YEARS, converted, unit_named
from ..._input.fields.numbers import amounts_of
from ..._input.fields.spelling import MISSING_TEXTS
from ..._input.layout import Name
from ..._input.sources.request import Head
from ..._input.suspicions.censoring import days_of
from .outcome import TimeToEvent
from .rows import SurvivalRows

Floats = NDArray[np.float64]

_YEAR = DAYS_IN["years"] * DAY
_FAR_FUTURE = 40 * _YEAR
_FEWEST = 10
_ENOUGH_CENSORED = 20_000
_ENOUGH_WITNESSES = 200
# Entries that are timed to the second are seldom followed for this many times their own span.
_LONG_AFTER = 10


def too_long(entries: Floats, durations: Floats) -> Mask:
    """Which follow-up outlasts a life, or ends in the far future. Both are in microseconds."""
    latest = max(now() * 1e6, entries.max(initial=0)) + _FAR_FUTURE
    return (durations > LONGEST_LIFE_IN_YEARS * _YEAR) | (entries + durations > latest)


def better_unit(entries: Floats, durations: Floats, stated: str) -> str | None:
    """Of the censored. In the right unit, they end together at the export's cutoff."""
    if len(entries) < _FEWEST:
        return None
    some = slice(None, None, len(entries) // _ENOUGH_CENSORED + 1)
    entries, durations = entries[some], durations[some]
    spreads = {unit: _spread(entries + converted(durations, unit, stated)) for unit in DAYS_IN}
    best = min(spreads, key=spreads.__getitem__)
    fits = spreads[best] < 0.25 * _spread(entries) and spreads[stated] > 3 * spreads[best]
    return best if fits else None


def _spread(values: Floats) -> float:
    """The interquartile range."""
    return float(np.ptp(np.quantile(values, [0.25, 0.75])))


def misread_follow_up(
    outcome: TimeToEvent, time: Name, rows: SurvivalRows, head: Head
) -> Iterator[Caveat]:
    """Warnings on durations, beside times of entry that have a unit."""
    assert rows.time is not None
    name, unit = checks.shown(outcome.duration), outcome.unit
    if not len(rows):
        return
    named = unit_named(str(outcome.duration))
    if unit == "days" and named not in (None, unit) and not rows.has_own_unit:
        yield doubt(
            "unit_of_follow_up",
            f"By its name {name} is in {named}, but it was read in {unit}. Set the option 'unit'.",
        )
    elif rows.time.kind == "date" and not rows.has_own_unit and _runs_past_the_data(rows):
        yield Caveat(
            "follow_up_past_the_data",
            f"Read in {unit}, the follow-up in {name} runs for years after the last entry. If it "
            "is in another unit, set the option 'unit'.",
        )
    if rows.time.kind == "date" and (end := _ends_a_day_earlier(outcome, time, head)):
        yield Caveat(
            "follow_up_a_day_late",
            f"{name} counts the day of entry as day 1, so follow-up seems to end a day after "
            f"{checks.shown(end)}, and the events of a cutoff's own day are left out. Give that "
            "column as the option 'end', in place of the option 'duration'.",
        )


def _runs_past_the_data(rows: SurvivalRows) -> bool:
    entries = rows.clock
    last, end = entries.max(), (entries + rows.measures["duration"]).max()
    is_long = end - last > max(2 * _YEAR, _LONG_AFTER * np.ptp(entries))
    return bool(last < now() * 1e6 < end - _YEAR or (is_long and (entries % (DAY / 96)).any()))


def _ends_a_day_earlier(outcome: TimeToEvent, time: Name, head: Head) -> str | None:
    """The column of dates, if any, that is the entry plus the duration less 1, as in ADaM."""
    dated = {
        fields.name: ends
        for fields in head.others
        if (ends := days_of(fields.first(_ENOUGH_WITNESSES))) is not None
    }
    if not dated:
        return None
    entries, lengths = (head.named[k].first(_ENOUGH_WITNESSES) for k in (time, outcome.duration))
    # The first rows may hold anything where they were dropped.
    with suppress(ValueError):
        durations = amounts_of(lengths, MISSING_TEXTS, outcome.unit)[0]
        if (starts := days_of(entries)) is not None:
            for name, ends in dated.items():
                excess = starts + converted(durations, outcome.unit, "days") - ends
                if len(known := excess[~np.isnan(excess)]) and np.allclose(known, 1, atol=0.25):
                    return name
    return None
