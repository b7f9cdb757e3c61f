"""Lets a data frame's own engine filter the rows, and count those that are equal."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.caveats import Caveat, Reason
from .._columns.column import Cells, Places
from .._columns.series import cells_of_series, in_declared_order
from .._columns.spelling import MISSING_TEXTS
from . import header, profiles
from .request import HEAD, Head, Profile, Request, Sheet
from .selection import select


def read(frame: Any, titles: Sequence[Any], request: Request) -> Sheet:
    """Each distinct row once, with how often it occurs. The frame's own titles are plain ones."""
    source = _Source(frame, titles, request)
    head, others = source.head()
    dropped, warnings = source.filter() if request.where else ({}, [])
    if request.id is not None and not request.ids_repeat:
        source.refuse_repeats()
    # An id that has done its job would keep equal rows apart.
    is_only_an_id = request.names.count(request.id) == 1 and not request.ids_repeat
    names = [name for name in request.names if not (is_only_an_id and name == request.id)]
    if request.ids_repeat:
        table = _collected(source.by_person())
    else:
        table = _collected(source.counted(names) if request.may_group else source.selected(names))
    suspects = [source.profile(others[i]) for i in profiles.suspects(head, request)]
    return Sheet(
        source.named_cells(table, names),
        head,
        lambda: [profile for profile in suspects if profile is not None],
        dropped,
        _numbers(table, "rows") if "rows" in table.columns else None,
        _numbers(table, "settled") if request.ids_repeat else None,
        warnings,
    )


def _collected(frame: Any) -> Any:
    """The frame in memory."""
    return frame.collect() if isinstance(frame, nw.LazyFrame) else frame


def _counted(frame: Any, *keys: str) -> Any:
    """Each combination of the keys once, with its number of "rows"."""
    keys = tuple(dict.fromkeys(keys))
    return frame.select(*keys).group_by(*keys).agg(rows=nw.len())


def _numbers(table: Any, column: str) -> NDArray[np.int64]:
    return np.asarray(table.get_column(column).to_numpy().astype(np.int64))


class _Source:
    def __init__(self, frame: Any, titles: Sequence[Any], request: Request) -> None:
        self.frame, self.request, self.schema = frame, request, frame.collect_schema()
        columns = self.schema.names()
        self.title_of = dict(zip(columns, map(str, titles), strict=True))
        positions = header.positions(titles, request.names, "the data frame")
        self.column_of = {k: columns[i] for k, i in zip(request.names, positions, strict=True)}
        self.others = [columns[i] for i in profiles.unnamed(request, titles, positions)]

    def counted(self, names: Sequence[Any]) -> Any:
        """The distinct rows of these columns, each with its number of "rows"."""
        return _counted(self.frame, *(self.column_of[name] for name in names))

    def selected(self, names: Sequence[Any]) -> Any:
        """These columns alone."""
        return self.frame.select(*dict.fromkeys(self.column_of[name] for name in names))

    def cells(self, table: Any, column: str) -> Cells:
        """One column of a collected table, under its own title."""
        cells = cells_of_series(table.get_column(column), self.title_of[column])
        cells, dtype = replace(cells, places=Places("none")), self.schema[column]
        if not isinstance(dtype, nw.Enum):
            return cells
        # DuckDB makes an enum of any category, and pandas sorts those that have no order.
        categories = list(dtype.categories)
        if self.frame.implementation.is_duckdb() and categories == sorted(categories):
            return replace(cells, is_ordered=False)
        return in_declared_order(cells, categories)

    def named_cells(self, table: Any, names: Sequence[Any]) -> dict[Any, Cells]:
        return {name: self.cells(table, self.column_of[name]) for name in names}

    def filter(self) -> tuple[dict[Reason, int], list[Caveat]]:
        """Keeps the rows that are asked for. Returns the people in the others, and warnings."""
        request = self.request
        names = [*(condition.column for condition in request.where), *request.sizes]
        names += [] if request.group is None else [request.group]
        table = _collected(self.counted(names))
        kept, dropped, warnings = select(
            self.named_cells(table, names), request, _numbers(table, "rows")
        )
        # The rules for spellings have picked the values. The engine need only match them exactly.
        for column in (self.column_of[condition.column] for condition in request.where):
            values = table.get_column(column).to_list()
            wanted = list({values[row] for row in np.flatnonzero(kept)})
            self.frame = self.frame.filter(nw.col(column).is_in(wanted))
        return dropped, warnings

    def with_clean_ids(self, column: str) -> Any:
        """The frame, with a column "id" that is trimmed, and null where this one is blank."""
        if self.schema[column] != nw.String:
            return self.frame.with_columns(id=nw.col(column))
        frame = self.frame.with_columns(id=nw.col(column).str.strip_chars())
        return frame.with_columns(id=nw.when(~nw.col("id").is_in(["", *MISSING_TEXTS])).then("id"))

    def refuse_repeats(self) -> None:
        """Raises ValueError if an id is in several rows."""
        column = self.column_of[self.request.id]
        known = self.with_clean_ids(column).select("id").drop_nulls()
        twice = _counted(known, "id").filter(nw.col("rows") > 1).head(1)
        if values := _collected(twice).get_column("id").to_list():
            what = f"{self.title_of[column]} is {checks.shown(values[0])} in several rows"
            raise ValueError(profiles.repeated(what))

    def by_person(self) -> Any:
        """People whose rows agree in all but the time are counted here, at their first time.

        The rest keep their ids, and their first row of each kind, for the intake's rules.
        """
        id_column, time = self.column_of[self.request.id], self.column_of.get(self.request.time)
        columns = [
            column for column in dict.fromkeys(self.column_of.values()) if column != id_column
        ]
        frame, keys, firsts = self.with_clean_ids(id_column), ["id", *columns], {}
        if (
            time is not None
            and time in columns
            and (self.schema[time].is_numeric() or self.schema[time].is_temporal())
        ):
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

    def head(self) -> tuple[Head, list[str]]:
        """The first rows, and the columns that its `others` are."""
        others = [column for column in self.others if not self.schema[column].is_nested()]
        # A column that was not asked for may hold anything, and each engine has its own errors.
        with suppress(Exception):
            if others:
                columns = dict.fromkeys([*self.column_of.values(), *others])
                table = _collected(self.frame.select(*columns).head(HEAD))
                found = {}
                for column in others:
                    with suppress(Exception):
                        found[column] = self.cells(table, column)
                return Head(self.named_cells(table, self.request.names), [*found.values()]), [
                    *found
                ]
        return Head(), []

    def profile(self, column: str) -> Profile | None:
        """None if the engine cannot compare the column's values."""
        group, title = self.column_of[self.request.group], self.title_of[column]
        try:
            known = self.with_clean_ids(column).select("id", group).drop_nulls("id")
            sizes = known.select(filled=nw.len(), distinct=nw.col("id").n_unique())
            filled, distinct = map(int, _collected(sizes).row(0))
            if filled == distinct:
                return Profile(title, filled, distinct, False)
            pairs = _counted(known.drop_nulls(group), "id", group)
            pairs = pairs.with_columns(groups=nw.col("rows").count().over("id"))
            in_several = pairs.filter(nw.col("groups") > 1)
            shared = _collected(in_several.select(nw.col("id").n_unique())).item() or 0
            alone = pairs.filter(nw.col("rows") > 1, nw.col("groups") == 1)
            own = _numbers(_collected(_counted(alone, group)), "rows").tolist()
        except Exception:
            return None
        return Profile(title, filled, distinct, profiles.keeps_to_groups(own, int(shared)))
