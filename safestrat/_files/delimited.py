"""The rows of a text file, whatever separates its cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TextIO

from . import header
from .header import BATCH_ROWS, Batch

_DELIMITERS = ",;\t|"


def batches_of(text: TextIO, names: Sequence[str]) -> Iterator[Batch]:
    """The delimiter is the one that brings out the most of the wanted column names."""
    start = list(islice(text, BATCH_ROWS))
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


def _parse(lines: Iterable[str], delimiter: str) -> Iterator[Batch]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    first = 1
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, BATCH_ROWS))
        except csv.Error as error:
            line = _lines_of(first, [*rows, []], delimiter)[-1]
            raise ValueError(
                f"line {line} cannot be read: {error}; is a quote left open?"
            ) from None
        if not rows:
            return
        stop = reader.line_num + 1
        yield (
            range(first, stop) if stop - first == len(rows) else _lines_of(first, rows, delimiter),
            rows,
        )
        first = stop


def _lines_of(line: int, rows: list[list[str]], delimiter: str) -> list[int]:
    """Where each row starts, when some cells hold line breaks."""
    lines = []
    for cells in rows:
        _refuse_swallowed_rows(line, cells, delimiter)
        lines.append(line)
        line += 1 + sum(len(re.findall(r"\r\n?|\n", cell)) for cell in cells)
    return lines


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
