"""Running totals that were not declared, even where some rows dip.

Growing traffic rises too. But rows that share most of their people have rates that agree more
closely than chance allows, and a sum grows in steps of about its first value.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import combined
from ..._base.caveats import Caveat, doubt
from .tables import Indexes, Tables, summed, turns

Floats = NDArray[np.float64]

# The share of the steps from one row to the next that must not fall.
_MOSTLY = 0.7
_NEARLY_ALWAYS = 0.9
# Natural logarithms of likelihood ratios: that which is enough, and what growing as a sum adds.
_ENOUGH = math.log(200)
_AS_A_SUM = math.log(1000)
_FEWEST_STEPS = 3
_EARLY = 8
# A share of the steps may be corrections, whose rates say nothing.
_ODD = 0.2
# With fewer events than this in a step's rows, the normal approximation is too rough.
_FEWEST_EVENTS = 6
# A cohort is fixed if its size changes by less than this share.
_FIXED = 0.2


class _Steps(NamedTuple):
    """From each row to the next of its stratum. The counts have a column for each group."""

    successes_before: Floats
    successes: Floats
    total_before: Floats
    total: Floats
    # 0 for each stratum's first step.
    turn: Indexes


def suspected(tables: Tables) -> Iterator[Caveat]:
    """A warning if the counts look like running totals."""
    if tables.time is not None:
        clocks = [tables.time]
    else:
        clocks = [turns(tables.stratum), turns(tables.stratum[::-1])[::-1]]
    for clock in clocks:
        steps = _steps(tables, clock)
        if _accumulates(steps):
            yield _warning(steps)
            return


def suspected_of_events(tables: Tables) -> Iterator[Caveat]:
    """Without people there are no rates, so only the way in which the events grow can tell."""
    steps = _steps(
        replace(tables, total=tables.successes),
        turns(tables.stratum) if tables.time is None else tables.time,
    )
    rises = steps.successes >= steps.successes_before
    is_long = steps.turn.max(initial=-1) >= _FEWEST_STEPS
    if is_long and rises.mean() >= _NEARLY_ALWAYS and _successes_mount(steps, by=1.5, deviations=3):
        yield doubt(
            "running_totals",
            "The events hardly ever fall from one row to the next. If they are running totals, set "
            "the option 'running_totals'.",
        )


def _warning(steps: _Steps) -> Caveat:
    if _is_a_fixed_cohort(steps):
        return doubt(
            "fixed_cohort",
            "Each row seems to hold the same people, and their successes so far. Such running "
            "totals count everyone many times, but a row must hold new people: keep only the last "
            "time, with the option 'where', once the outcomes are final. Or count the cases as "
            "Events (--events in the shell), with the option 'running_totals'.",
        )
    return doubt(
        "running_totals",
        "Each row seems to include the people of the row before, so that they are counted many "
        "times. If the counts are running totals, set the option 'running_totals'.",
    )


def _steps(tables: Tables, clock: Indexes) -> _Steps:
    """Each table of a stratum, beside the one before it on this clock."""
    row = combined(tables.stratum, clock)
    stratum = np.zeros(row.max(initial=-1) + 1, np.intp)
    stratum[row] = tables.stratum
    y, n = (summed(each, row).astype(float) for each in (tables.successes, tables.total))
    goes_on = np.flatnonzero(stratum[1:] == stratum[:-1])
    return _Steps(y[goes_on], y[goes_on + 1], n[goes_on], n[goes_on + 1], turns(stratum[goes_on]))


def _is_a_fixed_cohort(steps: _Steps) -> bool:
    """Whether the totals hardly change from first to last."""
    change = (steps.total - steps.total_before).sum()
    return bool(abs(change) < _FIXED * steps.total_before[steps.turn == 0].sum())


def _accumulates(steps: _Steps) -> bool:
    """Whether each table seems to include the one before."""
    if steps.turn.max(initial=-1) + 1 < _FEWEST_STEPS:
        return False
    is_fixed = _is_a_fixed_cohort(steps)
    is_seen = (steps.total > 0) & (steps.total_before > 0)
    # A fixed cohort loses people, but not their successes.
    rises = is_seen & (steps.successes >= steps.successes_before)
    if not is_fixed:
        rises &= steps.total >= steps.total_before
    if rises.sum() < _MOSTLY * max(is_seen.sum(), 1):
        return False
    if is_fixed and not _successes_mount(steps, by=0.2, deviations=1):
        return False
    is_sum = _successes_mount(steps, by=1.5, deviations=3) if is_fixed else _grows_as_a_sum(steps)
    return _log_closeness(steps, rises) + _AS_A_SUM * is_sum >= _ENOUGH


def _successes_mount(steps: _Steps, *, by: float, deviations: float) -> bool:
    """Whether they grow by this multiple of the first row's, and by more than chance."""
    first = steps.successes_before[steps.turn == 0].sum()
    gain = (steps.successes - steps.successes_before).sum()
    return bool(gain > by * first and gain >= deviations * math.sqrt(2 * first + gain))


def _grows_as_a_sum(steps: _Steps) -> bool:
    """Whether the first row and most of the first steps have about as many people."""
    gains = np.bincount(steps.turn, (steps.total - steps.total_before).sum(axis=1))[:_EARLY]
    if not (gains > 0).any():
        return False
    usual = np.median(gains[gains > 0])
    is_steady = (gains > usual / 2.5) & (gains < 2.5 * usual)
    first = steps.total_before[steps.turn == 0].sum()
    if first > 1.7 * usual or gains.sum() < 0.45 * usual * len(gains):
        return False
    return bool(is_steady.sum() >= max(0.6 * len(gains), _FEWEST_STEPS))


def _log_closeness(steps: _Steps, rises: NDArray[np.bool_]) -> float:
    """The log likelihood ratio of the changes in rate, for shared people against new ones."""
    y0, y1, n0, n1 = (each[rises.all(axis=1)] for each in steps[:4])
    events, people = (y0 + y1).sum(axis=1), (n0 + n1).sum(axis=1)
    rarer = np.minimum(events, people - events)
    # Where people are shared, the change has this share of the variance that new ones would give.
    new = np.maximum((n1 - n0).sum(axis=1) / people, (y1 - y0).sum(axis=1) / np.maximum(events, 1))
    is_telling = (rarer >= _FEWEST_EVENTS) & (new > 0)
    y0, y1, n0, n1 = (each[is_telling] for each in (y0, y1, n0, n1))
    new = np.maximum(new, 2 / np.maximum(rarer, 2))[is_telling]
    rate = (y0 + y1 + 0.5) / (n0 + n1 + 1)
    change, weight = (y1 / n1 - y0 / n0) / rate, rate / ((1 - rate) * (1 / n0 + 1 / n1))
    in_all = (weight * change**2).sum(axis=1)
    # Weekends and trends move all groups' rates together, so the rest is also tried alone.
    between = in_all - (weight * change).sum(axis=1) ** 2 / weight.sum(axis=1)
    groups = change.shape[1]
    return max(_log_ratio(in_all, groups, new), _log_ratio(between, groups - 1, new))


def _log_ratio(chi_square: Floats, freedom: int, scale: Floats) -> float:
    """Of chi-square values that are `scale` times the usual ones, against the usual."""
    each = -freedom / 2 * np.log(scale) - chi_square / 2 * (1 / scale - 1)
    return float(np.logaddexp(each + math.log(1 - _ODD), math.log(_ODD)).sum())
