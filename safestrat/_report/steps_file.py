"""A look's steps as a CSV file."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from .._base.wording import printable

_LABELS = ("outcome", "treatment", "stratum")
# A spreadsheet takes a cell that starts with one of these for a formula, or drops the last.
_UNSAFE = ("=", "+", "-", "@", "'")


def as_csv(steps: Mapping[str, Any]) -> str:
    """Numbers keep all their digits. A label that could be a formula gets an apostrophe."""

    def cell(name: str, value: Any) -> Any:
        if name not in _LABELS:
            return "" if value != value else value
        return "'" * printable(value).lstrip().startswith(_UNSAFE) + printable(value)

    file = io.StringIO()
    columns = ([cell(name, value) for value in each.tolist()] for name, each in steps.items())
    csv.writer(file, lineterminator="\n").writerows([list(steps), *zip(*columns, strict=True)])
    return file.getvalue()
