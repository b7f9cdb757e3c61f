"""From columns with their roles to rows. Here it is settled what is missing, and what then."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.caveats import Reason
from .._base.labels import UNSTRATIFIED, Label
from .._base.tallies import Part, Tally
from .coding import Coding
from .fields.by_group import parts_by_group
from .fields.column import Coded, Column, Fields, Mask, Places
from .fields.exports import JOINT
from .fields.spelling import Spellings, labelled
from .fields.times import Times, times_of
from .rows import ROWS, Counts, Losses, Rows
from .sources.request import Spread
from .sources.tally import identities_of

DROP_ADVICE = "; to leave such rows out, set the option 'missing' to drop"
# The measure whose labels are answers, of which `success` names those that count.
ANSWER = "answer"
_IF_NEVER_KNOWN = ". Set it to drop only for values that will never be known"


@dataclass(frozen=True)
class Columns:
    """A source's columns, by their roles."""

    group: Fields | None
    # The outcome's own, under the names that its layout gives them.
    measures: Mapping[str, Fields]
    strata: Sequence[Fields] = ()
    time: Fields | None = None
    # How many people each row stands for, and how many times it occurs.
    count: Fields | None = None
    frequency: NDArray[np.int64] | None = None
    # The first rows of the columns that were not named.
    others: Sequence[Fields] = ()
    # The ids of the units whose rows are to be summed; and how many an engine has summed into each.
    units: Mapping[str, Fields] = field(default_factory=dict)
    summed: NDArray[np.int64] | None = None
    # If an engine has given the means of each row's people.
    spread: Spread | None = None

    def take(self, rows: NDArray[Any]) -> "Columns":
        """These rows, once each."""
        group, time, count = (
            None if each is None else each.take(rows)
            for each in (self.group, self.time, self.count)
        )
        measures = {name: each.take(rows) for name, each in self.measures.items()}
        strata = [each.take(rows) for each in self.strata]
        units = {name: each.take(rows) for name, each in self.units.items()}
        return Columns(group, measures, strata, time, count, None, self.others, units)


class Exclusions:
    """Keeps the rows that have all they need, and remembers the others by reason."""

    def __init__(self, missing: str, people: Counts) -> None:
        self.missing, self.people = missing, people
        self.kept = np.ones(len(people), dtype=bool)
        self.noted: dict[Reason, Mask] = {}
        # Those that were dropped because a field was blank.
        self.is_lost = np.zeros(len(people), dtype=bool)

    def note(self, rows: Mask, reason: Reason) -> None:
        """Lists those rows that are still kept under a reason."""
        if (rows := rows & self.kept).any():
            self.noted[reason] = rows | self.noted.get(reason, False)

    def drop(self, rows: Mask, code: str, phrase: str) -> None:
        """Lists these rows, and keeps them no longer."""
        self.note(rows, Reason(code, f"dropped, {phrase}"))
        self.kept &= ~rows

    def need(
        self, column: Coded, blank: Mask, role: str, name: str = "", advice: str = DROP_ADVICE
    ) -> None:
        """The report calls the column by its `name`, if one is given, and else by its role."""
        if (blank := blank & self.kept).any():
            if self.missing != "drop":
                column.refuse(blank, advice)
            self.is_lost |= blank
            self.drop(blank, f"no_{role}", f"with no {name or role}")

    def fill(
        self, column: Coded, blank: Mask, rule: str, role: str, name: str = "", advice: str = ""
    ) -> None:
        """As `need`, for fields whose blanks have a meaning under one `rule`."""
        if self.missing == rule:
            phrase = f"with no {name or role}, counted as {rule}"
            self.note(blank, Reason(f"counted_as_{rule}", phrase))
        else:
            meaning = f"; if a blank means {rule}, set the option 'missing' to {rule}"
            self.need(column, blank, role, name, meaning + (advice or _IF_NEVER_KNOWN))


