"""Rows that are not independent, because what was randomised is larger than what is counted.

Such a unit shows as a column whose values each keep to one group. Or it is one row of counts, and
the rows then vary more than independent events would.
"""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.by_index import combined
from ..._base.caveats import Caveat, doubt
from ..fields.column import Fields
from ..fields.spelling import words_of
from ..rows import EVENTS, Rows
from ..sources.profiles import is_called_a_supply, is_called_an_id
from ..sources.tally import FEWEST_UNITS, Profile, identities_of, numbered
from .censoring import days_of, numbers_in

Floats = NDArray[np.float64]

BY_CLUSTER = (
    "Name the column of what was randomised with the option 'cluster'; for people, use the option "
    "'id' and set the option 'repeats' to sum."
)
BY_PERSON = (
    "That can also be first or any, or you can choose among the rows with the option 'where'."
)

_UNIT = re.compile(r"(\bid|cluster|site|cent(er|re)|clinic|hospital|practice|school|village)\b")
# Doses keep to groups by design, and ages can where the groups take turns.
_MEASURE = re.compile(r"dos(e|age)|\bage\b")
# Clusters of one row may add this much to the number of those with more.
_WITH_SINGLES = 1.1
# Bounds on the chance of so much variation, between rows and between batches. The chance itself is
# about an eighth of its bound.
_BOUND, _BOUND_FOR_BATCHES = 0.04, 0.01
# A smaller multiple of the variance does little harm.
_HARMLESS = 1.1
# Rates may drift, so a row is compared with about this many of its stratum and group.
_NEIGHBOURS = 16
_ENOUGH_ROWS = 50_000
# Counts by site or day: at least this share of the rows are alone in their place and group.
_ALONE = 0.9
# A column of such places is in all groups more evenly than this share of chance's chi-square.
_EVEN = 0.7


def is_a_unit(profile: Profile, read_with: Callable[..., Rows], *, is_poisson: bool) -> bool:
    """Whether the column names what was randomised. `read_with` reads with other columns."""
    if not profile.tally.keeps_to_groups or _follows_from_the_group(profile):
        return False
    if not is_called_a_supply(profile.fields.name):
        return True
    # Only their outcomes can tell batches from clusters.
    try:
        rows = read_with(strata=[profile.fields])
    except ValueError:
        return False
    if (events := rows.events) is None:
        numbers = next(iter(rows.measures.values()))
        events = rows.people * (len(numbers) * numbers > numbers.sum())
    unit = combined(rows.stratum, rows.group)
    group = np.zeros(unit.max(initial=-1) + 1, np.intp)
    group[unit] = rows.group
    sums = np.bincount(unit, events), np.bincount(unit, rows.at_risk)
    excess, bound = _excess(*sums, group, np.ones(len(group)), is_poisson=is_poisson)
    return excess > _HARMLESS and bound < _BOUND_FOR_BATCHES


def _follows_from_the_group(profile: Profile) -> bool:
    """A dose, a response or a time under a rollout: one group has the low values, and one the high.

    So may clusters that were numbered group by group, but their numbers count up from the start.
    """
    title, tally = words_of(profile.fields.name), profile.tally
    if _MEASURE.search(title) or _UNIT.search(title) or is_called_an_id(title):
        return bool(_MEASURE.search(title))
    fields = profile.fields.take(tally.example).first(len(tally.example))
    values = numbers_in(fields)
    if values is None and (values := days_of(fields)) is None:
        return False
    order = np.argsort(values)
    turns = np.count_nonzero(np.diff(tally.counts.argmax(axis=1)[order]))
    starts = values[order][np.diff(values[order], prepend=np.nan) != 1]
    is_unbroken = np.ptp(values) < tally.distinct <= _WITH_SINGLES * len(values)
    is_numbering = not tally.mixing and (is_unbroken or (starts % 100 <= 1).all())
    return not is_numbering and turns < tally.counts.shape[1] + (len(values) - FEWEST_UNITS) // 5


def of_a_unit(profile: Profile, *, may_be_people: bool) -> Caveat:
    """The warning for a column that names what was randomised."""
    tally = profile.tally
    return doubt(
        "repeated_ids",
        f"The column {checks.shown(profile.fields.name)} looks like an id of what was randomised: "
        f"it has {tally.distinct:,} values in {tally.filled:,} rows, and they keep to one group "
        f"each. Rows that share one are not independent, which breaks the guarantee. {BY_CLUSTER} "
        + (f"{BY_PERSON} " if may_be_people else "")
        + "If each row was randomised on its own, leave that column out.",
    )


