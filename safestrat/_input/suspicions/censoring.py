"""An outcome that only says whether a time to an event was censored."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.by_index import distinct_values
from ..._base.caveats import Caveat, doubt
from ..coding import Coding
from ..fields.column import Fields, Mask
from ..fields.durations import DAY, DAYS_IN
from ..fields.spelling import MISSING_TEXTS, labelled, words_of
from ..fields.times import times_of
from ..sources.request import Head

Floats = NDArray[np.float64]

_CENSORED = re.compile(r"(.* )?(cnsr|cens|censor\w*)( .*)?")
_STATUS = re.compile(r"(.* )?(status|event|death|dead|died)")
_DURATION = re.compile(r"aval|time|days|weeks|months|years|(fu|surv|os|pfs|follow ?up)\w*( \w+)?")
_FEWEST_DURATIONS = 15
_FEWEST_AT_THE_END = 5
_NEARLY_ALL = 0.95
_NEAREST = 30
_RARE = 1e-6


def suspected(outcome: Any, time: Any, head: Head, coding: Coding) -> Iterator[Caveat]:
    """A warning if the outcome looks like a mark of censoring."""
    if _CENSORED.fullmatch(words_of(str(outcome))):
        yield _warning(outcome, "by its name")
        return
    durations = {
        fields.name: found for fields in head.others if (found := _durations(fields)) is not None
    }
    if not durations:
        return
    is_success = coding.read_outcomes(head.named[outcome]).rows_where(coding.is_success)
    starts = [head.named[time]] if time is not None else []
    entries = [
        found for fields in (*starts, *head.others) if (found := days_of(fields)) is not None
    ]
    for name, values in durations.items():
        if _follows_the_convention(str(outcome), name, values, is_success) or any(
            is_censored(values, entries, marked) for marked in (is_success, ~is_success)
        ):
            yield _warning(outcome, f"with {checks.shown(name)} as the time of follow-up")
            return


def _warning(outcome: Any, why: str) -> Caveat:
    return doubt(
        "censoring",
        f"The outcome {checks.shown(outcome)} looks like a mark of censoring, {why}. People who "
        "were followed for different times cannot be compared by yes or no. Make the outcome a "
        "TimeToEvent (--duration in the shell, with --event or --censored).",
    )


def numbers_in(fields: Fields) -> Floats | None:
    """With NaN for a blank; None if the column holds something else."""
    values = fields.values
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iuf"):
        fields = fields.distinct()
        column = labelled(fields, MISSING_TEXTS, by_name=False)
        values = [
            "nan" if value is None else str(value).replace(",", ".") for value in column.values
        ]
    try:
        return np.asarray(np.append(np.array(values, float), np.nan)[fields.codes])
    except ValueError:
        return None


def days_of(fields: Fields) -> Floats | None:
    """A column of dates, in days and with NaN for a blank; None if it holds something else."""
    if numbers_in(fields) is not None:
        return None
    try:
        times, is_blank = times_of(fields, MISSING_TEXTS)
    except ValueError:
        return None
    days = np.where(is_blank, np.nan, times.keys / DAY)
    return days if times.kind == "date" else None


def _durations(fields: Fields) -> Floats | None:
    """Numbers that are not negative, vary widely and do not just count the rows."""
    values = numbers_in(fields)
    if values is None:
        return None
    values = np.where(np.isfinite(values), values, np.nan)
    known = values[~np.isnan(values)]
    if len(distinct_values(known)) < _FEWEST_DURATIONS or (np.diff(known) == 1).all():
        return None
    return values if 0 <= 2 * known.min() < known.max() else None


def _follows_the_convention(outcome: str, name: str, durations: Floats, is_event: Mask) -> bool:
    """As time and status do in R's survival, where those with no event vary in their follow-up."""
    is_named = _STATUS.fullmatch(words_of(outcome)) and _DURATION.fullmatch(words_of(name))
    varies = all(
        len(distinct_values(durations[each])) >= _FEWEST_AT_THE_END
        for each in (is_event, ~is_event)
    )
    return bool(is_named) and varies and not (np.diff(durations) >= 0).all()


def is_censored(durations: Floats, entries: list[Floats], marked: Mask) -> bool:
    """Whether the follow-up of the marked rows ends at one limit, or at one date."""
    return _ends_at_a_limit(durations, marked) or any(
        _ends_at_a_cutoff(entry, entry + durations * unit, marked)
        for entry in entries
        for unit in DAYS_IN.values()
    )


def _ends_at_a_limit(durations: Floats, marked: Mask) -> bool:
    """Hardly any but the marked reach the longest duration, but many of them left earlier."""
    is_longest = durations == np.nanmax(durations)
    if marked[is_longest].mean() < _NEARLY_ALL:
        return False
    # A measurement with a ceiling can go with the outcome too, but does so below the ceiling also.
    below = np.flatnonzero(durations < np.nanmax(durations))
    nearest = marked[below[np.argsort(durations[below])[-_NEAREST:]]]
    if ((nearest.sum() + 1) / (len(nearest) + 1)) ** marked[is_longest].sum() > _RARE:
        return False
    return bool(is_longest.sum() >= _FEWEST_AT_THE_END and is_longest[marked].mean() < 0.9)


def _ends_at_a_cutoff(entry: Floats, end: Floats, marked: Mask) -> bool:
    """The marked end together on the last days, whenever they entered, and the others do not."""
    is_known = ~np.isnan(end)
    entry, end, marked = entry[is_known], end[is_known], marked[is_known]
    if len(end) < _FEWEST_DURATIONS:
        return False
    # The living are censored on one day, or else at their last visits.
    for window in (2, np.ptp(entry) / 10):
        before_the_last = end.max() - end
        is_last = before_the_last < window
        is_piled = is_last.sum() >= max(
            _FEWEST_AT_THE_END, (before_the_last < 5 * window).sum() / 1.5
        )
        if is_piled and np.ptp(entry[is_last]) > 5 * window:
            others = is_last & ~marked
            if others.sum() <= 0.2 * min(is_last.sum(), (~marked).sum()) and not marked.all():
                return True
    return False
