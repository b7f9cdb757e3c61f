"""Cuts people into blocks and steps, and puts them in orders that only their own values fix."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import sums_by
from ..._base.threads import side_by_side
from ..._core.numeric.blocks import BLOCK_TYPE, cut_blocks, list_members
from ..._core.numeric.shuffling import PATTERN_TYPE, chain_seeds, shuffle_runs, sort_blocks
from ..schedule import Schedule

Floats = NDArray[np.float64]

# The data seed the shuffles, so luck averages out over the data that there could be. It does not
# where the same data would come again with more than this chance.
_LIKELY_AGAIN = 3e-3


class Sample(NamedTuple):
    """In order of time. A role is 0 for the control, 1 for the treatment, and 2 for any other."""

    time: Floats
    stratum: NDArray[np.int32]
    role: NDArray[np.int8]
    outcome: Floats
    # A row for each person.
    covariates: Floats
    denominator: Floats | None = None


class Cut(NamedTuple):
    """Each person's block, or why they have none; a BLOCK_TYPE for each block; and the strata."""

    members: NDArray[np.int32]
    table: NDArray[np.void]
    strata: int

    @classmethod
    def of(cls, people: Sample, strata: int, schedule: Schedule) -> "Cut":
        start = people.time.min(initial=math.inf)
        ends = np.searchsorted(people.time, schedule.pauses(people.time, start).times, "right")
        # The blocks go by the first plan that took records, so that a later one cannot recut them.
        first = int(schedule.planned_at(start))
        members = np.empty(len(people.time), np.int32)
        blocks = np.empty(len(people.time) // 2, BLOCK_TYPE)
        count = cut_blocks(
            people.time,
            people.stratum,
            people.role,
            strata,
            first,
            ends[ends > 0].astype(float),
            members,
            blocks,
        )
        return cls(members, blocks[:count], strata)

    def is_like(self, other: "Cut") -> bool:
        return np.array_equal(self.table, other.table) and np.array_equal(
            self.members, other.members
        )


class Steps:
    """The blocks, in order of time. A step is all that close at one time.

    Neither the order of the rows nor the names of the strata play any part.
    """

    def __init__(self, people: Sample, cut: Cut) -> None:
        self.members, self.table = cut.members, cut.table
        # Each block's first person among the sorted rows, and then their number.
        self.starts = _starts_of(self.table)
        self.rows, patterns = _sorted(people, self.members, self.starts)
        # Each step's first block, and then their number.
        times = self.table["time"]
        self.firsts = np.append(np.flatnonzero(np.diff(times, prepend=-np.inf)), len(times))
        self.steps = self.table[self.firsts[1:] - 1]
        # After each step, the people who have been bet on.
        self.used = self.starts[self.firsts[1:]]

        seeds = np.add.reduceat(patterns["hash"], self.firsts[:-1])
        chain_seeds(seeds)
        self.seeds = np.repeat(seeds, np.diff(self.firsts))
        log_chances = np.cumsum(patterns["log_chance"])[self.firsts[1:] - 1]
        self.likely_steps = int(np.count_nonzero(log_chances > math.log(_LIKELY_AGAIN)))
        if len(self.steps) < len(self.table):
            sums = sums_by(np.maximum(self.members, -1), len(times) + 1, people.outcome)[:-1]
            self._rearrange(np.lexsort([sums, patterns["hash"], times]).astype(np.int32), seeds)

    def _rearrange(self, order: NDArray[np.int32], seeds: NDArray[np.uint64]) -> None:
        """Shuffles each step's blocks, from this order. Their own values must not decide it."""
        shuffle_runs(order, self.firsts, seeds, 0)
        self.table, before = self.table[order], self.starts[order]
        self.starts = _starts_of(self.table)
        moves = np.repeat(before - self.starts[:-1], np.diff(self.starts))
        self.rows = self.rows[moves + np.arange(len(moves))]

    def step_of_each(self) -> NDArray[np.intp]:
        """For each person; -1 for those in no block."""
        of_block = np.repeat(np.arange(len(self.steps)), np.diff(self.firsts))
        return np.append(of_block, -1)[np.maximum(self.members, -1)]

    def shuffled(self, first_step: int, stop: int, number: int) -> NDArray[np.int32]:
        """The rows of the steps before `stop`. From `first_step` on, each block is in the shuffle
        with this number."""
        first, last = self.firsts[first_step], self.firsts[stop]
        rows = self.rows[: self.starts[last]].copy()
        shuffle_runs(rows, self.starts[first : last + 1], self.seeds[first:], 1 + number)
        return rows


def _starts_of(table: NDArray[np.void]) -> NDArray[np.int64]:
    return np.append(0, np.cumsum(table["na"] + table["nb"])).astype(np.int64)


def _sorted(
    people: Sample, members: NDArray[np.int32], starts: NDArray[np.int64]
) -> tuple[NDArray[np.int32], NDArray[np.void]]:
    """The rows of each block's people in sorted order, and each block's pattern."""
    rows, patterns = np.empty(starts[-1], np.int32), np.empty(len(starts) - 1, PATTERN_TYPE)
    list_members(members, starts, rows)
    middle = int(np.searchsorted(starts, len(rows) // 2))
    others = people.covariates
    if people.denominator is not None:
        others = np.column_stack([people.denominator, others])
    columns = people.outcome, others, people.role, patterns
    side_by_side(
        len(rows),
        lambda: sort_blocks(rows, starts, 0, middle, *columns),
        lambda: sort_blocks(rows, starts, middle, len(patterns), *columns),
    )
    return rows, patterns
