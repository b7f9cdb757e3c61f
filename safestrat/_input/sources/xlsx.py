"""The sheets of an xlsx workbook, with their formulas, errors and hidden rows."""

import re
import warnings
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from ..._base.wording import counted
from ..fields.spelling import ERROR
from . import extras
from .collector import Collector
from .header import Row
from .workbook import Tab, text_of

_KIND = "an xlsx workbook"
_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*\bhidden=\"(?:1|true)\"[^>]*)>")
_FORMULA = re.compile(rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(.*?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)<")


def tabs_of(file: BinaryIO) -> list[Tab]:
    import zipfile

    openpyxl = extras.library("openpyxl", "excel", "xlsx")
    with extras.reading(_KIND), warnings.catch_warnings():
        # They are about styles and extensions, which are not read.
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        return [_XlsxTab(sheet, zipfile.ZipFile(file)) for sheet in book.worksheets]


class _XlsxTab:
    def __init__(self, sheet: Any, archive: Any) -> None:
        self._sheet, self._archive = sheet, archive
        self.title: str = sheet.title
        self.is_hidden: bool = sheet.sheet_state != "visible"

    def rows(self) -> Iterator[Row]:
        # Some programs record the wrong size, and rows past it would be lost.
        self._sheet.reset_dimensions()
        with extras.reading(_KIND):
            for line, fields in enumerate(self._sheet.iter_rows(), 1):
                yield line, [ERROR if c.data_type == "e" else text_of(c.value) for c in fields]

    def check(self, collector: Collector) -> None:
        """Reading row by row, openpyxl shows neither of these, so the XML is searched."""
        with extras.reading(_KIND):
            content = self._archive.read(vars(self._sheet)["_worksheet_path"])
        self._refuse_uncalculated(content, collector)
        numbers = (re.search(rb'\br="(\d+)"', row) for row in _ROW.findall(content))
        lines = [int(number[1]) for number in numbers if number]
        if hidden := np.intersect1d(lines, collector.lines.numbers()).tolist():
            collector.warn(
                "hidden_rows",
                f"{counted(len(hidden), 'hidden or filtered row')}, the first on line "
                f"{hidden[0]:.0f}, counted like any other. Delete rows that must not count.",
            )

    def _refuse_uncalculated(self, content: bytes, collector: Collector) -> None:
        """Libraries leave a formula's result empty, or 0 with a note to work it out."""
        from openpyxl.utils import get_column_letter

        results: dict[str, list[tuple[int, bytes]]] = {}
        for attributes, body in _FORMULA.findall(content):
            if place := re.search(rb'\br="([A-Z]+)(\d+)"', attributes):
                value = _VALUE.search(body)
                result = (
                    value[1]
                    if value and value[1]
                    else (b"text" if b't="str"' in attributes else b"")
                )
                results.setdefault(place[1].decode(), []).append((int(place[2]), result))
        books = [name for name in self._archive.namelist() if name.endswith("workbook.xml")]
        is_pending = any(b'fullCalcOnLoad="1"' in self._archive.read(name) for name in books)
        # A row of formulas reads as blank. It is no record if it is the last, and leaves a gap.
        last = max((field[0] for fields in results.values() for field in fields), default=0)
        is_footer = last > collector.lines.numbers().max(initial=collector.line)
        letters = {position: get_column_letter(position + 1) for position in collector.named}
        is_footer &= not all(last in dict(results.get(k, [])) for k in letters.values())
        for position, letter in letters.items():
            fields = [
                field for field in results.get(letter, []) if not (is_footer and field[0] == last)
            ]
            values = {value for _, value in fields}
            if b"" in values or (is_pending and values == {b"0"}):
                line = next(line for line, value in fields if value == min(values))
                raise ValueError(
                    f"line {line}: {collector.titles[position]} is a formula that was never "
                    "calculated; open the workbook in a spreadsheet program, and save it again"
                )
