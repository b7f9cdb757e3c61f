"""Puts numbers, dates and numbered periods in order, and refuses what could be read two ways."""

import math
import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.labels import Label
from .column import Column

_TIME = r"(?:[ T,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([ap]m)?)?"
# Digits need a separator between them, but not beside letters, as in 31jan2024.
_GAP = r"(?:[-/., ]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_DATE = rf"(\d{{1,4}}|[a-z]{{3,9}}){_GAP}(\d{{1,2}}|[a-z]{{3,9}}){_GAP}(\d{{1,4}}){_TIME}"
_MONTHS = "january february march april may june july august september october november december"

Reading = Callable[[str], Any]


def ranks(column: Column) -> NDArray[np.intp]:
    """Each row's place among the column's distinct values, from 0. Equal values share one."""
    column.refuse_missing()
    present = column.present()
    if all(not isinstance(value, str) for value in present):
        return _ranks_by(column, {value: value for value in present})
    texts = {value: str(value).strip().casefold() for value in present}
    failures: list[tuple[int, Label]] = []
    for readings in _READINGS:
        found = [_read_all(texts, read, failures) for read in readings.values()]
        distinct = [keys for i, keys in enumerate(found) if keys and keys not in found[:i]]
        orders = [(keys, _ranks_by(column, keys)) for keys in distinct]
        if orders:
            _refuse_rival_orders(column, orders, " or ".join(readings))
            return orders[0][1]
    value = max(failures, key=lambda failure: failure[0])[1]
    raise ValueError(
        f"{column.where(column.first_row(value))} is {checks.shown(value)}, which cannot be put in "
        "order with the rest; use numbers, or dates such as 2024-01-31"
    )


def _read_all(
    texts: Mapping[Label, str], read: Reading, failures: list[tuple[int, Label]]
) -> dict[Label, Any] | None:
    keys: dict[Label, Any] = {}
    for value, text in texts.items():
        try:
            keys[value] = read(text)
            # Numbered periods are only comparable if their words are the same.
            if read is _numbered and keys[value][0] != next(iter(keys.values()))[0]:
                raise ValueError(text)
        except (ValueError, OverflowError):
            failures.append((len(keys), value))
            return None
    return keys


def _ranks_by(column: Column, keys: Mapping[Label, Any]) -> NDArray[np.intp]:
    place = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
    by_code = [
        0 if value is None or value not in keys else place[keys[value]] for value in column.values
    ]
    return np.array(by_code, dtype=np.intp)[column.codes]


def _refuse_rival_orders(
    column: Column, orders: list[tuple[dict[Label, Any], NDArray[np.intp]]], ways: str
) -> None:
    (keys, order), *rivals = orders
    for rival_keys, rival in rivals:
        if not np.array_equal(order, rival):
            value = next(value for value in keys if keys[value] != rival_keys[value])
            raise ValueError(
                f"{column.where(column.first_row(value))} is {checks.shown(value)}, which could be "
                f"read two ways ({ways}); write dates as 2024-01-31 and numbers as 1234.5"
            )


def _number(point: str, separator: str) -> Reading:
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{separator} \xa0']\d{{3}})+([{point}]\d*)?")

    def read(text: str) -> float:
        if text.isdecimal():
            return int(text)
        if grouped.fullmatch(text):
            text = re.sub(rf"[{separator} \xa0']", "", text)
        if separator in text or "_" in text:
            raise ValueError(text)
        value = float(text.replace(point, "."))
        if not math.isfinite(value):
            raise ValueError(text)
        return value

    return read


def _iso(text: str) -> datetime:
    moment = datetime.fromisoformat(text.upper())
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return 1 + [name.startswith(text) for name in _MONTHS.split()].index(True)


def _year(text: str) -> int:
    if len(text) == 2:
        return int(text) + (2000 if int(text) < 69 else 1900)
    if len(text) != 4:
        raise ValueError(text)
    return int(text)


def _date(year: int, month: int, day: int) -> Reading:
    """Reads dates whose year, month and day are at these positions."""

    def read(text: str) -> datetime:
        match = re.fullmatch(_DATE, text, re.IGNORECASE)
        if match is None:
            raise ValueError(text)
        parts = match.groups()
        hour, minute, second = (int(part or 0) for part in parts[3:6])
        if parts[6]:
            hour = hour % 12 + 12 * (parts[6] == "pm")
        return datetime(
            _year(parts[year]), _month(parts[month]), int(parts[day]), hour, minute, second
        )

    return read


def _month_and_year(text: str) -> datetime:
    parts = re.split(r"[-/. ]+", text)
    month, year = parts if len(parts[-1]) == 4 and parts[-1].isdigit() else parts[::-1]
    if len(year) != 4 or not (month.isdigit() or len(month) >= 3):
        raise ValueError(text)
    return datetime(int(year), _month(month), 1)


def _numbered(text: str) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """Such as "week 2" or "2024Q1": with several numbers, the first must be the year."""
    numbers = re.findall(r"\d+", text)
    if not numbers or (len(numbers) > 1 and len(numbers[0]) != 4):
        raise ValueError(text)
    return tuple(re.split(r"\d+", text)), tuple(map(int, numbers))


# Tried in turn. Within one entry, all the readings that fit must give the same order.
_READINGS: list[dict[str, Reading]] = [
    {"with a decimal point": _number(".", ","), "a decimal comma": _number(",", ".")},
    {"ISO": _iso},
    {"day first": _date(2, 1, 0), "month first": _date(2, 0, 1), "year first": _date(0, 1, 2)},
    {"month and year": _month_and_year},
    {"numbered": _numbered},
]
