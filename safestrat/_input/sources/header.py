"""Finds the header among a file's first rows, and the wanted columns in it."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..._base import checks
from ..fields.spelling import folded

# A row's line number, and its fields.
Row = tuple[int, list[str]]
# The lines and the fields of consecutive rows. Readers work on many rows at a time for speed, but
# on few enough that they are gone before the garbage collector looks at them.
Batch = tuple[Sequence[int], list[list[str]]]
BATCH_ROWS = 250


def matches(fields: Sequence[str], names: Sequence[Any]) -> int:
    """How many of the names are among the fields."""
    return len({folded(str(name)) for name in names} & {folded(field) for field in fields})


def has_all(fields: Sequence[str], names: Sequence[Any]) -> bool:
    return matches(fields, names) == len({folded(str(name)) for name in names})


def filled(fields: Iterable[str]) -> int:
    """How many fields are not blank."""
    return sum(bool(field.strip()) for field in fields)


def best_row(rows: Sequence[Row], names: Sequence[Any]) -> int:
    """The first row with the most of the names; failing any, the first of the fullest rows."""
    for index, (_, fields) in enumerate(rows):
        if has_all(fields, names):
            return index
    scores = [(matches(fields, names), filled(fields)) for _, fields in rows]
    return scores.index(max(scores))


def positions(titles: Sequence[Any], names: Sequence[Any], place: str) -> list[int]:
    """`place` is where the titles are, such as "line 1"."""
    return [_position([str(title) for title in titles], str(name), place) for name in names]


def _position(titles: list[str], name: str, place: str) -> int:
    """That of the one title with this name, or a ValueError."""
    found = [i for i, title in enumerate(titles) if title.strip() == name.strip()]
    found = found or [i for i, title in enumerate(titles) if folded(title) == folded(name)]
    if len(found) > 1:
        raise ValueError(f"{place}: {len(found)} columns are called {checks.shown(name)}")
    if not found:
        import difflib

        real = {folded(title): title.strip() for title in titles if title.strip()}
        close = difflib.get_close_matches(folded(name), real, 1)
        guess = f" (did you mean {checks.shown(real[close[0]])}?)" if close else ""
        raise ValueError(
            f"there is no column {checks.shown(name)}{guess}; {place} has "
            + checks.listed(real.values(), 60)
        )
    return found[0]
