"""The table that every source becomes: time, stratum, group, people and named measures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._base.by_index import sums_by
from .._base.caveats import Caveat, Reason
from .._base.labels import Label
from .._base.tallies import Part, Tally
from .._base.threads import slices
from .coding import Coding
from .fields.by_group import parts_by_index
from .fields.column import Codes, Fields, Mask
from .fields.times import Times

Counts = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]

# The measure that accounts list beside the people, where an outcome has it.
EVENTS = "events"
# The measure that says how many of the source's rows were summed into each.
ROWS = "rows"
# Where a row holds the means of several people: the sums of the products of their deviations, for
# each pair of variables; and of the outcome's cubes.
PRODUCTS, CUBES = "products", "cubes"
_AFTER_THE_CUTOFF = Reason("after_cutoff", "dropped, after the cutoff")


class Losses(NamedTuple):
    """A group's records that were dropped for a blank, among all that it had."""

    lost: int
    among: int


class Census(NamedTuple):
    """By group."""

    people: NDArray[Any]
    events: NDArray[Any] | None

    @classmethod
    def of_entries(cls, totals: Floats) -> "Census":
        """From a ledger's totals, if each entry is a person."""
        events, others = totals.sum(axis=0).T
        return cls(events + others, events)

    def of(self, *groups: int) -> tuple[int, int | None]:
        """The people and the events of these groups, or of all."""
        which = list(groups) or slice(None)
        events = None if self.events is None else int(self.events[which].sum())
        return int(self.people[which].sum()), events


def _are_by(time: Floats, stratum: Codes, limits: Floats) -> Mask:
    """Whether each of the times, which are in order, is at most the limit of its stratum."""
    ends = limits.min(initial=math.inf), limits.max(initial=-math.inf)
    surely, perhaps = np.searchsorted(time, ends, "right")
    result, unsure = np.zeros(len(time), bool), slice(surely, perhaps)
    result[:surely] = True
    result[unsure] = time[unsure] <= limits[stratum[unsure]]
    return result


class Entries(NamedTuple):
    """What a later look must find again, in order of time."""

    time: Floats
    stratum: Codes
    group: NDArray[np.int16]
    # How many things each entry counts, and how many of those are events.
    size: NDArray[Any]
    events: NDArray[Any] | None = None
    # Whatever else of an entry must not change.
    mark: NDArray[Any] | None = None
    # The time up to which they are complete, if that may be after the last of them.
    until: float = -math.inf

    def are_by(self, limits: Floats) -> Mask:
        return _are_by(self.time, self.stratum, limits)

    def take(self, rows: NDArray[Any] | slice) -> "Entries":
        """These entries, by their positions or by a mask."""
        if not isinstance(rows, slice) and rows.dtype == bool and rows.all():
            return self
        columns: list[Any] = [each[rows] if isinstance(each, np.ndarray) else each for each in self]
        return Entries(*columns)

    def tallied(self) -> "Entries":
        """Those of one time, stratum and group as one, if that leaves far fewer. It drops marks."""
        firsts = np.flatnonzero(np.diff(self.time, prepend=-math.inf))
        shape = len(firsts), *(int(each.max(initial=0)) + 1 for each in (self.stratum, self.group))
        if self.events is None or 4 * (size := math.prod(shape)) > len(self.time):
            return self
        ranks = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(self.time)))
        index = np.ravel_multi_index((ranks, self.stratum, self.group), shape)
        kept = np.flatnonzero(sums_by(index, size))
        moment, stratum, group = np.unravel_index(kept, shape)
        labels = self.time[firsts][moment], stratum.astype(np.int32), group.astype(np.int16)
        sizes, events = (sums_by(index, size, each)[kept] for each in (self.size, self.events))
        return Entries(*labels, sizes, events, until=self.until)

    @property
    def totals(self) -> tuple[int, int]:
        """The sum of their sizes, and of their events."""
        return int(self.size.sum()), 0 if self.events is None else int(self.events.sum())


