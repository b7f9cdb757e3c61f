"""Lets a data frame's own engine filter the rows, and count those that are equal."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from ..._base.caveats import Caveat, Reason
from ..fields.column import Fields, Places
from ..fields.series import fields_of_series, in_declared_order
from ..fields.spelling import MISSING_TEXTS
from . import header, profiles
from .request import HEAD, Head, Request, Sheet
from .selection import select
from .tally import Profile, glance

# Of a column's values that repeat, no more than these leave the engine.
_MOST_REPEATS = 200_000


def read(source: "EngineFrame") -> Sheet:
    """Each distinct row once, with how often it occurs."""
    frame, request = source.frame, source.request
    head, others = source.head()
    dropped, warnings = source.filter() if request.where else ({}, [])
    ids, names = None, list(request.names)
    if request.person is not None and not request.ids_repeat:
        ids = source.profile(source.column_of[request.person])
        # An id that has done its job would keep equal rows apart.
        names.remove(request.person)
    suspects = [others[i] for i in profiles.suspects(head, request)]
    if len(suspects) > 1 and isinstance(frame, nw.DataFrame):
        # The start of a sorted frame clears few columns, but one in memory can show more.
        spread, others = source.head(is_spread=True)
        suspects = [others[i] for i in profiles.suspects(spread, request)]
    # Supplies are judged by their outcomes, so they stay in the rows.
    supplies = [each for each in suspects if profiles.is_called_a_supply(source.title_of[each])]
    columns = [*(source.column_of[name] for name in names), *supplies]
    is_by_person = request.ids_repeat and request.person not in request.units
    are_sums = not is_by_person and source.can_sum()
    if is_by_person:
        table = collected(source.by_person(columns))
    elif are_sums:
        table = collected(source.summed(columns))
    elif request.may_group:
        table = collected(_counted(source.frame, *columns))
    else:
        table = collected(source.frame.select(*dict.fromkeys(columns)))
    named = source.named_fields(table, names)
    frequency = _numbers(table, "rows") if "rows" in table.columns else None
    found = []
    for column in suspects:
        # An engine may be unable to compare a column's values.
        with suppress(Exception):
            found.append(
                Profile(source.fields(table, column), named[request.group], frequency)
                if column in supplies
                else source.profile(column)
            )
    settled = _numbers(table, "settled") if is_by_person else None
    return Sheet(named, head, lambda: found, dropped, frequency, settled, warnings, ids, are_sums)


def collected(frame: Any) -> Any:
    """The frame in memory."""
    return frame.collect() if isinstance(frame, nw.LazyFrame) else frame


def _counted(frame: Any, *keys: str) -> Any:
    """Each combination of the keys once, with its number of "rows"."""
    keys = tuple(dict.fromkeys(keys))
    return frame.select(*keys).group_by(*keys).agg(rows=nw.len())


def _numbers(table: Any, column: str) -> NDArray[np.int64]:
    return np.asarray(table.get_column(column).to_numpy().astype(np.int64))


class EngineFrame:
    """A frame whose own titles are plain ones."""

    def __init__(self, frame: Any, titles: Sequence[Any], request: Request) -> None:
        self.frame, self.request, self.schema = frame, request, frame.collect_schema()
        columns = self.schema.names()
        self.title_of = dict(zip(columns, map(str, titles), strict=True))
        positions = header.positions(titles, request.names, "the data frame")
        self.column_of = {k: columns[i] for k, i in zip(request.names, positions, strict=True)}
        self.others = [columns[i] for i in profiles.unnamed(request, titles, positions)]

    def fields(self, table: Any, column: str) -> Fields:
        """One column of a collected table, under its own title."""
        fields = fields_of_series(table.get_column(column), self.title_of[column])
        fields, dtype = replace(fields, places=Places("none")), self.schema[column]
        if not isinstance(dtype, nw.Enum):
            return fields
        # DuckDB makes an enum of any category, and pandas sorts those that have no order.
        categories = list(dtype.categories)
        if self.frame.implementation.is_duckdb() and categories == sorted(categories):
            return replace(fields, is_ordered=False)
        return in_declared_order(fields, categories)

    def named_fields(self, table: Any, names: Sequence[Any]) -> dict[Any, Fields]:
        return {name: self.fields(table, self.column_of[name]) for name in names}

    def filter(self) -> tuple[dict[Reason, int], list[Caveat]]:
        """Keeps the rows that are asked for. Returns the people in the others, and warnings."""
        request = self.request
        names = [*(condition.column for condition in request.where), *request.sizes]
        names += [] if request.group is None else [request.group]
        table = collected(_counted(self.frame, *(self.column_of[name] for name in names)))
        kept, dropped, warnings = select(
            self.named_fields(table, names), request, _numbers(table, "rows")
        )
        # The rules for spellings have picked the values. The engine need only match them exactly.
        for column in (self.column_of[condition.column] for condition in request.where):
            values = table.get_column(column).to_list()
            wanted = list({values[row] for row in np.flatnonzero(kept)})
            self.frame = self.frame.filter(nw.col(column).is_in(wanted))
        return dropped, warnings

    def with_clean_ids(self, column: str, frame: Any = None) -> Any:
        """The frame, with a column "id" that is trimmed, and null where this one is blank."""
        frame = self.frame if frame is None else frame
        if self.schema[column] != nw.String:
            return frame.with_columns(id=nw.col(column))
        frame = frame.with_columns(id=nw.col(column).str.strip_chars())
        return frame.with_columns(id=nw.when(~nw.col("id").is_in(["", *MISSING_TEXTS])).then("id"))

    def can_sum(self) -> bool:
        """Amounts in text must first be read by the rules for numbers."""
        amounts = [self.schema[self.column_of[name]] for name in self.request.amounts]
        return bool(self.request.units and amounts) and all(each.is_numeric() for each in amounts)

    def as_numbers(self, columns: Sequence[str]) -> Any:
        """The frame, with these columns as floats that are null where they are blank."""
        frame, engine = self.frame, self.frame.implementation
        floats = [each for each in columns if self.schema[each].is_float()]
        if floats and not (engine.is_pandas_like() or engine.is_dask()):
            frame = frame.with_columns(nw.col(*floats).fill_nan(None))
        return frame.with_columns(nw.col(*columns).cast(nw.Float64))

    def flags_of_time(self, time: str) -> dict[str, Any]:
        """They keep apart the rows that have no time, and those after the cutoff."""
        flags, dtype = {"untimed": nw.col(time).is_null()}, self.schema[time]
        if self.request.cutoff is None:
            return flags
        key: Any = self.request.cutoff(
            self.fields(collected(self.frame.select(time).head(HEAD)), time)
        )
        if dtype == nw.Duration:
            key = timedelta(seconds=key)
        elif not dtype.is_numeric():
            zone = getattr(dtype, "time_zone", None)
            key = datetime(1970, 1, 1, tzinfo=zone and UTC) + timedelta(microseconds=key)
            key = (
                key.date() if dtype == nw.Date else key.astimezone(ZoneInfo(zone)) if zone else key
            )
        return flags | {"late": (nw.col(time) > key).fill_null(False)}

    def summed(self, columns: Sequence[str]) -> Any:
        """The amounts of each unit's rows that agree in all else but the time.

        Rows with a blank or a negative amount are kept apart, for the rules that they may break.
        """
        amounts = [self.column_of[name] for name in self.request.amounts]
        frame = self.as_numbers(amounts)
        apart = {f"{each} blank": nw.col(each).is_null() for each in amounts}
        apart |= {f"{each} low": (nw.col(each) < 0).fill_null(False) for each in amounts}
        totals = {each: nw.col(each).sum() for each in amounts}
        if time := self.earliest_time():
            apart |= self.flags_of_time(time)
            totals[time] = nw.col(time).min()
        keys = [*(each for each in dict.fromkeys(columns) if each not in totals), *apart]
        sums = frame.with_columns(**apart).group_by(*keys).agg(rows=nw.len(), **totals)
        return sums.with_columns(nw.when(~nw.col(f"{x} blank")).then(x).alias(x) for x in amounts)

    def earliest_time(self) -> str | None:
        """The column of times, if the engine can tell which of them is first."""
        time, request = self.column_of.get(self.request.time), self.request
        if time is None or list(request.names).count(request.time) > 1:
            return None
        return time if self.schema[time].is_numeric() or self.schema[time].is_temporal() else None

    def by_person(self, columns: Sequence[str]) -> Any:
        """People whose rows agree in all but the time are counted here, at their first time.

        The rest keep their ids, and their first row of each kind, for the intake's rules.
        """
        id_column, time = self.column_of[self.request.person], self.earliest_time()
        columns = [column for column in dict.fromkeys(columns) if column != id_column]
        frame, keys, firsts = self.with_clean_ids(id_column), ["id", *columns], {}
        if time is not None:
            frame = frame.with_columns(untimed=nw.col(time).is_null())
            keys = ["untimed", *(key for key in keys if key != time)]
            firsts = {time: nw.col(time).min()}
        kinds = frame.group_by(*keys).agg(rows=nw.len(), **firsts)
        is_settled = (nw.col("kinds").fill_null(0) == 1) & ~nw.col("id").is_null()
        return (
            kinds.with_columns(kinds=nw.col("rows").count().over("id"))
            .with_columns(
                nw.when(~is_settled).then("id").alias(id_column), settled=is_settled.cast(nw.Int64)
            )
            .group_by(id_column, *columns, "settled")
            .agg(nw.col("rows").sum(), alike=nw.len())
            .with_columns(settled=nw.col("settled") * nw.col("alike"))
        )

    def head(self, *, is_spread: bool = False) -> tuple[Head, list[str]]:
        """The first rows, or some from all along; and the columns that its `others` are."""
        others = [column for column in self.others if not self.schema[column].is_nested()]
        # A column that was not asked for may hold anything, and each engine has its own errors.
        with suppress(Exception):
            if others:
                columns = dict.fromkeys([*self.column_of.values(), *others])
                some = self.frame[glance(len(self.frame))] if is_spread else self.frame
                table = collected(some.select(*columns).head(HEAD))
                found = {}
                for column in others:
                    with suppress(Exception):
                        found[column] = self.fields(table, column)
                return Head(self.named_fields(table, self.request.names), [*found.values()]), [
                    *found
                ]
        return Head(), []

    def profile(self, column: str) -> Profile:
        """The values of a column that repeat, by group. A person in several rows counts once."""
        request = self.request
        group = [] if request.group is None else [self.column_of[request.group]]
        known = self.with_clean_ids(column).drop_nulls("id")
        if request.ids_repeat:
            known = known.select("id", *{*group, self.column_of[request.person]}).unique()
        sizes = known.select(filled=nw.len(), distinct=nw.col("id").n_unique())
        filled, distinct = (int(each or 0) for each in collected(sizes).row(0))
        title = self.title_of[column]
        if filled == distinct:
            nothing = Fields(title, np.zeros(0, np.int32), Places("none"), [])
            return Profile(nothing, None, None, (filled, distinct))
        pairs = _counted(known, "id", *group).with_columns(all=nw.col("rows").sum().over("id"))
        table = collected(pairs.filter(nw.col("all") > 1).sort("id").head(_MOST_REPEATS))
        fields = replace(fields_of_series(table.get_column("id"), title), places=Places("none"))
        groups = self.fields(table, group[0]) if group else None
        return Profile(fields, groups, _numbers(table, "rows"), (filled, distinct))
