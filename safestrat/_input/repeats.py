"""Ids that are in several rows: an error, or one row for each by the option `repeats`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.caveats import Caveat, Reason
from .._base.labels import in_order
from .._base.tallies import Tally
from .._base.wording import counted
from .coding import Coding
from .encoding import ANSWER, DROP_ADVICE, Columns
from .fields.by_group import parts_by_group
from .fields.column import Column, Fields, Mask
from .fields.spelling import Spellings, labelled
from .fields.times import times_of
from .sources.profiles import is_called_a_supply
from .sources.request import Sheet
from .sources.tally import Profile, identities_of, numbered

RULES = ("error", "first", "any", "sum")
NOTE_ON_ANY = (
    "With the option 'repeats' set to any, a person who counts as a failure can still succeed, "
    "which changes what an earlier look saw. The guarantee is exact only if outcomes are final: "
    "export only those whose time to succeed has run out, or set the option 'planned_looks'."
)

_MOST_NAMED = 5

Indexes = NDArray[np.intp]


class Distinct(NamedTuple):
    columns: Columns
    # The rows that were left out, by reason.
    dropped: dict[Reason, int]
    warnings: tuple[Caveat, ...]
    # Of the columns that may name clusters.
    profiles: Sequence[Profile]


class _Runs(NamedTuple):
    """Rows, sorted so that each person's are neighbours."""

    rows: Indexes
    # For each of them: the first row of its person.
    first: Indexes

    @classmethod
    def of(cls, rows: Indexes, person: NDArray[Any], keys: Sequence[NDArray[Any]]) -> "_Runs":
        """A person's rows are sorted by the keys in turn, and then stay in their order."""
        rows = rows[np.lexsort([key[rows] for key in (*reversed(keys), person)])]
        starts = np.append(True, person[rows][1:] != person[rows][:-1])[: len(rows)]
        return cls(rows, rows[starts][np.cumsum(starts) - 1])

    @property
    def firsts(self) -> Indexes:
        return np.asarray(self.rows[self.rows == self.first])

    def differ(self, values: NDArray[Any]) -> Mask:
        """Whether each row's value is another than in its person's first row."""
        return np.asarray(values[self.rows] != values[self.first])


def refuse(profile: Profile, *, is_yes_or_no: bool) -> None:
    """Raises ValueError if an id is in a second row, with the remedies for that kind of outcome."""
    ids, tally = profile.fields, profile.tally
    if tally.distinct == tally.filled:
        return
    what = f"{ids.name} is {ids.shown(0)} in several rows"
    if profile.sizes is None:
        person = identities_of(ids)
        runs = _Runs.of(np.flatnonzero(person), person, [])
        second = np.where(runs.rows == runs.first, len(ids), runs.rows).argmin()
        row, first = int(runs.rows[second]), ids.where(int(runs.first[second])).partition(":")[0]
        what = f"{ids.where(row)} is {ids.shown(row)}, as at {first}"
    remedy = f"set the option 'repeats' to {'first or any' if is_yes_or_no else 'sum'}"
    message = (
        f"{what}. That id is repeated, but each person may count once: {remedy}, or keep one row "
        "for each with the option 'where'"
    )
    strays = np.sort(tally.example[np.count_nonzero(tally.counts, axis=1) > 1])
    if len(strays):
        names = ", ".join(ids.shown(row) for row in strays[:_MOST_NAMED])
        message += (
            f". First settle the group of the {counted(len(strays), 'id')} found in more than "
            f"one: {names}{' and others' if len(strays) > _MOST_NAMED else ''}"
        )
    raise ValueError(message)


