"""Which column of a source has which role, and the reading of a source with that."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple, Self

from numpy.typing import NDArray

from .._base import checks
from .._base.caveats import Caveat
from .._base.findings import phrases
from .._base.findings.parts import Subject
from .._base.labels import in_order, is_mapping, label
from .._base.threads import side_by_side
from . import repeats
from .coding import Coding
from .encoding import ANSWER, Columns, Reader, encode
from .fields.condition import Condition
from .fields.spelling import Spellings, folded, key_of, outline_of, tidied
from .repeats import Distinct
from .rows import EVENTS, Rows
from .sources import reader
from .sources.request import Request, Sheet
from .sources.tally import Profile
from .suspicions import dependence, other_columns, strata_alike

Name = str | int

# The options of a trial and of a look that only some kinds of outcome take.
SPECIAL = ("success", "count", "total", "counts", "running_totals", "non_events", "last_is_open")


class Clues(NamedTuple):
    """What a layout's doubts may look at, besides the rows."""

    sheet: Sheet
    columns: Columns
    has_clusters: bool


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


def _checked(role: str, value: Any, default: Any) -> Any:
    """The argument for a field of a layout, whose default tells its type."""
    if role == "repeats":
        return checks.choice(value, role, repeats.RULES)
    if role == "conflicts":
        return checks.choice(value, role, ("error", "drop"))
    if role == "planned_looks" and value is not None:
        return checks.whole(value, role, 1, 10_000)
    if default is False:
        return checks.flag(value, role)
    if value is None or role == "outcome":
        return default if value is None else value
    if role == "where":
        return _conditions(value)
    if default == ():
        return tuple(column_name(each, role) for each in checks.items(value, role))
    return column_name(value, role)


