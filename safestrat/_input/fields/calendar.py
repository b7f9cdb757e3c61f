"""The ways to read one text as a point in time. Each raises ValueError if the text does not fit."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any

Reading = Callable[[str], Any]

_TIME = r"(?:[-:t, ]+(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,:](\d+))?)?\s*([ap]m)?\s*(\S.*)?)?"
# Digits need a separator between them, but not beside letters, as in 31jan2024.
_GAP = r"(?:[-/., ]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_PART = r"(\d{1,4}|[a-z]{3,9})"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DATE = re.compile(rf"{_WEEKDAY}{_PART}{_GAP}{_PART}{_GAP}(\d{{1,4}}){_TIME}")
_CLOCK = re.compile(r"(?:(-?\d+) days?,? )?([-+]?)(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_MONTHS = "january february march april may june july august september october november december"
# Hours east of Greenwich. Abbreviations that have several meanings, such as CST, are left out.
_ZONES = {
    **dict.fromkeys(["z", "utc", "gmt", "wet"], 0),
    **{"west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9},
    **{"edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}


def number(point: str, separator: str) -> Reading:
    """A reading of numbers that have this decimal point and this separator of thousands."""
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{separator} \xa0']\d{{3}})+([{point}]\d*)?")

    def read(text: str) -> float:
        if text.isdecimal():
            return int(text)
        if grouped.fullmatch(text):
            text = re.sub(rf"[{separator} \xa0']", "", text)
        # No program writes a decimal with a leading zero, but calendars do.
        if separator in text or "_" in text or re.match(r"0\d+[.,]", text):
            raise ValueError(text)
        value = float(text.replace(point, "."))
        if not math.isfinite(value):
            raise ValueError(text)
        return value

    return read


def iso(text: str) -> datetime:
    return datetime.fromisoformat(text.upper())


def _month(text: str) -> int:
    """From 1 to 12, of a number or the start of an English name."""
    if text.isdigit():
        return int(text)
    return 1 + [name.startswith(text) for name in _MONTHS.split()].index(True)


def _year(text: str) -> int:
    """With four digits. Two digits lie from 1969 to 2068, as in POSIX."""
    if len(text) == 2:
        return int(text) + (2000 if int(text) < 69 else 1900)
    if len(text) != 4:
        raise ValueError(text)
    return int(text)


def _zone(text: str) -> tzinfo:
    if text in _ZONES:
        return timezone(timedelta(hours=_ZONES[text]))
    offset = re.fullmatch(
        r"(?:utc|gmt)?\s*([-+])(\d{1,2}):?(\d\d)?(?: *[ \[(][\w/+-]+[\])]?)?", text
    )
    if offset is None:
        raise ValueError(text)
    shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return timezone(shift if offset[1] == "+" else -shift)


def date(year: int, month: int, day: int) -> Reading:
    """Reads dates whose year, month and day are at these positions."""

    def read(text: str) -> datetime:
        match = _DATE.fullmatch(text)
        if match is None:
            raise ValueError(text)
        *parts, fraction, half, zone = match.groups()
        # 31JAN24 is how SAS and Oracle write the day first. Nothing writes the year first so.
        if year == 0 and len(parts[0]) == 2 and parts[1].isalpha():
            raise ValueError(text)
        hour, minute, second = (int(part or 0) for part in parts[3:])
        if half:
            hour = hour % 12 + 12 * (half == "pm")
        micro = int((fraction or "").ljust(6, "0")[:6])
        calendar = _year(parts[year]), _month(parts[month]), int(parts[day])
        return datetime(*calendar, hour, minute, second, micro, _zone(zone) if zone else None)

    return read


def month_and_year(text: str) -> datetime:
    """The first day of a month such as 3/2024 or "mar 2024"."""
    parts = re.split(r"[-/., ]+|(?<=[a-z])(?=\d)", text)
    month, year = parts if len(parts[-1]) == 4 and parts[-1].isdigit() else parts[::-1]
    if not (re.fullmatch(r"(1[89]|2[01])\d\d", year) and (month.isdigit() or len(month) >= 3)):
        raise ValueError(text)
    return datetime(int(year), _month(month), 1)


def day_and_month(text: str) -> datetime:
    """With no year, so this can only cast doubt on another reading."""
    if not re.fullmatch(r"\d{1,2}\.\d\d", text):
        raise ValueError(text)
    return datetime(2000, int(text[-2:]), int(text[:-3]), tzinfo=UTC)


def _packed(pattern: str) -> Reading:
    """Reads the named parts of a date that looks like a number, as days from some start."""
    parts = re.compile(
        pattern.replace("YYYY", r"(?P<year>(?:19|20)\d\d)").replace(".", "[.,]"), re.ASCII
    )

    def read(text: str) -> float:
        match = parts.fullmatch(text)
        if match is None:
            raise ValueError(text)
        found = {"year": 2000, "month": 1, "day": 1, "week": 1}
        found |= {name: int(part) for name, part in match.groupdict().items()}
        if not 0 < found["week"] <= 53:
            raise ValueError(text)
        start = datetime(found["year"] % 100 + 2000, found["month"], found["day"], tzinfo=UTC)
        return start.toordinal() + 7 * found["week"]

    return read


LIKE_NUMBERS = {
    "as a year and a week": _packed(r"YYYY.(?P<week>\d\d?)"),
    "as a week and a year": _packed(r"(?P<week>\d\d?).YYYY"),
    "as a day and a month": _packed(r"(?P<day>\d\d?).(?P<month>\d\d?)"),
    "as a month and a short year": _packed(r"(?P<month>\d\d?).(?P<year>\d\d)"),
    "as a month and a year": _packed(r"(?P<month>\d\d?)YYYY"),
    "as a day, a month and a year": _packed(r"(?P<day>\d\d?)(?P<month>\d\d)YYYY"),
    "as a month, a day and a year": _packed(r"(?P<month>\d\d?)(?P<day>\d\d)YYYY"),
    "as a day, a month and a short year": _packed(r"(?P<day>\d\d?)(?P<month>\d\d)(?P<year>\d\d)"),
    "as a month, a day and a short year": _packed(r"(?P<month>\d\d?)(?P<day>\d\d)(?P<year>\d\d)"),
}


def could_be_packed(numbers: Iterable[float]) -> bool:
    """Whether all could be dates without separators, such as 311224."""
    texts = [f"{number:.15g}" for number in numbers]
    for read in LIKE_NUMBERS.values() if all(map(str.isdigit, texts)) else ():
        with suppress(ValueError):
            return bool([read(text) for text in texts])
    return False


def clock(text: str) -> float:
    """A duration such as -1:30, 26:00:05 or "1 day 02:00:05", in seconds."""
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise ValueError(text)
    seconds = 3600 * int(match[3]) + 60 * int(match[4]) + float(match[5] or 0)
    return 86_400 * int(match[1] or 0) + (-seconds if match[2] == "-" else seconds)


def numbered(text: str) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """Such as "day -2" or "2024Q1": its words and numbers. Of several, the first is the year."""
    # A minus is a sign only if no word or number runs into it.
    parts = re.split(r"((?<![\w.])[-+]\d+|\d+)", text)
    numbers = parts[1::2]
    if not numbers or (len(numbers) > 1 and len(numbers[0]) != 4):
        raise ValueError(text)
    return tuple(word.strip().removesuffix("s") for word in parts[::2]), tuple(map(int, numbers))
