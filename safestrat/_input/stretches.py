"""Stretches of time, and whether the groups' shares change between them."""

import math

import numpy as np
from numpy.typing import NDArray

from .._base.by_index import distinct_values
from .fields.column import Codes
from .rows import Rows

_RECORDS_IN_A_STRETCH = 40
# The shares are compared over this many stretches, and differ from this many standard deviations
# on.
_FEW_STRETCHES = 12
_ALARM = 4


def stretches(rows: Rows, most: int, least_size: int = _RECORDS_IN_A_STRETCH) -> NDArray[np.int32]:
    """Numbers equal stretches of people, with at least `least_size` for each stratum. A time goes
    by its end, so that ties stay whole."""
    if rows.time is None or not len(rows):
        return np.zeros(len(rows), np.int32)
    total, keys = int(rows.people.sum()), rows.time.keys
    count = min(max(total // (least_size * max(len(rows.strata), 1)), 1), most)
    # The people by the start of each later stretch, and then the rows in which they are reached.
    firsts = -(-np.arange(1, count) * (total + 1) // count)
    if total == len(rows) and rows.people.all():
        firsts -= 1
    else:
        firsts = np.searchsorted(np.cumsum(rows.people, dtype=np.int64), firsts)
    starts = np.searchsorted(keys, keys[firsts])
    return np.repeat(np.arange(count, dtype=np.int32), np.diff([0, *starts, len(rows)]))


def shares_shift(rows: Rows) -> bool:
    """Of two groups' rows, in order: a chi-square test of equal shares in a stratum's stretches."""
    return shares_differ(*rows.sums_by(stretches(rows, _FEW_STRETCHES), rows.people))


def shares_differ(people: NDArray[np.int64], strata: Codes) -> bool:
    """Whether the treated share differs within any one stratum. `people` has a column for each
    group."""
    sizes, treated = people.sum(axis=1), people[:, 1]
    share = (np.bincount(strata, treated) / np.maximum(np.bincount(strata, sizes), 1))[strata]
    variances = sizes * share * (1 - share)
    terms = (treated - sizes * share)[variances > 0] ** 2 / variances[variances > 0]
    freedom = len(terms) - len(distinct_values(strata[variances > 0]))
    return bool(terms.sum() > freedom + _ALARM * (math.sqrt(2 * freedom) + 2))
