"""Fields as numbers. A column that could be read two ways is refused."""

import math
import re
from collections.abc import Collection, Sequence
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.by_index import first_true
from ..._base.limits import MAX_NUMBER
from ..._base.threads import in_slices
from ..._core.text.digits import read_decimals
from .column import Column, Fields
from .counts import without_decimals
from .durations import converted, seconds_of
from .spelling import are_missing, cleaned, labelled, truth_of

Floats = NDArray[np.float64]

_UNIT = re.compile(r"(?:US|[ACR])?[$€£¥₹]|%|USD|EUR|GBP|JPY|CHF|INR")
# What any convention writes, but for a decimal point that is followed by just three digits.
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
# This many of a long column's first fields show how it is written.
_SAMPLE = 2000


def numbers_of(fields: Fields, missing_texts: Collection[str]) -> Floats:
    """With NaN for a blank. In a column of yes and no, those are 1 and 0."""
    values = _at_once(fields, missing_texts)
    if values is None:
        fields = without_decimals(fields.distinct())
        column = labelled(fields, missing_texts, by_name=False)
        values = _one_by_one(column)
    numbers: Floats = fields.by_row(values, np.nan)
    if (row := first_true((numbers > MAX_NUMBER) | (numbers < -MAX_NUMBER))) is not None:
        raise ValueError(f"{fields.where(row)} is {fields.shown(row)}, which is no finite number")
    return numbers


def amounts_of(fields: Fields, missing_texts: Collection[str], unit: str) -> tuple[Floats, bool]:
    """Numbers, or durations in this unit; and whether they were durations."""
    seconds = seconds_of(fields, missing_texts)
    if seconds is None:
        return numbers_of(fields, missing_texts), False
    return converted(seconds, "seconds", unit), True


def blanks_as_zeros(numbers: Floats) -> Floats:
    is_blank = np.isnan(numbers)
    return np.where(is_blank, 0.0, numbers) if is_blank.any() else np.ascontiguousarray(numbers)


def share_of_numbers(column: Column) -> float:
    """Of the rows that are not blank, those that hold a number in some convention."""
    is_number = column.rows_where(
        lambda value: value is not None and _could_be_a_number(str(value))
    )
    return float(is_number.sum() / max(len(column) - column.missing().sum(), 1))


def _could_be_a_number(text: str) -> bool:
    """Accountants write a negative one as (1.5) or 1.5-. That is refused, but it is no label."""
    text = re.sub(r"^\((.*)\)$|^(.*)-$", r"\1\2", _bare(text))
    return any(_read(text, *marks) is not None for marks in (".,", ",."))


def _at_once(fields: Fields, missing_texts: Collection[str]) -> Floats | None:
    """The number for each code, if all are plainly written; else None."""
    values = fields.values
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "iufS":
        return None
    if values.dtype.kind != "S":
        return values.astype(np.float64, copy=False)
    texts, numbers = np.ascontiguousarray(values), np.empty(len(values))
    in_slices(lambda rows: read_decimals(texts[rows], numbers[rows]), len(texts))
    # The rest are blank, or have an exponent or many digits, or need a closer look.
    rest = np.flatnonzero(np.isnan(numbers))
    rest = rest[~are_missing(texts[rest], missing_texts)]
    if ord("_") in texts[rest].view(np.uint8):
        return None
    try:
        numbers[rest] = texts[rest].astype(np.float64)
    except ValueError:
        return None
    if np.isnan(numbers[rest]).any():
        return None
    # A user's own mark for a missing value may be a number, such as -99.
    if any(_PLAIN.fullmatch(mark) for mark in missing_texts):
        numbers[are_missing(texts, missing_texts)] = np.nan
    start = _SAMPLE + int(np.count_nonzero(np.isnan(numbers)))
    sample = texts[:start][~np.isnan(numbers[:start])][:_SAMPLE].tolist()
    return None if _may_group_thousands([text.decode() for text in sample]) else numbers


def _bare(text: str) -> str:
    """Without its currency sign or percent sign."""
    return _UNIT.sub("", cleaned(text).replace("\u2212", "-"), 1).strip().replace("- ", "-")


def _read(text: str, point: str, separator: str) -> float | None:
    """The number in this convention; None if the text does not fit it."""
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{separator} '\u2019]\d{{3}})+([{point}]\d*)?", text):
        text = re.sub(rf"[{separator} '\u2019]", "", text)
    if separator in text or not _PLAIN.fullmatch(text := text.replace(point, ".")):
        return None
    return float(text)


def _may_group_thousands(texts: Sequence[str], *, is_money: bool = False) -> bool:
    """A program that writes three decimals writes them everywhere, or drops trailing zeros."""
    dotted = [text for text in texts if "." in text]
    has_whole = any("." not in text and text.strip("0") for text in texts)
    return bool(dotted) and (has_whole or is_money) and all(map(_LIKE_THOUSANDS.fullmatch, dotted))


def _one_by_one(column: Column) -> Floats:
    """The number for each code, in the one convention that fits all the fields."""
    is_used = np.bincount(column.codes + 1, minlength=len(column.values) + 1)[1:] > 0
    numbers, texts, units = np.full(len(column.values), np.nan), dict[int, str](), dict[str, int]()
    used = {code: column.values[code] for code in np.flatnonzero(is_used).tolist()}
    # Among other numbers, N or F is more likely a mark for a missing value, as SAS prints it.
    is_yes_or_no = all(value is None or truth_of(value) is not None for value in used.values())
    for code, value in used.items():
        if isinstance(value, str) and not value[:1].isdigit() and is_yes_or_no:
            numbers[code] = bool(truth_of(value))
        elif isinstance(value, str):
            texts[code] = _bare(value)
            units |= dict.fromkeys(_UNIT.findall(value), code)
        elif value is not None:
            numbers[code] = value if abs(value) <= MAX_NUMBER else math.inf

    def refuse(code: int, why: str) -> NoReturn:
        value = column.values[code]
        raise ValueError(f"{column.where(column.first_row(value))} is {checks.shown(value)}, {why}")

    if len(units) > 1:
        refuse(list(units.values())[-1], f"but other rows are in {next(iter(units))}; use one unit")
    with_point, with_comma = (
        [_read(text, *marks) for text in texts.values()] for marks in (".,", ",.")
    )
    fits = [reading for reading in (with_point, with_comma) if None not in reading]
    if not fits:
        nearer = min(with_point, with_comma, key=lambda reading: reading.count(None))
        why = "which is no number"
        if nearer.count(None) < len(nearer) or not np.isnan(numbers).all():
            why += f" like the rest{column.hint}"
        refuse(list(texts)[nearer.index(None)], why)
    has_commas = any("," in text for text in texts.values())
    may_group = _may_group_thousands(list(texts.values()), is_money=bool(units.keys() - {"%"}))
    if fits[0] != fits[-1] and (has_commas or may_group):
        differ = (code for code, a, b in zip(texts, *fits, strict=True) if a != b)
        refuse(next(differ), "which could be read two ways; write numbers as 1234.5")
    numbers[list(texts)] = fits[0]
    for code, value in used.items() if "%" in units else ():
        if value is not None and "%" not in str(value) and numbers[code]:
            refuse(code, "but other rows are in %; use one unit")
    return numbers
