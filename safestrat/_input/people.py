"""What the layouts and readers of outcomes other than yes or no have in common."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from .._base import limits
from .._base.caveats import Caveat
from .._base.labels import Label
from .cells.column import Coded, Mask
from .cells.counts import BLANK, counts_of
from .cells.spelling import folded, key_of
from .coding import MISSING_RULES, Coding
from .encoding import Columns, Exclusions, Reader
from .layout import Layout, Name
from .rows import Counts, Rows
from .sources.request import Request, Sheet
from .suspicions import other_columns

# About what each takes during a look.
_BYTES_A_PERSON = 200
_MOST_PEOPLE = 10**8


class MeasuredLayout(Layout):
    # The options of a yes/no outcome that it takes too, and its rules for a missing outcome.
    options: ClassVar[tuple[str, ...]]
    rules: ClassVar[tuple[str, ...]] = MISSING_RULES[:2]

    @property
    @abstractmethod
    def measures(self) -> Sequence[Name]:
        """The outcome's columns."""

    @classmethod
    def with_coding(
        cls, given: Mapping[str, Any], treatments: Sequence[object]
    ) -> tuple[Self, Coding]:
        """From the arguments of `Trial`."""
        kind = type(given["outcome"]).__name__
        for name in ("success", "count", "total", "counts", "running_totals", "non_events"):
            if name not in cls.options and given[name] is not None and given[name] is not False:
                raise ValueError(f"the option '{name}' does not go with an outcome that is {kind}")
        for name in ("group", "control"):
            if given[name] is None:
                raise ValueError(f"give the option '{name}'")
        layout = cls.checked(**{name: given[name] for name in Layout.__dataclass_fields__})
        labels = given["control"], treatments, given["success"], given["missing"]
        return layout, Coding.checked(
            *labels, rules=cls.rules, missing_texts=given["missing_values"]
        )

    def _check_roles(self) -> None:
        if self.repeats == "any":
            raise ValueError("the option 'repeats' can be any only for a yes/no outcome")
        names = [folded(str(name)) for name in (self.group, *self.measures)]
        if len(set(names)) < len(names):
            raise ValueError("the group and the columns of the outcome must all differ")

    @property
    def _keys(self) -> list[Name]:
        return [] if self.group is None else [self.group]

    def _request(
        self, coding: Coding, needs_order: bool, encoding: str | None, sheet: str | None
    ) -> Request:
        # Few rows are equal, so a frame's engine would gain nothing by counting them.
        request = super()._request(coding, True, encoding, sheet)
        return replace(request, names=[*request.names, *self.measures], counts=())

    def _columns(self, found: Sheet) -> Columns:
        measures = {name: found.columns[name] for name in self.measures}
        return replace(super()._columns(found), measures=measures)

    def _fits(self, keys: Sequence[Sequence[str]], coding: Coding) -> bool:
        return key_of(coding.control) in set(map(key_of, keys[0]))

    def _doubts(self, rows: Rows, found: Sheet) -> Iterator[Caveat]:
        if self.count is None:
            yield from other_columns.of_named_counts(found.head.where(self.where).others)
            yield from other_columns.of_ids(found.profiles())


class PeopleReader(Reader):
    """Of rows that are a person each, or as many alike as their `count` says."""

    def __init__(self, columns: Columns, coding: Coding) -> None:
        super().__init__(columns, coding)
        assert columns.group is not None
        self.places: Coded = columns.group
        self.counts: Counts = np.ones(len(columns.group), np.int8)
        if columns.count is not None:
            self.counts = counts_of(columns.count, coding.missing_texts)
        self.people = np.maximum(self.counts, 0)
        if columns.frequency is not None:
            self.people = self.people * columns.frequency
        people = int(self.people.sum())
        if people > _MOST_PEOPLE:
            raise ValueError(f"the data hold more than the limit of {_MOST_PEOPLE:,} people")
        # A small file can ask for any amount, since each person gets a row.
        if people > len(self.people):
            limits.check_memory(_BYTES_A_PERSON * people, f"a look at {people:,} people")

    @property
    def records(self) -> Counts:
        return self.people if self.columns.count is None else self.people + (self.counts == BLANK)

    def exclude_by_group(self, exclusions: Exclusions) -> None:
        super().exclude_by_group(exclusions)
        if self.columns.count is not None:
            exclusions.need(
                self.columns.count, self.counts == BLANK, "count", self.columns.count.name
            )

    def rows_with(
        self, kept: Mask, strata: tuple[Label, ...], stratum: Any, events: Mask, **values: Any
    ) -> Rows:
        """The kept rows, with these further columns."""
        coding, groups = self.numbered_groups(kept)
        people = self.people[kept]
        own = {name: column if kept.all() else column[kept] for name, column in values.items()}
        return Rows(
            "records", coding, strata, stratum, groups, events[kept] * people, people, values=own
        )


def one_each(rows: Rows) -> Rows:
    """A row for each person."""
    if (rows.total == 1).all():
        return rows
    rows = rows.take(np.repeat(np.arange(len(rows)), rows.total))
    return replace(rows, successes=np.minimum(rows.successes, 1), total=np.ones(len(rows), np.int8))
