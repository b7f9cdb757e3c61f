"""Which column of a source has which role, and the reading of a source with that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._base import checks
from .._base.caveats import Caveat
from .._base.labels import in_order, is_mapping, label
from .._base.threads import side_by_side
from .._endpoints.counted import accumulation, shared_people
from .._endpoints.counted.tables import tables_of
from . import repeats
from .cells.condition import Condition
from .cells.counts import count_in
from .cells.spelling import Spellings, folded, key_of, missing_marks, outline_of, tidied, truth_of
from .coding import Coding
from .encoding import Columns, Reader, encode, reader_of
from .rows import Rows
from .sources import reader
from .sources.request import HEAD, Request, Sheet
from .sources.tally import Profile
from .suspicions import censoring, dependence, other_columns, strata_alike

Name = str | int


def column_name(value: object, role: str) -> Name:
    """The value, or a ValueError unless it can name a column."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(f"the option '{role}' must name a column, not {checks.shown(value)}")
    return value


def _conditions(where: Any) -> tuple[Condition, ...]:
    """The option `where`, checked."""
    if not is_mapping(where):
        raise ValueError(
            f"the option 'where' must map columns to their values, not {checks.shown(where)}"
        )
    conditions = []
    for column, given in where.items():
        name = f"where[{checks.shown(column)}]"
        values = {tidied(label(value, name)) for value in checks.items(given, name)}
        if not values:
            raise ValueError(f"{name} is an empty list, which would keep no row")
        conditions.append(Condition(column_name(column, "where"), tuple(in_order(values))))
    return tuple(conditions)


