"""Fields as counts."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.by_index import looked_up, sums_by
from ..._base.labels import Label
from ..._base.limits import MAX_COUNT
from .column import Fields, NumberText
from .spelling import cleaned, labelled

BLANK = -1

_SPACED = re.compile(r"[1-9]\d{0,2}(?:[ '’]\d{3})+|[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})+", re.ASCII)  # noqa: RUF001


def problem_with(count: float) -> str | None:
    """Why the number is no count; None if it is one."""
    if count != count:
        return "a count must be a number"
    if count < 0:
        return "a count cannot be negative"
    if count > MAX_COUNT:
        return f"the limit for one group of one block is {MAX_COUNT:,}"
    return None if count == int(count) else "a count must be a whole number"


def counts_of(fields: Fields, missing_texts: Collection[str]) -> NDArray[np.int64]:
    """A missing one is BLANK."""
    column = labelled(without_decimals(fields.distinct()), missing_texts, by_name=False)
    by_code = np.full(len(column.values), BLANK, np.int64)
    for code in np.flatnonzero(sums_by(column.codes, len(column.values))).tolist():
        value = column.values[code]
        try:
            by_code[code] = BLANK if value is None else count_in(value)
        except ValueError as error:
            where = column.where(column.first_row(value))
            raise ValueError(f"{where} is {checks.shown(value)}: {error}") from None
    return looked_up(by_code, column.codes)


def readable_counts(fields: Fields) -> NDArray[np.int64]:
    """With 0 for whatever is no count."""
    column = labelled(without_decimals(fields.distinct()), by_name=False)
    by_code = np.zeros(len(column.values), np.int64)
    for code, value in enumerate(column.values):
        with suppress(ValueError):
            by_code[code] = 0 if value is None else count_in(value)
    return by_code[column.codes]


def without_decimals(fields: Fields) -> Fields:
    """A DECIMAL is a number, although its text 500.000 could be read two ways."""
    values = [
        float(value) if isinstance(value, Decimal | NumberText) else value
        for value in fields.values
    ]
    return replace(fields, values=values)


def count_in(value: Label) -> int:
    """The count that a field holds, or a ValueError with the reason."""
    number = _number_in(cleaned(value)) if isinstance(value, str) else min(value, MAX_COUNT + 1)
    if problem := problem_with(number):
        raise ValueError(problem)
    return int(number)


def _number_in(text: str) -> float:
    """NaN if the text is no number, and a ValueError if it could be two."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]000", text):
        raise ValueError("it could be read two ways; write counts as plain digits")
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise ValueError("a count must be a whole number; write thousands without a separator")
    try:
        return float(re.sub(r"\D", "", text) if _SPACED.fullmatch(text) else text.replace(",", "."))
    except ValueError:
        return math.nan
