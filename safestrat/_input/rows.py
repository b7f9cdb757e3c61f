"""The small table that every source becomes: time, stratum, group, successes and total."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.by_index import sums_by
from .._base.caveats import Caveat, Reason
from .._base.labels import Label
from .._base.tallies import Part, Tally
from .._base.threads import slices
from .cells.by_group import parts_by_index
from .cells.column import Codes, Mask
from .cells.times import Times
from .coding import Coding

Counts = NDArray[np.integer[Any]]
# Rows of (ya, na, yb, nb).
Tables = NDArray[np.int64]


class Losses(NamedTuple):
    """A group's records that were dropped for a blank, among all that it had."""

    lost: int
    among: int


class Entries(NamedTuple):
    """What a trial keeps count of, in order of time. That is 0 throughout if there is none."""

    time: NDArray[np.float64]
    stratum: Codes
    group: NDArray[np.int16]
    successes: NDArray[Any]
    total: NDArray[Any]
    # Whatever else of an entry must not change.
    mark: NDArray[Any] | None = None

    def are_by(self, limits: NDArray[np.float64]) -> Mask:
        """Whether each entry's time is at most the limit of its stratum."""
        ends = limits.min(initial=math.inf), limits.max(initial=-math.inf)
        surely, perhaps = np.searchsorted(self.time, ends, "right")
        result, unsure = np.zeros(len(self.time), bool), slice(surely, perhaps)
        result[:surely] = True
        result[unsure] = self.time[unsure] <= limits[self.stratum[unsure]]
        return result

    def take(self, rows: NDArray[Any] | slice) -> "Entries":
        """These entries, by their positions or by a mask."""
        if not isinstance(rows, slice) and rows.dtype == bool and rows.all():
            return self
        columns: list[Any] = [None if column is None else column[rows] for column in self]
        return Entries(*columns)


@dataclass(frozen=True)
class Rows:
    """A record is one person, and counts are any number. A table is two rows, control first.

    Events are counted without their people, and stand in for them in `total`.
    """

    kind: Literal["records", "counts", "tables", "events"]
    coding: Coding
    strata: tuple[Label, ...]
    stratum: Codes
    # 0 is the control, and the treatments follow as in the coding's `groups`.
    group: NDArray[np.int16]
    successes: Counts
    total: Counts
    time: Times | None = None
    # The rows whose outcomes are still to come.
    pending: Mask | None = None
    # People dropped or filled in, by reason.
    remarks: Mapping[Reason, int] = field(default_factory=dict)
    # Those of them who were dropped because a cell was blank.
    lost: int = 0
    losses: Mapping[Label | None, Losses] = field(default_factory=dict)
    # The events that are left out although their people count, by the code of the reason.
    events_left_out: Mapping[str, Tally] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[Caveat, ...] = ()
    # The further columns of a kind of outcome, and the titles of any that has several.
    values: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    titles: tuple[str, ...] = ()
    # Whether the outcome's cells were durations, with a unit of their own.
    has_own_unit: bool = False
    # The time up to which the rows are complete, if the user has named one.
    cutoff: float | None = None
    # The time of the first outcome that is still to come.
    pending_from: float = math.inf

    def __len__(self) -> int:
        return len(self.stratum)

    def take(self, rows: NDArray[Any]) -> "Rows":
        """These rows, by their positions or by a mask."""
        if rows.dtype == bool and rows.all():
            return self
        return replace(
            self,
            stratum=self.stratum[rows],
            group=self.group[rows],
            successes=self.successes[rows],
            total=self.total[rows],
            time=self.time and self.time.take(rows),
            pending=None if self.pending is None else self.pending[rows],
            values={name: column[rows] for name, column in self.values.items()},
        )

    def in_order(self) -> "Rows":
        """By time. Rows that tie keep their order."""
        if self.time is None or (self.time.keys[1:] >= self.time.keys[:-1]).all():
            return self
        return self.take(np.argsort(self.time.keys, kind="stable"))

    def entries(self) -> Entries:
        """One for each row."""
        time = self.time.as_floats if self.time else np.zeros(len(self))
        return Entries(time, self.stratum, self.group, self.successes, self.total)

    @property
    def is_pending(self) -> Mask:
        return np.zeros(len(self), bool) if self.pending is None else self.pending

    def by_group(self, *, has_events: bool) -> list[Part]:
        """The people and the events of each group that is known."""
        events = self.successes if has_events else None
        return parts_by_index(self.coding.groups, self.group, self.total, events)

    def tables(self, index: NDArray[np.integer[Any]], size: int) -> Tables:
        """The sums of the rows of two groups, by each row's index."""
        sums = np.zeros((2 * size, 2))
        for rows in slices(len(self), max(2**15, 8 * size)):
            cells = 2 * index[rows].astype(np.intp) + self.group[rows]
            sums[:, 0] += np.bincount(cells, self.successes[rows], 2 * size)
            sums[:, 1] += np.bincount(cells, self.total[rows], 2 * size)
        return sums.reshape(size, 4).astype(np.int64)

    def tables_by(self, places: NDArray[np.integer[Any]]) -> tuple[Tables, Codes]:
        """One for each place and stratum that occur, in that order; and each one's stratum."""
        count = max(len(self.strata), 1)
        size = (int(places.max(initial=0)) + 1) * count
        if size <= len(self) < 2**31:
            cells = places.astype(np.int32) * count + self.stratum
            keys = np.flatnonzero(sums_by(cells, size))
            tables = self.tables(cells, size)[keys]
        else:
            keys, index = np.unique(
                places.astype(np.int64) * count + self.stratum, return_inverse=True
            )
            tables = self.tables(index, len(keys))
        return tables, (keys % count).astype(np.int32)

    def each_table(self) -> Tables:
        """Of the kind "tables"."""
        return np.column_stack([self.successes, self.total]).reshape(-1, 4).astype(np.int64)

    def time_ranks(self) -> NDArray[np.intp]:
        """Of rows that are in order: how many different times came before each."""
        if self.time is None or not len(self):
            return np.zeros(len(self), np.intp)
        return np.cumsum(np.append(False, self.time.keys[1:] != self.time.keys[:-1]))