def are_places(groups: Fields, *columns: Fields) -> bool:
    """Whether each row is one group's part of a day, a site or the like, which some of the columns
    give. Places may differ as they please, because all groups share them."""
    group, *keys = (combined(numbered(identities_of(fields))) for fields in (groups, *columns))
    count, shared = int(group.max(initial=0)) + 1, []
    for key in keys:
        size = int(key.max(initial=0)) + 1
        rows = np.bincount(key * count + group, minlength=size * count).reshape(size, count)
        even = np.maximum(rows.mean(axis=1, keepdims=True), 1 / count)
        if size < len(key) and ((rows - even) ** 2 / even).sum() <= _EVEN * size * (count - 1):
            shared.append(key)
    alone = np.count_nonzero(np.bincount(combined(group, *shared)) == 1)
    return bool(alone >= _ALONE * len(group))


def of_counts(rows: Rows, frequency: NDArray[Any] | None, *, is_poisson: bool) -> Iterator[Caveat]:
    """A warning if rows of counts vary too much. Each stands for `frequency` equal rows."""
    events, step = rows.measures[EVENTS], len(rows) // _ENOUGH_ROWS + 1
    if events.max(initial=0) < 2:
        return
    # A few very busy users are enough to do harm, so the sample keeps them, at their true weight.
    is_busy = events > events[::step].max()
    is_taken = is_busy.copy()
    is_taken[::step] = True
    weights = np.where(is_busy[is_taken], 1 / step, 1.0)
    if frequency is not None:
        weights *= frequency[is_taken]
    rows = rows.take(is_taken)
    time = np.zeros(len(rows), np.intp)
    if rows.time is not None:
        time = np.unique(rows.time.keys, return_inverse=True)[1]
    stretch = _NEIGHBOURS * len(rows.strata) * len(rows.coding.groups)
    at_each_time = np.bincount(time, weights).astype(np.intp)
    field = combined(
        ((at_each_time.cumsum() - at_each_time) // stretch)[time], rows.stratum, rows.group
    )
    events = events[is_taken].astype(float)
    excess, bound = _excess(events, rows.at_risk, field, weights, is_poisson=is_poisson)
    if excess > _HARMLESS and bound < _BOUND:
        yield doubt(
            "overdispersed",
            f"The counts vary {excess:,.1f} times as much from row to row as independent events "
            "would, as they do when a row is one person's repeated events or sessions, or one "
            f"cluster. That breaks the guarantee. {BY_CLUSTER} If the rows are instead days or "
            "sites, each with all groups, name those with the option 'time' or the option "
            "'stratum'.",
        )


def _excess(
    events: NDArray[Any],
    sizes: NDArray[Any],
    field: NDArray[Any],
    weights: NDArray[Any],
    *,
    is_poisson: bool,
) -> tuple[float, float]:
    """The variance of the events within their fields, as a multiple of the binomial or Poisson one;
    and a bound on the chance of so much.

    This is the score test for a rate that differs between rows, with a gamma tail that has the
    score's variance and skewness.
    """
    in_field = np.maximum(np.bincount(field, weights * sizes)[field], 1e-300)
    rate = np.bincount(field, weights * events)[field] / in_field
    # Unlike a Poisson event, a success uses up one of its row's trials.
    used = 0 if is_poisson else 1
    spread, tilt = rate * (1 - used * rate), 1 - 2 * used * rate
    residual, variance = events - rate * sizes, spread * sizes
    partners = np.maximum(sizes - used, 0)
    # The last term makes up for a rate that is estimated from the same rows.
    score = weights @ (residual**2 - variance - tilt * residual + variance * partners / in_field)
    pairs = weights * variance * spread * partners * (1 - sizes / in_field)
    second, third = (
        2 * pairs.sum(),
        pairs @ (8 * spread * np.maximum(sizes - 2 * used, 0) + 4 * tilt**2),
    )
    if not (score > 0 and second > 0):
        return 1.0, 1.0
    scale = max(third / (2 * second), 1e-3)
    shape = second / scale**2
    log_bound = shape * math.log1p(score / (shape * scale)) - score / scale
    excess = 1 + score / (weights @ (variance * (1 - sizes / in_field)))
    return float(excess), math.exp(log_bound)
