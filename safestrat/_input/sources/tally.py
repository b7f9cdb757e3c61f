"""How the rows that share a value of some column fall into the groups."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.threads import in_slices
from ..fields.column import Fields
from ..fields.spelling import MISSING_TEXTS, Spellings, are_missing, labelled
from ..fields.texts import Texts, hashed

# The most that a column's chance may be of keeping to the groups as well as it does.
_CHANCE = 1e-3
_HARDLY_MIXED = 0.15
# A sample of rows that mixes the groups more than this clears its column.
MIXED = 0.5
_GLANCE = 2000
# A copy of the group, or a few doses, have fewer values: in two of the groups, and in all.
_FEWEST_EACH = 3
FEWEST_UNITS = 8
# With more groups than this, a column of groups is some other column.
_MOST_GROUPS = 100


@dataclass(frozen=True)
class Recurrence:
    # The rows that have a value, and the distinct values.
    filled: int
    distinct: int
    # For each value that repeats: its rows in each group, and the position of one of them.
    counts: NDArray[np.float64]
    example: NDArray[np.intp]

    @cached_property
    def _unlike(self) -> NDArray[np.float64]:
        """For each value: the share of the pairs of its rows that are in different groups."""
        rows = self.counts.sum(axis=1)
        return np.asarray((rows**2 - (self.counts**2).sum(axis=1)) / (rows * (rows - 1)))

    @cached_property
    def _by_chance(self) -> float:
        """That share, if each row was randomised on its own."""
        return float(1 - ((self.counts.sum(axis=0) / max(self.counts.sum(), 1)) ** 2).sum())

    @property
    def mixing(self) -> float:
        """About 1 if rows were randomised one by one, and 0 if no value is in two groups."""
        return float(self._unlike.mean() / self._by_chance) if self._unlike.any() else 0.0

    @property
    def keeps_to_groups(self) -> bool:
        """Whether many values each keep to one group, but for a few strays, beyond chance."""
        own = sorted([0, 0, *np.bincount(self.counts.argmax(axis=1))])
        if own[-2] < _FEWEST_EACH or sum(own) < FEWEST_UNITS or self.mixing > _HARDLY_MIXED:
            return False
        # Hoeffding's bound: n rows tell at least as much as n // 2 separate pairs.
        pairs, expected = self.counts.sum(axis=1) // 2, self._by_chance
        seen = min(float(np.average(self._unlike, weights=pairs)), expected)
        shares = (seen, expected), (1 - seen, 1 - expected)
        divergence = sum(p * math.log(p / q) for p, q in shares if p)
        return bool(pairs.sum() * divergence >= -math.log(_CHANCE))


@dataclass(frozen=True)
class Profile:
    """A column that may name people or clusters, beside the groups."""

    fields: Fields
    groups: Fields | None
    # How many rows each stands for, if a frame's own engine has grouped them.
    frequency: NDArray[np.int64] | None = None
    # None if these are the sheet's rows. Otherwise the engine gave only values that repeat, and
    # these are the whole column's `filled` and `distinct`.
    sizes: tuple[int, int] | None = None

    def take(self, rows: NDArray[Any], frequency: NDArray[np.int64] | None) -> "Profile":
        """With one row for each person. What stayed in an engine has had that done there."""
        if self.sizes:
            return self
        return Profile(self.fields.take(rows), self.groups and self.groups.take(rows), frequency)

    @property
    def is_cleared(self) -> bool:
        """Whether a sample from all along the column is enough to show that it mixes the groups."""
        if self.groups is None or self.frequency is not None or len(self.fields) <= _GLANCE:
            return False
        some = glance(len(self.fields))
        fields, groups = (each.take(some).first(len(some)) for each in (self.fields, self.groups))
        return Profile(fields, groups).tally.mixing > MIXED

    @cached_property
    def tally(self) -> Recurrence:
        identities = identities_of(self.fields)
        ranked = np.sort(identities[identities != 0])
        is_repeat = ranked[1:] == ranked[:-1]
        filled = (
            len(ranked) if self.frequency is None else int(self.frequency[identities != 0].sum())
        )
        sizes = self.sizes or (filled, len(ranked) - int(is_repeat.sum()))
        groups = self.groups if sizes[0] > sizes[1] else None
        column = None if groups is None else Spellings().column(labelled(groups))
        if column is None or not 0 < len(labels := column.present()) <= _MOST_GROUPS:
            return Recurrence(*sizes, np.zeros((0, 1)), np.zeros(0, np.intp))
        group = column.indexes_in(labels)
        value = numbered(identities)
        size = (int(value.max(initial=0)) + 1) * len(labels)
        field = np.where(group < 0, 0, value * len(labels) + group)
        counts = np.bincount(field, self.frequency, size).reshape(-1, len(labels))
        example = np.zeros(len(counts), np.intp)
        example[value] = np.arange(len(value))
        repeats = np.flatnonzero(counts[1:].sum(axis=1) > 1) + 1
        return Recurrence(*sizes, counts[repeats].astype(float), example[repeats])


def glance(rows: int) -> NDArray[np.intp]:
    """Some positions, all along the rows."""
    return np.linspace(0, rows - 1, min(rows, _GLANCE)).astype(np.intp)


def numbered(identities: NDArray[Any]) -> NDArray[np.intp]:
    """Small numbers in the place of the identities. 0 stays 0."""
    if identities.max(initial=0) <= len(identities):
        return identities.astype(np.intp)
    return np.unique(identities, return_inverse=True)[1] + identities.all()


def identities_of(fields: Fields) -> NDArray[np.integer]:
    """Equal for the rows with equal values, and 0 for the rows that have none."""
    values = fields.values
    if isinstance(values, np.ndarray) and values.dtype.kind == "S":
        return fields.by_row(
            np.concatenate(in_slices(lambda s: _of_texts(values[s]), len(values))), 0
        )
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu" and len(values):
        return fields.by_row(
            (values - values.min()).view(f"u{values.itemsize}") + np.ones(1, np.uint64), 0
        )
    if isinstance(values, np.ndarray) and values.dtype.kind in "fmM":
        codes = np.unique(values, return_inverse=True)[1] + 1
        return np.append(np.where(np.isnan(values), 0, codes), 0)[fields.codes]
    column = labelled(fields, MISSING_TEXTS, by_name=False)
    column = Spellings(is_cased=True).column(column)
    return column.indexes_in(column.present()) + 1


def _of_texts(texts: Texts) -> NDArray[np.uint64]:
    if (texts.view(np.uint8) == ord(" ")).any():
        texts = np.char.strip(texts)
    return np.where(are_missing(texts, MISSING_TEXTS), 0, hashed(texts) | 1)