@dataclass(frozen=True, kw_only=True)
class Rows:
    """A kind of outcome names the measures, and may add to this class."""

    coding: Coding
    strata: tuple[Label, ...]
    stratum: Codes
    # Whether each row of the source is a stratum, which is labelled by its content.
    strata_are_rows: bool = False
    # 0 is the control, and the treatments follow as in the coding's `groups`.
    group: NDArray[np.int16]
    # How many each row stands for. If the data do not say who they are, these are not people.
    people: Counts
    has_people: bool = True
    measures: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    time: Times | None = None
    # The ids of the units whose rows are to be summed, by the names of their options.
    units: Mapping[str, Fields] = field(default_factory=dict)
    # The rows whose outcomes are still to come, and the time of the first of them.
    pending: Mask | None = None
    pending_from: float = math.inf
    # The time up to which the rows are complete, if the user has named one.
    cutoff: float | None = None
    # People dropped or filled in, by reason; and those of them whom a blank field cost their place.
    remarks: Mapping[Reason, int] = field(default_factory=dict)
    lost: int = 0
    losses: Mapping[Label | None, Losses] = field(default_factory=dict)
    # The events that are left out although their people count, by the code of the reason.
    events_left_out: Mapping[str, Tally] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[Caveat, ...] = ()

    def __len__(self) -> int:
        return len(self.stratum)

    @property
    def events(self) -> Counts | None:
        return self.measures.get(EVENTS)

    @property
    def clock(self) -> Floats:
        """Each row's time, or 0 if there are none."""
        return self.time.as_floats if self.time else np.zeros(len(self))

    @property
    def is_pending(self) -> Mask:
        return np.zeros(len(self), bool) if self.pending is None else self.pending

    @property
    def at_risk(self) -> Floats:
        """What each row's events are in proportion to."""
        return self.people.astype(float)

    @property
    def grain(self) -> float:
        """How far rounding may have moved an entry in time."""
        return 0.0

    def take(self, rows: NDArray[Any]) -> Self:
        """These rows, by their positions or by a mask."""
        if rows.dtype == bool and rows.all():
            return self
        return replace(
            self,
            stratum=self.stratum[rows],
            group=self.group[rows],
            people=self.people[rows],
            measures={name: column[rows] for name, column in self.measures.items()},
            time=self.time and self.time.take(rows),
            units={role: ids.take(rows) for role, ids in self.units.items()},
            pending=None if self.pending is None else self.pending[rows],
        )

    def in_order(self) -> Self:
        """By time. Rows that tie keep their order."""
        if self.time is None or (self.time.keys[1:] >= self.time.keys[:-1]).all():
            return self
        return self.take(np.argsort(self.time.keys, kind="stable"))

    def until(self, cutoff: float) -> Self:
        """Without what came after a time."""
        is_later = self.clock > cutoff
        parts = self.take(is_later).by_group()
        later = {_AFTER_THE_CUTOFF: Tally.of(parts)} if is_later.any() else {}
        return replace(self.take(~is_later), remarks={**self.remarks, **later}, cutoff=cutoff)

    def of_two_groups(self, treatment: int) -> Self:
        """The control's rows, and those of one treatment as group 1."""
        if treatment == 1 and self.group.max(initial=0) <= 1:
            return self
        ours = self.take((self.group == 0) | (self.group == treatment))
        return replace(ours, group=np.minimum(ours.group, 1))

    def are_by(self, limits: Floats) -> Mask:
        """Of rows that are in order: whether each is by the limit of its stratum."""
        return _are_by(self.clock, self.stratum, limits)

    def time_ranks(self) -> NDArray[np.intp]:
        """Of rows that are in order: how many different times came before each."""
        if self.time is None or not len(self):
            return np.zeros(len(self), np.intp)
        return np.cumsum(np.append(False, self.time.keys[1:] != self.time.keys[:-1]))

    def entries(self) -> Entries:
        """Of rows that are in order."""
        return Entries(self.clock, self.stratum, self.group, self.people, self.events)

    def by_group(self) -> list[Part]:
        """The people and the events of each group that is known."""
        return parts_by_index(self.coding.groups, self.group, self.people, self.events)

    def census(self, totals: Floats) -> Census:
        """Of the rows that a trial has taken, whose entries have these totals in its ledger."""
        groups, events = totals.shape[1], self.events
        people = sums_by(self.group, groups, self.people)
        return Census(people, None if events is None else sums_by(self.group, groups, events))

    def sums(self, index: Counts, size: int, *columns: Counts) -> NDArray[np.int64]:
        """Of two groups' rows, for each index: the control's sums, and then the treatment's."""
        sums = np.zeros((2 * size, len(columns)))
        for rows in slices(len(self), max(2**15, 8 * size)):
            arms = 2 * index[rows].astype(np.intp) + self.group[rows]
            for i, column in enumerate(columns):
                sums[:, i] += np.bincount(arms, column[rows], 2 * size)
        return sums.reshape(size, 2 * len(columns)).astype(np.int64)

    def sums_by(self, places: Counts, *columns: Counts) -> tuple[NDArray[np.int64], Codes]:
        """The same for each place and stratum that occur, in that order; and each one's stratum."""
        count = max(len(self.strata), 1)
        size = (int(places.max(initial=0)) + 1) * count
        if size <= len(self) < 2**31:
            index = places.astype(np.int32) * count + self.stratum
            keys = np.flatnonzero(sums_by(index, size))
            sums = self.sums(index, size, *columns)[keys]
        else:
            keys, index = np.unique(
                places.astype(np.int64) * count + self.stratum, return_inverse=True
            )
            sums = self.sums(index, len(keys), *columns)
        return sums, (keys % count).astype(np.int32)