@dataclass(frozen=True)
class Layout:
    group: Name | None = None
    # A column; a kind of outcome other than yes or no keeps its own description here.
    outcome: Any = None
    stratum: tuple[Name, ...] = ()
    time: Name | None = None
    id: Name | None = None
    count: Name | None = None
    total: Name | None = None
    counts: tuple[Name, ...] = ()
    non_events: bool = False
    running_totals: bool = False
    where: tuple[Condition, ...] = ()
    repeats: str = "error"

    @classmethod
    def checked(cls, **given: Any) -> Self:
        """From the user's arguments, or a ValueError if they do not go together."""
        options: dict[str, Any] = {}
        for role, value in given.items():
            if role in ("non_events", "running_totals"):
                options[role] = checks.flag(value, role)
            elif role == "repeats":
                options[role] = checks.choice(value, role, repeats.RULES)
            elif value is not None and role == "where":
                options[role] = _conditions(value)
            elif value is not None and role in ("stratum", "counts"):
                options[role] = tuple(column_name(each, role) for each in checks.items(value, role))
            elif role == "outcome" and cls is not Layout:
                options[role] = value
            elif value is not None:
                options[role] = column_name(value, role)
        layout = cls(**options)
        layout._check_repeats()
        layout._check_roles()
        return layout

    def settings(self) -> dict[str, Any]:
        """Arguments that give this layout."""
        where = {condition.column: condition.values for condition in self.where}
        given = {name: None if value == () else value for name, value in vars(self).items()}
        return given | {"where": where or None}

    @property
    def has_own_tables(self) -> bool:
        """Tables with no stratum named are each their own, because their sum could mislead."""
        return bool(self.counts) and not (self.stratum or self.running_totals)

    @property
    def _sizes(self) -> list[Name]:
        """The columns whose counts add up to a row's people."""
        if self.counts:
            return list(self.counts if self.non_events else self.counts[1::2])
        return [each for each in (self.count, self.total) if each is not None]

    def _check_repeats(self) -> None:
        if self.repeats != "error" and self.id is None:
            raise ValueError("the option 'repeats' needs the option 'id'")
        if self.repeats != "error" and self._sizes:
            raise ValueError(
                "the option 'repeats' is for a row for each person; choose among rows of counts "
                "with the option 'where'"
            )

    def _check_roles(self) -> None:
        """Raises ValueError unless the named columns make one layout."""
        if self.counts:
            if len(self.counts) != 4:
                raise ValueError("the option 'counts' must name four columns: ya, na, yb and nb")
            for role in ("group", "outcome", "count", "total"):
                if getattr(self, role) is not None:
                    raise ValueError(f"the option '{role}' does not go with the option 'counts'")
            return
        if self.non_events:
            raise ValueError("the option 'non_events' needs the option 'counts'")
        if self.count is not None and self.total is not None:
            raise ValueError("the option 'count' does not go with the option 'total'")
        if self.running_totals and self.count is None and self.total is None:
            raise ValueError(
                "the option 'running_totals' needs the option 'total', the option 'count' or the "
                "option 'counts'"
            )
        roles = {
            "group": self.group,
            "outcome": self.outcome,
            "count": self.count,
            "total": self.total,
        }
        seen: dict[str, str] = {}
        for role, name in [*roles.items(), *(("stratum", each) for each in self.stratum)]:
            if name is not None and (other := seen.setdefault(folded(str(name)), role)) != role:
                raise ValueError(
                    f"the option '{other}' and the option '{role}' name the same column"
                )

    def coding(
        self,
        control: object,
        treatments: Sequence[object],
        success: object,
        missing: object,
        **more: Any,
    ) -> Coding:
        """The labels and rules that go with this layout, checked."""
        if (self.counts or self.total is not None) and missing in ("failure", "success"):
            raise ValueError(f"a missing count cannot be a {missing}: change the option 'missing'")
        labels = {"control": control, "treatment": treatments or None, "success": success}
        if self.counts:
            if roles := [role for role, value in labels.items() if value is not None]:
                raise ValueError(f"the option '{roles[0]}' does not go with the option 'counts'")
            coding = Coding.checked(0, [], None, missing, **more)
            return replace(coding, control=self.counts[0], treatments=(self.counts[2],))
        needed = {"group": self.group, "outcome": self.outcome, "control": control}
        if absent := [f"the option '{role}'" for role, value in needed.items() if value is None]:
            raise ValueError(
                f"give {', '.join(absent)} for a row for each person, or else the option 'counts'"
            )
        if self.total is not None and success is not None:
            raise ValueError("the option 'success' does not go with the option 'total'")
        if self.repeats == "any" and success is not None and checks.is_single(success):
            # A log of events has many kinds that are not the success.
            success = [success]
        return Coding.checked(control, treatments, success, missing, **more)

    @property
    def _keys(self) -> list[Name]:
        """The columns that tell a record from other text."""
        return list(self.counts) or [
            each for each in (self.group, self.outcome) if each is not None
        ]

    def read(
        self,
        source: Any,
        coding: Coding,
        strata: Spellings | None,
        *,
        needs_order: bool,
        time_name: str = "",
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> Rows:
        """Unless it `needs_order`, a data frame's own engine may count the equal rows."""
        request = self._request(coding, needs_order, encoding, sheet)
        found = reader.read(source, request)
        columns, dropped, warnings = self._columns(found), found.dropped, found.warnings
        if self.id is not None and not request.ids_repeat:
            ids = found.ids or Profile(found.columns[self.id], columns.group)
            repeats.refuse(ids, is_yes_or_no=not (columns.measures or self._sizes))
        if columns.outcome is not None:
            coding.refuse_absent_successes(columns.outcome)
        profiles = found.profiles()
        if request.ids_repeat:
            people = repeats.one_row_each(
                columns, found.columns[self.id], found.settled, self.repeats, coding
            )
            columns, dropped = people.columns, {**dropped, **people.dropped}
            warnings = [*warnings, *people.warnings]
            profiles = [each.take(people.first, columns.frequency) for each in profiles]
        profiles = [each for each in profiles if not each.is_cleared]
        rows, _ = side_by_side(
            len(next(iter(found.columns.values()))),
            lambda: encode(self._reader(columns, coding, found), strata, time_name),
            lambda: [each.tally for each in profiles],
        )
        alike = () if strata is None else strata_alike.suspected(rows.strata, outline_of)
        dependent = list(self._dependence(rows, found, columns, profiles))
        if dependent or self.id is not None:
            # A column's title adds nothing to that.
            found = replace(found, profiles=list)
        return replace(
            rows,
            remarks={**dropped, **rows.remarks},
            notes=(*rows.notes, repeats.NOTE_ON_ANY) if self.repeats == "any" else rows.notes,
            warnings=(*warnings, *alike, *dependent, *self._doubts(rows, found)),
        )

    def _dependence(
        self, rows: Rows, found: Sheet, columns: Columns, profiles: Sequence[Profile]
    ) -> Iterator[Caveat]:
        """One warning at most, for any kind of outcome, that the rows are not independent."""
        if self.group is None:
            return

        def read_with(**changes: Any) -> Rows:
            coding = replace(rows.coding, missing="drop")
            return encode(self._reader(replace(columns, **changes), coding, found), None)

        is_poisson = bool(columns.measures) and rows.kind != "records"
        for profile in profiles:
            if dependence.is_a_unit(profile, read_with, is_poisson=is_poisson):
                may_be_people = self.id is None and rows.kind == "records"
                yield dependence.of_a_unit(profile, may_be_people=may_be_people)
                return
        if rows.kind == "records" or self.count is not None or self.running_totals:
            return
        if self.id is None and self._has_a_row_for_each_place(found):
            return
        known, frequency = rows.take(~rows.is_pending), None
        if columns.frequency is not None:
            # A frame's engine has added up the rows that are alike.
            single = read_with(frequency=None)
            known, frequency = single, known.total // np.maximum(single.total, 1)
        yield from dependence.of_counts(known, frequency, is_poisson=is_poisson)

    def _has_a_row_for_each_place(self, found: Sheet) -> bool:
        head = found.head.where(self.where)
        names = [name for name in (self.group, *self.stratum, self.time) if name is not None]
        named = [head.named[k] if head.others else found.columns[k].first(HEAD) for k in names]
        return dependence.are_places(*named, *head.others)

    def _request(
        self, coding: Coding, needs_order: bool, encoding: str | None, sheet: str | None
    ) -> Request:
        """What the reader of the source is asked for."""
        rest = (*self.stratum, self.time, self.id, self.count, self.total)
        names = [*self._keys, *(each for each in rest if each is not None)]
        return Request(
            names=[*names, *(condition.column for condition in self.where)],
            keys=self._keys,
            fits=lambda keys: self._fits(keys, coding),
            counts=self.counts or ([] if self.total is None else [self.outcome]),
            sizes=self._sizes,
            where=self.where,
            group=self.group,
            time=self.time,
            person=self.id,
            ids_repeat=self.repeats != "error",
            may_group=not needs_order,
            encoding=encoding,
            sheet=sheet,
        )

    def _reader(self, columns: Columns, coding: Coding, found: Sheet) -> Reader:
        """What turns this layout's columns into rows."""
        return reader_of(columns, coding)

    def _columns(self, found: Sheet) -> Columns:
        """The sheet's columns, by their roles."""
        cells, frequency = found.columns, found.frequency
        if frequency is not None and (self.counts or self.running_totals):
            each = np.repeat(np.arange(len(frequency)), frequency)
            cells, frequency = {name: column.take(each) for name, column in cells.items()}, None
        return Columns(
            group=cells.get(self.group),
            outcome=cells.get(self.outcome),
            count=cells.get(self.count),
            total=cells.get(self.total),
            counts=[cells[name] for name in self.counts],
            strata=[cells[name] for name in dict.fromkeys(self.stratum)],
            time=cells.get(self.time),
            frequency=frequency,
            non_events=self.non_events,
            running_totals=self.running_totals,
        )

    def _doubts(self, rows: Rows, found: Sheet) -> Iterator[Caveat]:
        """Warnings that people may be counted twice, or that the outcome is of another kind."""
        if rows.kind == "records":
            head = found.head.where(self.where)
            yield from other_columns.of_counts(rows, head.others)
            yield from other_columns.of_ids(found.profiles())
            yield from censoring.suspected(self.outcome, self.time, head, rows.coding)
            return
        tables = tables_of(rows, by_outcome=self.count is not None)
        yield from shared_people.of_subtotals(tables)
        yield from shared_people.of_endpoints(tables)
        if not self.running_totals:
            yield from accumulation.suspected(tables)

    def _fits(self, keys: Sequence[Sequence[str]], coding: Coding) -> bool:
        """Whether these could be the cells of the key columns."""
        marks = missing_marks(coding.missing_texts)
        texts = [{text for text in column if folded(text) not in marks} for column in keys]
        if not self.counts:
            groups, outcomes = (set(map(key_of, each)) for each in texts)
            if key_of(coding.control) not in groups or len(groups) > 10:
                return False
            if self.total is None:
                is_binary = all(truth_of(outcome) is not None for outcome in outcomes)
                named = set(map(key_of, coding.successes))
                return is_binary if coding.success is None else not named.isdisjoint(outcomes)
        try:
            return all(count_in(text) >= 0 for each in texts[not self.counts :] for text in each)
        except ValueError:
            return False
