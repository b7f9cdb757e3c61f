"""What the text in a cell means."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.labels import Label
from .._data.column import Column
from .._data.counts import problem_with
from .._data.records import truth_of

MISSING_TEXTS = ("NA", "N/A", "#N/A", "NaN", "NULL", ".")

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
# 1.0 and 1,00 are 1. With exactly three zeros it could as well be a thousand.
_WHOLE = re.compile(r"\+?(-?(?:0|[1-9]\d{0,17}))(?:[.,](?!000$)0+)?", re.ASCII)
_SPACED = re.compile(r"[1-9]\d{0,2}(?:[ '’]\d{3})+|[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})+", re.ASCII)  # noqa: RUF001


def cleaned(text: str) -> str:
    """Without stray spaces, and with one spelling of each accented letter."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def folded(text: str) -> str:
    return cleaned(text).casefold()


def as_label(text: str) -> Label:
    """Whole numbers as numbers, so that they sort as numbers."""
    text = cleaned(text)
    whole = _WHOLE.fullmatch(text)
    return int(whole[1]) if whole else text


class Spellings:
    """Gives every way to write a value the same label: the first that it met."""

    def __init__(self, *, is_binary: bool) -> None:
        """In a binary column, yes, TRUE and 1 are one value too."""
        self._is_binary = is_binary
        self._labels: dict[Label, Label] = {}

    def label(self, text: str) -> Label:
        label = as_label(text)
        key = label.casefold() if isinstance(label, str) else label
        if self._is_binary and isinstance(key, str) and re.fullmatch(r"[01][.,]0+", key):
            key = label = int(key[0])
        if self._is_binary and (truth := truth_of(key)) is not None:
            key = truth
        return self._labels.setdefault(key, label)

    def column(self, column: Column, missing: Collection[str]) -> Column:
        texts = without_missing(column, missing).values
        return replace(column, values=[None if t is None else self.label(str(t)) for t in texts])


def without_missing(column: Column, missing: Collection[str]) -> Column:
    """The cleaned texts, with None for an empty cell and for the marks of a missing value."""
    marks = {"", *map(folded, missing)}
    texts = (cleaned(str(text)) for text in column.values)
    return replace(column, values=[None if text.casefold() in marks else text for text in texts])


def counts(column: Column) -> NDArray[np.int64]:
    """Of a column that has been through `without_missing`."""
    column.refuse_missing("; every count is needed, unless --missing is drop")
    by_code = np.zeros(len(column.values), np.int64)
    for code in np.unique(column.codes):
        text = str(column.values[code])
        try:
            by_code[code] = _count(text)
        except ValueError as error:
            raise ValueError(
                f"{column.where(column.first_row(text))} is {checks.shown(text)}: {error}"
            ) from None
    return by_code[column.codes]


def _count(text: str) -> int:
    if re.fullmatch(r"[1-9]\d{0,2}[.,]000", text):
        raise ValueError("it could be read two ways; write counts as plain digits")
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise ValueError("a count must be a whole number; write thousands without a separator")
    plain = re.sub(r"\D", "", text) if _SPACED.fullmatch(text) else text.replace(",", ".")
    try:
        value = float(plain)
    except ValueError:
        value = float("nan")
    if problem := problem_with(value):
        raise ValueError(problem)
    return int(value)
