"""Finds the header among a file's first rows, and the wanted columns in it."""

import difflib
from collections.abc import Iterable, Sequence

from .._base import checks
from .cells import folded

# A row's line number, and its cells.
Row = tuple[int, list[str]]
# The lines and the cells of consecutive rows. Readers work on many rows at a time for speed, but on
# few enough that they are gone before the garbage collector looks at them.
Batch = tuple[Sequence[int], list[list[str]]]
BATCH_ROWS = 250


def matches(cells: Sequence[str], names: Sequence[str]) -> int:
    return len({folded(name) for name in names} & {folded(cell) for cell in cells})


def filled(cells: Iterable[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def best_row(rows: Sequence[Row], names: Sequence[str]) -> int:
    """The first row with the most of the names; failing any, the first of the fullest rows."""
    scores = [(matches(cells, names), filled(cells)) for _, cells in rows]
    complete = (i for i, (found, _) in enumerate(scores) if found == matches(names, names))
    return next(complete, scores.index(max(scores)))


def positions(header: Row, names: Sequence[str]) -> list[int]:
    return [_position(header, name) for name in names]


def _position(header: Row, name: str) -> int:
    line, cells = header
    found = [i for i, cell in enumerate(cells) if cell.strip() == name.strip()]
    found = found or [i for i, cell in enumerate(cells) if folded(cell) == folded(name)]
    if len(found) > 1:
        raise ValueError(f"line {line}: {len(found)} columns are called {checks.shown(name)}")
    if not found:
        real = {folded(cell): cell.strip() for cell in cells if cell.strip()}
        close = difflib.get_close_matches(folded(name), real, 1)
        guess = f" (did you mean {checks.shown(real[close[0]])}?)" if close else ""
        raise ValueError(
            f"there is no column {checks.shown(name)}{guess}; line {line} has "
            + checks.listed(real.values(), 60)
        )
    return found[0]
