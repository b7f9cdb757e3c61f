"""Reads the wanted columns of a file, and nothing else, in one pass."""

import io
import sys
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .._base.progress import progress_of
from .._base.wording import counted
from .._data.column import Column
from . import decoding, delimited, header, workbook
from .cells import folded
from .header import Row

_ROWS_AT_A_TIME = 50_000


def read_columns(
    path: str, names: Sequence[str], *, encoding: str | None = None, sheet: str | None = None
) -> list[Column]:
    """Each column as the texts in its cells. The path "-" is standard input."""
    with _opened(path) as file:
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        is_workbook = file.read(4) == workbook.SIGNATURE
        file.seek(0)
        if is_workbook:
            rows = workbook.rows_of(file, names, sheet)
        else:
            # The wrapper closes the file when it is dropped, so it is held to the end.
            text = decoding.as_text(file, encoding)
            rows = delimited.rows_of(text, names)
        collector, rows = _after_header(rows, names)
        with progress_of(size, "Reading", None) as advance:
            done = 0
            while collector.take(islice(rows, _ROWS_AT_A_TIME)):
                if advance and file.tell() > done:
                    advance(file.tell() - done)
                    done = file.tell()
    return collector.columns()


def _opened(path: str) -> BinaryIO:
    if path == "-":
        return io.BytesIO(sys.stdin.buffer.read())
    file = Path(path).open("rb")  # noqa: SIM115
    if file.seekable():
        return file
    with file:
        return io.BytesIO(file.read())


def _after_header(rows: Iterator[Row], names: Sequence[str]) -> tuple["_Collector", Iterator[Row]]:
    start = list(islice((row for row in rows if header.filled(row[1])), header.ROWS_SEARCHED))
    if not start:
        raise ValueError("the file is empty")
    index = header.best_row(start, names)
    (line, titles), body = start[index], start[index + 1 :]
    if _has_row_names(titles, body):
        titles = ["", *titles]
    return _Collector(titles, header.positions((line, titles), names)), chain(body, rows)


def _has_row_names(titles: list[str], body: list[Row]) -> bool:
    """R's write.table gives its column of row names no header cell."""
    return (
        bool(body)
        and all(len(cells) == len(titles) + 1 for _, cells in body)
        and any(cells[-1].strip() for _, cells in body)
        and len({cells[0] for _, cells in body}) == len(body)
    )


class _Collector:
    """Keeps each distinct text once, so that a row costs a few bytes."""

    def __init__(self, titles: list[str], positions: list[int]) -> None:
        self.titles, self.positions = titles, positions
        self.lines = array("q")
        self.codes = [array("i") for _ in positions]
        self.texts: list[dict[str, int]] = [{} for _ in positions]

    def take(self, rows: Iterator[Row]) -> bool:
        """Returns whether there were any rows."""
        width, line = len(self.titles), 0
        columns = list(zip(self.positions, self.texts, self.codes, strict=True))
        first, first_title = self.positions[0], self.titles[self.positions[0]]
        for line, cells in rows:
            is_plain = len(cells) == width and cells[first].strip() and cells[first] != first_title
            if not (is_plain or self._is_record(line, cells)):
                continue
            self.lines.append(line)
            for position, texts, codes in columns:
                codes.append(texts.setdefault(cells[position], len(texts)))
        return line > 0

    def _is_record(self, line: int, cells: list[str]) -> bool:
        """Blank rows and repeats of the header are not. A row that does not fit is an error."""
        if not header.filled(cell.strip("\x1a") for cell in cells):
            return False
        width = len(self.titles)
        if header.filled(cells[width:]) or len(cells) <= max(self.positions):
            raise ValueError(
                f"line {line} has {counted(len(cells), 'cell')}, but the header has {width}"
            )
        return any(folded(cells[i]) != folded(self.titles[i]) for i in self.positions)

    def columns(self) -> list[Column]:
        lines = np.frombuffer(self.lines, np.int64)
        return [
            Column(
                self.titles[position].strip(), list(texts), np.frombuffer(codes, np.int32), lines
            )
            for position, texts, codes in zip(self.positions, self.texts, self.codes, strict=True)
        ]