@dataclass(frozen=True)
class Layout(ABC):
    """The roles that all kinds of outcome have. A kind names its measures, and may add options."""

    reader_type: ClassVar[type[Reader]]
    # The values of `missing` that it knows, and those of `SPECIAL` that it takes.
    rules: ClassVar[tuple[str, ...]]
    takes: ClassVar[tuple[str, ...]]
    # Whether one person may have any number of events.
    has_poisson_events: ClassVar[bool] = False
    # Whether an outcome with no denominator is compared, in clusters, by its mean over people.
    is_a_mean: ClassVar[bool] = False
    # Whether its rows are of groups at all.
    has_groups: ClassVar[bool] = True

    group: Name | None = None
    outcome: Any = None
    stratum: tuple[Name, ...] = ()
    time: Name | None = None
    id: Name | None = None
    count: Name | None = None
    where: tuple[Condition, ...] = ()
    repeats: str = "error"
    cluster: Name | None = None
    conflicts: str = "error"
    approximate: bool = False
    planned_looks: int | None = None

    @property
    @abstractmethod
    def measures(self) -> Mapping[str, Name]:
        """The outcome's columns, under names of its own."""

    def reader(self, columns: Columns, coding: Coding) -> Reader:
        return self.reader_type(self, columns, coding)

    @classmethod
    def checked(cls, **given: Any) -> Self:
        """From the user's arguments, or a ValueError if they do not go together."""
        own = (each for each in dataclasses.fields(cls) if each.name in given)
        layout = cls(**{f.name: _checked(f.name, given[f.name], f.default) for f in own})
        layout.refuse_others(given)
        if layout.repeats != "error" and layout.id is None:
            raise ValueError("the option 'repeats' needs the option 'id'")
        if layout.repeats in ("first", "any") and layout.sizes:
            raise ValueError(
                "the option 'repeats' is for a row for each person; choose among rows of counts "
                "with the option 'where'"
            )
        if layout.conflicts != "error" and not layout.units:
            raise ValueError(
                "the option 'conflicts' needs the option 'cluster', or the option 'repeats' set "
                "to sum"
            )
        if layout.holds_all_looks and layout.time is None and layout.group is not None:
            raise ValueError("running totals are looks only with the option 'time'")
        if layout.cluster is not None and layout.cluster in (layout.group, *layout.stratum):
            raise ValueError(
                "the option 'cluster' names what was randomised, so it cannot be the group or a "
                "stratum"
            )
        layout.check(given)
        return layout

    def refuse_others(self, given: Mapping[str, Any]) -> None:
        """Raises ValueError for an option that only other kinds of outcome take."""
        for name in (name for name in SPECIAL if name not in self.takes):
            if given.get(name) is not None and given[name] is not False:
                kind = type(self.outcome).__name__
                instead = "; give the option 'cutoff'" * (name == "last_is_open")
                raise ValueError(
                    f"the option '{name}' does not go with an outcome that is {kind}{instead}"
                )

    def check(self, given: Mapping[str, Any]) -> None:
        """Raises ValueError unless the named columns make one layout, and fit the other options."""
        if self.repeats == "any":
            raise ValueError("the option 'repeats' can be any only for a yes/no outcome")
        names = [folded(str(name)) for name in (self.group, *self.measures.values())]
        if len(set(names)) < len(names):
            raise ValueError("the group and the columns of the outcome must all differ")

    def settings(self) -> dict[str, Any]:
        """Arguments that give this layout."""
        where = {condition.column: condition.values for condition in self.where}
        given = {name: None if value == () else value for name, value in vars(self).items()}
        return given | {"where": where or None}

    @property
    def sizes(self) -> list[Name]:
        """The columns whose counts add up to a row's people."""
        return [] if self.count is None else [self.count]

    @property
    def units(self) -> dict[str, Name]:
        """The columns by which rows are summed, by the names of their options."""
        names = {"id": self.id if self.repeats == "sum" else None, "cluster": self.cluster}
        return {role: name for role, name in names.items() if name is not None}

    def fraction(self, rows: Rows) -> tuple[NDArray[Any], NDArray[Any] | None]:
        """Each row's part of its unit's numerator, and of any denominator."""
        return rows.measures[EVENTS], rows.at_risk if rows.has_people else None

    def title(self, coding: Coding) -> str:
        """What the units' sums measure, as a phrase."""
        return phrases.event(Subject(None, None, coding.success, str(self.outcome)))

    def coding(
        self,
        control: object,
        treatments: Sequence[object],
        success: object,
        missing: object,
        **more: Any,
    ) -> Coding:
        """The labels and rules that go with this layout, checked."""
        for name, value in (("group", self.group), ("control", control)):
            if value is None:
                raise ValueError(f"give the option '{name}'")
        return Coding.checked(control, treatments, success, missing, **more)

    def request(self, coding: Coding) -> Request:
        """What the reader of the source is asked for."""
        roles = (self.group, *self.measures.values(), *self.stratum, self.time, self.id, self.count)
        roles += (self.cluster,)
        return Request(
            names=[
                *(name for name in roles if name is not None),
                *(condition.column for condition in self.where),
            ],
            keys=[self.group],
            fits=lambda keys: key_of(coding.control) in set(map(key_of, keys[0])),
            sizes=self.sizes,
            where=self.where,
            group=self.group,
            time=self.time,
            person=self.id,
            ids_repeat=self.repeats != "error",
            units=[*self.units.values()],
        )

    def read(
        self,
        source: Any,
        coding: Coding,
        strata: Spellings | None,
        *,
        time_name: str = "",
        **options: Any,
    ) -> Rows:
        """The rows of a file, a frame or a mapping. The options change the `request`."""
        request = replace(self.request(coding), **options)
        found = reader.read(source, request)
        people = self._one_row_each(found, coding, request)
        profiles = [each for each in people.profiles if not each.is_cleared]
        rows, _ = side_by_side(
            len(next(iter(found.columns.values()))),
            lambda: encode(self.reader(people.columns, coding), strata, time_name),
            lambda: [each.tally for each in profiles],
        )
        alike = () if strata is None else strata_alike.suspected(rows.strata, outline_of)
        clustered = self._on_clusters(rows, people.columns, profiles)
        clues = Clues(found, people.columns, bool(clustered))
        # The rows of one unit may resemble one another as they please.
        doubts = (*clustered, *(() if self.units else self.doubts(rows, clues)))
        is_unsettled = self.repeats == "any" and self.planned_looks is None
        return replace(
            rows,
            remarks={**found.dropped, **people.dropped, **rows.remarks},
            notes=(*rows.notes, repeats.NOTE_ON_ANY) if is_unsettled else rows.notes,
            warnings=(*found.warnings, *people.warnings, *alike, *doubts),
        )

    def _one_row_each(self, found: Sheet, coding: Coding, request: Request) -> Distinct:
        """The sheet's columns by their roles. An id is in one row, unless those are summed."""
        fields = found.columns
        columns = Columns(
            fields.get(self.group),
            {role: fields[name] for role, name in self.measures.items()},
            [fields[name] for name in dict.fromkeys(self.stratum)],
            fields.get(self.time),
            fields.get(self.count),
            None if found.are_sums else found.frequency,
            found.head.others,
            {role: fields[name] for role, name in self.units.items()},
            found.frequency if found.are_sums else None,
            found.spread,
        )
        answers = columns.measures.get(ANSWER)
        if self.id is not None and self.repeats == "error":
            ids = found.ids or Profile(fields[self.id], columns.group)
            repeats.refuse(ids, is_yes_or_no=answers is not None and not self.sizes)
        if answers is not None:
            coding.refuse_absent_successes(answers)
        if self.repeats in ("first", "any"):
            people = repeats.one_row_each(
                columns, fields[self.id], found, self.repeats, coding, request.cutoff
            )
        elif self.repeats == "sum":
            people = Distinct(columns, {}, (), repeats.for_each_person(fields[self.id], found))
        else:
            people = Distinct(columns, {}, (), found.profiles())
        return people if self.cluster is None else people._replace(profiles=())

    @property
    def needs_steady_shares(self) -> bool:
        """Whether the test rests on the stated allocation."""
        return False

    @property
    def holds_all_looks(self) -> bool:
        """Whether the data have a part for each look, if those are tested afresh."""
        return False

    def looks_in(self, rows: Rows) -> list[Rows]:
        """Those parts, of rows that are in order."""
        ranks = rows.time_ranks()
        return [rows.take(ranks == rank) for rank in range(ranks.max(initial=-1) + 1)]

    def stratified(self, rows: Rows) -> Rows:
        """Rows that are in order, with the strata that a trial knows them by."""
        return rows

    def read_again(self, columns: Columns, coding: Coding, **changes: Any) -> Rows:
        """With other columns in some roles, for a check that must refuse nothing."""
        columns, coding = replace(columns, **changes), replace(coding, missing="drop")
        return encode(self.reader(columns, coding), None)

    def _on_clusters(
        self, rows: Rows, columns: Columns, profiles: Sequence[Profile]
    ) -> tuple[Caveat, ...]:
        """A warning for the first column that seems to name what was randomised."""
        read_with = partial(self.read_again, columns, rows.coding)
        for profile in profiles if self.group is not None else ():
            if dependence.is_a_unit(profile, read_with, is_poisson=self.has_poisson_events):
                may_be_people = self.id is None and self.sizes in ([], [self.count])
                return (dependence.of_a_unit(profile, may_be_people=may_be_people),)
        return ()

    def doubts(self, rows: Rows, clues: Clues) -> Iterator[Caveat]:
        """Warnings that the rows are not what the layout says: here, one person each."""
        if self.count is None:
            yield from other_columns.of_named_counts(clues.sheet.head.where(self.where).others)
            yield from self.on_ids(clues)

    def on_ids(self, clues: Clues) -> Iterator[Caveat]:
        """A column's title adds nothing to a named id, or to clusters that were found."""
        if self.id is None and not clues.has_clusters:
            yield from other_columns.of_ids(clues.sheet.profiles())
