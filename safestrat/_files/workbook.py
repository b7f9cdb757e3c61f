"""The rows of an xlsx workbook."""

import warnings
from collections.abc import Iterator, Sequence
from datetime import date, time
from itertools import islice
from typing import Any, BinaryIO

from .._base import checks
from . import header
from .cells import folded
from .header import BATCH_ROWS, Batch, Row

SIGNATURE = b"PK\x03\x04"


def batches_of(file: BinaryIO, names: Sequence[str], sheet: str | None) -> Iterator[Batch]:
    try:
        import openpyxl
    except ImportError:
        raise ValueError(
            "reading xlsx needs openpyxl, which the extra safestrat[excel] installs"
        ) from None
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which are not read.
            warnings.simplefilter("ignore")
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    except Exception as error:
        raise _damaged(error) from error
    rows = _rows(_chosen(sheets, names, sheet))
    while batch := list(islice(rows, BATCH_ROWS)):
        yield [line for line, _ in batch], [cells for _, cells in batch]


def _damaged(error: Exception) -> ValueError:
    """openpyxl passes on whatever its zip and XML readers raise."""
    return ValueError(f"this is not an xlsx workbook that can be read ({error})")


def _chosen(sheets: Sequence[Any], names: Sequence[str], title: str | None) -> Any:
    titles = checks.listed(sheet.title for sheet in sheets)
    if title is not None:
        for sheet in sheets:
            if folded(sheet.title) == folded(title):
                return sheet
        raise ValueError(f"there is no sheet {checks.shown(title)}; there are {titles}")
    found = [
        max(
            (header.matches(cells, names) for _, cells in islice(_rows(sheet), BATCH_ROWS)),
            default=0,
        )
        for sheet in sheets
    ]
    if not sheets:
        raise ValueError("the workbook has no sheets")
    if found.count(header.matches(names, names)) > 1:
        raise ValueError(f"several sheets have these columns; choose one of {titles} with --sheet")
    return sheets[found.index(max(found))]


def _rows(sheet: Any) -> Iterator[Row]:
    # Some programs record the wrong size, and rows past it would be lost.
    sheet.reset_dimensions()
    width = 0
    try:
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            width = max(width, len(values))
            yield line, [_text(value) for value in values] + [""] * (width - len(values))
    except Exception as error:
        raise _damaged(error) from error


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value)
