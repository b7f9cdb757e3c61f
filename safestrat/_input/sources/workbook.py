"""Reads one sheet of a workbook. Fields have their places, so nothing beside it can shift them."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from itertools import chain, islice
from typing import BinaryIO, Protocol

from ..._base import checks
from ..fields.column import NumberText
from ..fields.spelling import folded
from . import extras, header
from .collector import Collector
from .header import BATCH_ROWS, Row
from .request import Request, Sheet


class Tab(Protocol):
    title: str
    is_hidden: bool

    def rows(self) -> Iterator[Row]: ...

    def check(self, collector: Collector) -> None:
        """Refuses, or warns of, what the text of the fields does not show."""


def read_workbook(tabs: Sequence[Tab], request: Request) -> Sheet:
    """The sheet that was named, or else the one that has the columns."""
    tab = _chosen(tabs, request)
    rows = (row for row in tab.rows() if header.filled(row[1]))
    start = list(islice(rows, BATCH_ROWS))
    if not start:
        raise ValueError("the file is empty")
    index = header.best_row(start, request.names)
    line, titles = start[index]
    collector = Collector(request, titles, line)
    # The table reaches as far as its titles run on without a gap. Beyond that are notes.
    first, last = min(collector.named), max(collector.named)
    while first > 0 and titles[first - 1].strip():
        first -= 1
    while last + 1 < len(titles) and titles[last + 1].strip():
        last += 1
    for number, fields in start[index + 1 :]:
        collector.refuse_another_header(number, fields[:first] + fields[last + 1 :])
    body = (
        row for row in chain(start[index + 1 :], rows) if header.filled(row[1][first : last + 1])
    )
    while batch := list(islice(body, BATCH_ROWS)):
        padding = [""] * len(titles)
        collector.take(
            [n for n, _ in batch], [(fields + padding)[: len(titles)] for _, fields in batch]
        )
    collector.refuse_records_above(start[:index])
    if tab.is_hidden and request.sheet is None:
        collector.warn(
            "hidden_sheet", f"The data are from the hidden sheet {checks.shown(tab.title)}."
        )
    tab.check(collector)
    return collector.sheet()


def _chosen(tabs: Sequence[Tab], request: Request) -> Tab:
    """The sheet that is named; or the one with the columns, hidden ones only as a last resort."""
    titles = checks.listed(tab.title for tab in tabs)
    if request.sheet is not None:
        for tab in tabs:
            if folded(tab.title) == folded(request.sheet):
                return tab
        raise ValueError(f"there is no sheet {checks.shown(request.sheet)}; there are {titles}")
    if not tabs:
        raise ValueError("the workbook has no sheets")
    starts = [[fields for _, fields in islice(tab.rows(), BATCH_ROWS)] for tab in tabs]
    complete = [
        tab
        for tab, start in zip(tabs, starts, strict=True)
        if any(header.has_all(fields, request.names) for fields in start)
    ]
    complete = [tab for tab in complete if not tab.is_hidden] or complete
    if len(complete) > 1:
        raise ValueError(
            f"several sheets have these columns; choose one of {titles} with the option 'sheet'"
        )
    found = [max((header.matches(c, request.names) for c in start), default=0) for start in starts]
    return complete[0] if complete else tabs[found.index(max(found))]


def text_of(value: object) -> str:
    """A field's value as a text file would hold it."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        hours, rest = divmod(abs(value), timedelta(hours=1))
        return f"{'-' if value < timedelta(0) else ''}{hours}{str(rest)[1:]}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", str(value)):
        return NumberText(value)
    return "" if value is None else str(value)


class _OtherTab:
    """Of an xls, xlsb or ods workbook. A field with an error is empty."""

    def __init__(self, title: str, is_hidden: bool, fields: list[list[object]]) -> None:
        self.title, self.is_hidden, self._fields = title, is_hidden, fields

    def rows(self) -> Iterator[Row]:
        return ((line, list(map(text_of, row))) for line, row in enumerate(self._fields, 1))

    def check(self, collector: Collector) -> None:
        pass


def other_tabs(file: BinaryIO) -> list[Tab]:
    """The sheets of an xls or ods workbook."""
    calamine = extras.library("python_calamine", "excel", "xls and ods")
    with extras.reading("a workbook"):
        book = calamine.CalamineWorkbook.from_filelike(file)
        return [
            _OtherTab(
                each.name,
                each.visible != calamine.SheetVisibleEnum.Visible,
                book.get_sheet_by_name(each.name).to_python(skip_empty_area=False),
            )
            for each in book.sheets_metadata
            if each.typ == calamine.SheetTypeEnum.WorkSheet
        ]