class Reader(ABC):
    """Reads the groups and the outcomes of one layout."""

    # How many each row stands for.
    people: Counts
    # Each row's events, once `exclude` has read them; None if there are none to count.
    events: Counts | Mask | None = None
    # Whether a row that is dropped is several people who were lost together, as a day's total is.
    loses_whole_rows = False

    def __init__(self, layout: Any, columns: Columns, coding: Coding) -> None:
        self.layout, self.columns, self.coding = layout, columns, coding
        self.groups = None if columns.group is None else coding.read_groups(columns.group)

    def exclude_by_group(self, exclusions: Exclusions) -> None:
        """Drops the other groups, and drops or refuses the rows that have none."""
        if self.groups is None:
            return
        if self.coding.treatments:
            wanted = (*self.coding.groups, None)
            is_other = self.groups.rows_where(lambda value: value not in wanted)
            exclusions.drop(is_other, "other_group", "in another group")
        exclusions.need(self.groups, self.groups.missing(), "group")

    @property
    def records(self) -> Counts:
        """What each row counts for if it is listed. One of unknown size is one record."""
        return self.people

    def parts_of(self, rows: Mask) -> list[Part]:
        """These rows' records and events, by group."""
        assert self.groups is not None
        events = None if self.events is None else self.events[rows]
        return parts_by_group(self.groups.take(rows), self.records[rows], events)

    def losses(self, exclusions: Exclusions) -> dict[Label | None, Losses]:
        """By group; or none, if no blank has cost a row."""
        is_lost = exclusions.is_lost
        if self.groups is None or not is_lost.any():
            return {}
        sizes = self.records
        if self.loses_whole_rows:
            frequency = self.columns.frequency
            sizes = np.ones(len(is_lost), np.uint8) if frequency is None else frequency
        parts = parts_by_group(self.groups, sizes, sizes * is_lost)
        return {group: Losses(lost or 0, among) for group, among, lost in parts}

    def numbered_groups(self, kept: Mask) -> tuple[Coding, NDArray[np.int16]]:
        """The coding that has seen the groups, and each row's number in it."""
        if self.groups is None:
            return self.coding, np.zeros(np.count_nonzero(kept), np.int16)
        groups = self.groups.take(kept)
        coding = self.coding.having_seen_groups(groups)
        return coding, groups.indexes_in(coding.groups).astype(np.int16)

    @abstractmethod
    def exclude(self, exclusions: Exclusions, time: Times | None) -> Mask | None:
        """Drops or refuses the rows that lack an outcome. Returns those that are pending."""

    @abstractmethod
    def measured(self, rows: Rows, kept: Mask) -> Rows:
        """The `kept` rows, which have all their other roles, with the outcome's measures."""


def encode(outcomes: Reader, strata: Spellings | None, time_name: str = "") -> Rows:
    """Without `strata`, their labels are taken as they are written."""
    columns, coding = outcomes.columns, outcomes.coding
    exclusions = Exclusions(coding.missing, outcomes.people)
    outcomes.exclude_by_group(exclusions)
    stratum = _stratum(columns.strata, len(exclusions.kept), coding, strata, exclusions)
    time: Times | None = None
    if columns.time is not None:
        time, blank = times_of(columns.time, coding.missing_texts)
        exclusions.need(columns.time, blank, "time", time_name or columns.time.name)
    for role, ids in columns.units.items():
        exclusions.need(ids, identities_of(ids) == 0, role, ids.name)
    pending = outcomes.exclude(exclusions, time)

    kept = exclusions.kept
    labels, index = stratum.take(kept).as_strata()
    coding, group = outcomes.numbered_groups(kept)
    rows = Rows(
        coding=coding,
        strata=labels,
        stratum=index,
        group=group,
        people=outcomes.people[kept],
        time=time and (time if kept.all() else time.take(kept)),
        units={role: ids.take(kept) for role, ids in columns.units.items()},
        measures={} if columns.summed is None else {ROWS: columns.summed[kept]},
        pending=pending[kept] if pending is not None and pending[kept].any() else None,
        remarks=_remarks(outcomes, exclusions),
        lost=int(outcomes.people[exclusions.is_lost].sum()),
        losses=outcomes.losses(exclusions),
    )
    return outcomes.measured(rows, kept)


def _remarks(outcomes: Reader, exclusions: Exclusions) -> dict[Reason, Tally]:
    """The records that were dropped or filled in."""
    tallies = {
        why: Tally.of(outcomes.parts_of(rows), is_filled_in=bool(exclusions.kept[rows].any()))
        for why, rows in exclusions.noted.items()
    }
    return {why: tally for why, tally in tallies.items() if not tally.is_empty}


def _stratum(
    parts: Sequence[Fields],
    size: int,
    coding: Coding,
    spellings: Spellings | None,
    exclusions: Exclusions,
) -> Column:
    """Each row's stratum, from none, one or several columns."""
    if not parts:
        return Column("stratum", np.zeros(size, np.int32), Places(), [UNSTRATIFIED])
    columns = [labelled(each, () if spellings is None else coding.missing_texts) for each in parts]
    for column in columns:
        exclusions.need(column, column.missing(), "stratum")
    joined = columns[0] if len(columns) == 1 else _joined([Spellings().column(c) for c in columns])
    return joined if spellings is None else spellings.column(joined)


def _joined(columns: list[Column]) -> Column:
    """One stratum for each combination, with a label such as "east / yes"."""
    codes = np.zeros(len(columns[0]), np.int64)
    parts: list[tuple[Label | None, ...]] = [()]
    for column in columns:
        values: list[Any] = [*column.present(), None]
        keys, codes = np.unique(
            codes * len(values) + column.indexes_in(values), return_inverse=True
        )
        parts = [(*parts[key // len(values)], values[key % len(values)]) for key in keys.tolist()]
    labels = [None if None in each else JOINT.join(map(str, each)) for each in parts]
    name, known = JOINT.join(column.name for column in columns), [k for k in labels if k]
    if len(set(known)) < len(known):
        raise ValueError(
            f"different strata of {name} would have the same label; remove their ' / '"
        )
    return Column(name, codes.astype(np.int32), columns[0].places, labels)
