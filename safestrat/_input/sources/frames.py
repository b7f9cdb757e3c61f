"""Reads a mapping of columns, or a data frame of any library that Narwhals serves."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._base import checks
from ..fields.arrays import common_length, fields_of, refuse_misaligned
from ..fields.column import Fields
from . import header, profiles
from .request import HEAD, Head, Request, Sheet
from .selection import sheet_of

if TYPE_CHECKING:
    from .queries import Queries

# A longer frame is grouped by its own engine.
_LONG = 20_000


class Titled(NamedTuple):
    """Columns whose titles may repeat."""

    titles: Sequence[Any]
    columns: Sequence[Any]


def read_mapping(
    titles: Sequence[Any], column: Callable[[int], Any], request: Request, place: str
) -> Sheet:
    """`column` gives the values at a position."""
    positions = header.positions(titles, request.names, place)
    given = {str(titles[i]): column(i) for i in positions}
    refuse_misaligned(given)
    fields = {title: fields_of(values, title) for title, values in given.items()}
    rows = common_length({title: len(each) for title, each in fields.items()})
    named = {name: fields[str(titles[i])] for name, i in zip(request.names, positions, strict=True)}
    head, others = head_of(titles, column, request)
    suspects = _readable(titles, column, [others[i] for i in profiles.suspects(head, request)])
    return sheet_of(named, head, [each for each in suspects.values() if len(each) == rows], request)


def head_of(
    titles: Sequence[Any], column: Callable[[int], Any], request: Request
) -> tuple[Head, list[int]]:
    """The first rows, and the positions of the head's other columns."""
    positions = header.positions(titles, request.names, "the data")
    unnamed = profiles.unnamed(request, titles, positions)
    first = _readable(
        titles, lambda i: _first(column(i)), [*positions, *unnamed] if unnamed else []
    )
    if not first.keys() >= set(positions):
        return Head(), []
    others = [i for i in unnamed if i in first and len(first[i]) == len(first[positions[0]])]
    named = {name: first[i] for name, i in zip(request.names, positions, strict=True)}
    return Head(named, [first[i] for i in others]), others


def _first(values: Any) -> Any:
    """The first rows of a column."""
    return values.first(HEAD) if isinstance(values, Fields) else values[:HEAD]


def _readable(
    titles: Sequence[Any], column: Callable[[int], Any], positions: Sequence[int]
) -> dict[int, Fields]:
    """A column that was not asked for may hold anything, and each library has its own errors."""
    found = {}
    for position in positions:
        with suppress(Exception):
            found[position] = fields_of(column(position), str(titles[position]))
    return found


def read_frame(native: Any, request: Request) -> Sheet:
    """A lazy frame, or a long one whose rows can be counted, is left to its own engine."""
    import narwhals.stable.v2 as nw

    from .queries import Queries

    titles, frame = _by_position(_as_table(native, request))
    if isinstance(frame, nw.DataFrame):
        is_worth_grouping = len(frame) > _LONG and request.may_group and not request.ids_repeat
        if not is_worth_grouping:
            return read_mapping(titles, lambda i: frame[_title(i)], request, "the data frame")
    return Queries(frame, titles).sheet(request)


def queries_of(native: Any, requests: Sequence[Request]) -> "Queries":
    """Of a lazy frame."""
    from .queries import Queries

    titles, frame = _by_position(native)
    return Queries(frame, titles, requests)


def is_lazy(native: Any) -> bool:
    import narwhals.stable.v2 as nw

    # Narwhals would refuse repeated titles, which only these can have.
    library = type(native).__module__.partition(".")[0].lstrip("_")
    if library in ("pandas", "pyarrow", "duckdb"):
        return library == "duckdb"
    return isinstance(nw.from_native(native, pass_through=True), nw.LazyFrame)


def _title(position: int) -> str:
    """The plain title that stands in for a column's own."""
    return f"c{position}"


def _as_table(native: Any, request: Request) -> Any:
    """The same data in a form that Narwhals can take whole."""
    # A pandas index may hold some of the columns.
    levels = getattr(getattr(native, "index", None), "names", ())
    if wanted := [name for name in levels if name in request.names and name not in native.columns]:
        return native.reset_index(wanted)
    arrow = sys.modules.get("pyarrow")
    if arrow and isinstance(native, arrow.RecordBatch | arrow.RecordBatchReader | arrow.Table):
        # Arrow cannot group a column whose chunks list their categories in different orders.
        return arrow.table(native).unify_dictionaries()
    return native


def _by_position(native: Any) -> tuple[list[Any], Any]:
    """The titles, and the frame with plain ones. Engines refuse repeats, and misread dots."""
    import narwhals.stable.v2 as nw

    library, titles = type(native).__module__.partition(".")[0].lstrip("_"), None
    if library == "pyarrow" and hasattr(native, "rename_columns"):
        titles = native.column_names
        native = native.rename_columns([_title(i) for i in range(len(titles))])
    elif library == "duckdb" and hasattr(native, "project"):
        titles = native.columns
        native = native.project(", ".join(f"#{i + 1} AS {_title(i)}" for i in range(len(titles))))
    elif hasattr(type(native), "set_axis") and getattr(native, "ndim", 0) == 2:
        titles = list(native.columns)
        native = native.set_axis([_title(i) for i in range(len(titles))], axis=1)
    frame = nw.from_native(native, pass_through=True)
    if not isinstance(frame, nw.DataFrame | nw.LazyFrame):
        raise TypeError(
            "data must be a data frame, a mapping of columns or a file's path, not "
            + checks.shown(native)
        )
    if titles is None:
        titles = frame.collect_schema().names()
        frame = frame.rename({title: _title(i) for i, title in enumerate(titles)})
    return titles, frame
