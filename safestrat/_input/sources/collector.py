"""Gathers the wanted columns of a file's rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.caveats import Caveat
from ..fields.column import Codes, Fields, factorised
from ..fields.spelling import folded
from ..fields.texts import Texts, distinct
from . import header, profiles
from .gathering import GatheredColumn, GatheredLines
from .header import Row
from .request import HEAD, Head, Request, Sheet
from .selection import sheet_of

# A column is kept as each row's own text if a stretch has more distinct texts than this in twice as
# many first rows, or more than the second number in all.
_FEW = 200
_MANY = 4000

# A column of a stretch: its rows' texts; or its distinct texts, and each row's position among them.
Stretch = Texts | tuple[list[str], Codes]


class Collector:
    def __init__(self, request: Request, titles: list[str], line: int) -> None:
        self.request, self.titles, self.line = request, titles, line
        self.named = header.positions(titles, request.names, f"line {line}")
        self.keys = header.positions(titles, request.keys, f"line {line}")
        self.counts = header.positions(titles, request.counts, f"line {line}")
        self.others = profiles.unnamed(request, titles, self.named)
        self.columns = {position: GatheredColumn() for position in (*self.named, *self.others)}
        # Once it is complete, only those of the other columns that may be ids are gathered.
        self.head: Head | None = None
        self.lines = GatheredLines()
        self.warnings: list[Caveat] = []

    def warn(self, code: str, sentence: str) -> None:
        self.warnings.append(Caveat(code, sentence))

    @property
    def positions(self) -> list[int]:
        return list(self.columns)

    def take(self, lines: list[int], rows: list[list[str]]) -> None:
        """Rows as wide as the header. Blank ones and repeats of the header are passed over."""
        if not self._are_records({fields[self.keys[0]] for fields in rows}):
            kept = [i for i, fields in enumerate(rows) if self._is_record(lines[i], fields)]
            lines, rows = [lines[i] for i in kept], [rows[i] for i in kept]
        self.lines.add(lines)
        for position, column in self.columns.items():
            column.add(*factorised([fields[position] for fields in rows]))
        if self.head is None and self.lines.count >= HEAD:
            self.head = self._close_head()

    def _fields(self) -> dict[int, Fields]:
        """Each gathered column, by its position."""
        places, rows = self.lines.places(), np.arange(self.lines.count, dtype=np.int32)
        return {
            i: column.fields(self.titles[i].strip(), places, rows)
            for i, column in self.columns.items()
        }

    def _by_name(self, fields: dict[int, Fields]) -> dict[Any, Fields]:
        """The named columns, by the names that were asked for."""
        return {name: fields[i] for name, i in zip(self.request.names, self.named, strict=True)}

    def _close_head(self) -> Head:
        """The first rows. From here on, only columns that are named or may be ids are kept."""
        fields = {position: each.first(HEAD) for position, each in self._fields().items()}
        head = Head(self._by_name(fields), [fields[position] for position in self.others])
        self.others = [self.others[i] for i in profiles.suspects(head, self.request)]
        self.columns = {i: self.columns[i] for i in (*self.named, *self.others)}
        return head

    def prepared(self, arrays: list[Texts], encoding: str) -> list[Stretch] | None:
        """The fields at `positions`, for `take_stretch`; None if a row may be no record. It changes
        nothing, so several threads may call it."""
        columns: list[Stretch] = []
        for position, texts in zip(self.positions, arrays, strict=True):
            if position == self.keys[0] or encoding != "utf-8":
                found = distinct(texts, len(texts))
            else:
                found = distinct(texts[: 2 * _FEW], _FEW) and distinct(texts, _MANY)
            if found is None:
                columns.append(texts)
                continue
            values = [text.decode(encoding) for text in found[0].tolist()]
            if position == self.keys[0] and not self._are_records(set(values)):
                return None
            columns.append((values, found[1]))
        return columns

    def take_stretch(self, lines: range, columns: list[Stretch]) -> None:
        """Takes the columns that `prepared` gave for these lines."""
        self.lines.add(lines)
        for gathered, column in zip(self.columns.values(), columns, strict=True):
            if isinstance(column, tuple):
                gathered.add(*column)
            else:
                gathered.add_each(column)

    def _are_records(self, first_keys: set[str]) -> bool:
        """A quick look that shows most stretches of a file to hold nothing but records."""
        return {"", *map(folded, self.titles)}.isdisjoint(map(folded, first_keys))

    def _is_record(self, line: int, fields: list[str]) -> bool:
        """False for a blank row, and for a repeat of the header."""
        is_header = all(folded(fields[i]) == folded(self.titles[i]) for i in self.named)
        if not is_header:
            self.refuse_another_header(line, fields)
        return not is_header and any(map(folded, fields))

    def refuse_another_header(self, line: int, fields: list[str]) -> None:
        # Columns that are named by numbers may well hold those numbers.
        is_worded = any(not self.titles[i].strip().isdigit() for i in self.named)
        if is_worded and header.has_all(fields, self.request.names):
            raise ValueError(
                f"line {line} is a second header, with its columns in other places; keep one table"
            )

    def seen(self) -> dict[int, set[str]]:
        """The texts in each key column so far."""
        return {i: set(map(folded, self.columns[i].index)) for i in self.keys}

    def is_like_a_record(self, fields: list[str], seen: dict[int, set[str]]) -> bool:
        """Whether the fields' groups and outcomes are among those seen."""
        if len(fields) <= max(self.named):
            return False
        if not any(seen.values()):
            return True
        keys = {i: folded(fields[i].replace('"', "")) for i in seen}
        # A column of counts may hold a number that no other row has.
        return all(
            key in seen[i] or not key or (key.isdigit() and i in self.counts)
            for i, key in keys.items()
        )

    def refuse_records_above(self, rows: Sequence[Row]) -> None:
        """Raises ValueError if a row above the header would be lost."""
        seen = self.seen() if rows else {}
        for line, fields in rows:
            is_filled = all(i < len(fields) and fields[i].strip() for i in seen)
            if is_filled and any(seen.values()) and self.is_like_a_record(fields, seen):
                raise ValueError(
                    f"line {line} looks like a record, but is above the header on line {self.line}"
                )

    def sheet(self) -> Sheet:
        """All that was gathered. The collector is of no use afterwards."""
        head, fields = self.head or self._close_head(), self._fields()
        self.columns.clear()
        suspects = [fields[position] for position in self.others]
        return sheet_of(self._by_name(fields), head, suspects, self.request, self.warnings)
