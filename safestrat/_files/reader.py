"""Reads the wanted columns of a file, and nothing else, in one pass."""

import io
import sys
from array import array
from collections.abc import Iterator, Sequence
from itertools import compress
from operator import itemgetter
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .._base.progress import progress_of
from .._base.wording import counted
from .._data.column import Column
from . import decoding, delimited, header, workbook
from .cells import folded
from .header import Batch, Row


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
            batches = workbook.batches_of(file, names, sheet)
        else:
            # The wrapper closes the file when it is dropped, so it is held to the end.
            text = decoding.as_text(file, encoding)
            batches = delimited.batches_of(text, names)
        collector = _with_first_rows(batches, names)
        with progress_of(size, "Reading", None) as advance:
            done = 0
            for batch in batches:
                collector.take(*batch)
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


def _with_first_rows(batches: Iterator[Batch], names: Sequence[str]) -> "_Collector":
    """The header is sought in the first batch that is not blank."""
    filled = (
        [row for row in zip(*batch, strict=True) if header.filled(row[1])] for batch in batches
    )
    start = next(filter(None, filled), None)
    if start is None:
        raise ValueError("the file is empty")
    index = header.best_row(start, names)
    (line, titles), body = start[index], start[index + 1 :]
    if _has_row_names(titles, body):
        titles = ["", *titles]
    collector = _Collector(titles, header.positions((line, titles), names))
    collector.take([line for line, _ in body], [cells for _, cells in body])
    return collector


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

    def take(self, lines: Sequence[int], rows: list[list[str]]) -> None:
        if not self._are_plain(rows):
            kept = list(map(self._is_record, lines, rows))
            lines, rows = list(compress(lines, kept)), list(compress(rows, kept))
        self.lines.extend(lines)
        for position, texts, codes in zip(self.positions, self.texts, self.codes, strict=True):
            column = list(map(itemgetter(position), rows))
            for text in dict.fromkeys(column):
                texts.setdefault(text, len(texts))
            codes.fromlist(list(map(texts.__getitem__, column)))

    def _are_plain(self, rows: list[list[str]]) -> bool:
        """A quick look that shows most stretches of a file to hold nothing but records."""
        if set(map(len, rows)) != {len(self.titles)}:
            return False
        first = self.positions[0]
        texts = {folded(text) for text in set(map(itemgetter(first), rows))}
        return texts.isdisjoint(["", "\x1a", folded(self.titles[first])])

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
