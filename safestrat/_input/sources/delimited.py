"""The rows of a text file, whatever separates its fields."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from ..fields.spelling import folded
from . import header
from .decoding import line_ends
from .header import BATCH_ROWS, Batch

_DELIMITERS = ",;\t|"


def delimiter_of(start: list[str], names: Sequence[Any]) -> str:
    """The one that brings out the most of the wanted column names in the first lines."""

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [fields for line in start for fields in _leniently(line, delimiter)]
        return max(
            ((header.matches(fields, names), header.filled(fields)) for fields in rows),
            default=(0, 0),
        )

    fits = {delimiter: fit(delimiter) for delimiter in _DELIMITERS}
    best = max(fits, key=fits.__getitem__)
    # A title's words may be the column names too, so spaces come last.
    wanted = len({folded(str(name)) for name in names})
    spaced = fit(" ")[0] if fits[best][0] < wanted else 0
    return " " if spaced == wanted or (spaced > 1 and fits[best][0] == 0) else best


def declared_delimiter(line: str) -> str | None:
    """Excel's own way to name it."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', line)
    return declared[1] if declared else None


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    """A csv.reader. With spaces as the delimiter, any run of spaces and tabs is one."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \r\n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _leniently(line: str, delimiter: str) -> list[list[str]]:
    """The line's row of fields, or none if it cannot be read."""
    try:
        return list(_reader([line], delimiter))
    except csv.Error:
        return []


def batches_of(lines: Iterable[str], delimiter: str, first: int) -> Iterator[Batch]:
    """`first` is the number of the first line."""
    reader, before = _reader(lines, delimiter), first - 1
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, BATCH_ROWS))
        except csv.Error as error:
            line = _lines_of(first, [*rows, []])[-1]
            raise ValueError(
                f"line {line} cannot be read: {error}; is a quote left open?"
            ) from None
        if not rows:
            return
        stop = before + reader.line_num + 1
        yield range(first, stop) if stop - first == len(rows) else _lines_of(first, rows), rows
        first = stop


def _lines_of(line: int, rows: list[list[str]]) -> list[int]:
    """Where each row starts, when some fields hold line breaks."""
    lines = []
    for fields in rows:
        lines.append(line)
        line += 1 + sum(map(line_ends, fields))
    return lines
