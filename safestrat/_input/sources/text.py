"""Reads a text file, and lets no row be lost or shifted in silence."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from typing import BinaryIO

from ..._base.progress import Advance
from ..._base.threads import mapped
from ..._base.wording import counted
from ..fields.spelling import folded
from . import decoding, delimited, header, splitting
from .collector import Collector, Stretch
from .header import BATCH_ROWS, Batch, Row
from .request import Request, Sheet

_CHUNK = 2**21
# In these, the bytes of a delimiter, a quote and a line end mean nothing else.
_PLAIN_ENCODINGS = {"utf-8": "utf-8", "utf-8-sig": "utf-8", "ascii": "utf-8", "cp1252": "cp1252"}


def read_text(file: BinaryIO, request: Request, advance: Advance) -> Sheet:
    """`advance` is told the bytes that have been read."""
    encoding = decoding.encoding_of(file, request.encoding)
    with _lines(file, encoding) as text:
        start = list(islice(text, BATCH_ROWS))
        declared = delimited.declared_delimiter(start[0]) if start else None
        delimiter = declared or delimited.delimiter_of(start, request.names)
        passed: list[str] = start[: bool(declared)]
        lines = _noted(chain(start[len(passed) :], text), passed)
        batches = delimited.batches_of(lines, delimiter, 1 + len(passed))
        table = _Table(request, delimiter, batches, passed)
        plain = _PLAIN_ENCODINGS.get(encoding)
        if plain is None or delimiter == " " or not delimiter.isascii():
            for batch in batches:
                table.take(batch)
                passed.clear()
            return table.sheet()
        # The first rows show which of the other columns are worth reading to the end.
        while table.collector.head is None and (more := next(batches, None)):
            table.take(more)
    file.seek(0)
    mark = len(codecs.BOM_UTF8) * (encoding == "utf-8-sig" and file.read(3) == codecs.BOM_UTF8)
    file.seek(mark + len("".join(passed).encode(plain)))
    _read_rest(file, table, plain, len(passed) + 1, advance)
    return table.sheet()


def _read_rest(file: BinaryIO, table: "_Table", encoding: str, line: int, advance: Advance) -> None:
    """All at once for as long as the lines are plain, and from there on row by row."""
    collector, start = table.collector, file.tell()

    def split(chunk: bytes) -> tuple[int, int, list[Stretch] | None]:
        """Its bytes, its lines and its columns."""
        # Blank lines may follow the last row.
        rows = chunk.rstrip(b"\r\n") + b"\n" if len(chunk) < _CHUNK else chunk
        arrays = splitting.split(rows, table.delimiter, len(collector.titles), collector.positions)
        if arrays is None:
            return len(chunk), 0, None
        return len(chunk), len(arrays[0]), collector.prepared(arrays, encoding)

    with closing(mapped(split, iter(lambda: _whole_lines(file), b""))) as stretches:
        for size, lines, columns in stretches:
            if columns is None:
                break
            collector.take_stretch(range(line, line + lines), columns)
            line, start = line + lines, start + size
            advance(size)
    file.seek(start)
    with _lines(file, encoding) as text:
        for batch in delimited.batches_of(text, table.delimiter, line):
            table.take(batch)
            advance(file.tell() - start)
            start = file.tell()


def _whole_lines(file: BinaryIO) -> bytes:
    """The next stretch of the file, up to a line end."""
    start = file.tell()
    file.seek(start + _CHUNK)
    size = _CHUNK + len(file.readline())
    file.seek(start)
    return file.read(size)


@contextmanager
def _lines(file: BinaryIO, encoding: str) -> Iterator[io.TextIOWrapper]:
    """With their ends as they are. The file stays open."""
    text = io.TextIOWrapper(file, encoding, newline="")
    try:
        yield text
    finally:
        text.detach()


def _noted(lines: Iterator[str], passed: list[str]) -> Iterator[str]:
    """The same lines. Each is added to `passed` as it goes by."""
    for line in lines:
        passed.append(line)
        yield line


class _Table:
    """Fits rows to the header, which is sought in the first batch that is not blank."""

    def __init__(
        self, request: Request, delimiter: str, batches: Iterator[Batch], passed: list[str]
    ) -> None:
        filled = ([r for r in zip(*batch, strict=True) if header.filled(r[1])] for batch in batches)
        start = next(filter(None, filled), None)
        if start is None:
            raise ValueError("the file is empty")
        index = header.best_row(start, request.names)
        (line, titles), body = start[index], start[index + 1 :]
        if body and _has_row_names(request, (line, titles), body, passed[body[0][0] - 1]):
            titles = ["", *titles]
        self.delimiter, self.above = delimiter, start[:index]
        self.collector = Collector(request, titles, line)
        # Rows with line breaks in a field; and for each number of fields, its rows and the first.
        self.tall: list[Row] = [row for row in start[: index + 1] if _is_tall(row[1])]
        self.widths: dict[int, tuple[int, int]] = {}
        self.take(([line for line, _ in body], [fields for _, fields in body]))

    def take(self, batch: Batch) -> None:
        lines, rows = batch
        width = len(self.collector.titles)
        if not isinstance(lines, range) or (rows and _is_tall(rows[-1])):
            self.tall += [row for row in zip(lines, rows, strict=True) if _is_tall(row[1])]
        if set(map(len, rows)) == {width}:
            self._count(width, len(rows), lines[0])
        else:
            rows = list(map(self._fitted, lines, rows))
        self.collector.take(list(lines), rows)

    def _count(self, width: int, rows: int, line: int) -> None:
        """Notes rows that have this many fields."""
        before, first = self.widths.get(width, (0, line))
        self.widths[width] = before + rows, first

    def _fitted(self, line: int, fields: list[str]) -> list[str]:
        """As many fields as the header has, or a ValueError if any may have shifted."""
        width = len(self.collector.titles)
        if any(map(folded, fields)):
            # Between spaces an empty field leaves no trace, so any short row may have shifted.
            least = width if self.delimiter == " " else max(self.collector.named) + 1
            if header.filled(fields[width:]) or len(fields) < least:
                self._refuse_swallowed_rows()
                has_delimiter = any(self.delimiter in field for field in fields)
                raise ValueError(
                    f"line {line} has {counted(len(fields), 'field')}, but the header has {width}"
                    + ("; is a quote left open?" if has_delimiter else "")
                )
            self._count(len(fields), 1, line)
        return (fields + [""] * width)[:width]

    def _refuse_swallowed_rows(self) -> None:
        """A field may hold line breaks, but one with whole rows in it follows a stray quote."""
        seen = self.collector.seen() if self.tall else {}
        for line, fields in self.tall:
            parts = re.split(r"\r\n?|\n", self.delimiter.join(fields))
            split = [part.split(self.delimiter) for part in parts if part.strip()]
            records = [self.collector.is_like_a_record(each, seen) for each in split]
            # One of a sound row's lines looks like a record, if any: that with its key fields.
            keys = [folded(fields[i]) for i in seen if i < len(fields)]
            is_sound = line > self.collector.line and not any(self.delimiter in key for key in keys)
            begins_one = len(split[0]) > max(seen) and any(
                folded(split[0][i]) in seen[i] for i in seen
            )
            if sum(records) > is_sound or (any(records[1:]) and begins_one):
                raise ValueError(
                    f"line {line} has a quote that is not closed, and would hide the next rows"
                )

    def sheet(self) -> Sheet:
        """All that was read, after the checks that need the whole file."""
        self._refuse_swallowed_rows()
        width = len(self.collector.titles)
        self.collector.refuse_records_above([row for row in self.above if len(row[1]) == width])
        # Where all rows end in a spare delimiter, none has shifted.
        usual = max(self.widths, key=self.widths.__getitem__, default=width)
        odd = [rows for fields, rows in self.widths.items() if fields != max(usual, width)]
        if odd:
            self.collector.warn(
                "short_rows",
                f"{counted(sum(count for count, _ in odd), 'row')}, the first on line "
                f"{min(line for _, line in odd)}, did not have the {max(usual, width)} fields of a "
                "full row. They were read from the left: check that no field has shifted.",
            )
        return self.collector.sheet()


def _is_tall(fields: list[str]) -> bool:
    """Whether a field holds a line break."""
    return any("\n" in field or "\r" in field for field in fields)


def _has_row_names(request: Request, top: Row, body: list[Row], first_line: str) -> bool:
    """R's write.table gives its row names no header field. A last column may lack one as well."""
    line, titles = top
    if not (
        all(len(fields) == len(titles) + 1 for _, fields in body)
        and any(fields[-1].strip() for _, fields in body)
        and len({fields[0] for _, fields in body}) == len(body)
    ):
        return False
    keys = header.positions(titles, request.keys, f"line {line}")
    as_is, shifted = (
        request.fits([[fields[i + shift] for _, fields in body] for i in keys]) for shift in (0, 1)
    )
    return shifted and (not as_is or bool(re.match(r'"\d+"', first_line)))