def one_row_each(
    columns: Columns,
    ids: Fields,
    found: Sheet,
    rule: str,
    coding: Coding,
    cutoff: Callable[[Fields], float] | None,
) -> Distinct:
    """Each person's first row, with the answer that counts for them."""
    assert columns.group is not None
    settled, answers = found.settled, columns.measures.get(ANSWER)
    rows = np.ones(len(ids), np.int64) if columns.frequency is None else columns.frequency
    person = numbered(identities_of(ids))
    people = np.ones(len(ids), np.int64)
    if settled is not None:
        person = np.where(settled > 0, -1 - np.arange(len(ids)), person)
        people = np.maximum(settled, 1)
    if not person.all() and coding.missing != "drop":
        ids.refuse(person == 0, DROP_ADVICE)
    known = np.flatnonzero(person)

    groups = coding.read_groups(columns.group)
    outcomes = None if answers is None else coding.read_outcomes(answers)
    strata = [_ranks(Spellings().column(labelled(each))) for each in columns.strata]
    times = _time_keys(columns.time, coding)
    warnings: tuple[Caveat, ...] = ()
    if rule == "first" or outcomes is None:
        runs = _Runs.of(known, person, times)
        deciding = runs.firsts
        values = (each.distinct().codes for each in columns.measures.values())
        labels = [_ranks(groups), *strata, *(values if outcomes is None else [_ranks(outcomes)])]
        warnings = _on_ties(runs, times, labels, ids, has_order=settled is None)
    else:
        runs = _Runs.of(known, person, [*times, groups.missing(), *strata])
        _refuse_two_groups(runs, groups, ids)
        coding.having_seen_outcomes(outcomes)
        # A blank may yet be a success, so it comes before a failure.
        is_success = outcomes.rows_where(lambda v: v is not None and coding.is_success(v))
        order = [~is_success, ~outcomes.missing()]
        if cutoff is not None and columns.time is not None:
            order.insert(
                0, times_of(columns.time, coding.missing_texts)[0].keys > cutoff(columns.time)
            )
        deciding = _Runs.of(known, person, order).firsts

    in_source = np.argsort(runs.firsts)
    first, deciding = runs.firsts[in_source], deciding[in_source]
    further = rows * (person != 0)
    further[first] -= people[first]
    dropped = {
        Reason("no_id", f"dropped, with no {ids.name}"): rows * (person == 0),
        Reason("repeat", f"dropped, as a further row of one {ids.name}"): further,
    }
    frequency = None if settled is None else people[first]
    measures = {name: each.take(deciding) for name, each in columns.measures.items()}
    return Distinct(
        replace(columns.take(first), measures=measures, frequency=frequency),
        {why: Tally.of(parts_by_group(groups, n)) for why, n in dropped.items() if n.any()},
        warnings,
        [each.take(first, frequency) for each in found.profiles()],
    )


def _ranks(column: Column) -> NDArray[np.int32]:
    """Each row's position among the sorted labels, or -1 for a blank."""
    return column.indexes_in(in_order(column.present()))


def _time_keys(time: Fields | None, coding: Coding) -> list[NDArray[Any]]:
    """A row with no time may be the first, so it is put first, and its person has no time."""
    if time is None:
        return []
    times, is_blank = times_of(time, coding.missing_texts)
    return [~is_blank, np.where(is_blank, 0, times.keys)]


def _refuse_two_groups(runs: _Runs, groups: Column, ids: Fields) -> None:
    ranks = _ranks(groups)
    is_other = runs.differ(ranks) & (ranks[runs.rows] >= 0) & (ranks[runs.first] >= 0)
    if is_other.any():
        row, first = int(runs.rows[is_other][0]), int(runs.first[is_other][0])
        both = " and ".join(checks.shown(groups.values[groups.codes[i]]) for i in (first, row))
        raise ValueError(
            f"{ids.where(row)} is {ids.shown(row)}, who is in two groups: {both}. Mend the data, "
            "or set the option 'repeats' to first, which goes by each person's first row"
        )


def _on_ties(
    runs: _Runs,
    times: Sequence[NDArray[Any]],
    labels: Sequence[NDArray[Any]],
    ids: Fields,
    *,
    has_order: bool,
) -> tuple[Caveat, ...]:
    """Where the time does not say which row is first, the order of the rows must."""
    is_tied = np.any([runs.differ(each) for each in labels], axis=0)
    for key in times:
        is_tied &= ~runs.differ(key)
    if is_tied.any() and not has_order:
        raise ValueError(
            f"{ids.name} is {ids.shown(int(runs.rows[is_tied][0]))} in rows that differ, and a "
            "lazy frame's rows have no order; name a column that tells them apart with the option "
            "'time'"
        )
    if not (is_tied.any() and times):
        return ()
    count = counted(len(np.unique(runs.first[is_tied])), "person", "people")
    sentence = (
        f"For {count}, rows that differ share the first time, so the order of the rows chose the "
        "first. That order must not depend on the outcomes."
    )
    return (Caveat("tied_repeats", sentence),)


def for_each_person(ids: Fields, found: Sheet) -> list[Profile]:
    """The columns that may name clusters, in each person's first row.

    Supplies can be judged only by the outcomes of rows, so they are left out.
    """
    profiles = [each for each in found.profiles() if not is_called_a_supply(each.fields.name)]
    first = np.unique(identities_of(ids), return_index=True)[1] if profiles else np.zeros(0, int)
    return [each.take(first, None) for each in profiles]
