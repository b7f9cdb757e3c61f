"""The rows of a text file, whatever separates its cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TextIO

from . import header
from .header import Row

_DELIMITERS = ",;\t|"


def rows_of(text: TextIO, names: Sequence[str]) -> Iterator[Row]:
    """The delimiter is the one that brings out the most of the wanted column names."""
    start = list(islice(text, 4 * header.ROWS_SEARCHED))
    # Excel's own way to declare the delimiter.
    if start and (declared := re.fullmatch(r'"?sep=(.)"?\s*', start[0])):
        return _parse(chain(["\n"], start[1:], text), declared[1])

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [cells for line in start for cells in _leniently(line, delimiter)]
        return max(
            ((header.matches(cells, names), header.filled(cells)) for cells in rows), default=(0, 0)
        )

    return _parse(chain(start, text), max(_DELIMITERS, key=fit))


def _leniently(line: str, delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _parse(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line:
                _refuse_swallowed_rows(line, cells, delimiter)
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line} cannot be read: {error}; is a quote left open?") from None


def _refuse_swallowed_rows(line: int, cells: list[str], delimiter: str) -> None:
    """A cell may hold line breaks, but one that holds whole rows has a stray quote before it."""
    for cell in cells:
        later = cell.splitlines()[1:]
        if (
            later
            and len(cells) > 1
            and all(part.count(delimiter) >= len(cells) - 1 for part in later if part)
        ):
            raise ValueError(
                f"line {line} has a quote that is not closed, and would hide the next rows"
            )
