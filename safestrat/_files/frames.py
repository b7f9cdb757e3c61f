"""Reads a mapping of columns, or a data frame of any library that Narwhals serves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import checks
from .._columns.arrays import cells_of, common_length, refuse_misaligned
from .._columns.column import Places
from .._columns.spelling import MISSING_TEXTS
from . import header, profiles
from .request import Profile, Request, Sheet

# A longer frame is grouped by its own engine. Of its other columns, this many rows are looked at.
_LONG = 20_000
_REPEATS = "safestrat rows"


def read_mapping(
    titles: Sequence[Any], column: Callable[[Any], Any], request: Request, place: str
) -> Sheet:
    named = header.positions(titles, request.names, place)
    given = {str(titles[i]): column(titles[i]) for i in named}
    refuse_misaligned(given)
    cells = {name: cells_of(values, name) for name, values in given.items()}
    rows = common_length({name: len(each) for name, each in cells.items()})
    others = []
    for position in profiles.unnamed(request, titles, named, rows):
        try:
            others.append(
                profiles.profile_of(cells_of(column(titles[position]), str(titles[position])))
            )
        except (ValueError, TypeError):
            # A column that was not asked for may hold anything.
            continue
    return Sheet(
        {k: cells[str(titles[i])] for k, i in zip(request.names, named, strict=True)}, others
    )


def read_frame(native: Any, request: Request) -> Sheet:
    import narwhals.stable.v2 as nw

    # A pandas index may hold some of the columns.
    levels = getattr(getattr(native, "index", None), "names", ())
    if wanted := [name for name in levels if name in request.names and name not in native.columns]:
        native = native.reset_index(wanted)
    # Narwhals takes no repeated names, although those of other columns do no harm.
    if levels and getattr(getattr(native, "columns", None), "has_duplicates", False):
        header.positions(list(native.columns), request.names, "the data frame")
        native = native.loc[:, ~native.columns.duplicated()]
    # Arrow cannot group a column whose chunks list their categories in different orders.
    if hasattr(type(native), "unify_dictionaries"):
        native = native.unify_dictionaries()
    frame = nw.from_native(native, pass_through=True)
    if not isinstance(frame, nw.DataFrame | nw.LazyFrame):
        raise TypeError(
            "data must be a data frame, a mapping of columns or a file's path, not "
            + checks.shown(native)
        )
    if isinstance(frame, nw.DataFrame) and (len(frame) <= _LONG or not request.may_group):
        return read_mapping(frame.columns, frame.get_column, request, "the data frame")
    return _grouped(frame, request)


def _grouped(frame: Any, request: Request) -> Sheet:
    """Each distinct row once, with how often it occurs."""
    import narwhals.stable.v2 as nw

    from .._columns.series import in_declared_order

    is_lazy = isinstance(frame, nw.LazyFrame)
    titles = frame.collect_schema().names() if is_lazy else frame.columns
    named = header.positions(titles, request.names, "the data frame")
    title_of = {name: titles[i] for name, i in zip(request.names, named, strict=True)}

    def counted(rows: Any) -> Any:
        return rows.group_by(*rows.collect_schema().names()).agg(nw.len().alias(_REPEATS))

    def collected(result: Any) -> Any:
        return result.collect() if is_lazy else result

    if request.id is not None:
        ids = title_of[request.id]
        known = frame.select(ids).drop_nulls()
        if known.collect_schema()[ids] == nw.String:
            known = known.select(nw.col(ids).str.strip_chars())
            known = known.filter(~nw.col(ids).is_in(["", *MISSING_TEXTS]))
        twice = counted(known).filter(nw.col(_REPEATS) > 1).head(1)
        for value in collected(twice).get_column(ids).to_list():
            raise ValueError(profiles.repeated(f"{ids} is {checks.shown(value)} in several rows"))
        if request.names.count(request.id) == 1:
            del title_of[request.id]
    wanted = frame.select(*dict.fromkeys(title_of.values()))
    table, schema, columns = collected(counted(wanted)), wanted.collect_schema(), {}
    for name, title in title_of.items():
        cells = replace(cells_of(table.get_column(title), str(title)), places=Places("none"))
        if isinstance(dtype := schema[title], nw.Enum):
            cells = in_declared_order(cells, list(dtype.categories))
        columns[name] = cells
    suspects = [titles[i] for i in profiles.unnamed(request, titles, named, _LONG)]
    others = [_profile(frame if is_lazy else frame.head(_LONG), title) for title in suspects]
    return Sheet(columns, others, table.get_column(_REPEATS).to_numpy().astype(np.int64))


def _profile(frame: Any, title: str) -> Profile:
    import narwhals.stable.v2 as nw

    if isinstance(frame, nw.DataFrame):
        return profiles.profile_of(cells_of(frame.get_column(title), str(title)))
    column, is_number = nw.col(title), frame.collect_schema()[title].is_numeric()
    wanted = {"filled": column.count(), "distinct": column.n_unique()}
    summary = (
        frame.select(title)
        .drop_nulls()
        .select(**wanted, **({"top": column.max()} if is_number else {}))
    )
    filled, distinct, *largest = summary.collect().row(0)
    is_whole = bool(largest and filled and largest[0] % 1 == 0)
    return Profile(title, int(filled), int(distinct), int(largest[0]) if is_whole else None)
