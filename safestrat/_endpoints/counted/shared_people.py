"""Tables that hold the people of other tables: subtotals, and further endpoints of one study.

Small counts and round sizes often agree by chance, so each check weighs how often they would.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import combined
from ..._base.caveats import Caveat, doubt
from .tables import Indexes, Tables, summed

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]

# The natural logarithm of a likelihood ratio that is enough.
_ENOUGH = math.log(100)
# Up to this many tables, the sum of any of them is tried.
_FEW_TABLES = 13
_ROUND = (100, 50, 25, 10, 5)


def _log_surprise(is_hit: NDArray[np.bool_], chance: Floats) -> float:
    """The log likelihood ratio for a few, half or nearly all being hits, against their chances."""
    if not is_hit.any():
        return -math.inf
    logs = []
    for share in (1 / (len(chance) + 1), 0.1, 0.5, 0.95):
        telling = chance < share
        hits, misses = chance[telling & is_hit], chance[telling & ~is_hit]
        logs.append(np.log(share / hits).sum() + np.log((1 - share) / (1 - misses)).sum())
    return float(np.logaddexp.reduce(logs)) - math.log(len(logs))


def _unit(total: Counts) -> Counts:
    """For each table: the round number that all its sizes are multiples of, or 1."""
    unit = np.select([(total % each == 0).all(axis=1) for each in _ROUND], _ROUND, 1)
    return np.asarray(np.maximum(unit, np.gcd.reduce(total, axis=None)))


def of_subtotals(tables: Tables) -> Iterator[Caveat]:
    """A warning if a row is the sum of others."""
    counts = np.hstack([tables.total, tables.successes])
    is_filled = tables.total.any(axis=1)
    if is_filled.sum() < 3:
        return
    places = [np.zeros_like(tables.stratum), tables.stratum]
    if tables.time is not None:
        places += [tables.time, combined(tables.time, tables.stratum)]
    counts = counts[is_filled]
    searches = [_all_others(counts, place[is_filled]) for place in places]
    searches += [_neighbours(counts), _any_others(counts)]
    if any(_are_sums(counts[rows], sums, tries) for rows, sums, tries in searches):
        yield doubt(
            "subtotal",
            "A row is the sum of the others, or of some of them. If it is a total or a subtotal, "
            "its people are counted twice: remove it, or keep the rest with the option 'where'.",
        )


# Tables, the sum of two or more others that each is compared with, and how many such sums one
# expects for each unit of size around the table's own.
_Search = tuple[Indexes, Counts, Floats]


def _sizes(counts: Counts) -> Counts:
    """The people of each table."""
    return np.asarray(counts[:, : counts.shape[1] // 2].sum(axis=1))


def _all_others(counts: Counts, place: Indexes) -> _Search:
    """The rows that could be totals, each with the sum of the others in its place."""
    rows = np.flatnonzero(np.bincount(place)[place] > 2)
    return rows, (summed(counts, place)[place] - counts)[rows], 1 / _sizes(counts)[rows]


def _neighbours(counts: Counts) -> _Search:
    """For each table, the runs just before it and just after it that come nearest to its size."""
    running = np.vstack([np.zeros_like(counts[:1]), np.cumsum(counts, axis=0)])
    edges, sizes, index = _sizes(running), _sizes(counts), np.arange(len(counts))
    start = np.append(np.searchsorted(edges, edges[:-1] - sizes), index + 1)
    stop = np.append(index, np.minimum(np.searchsorted(edges, edges[1:] + sizes), len(counts)))
    is_run = stop - start > 1
    sums = running[stop[is_run]] - running[start[is_run]]
    return np.tile(index, 2)[is_run], sums, (stop - start)[is_run] / _sizes(sums)


def _any_others(counts: Counts) -> _Search:
    """For each table, the sums of others whose size is within a quarter of its own."""
    if len(counts) > _FEW_TABLES:
        counts = counts[:0]
    members = np.arange(2 ** len(counts))[:, None] >> np.arange(len(counts)) & 1
    members = members[members.sum(axis=1) > 1]
    sums, sizes = members @ counts, _sizes(counts)
    subsets, rows = np.nonzero((abs(_sizes(sums)[:, None] - sizes) <= sizes / 4) & (members == 0))
    return rows, sums[subsets], 2 / sizes[rows]


def _are_sums(counts: Counts, sums: Counts, density: Floats) -> bool:
    """Whether rows equal these sums more often than chance would have it."""
    groups = counts.shape[1] // 2
    total, successes = counts[:, :groups], counts[:, groups:]
    fits = (total == sums[:, :groups]).all(axis=1)
    is_sum = (counts == sums).all(axis=1)[fits]
    if not is_sum.any():
        return False
    # The chance that two draws of successes from these sizes are equal, in every group.
    variance = successes[fits] * (1 - successes[fits] / np.maximum(total[fits], 1))
    chance = (1 / np.sqrt(1 + 4 * math.pi * variance)).prod(axis=1)
    # Sizes that fit are surprising too, if few of the sums should have fitted.
    spread = 1 + np.ptp(total, axis=1) / _unit(total)
    expected = (
        np.minimum(density * _unit(total) * np.where(spread > 1, 1, groups), 1) / np.sqrt(spread)
    ).sum()
    return _log_surprise(is_sum, chance) + max(math.log(fits.sum() / expected), 0) >= _ENOUGH


def of_endpoints(tables: Tables) -> Iterator[Caveat]:
    """A warning if rows have the same sizes, as several endpoints of one study do."""
    total = tables.total[tables.total.all(axis=1)]
    if len(total) < 2:
        return
    size = combined(*total.T)
    time = size * 0 if tables.time is None else tables.time[tables.total.all(axis=1)]
    _, first, rows = np.unique(combined(size, time), return_index=True, return_counts=True)
    if rows.max() < 2:
        return
    distinct = total[np.unique(size, return_index=True)[1]]
    chance = _chance_of_twins(distinct)[size[first]]
    if _log_surprise(rows > 1, chance) >= _ENOUGH:
        example = " and ".join(
            f"{n:,}" for n in total[first[np.where(rows > 1, chance, 2).argmin()]]
        )
        yield doubt(
            "several_endpoints",
            f"Several rows have groups of the same sizes, such as {example}. If they are endpoints "
            "of one study, its people are counted twice: keep one with the option 'where'.",
        )


def _chance_of_twins(sizes: Counts) -> Floats:
    """For each of these distinct sizes: about the chance that another table has just that size.

    The nearest other size shows how densely they lie.
    """
    unit = _unit(sizes)
    sums = sizes.sum(axis=1)
    order = np.argsort(sums, kind="stable")
    gaps = np.abs(np.diff(sizes[order], axis=0)).max(axis=1, initial=0)
    nearest = np.empty(len(sizes))
    nearest[order] = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    reach = np.maximum(np.minimum(nearest, sizes.min(axis=1) / 2) / unit, 1)
    # Groups in a planned ratio lie on a line of sizes, and others anywhere near it.
    is_planned = np.gcd.reduce(sizes, axis=1) >= sizes.min(axis=1) / 3
    if len(sizes) < 3:
        reach[is_planned] = 1
    return np.asarray(1 / (reach * np.where(is_planned, 1, np.minimum(reach, 3))))
