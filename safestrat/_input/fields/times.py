"""Fields as points in time. Whatever could be put in order in two ways is refused."""

import numbers
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.by_index import distinct_values, first_true
from ..._base.labels import as_label
from ..._base.limits import MAX_NUMBER
from . import calendar, stamps
from .column import Fields, Mask, NumberText
from .durations import DAY, seconds_in, unit_named
from .spelling import are_missing, folded, missing_marks
from .zones import Zone, zone_of

Kind = Literal["date", "number", "order"]
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
# From this many values on, texts are tried all at once.
_MANY = 500
# A numbered period's later numbers are below this.
_BASE = 10**4
_WITH_A_POINT = "with a decimal point"
AS_NUMBERED = "as numbered periods"
_AS_DURATIONS = "as durations"
# Databases write an infinite date as the largest that they can hold.
_LARGEST = {"date": 10_000 * 366 * DAY, "number": MAX_NUMBER, "order": np.inf}
_SUMMER_TIME = DAY // 24

# Tried in turn. Within one entry, all the readings that fit must give the same order.
_READINGS: list[dict[str, calendar.Reading]] = [
    {
        _WITH_A_POINT: calendar.number(".", ","),
        "with a decimal comma": calendar.number(",", "."),
        "as a month and a year": calendar.month_and_year,
        "as a day and a month": calendar.day_and_month,
    },
    {"as ISO dates": calendar.iso},
    {
        "day first": calendar.date(2, 1, 0),
        "month first": calendar.date(2, 0, 1),
        "year first": calendar.date(0, 1, 2),
    },
    {_AS_DURATIONS: calendar.clock},
    {AS_NUMBERED: calendar.numbered},
]


@dataclass(frozen=True)
class Times:
    """A key for each row, which rises with time. A date's is its microseconds since 1970, in UTC.

    Keys of the same `reading` can be compared from one look to the next.
    """

    keys: NDArray[Any]
    kind: Kind
    reading: str = ""
    # Whether another reading gives other keys in the same order.
    is_guess: bool = False
    # That of the keys: microseconds for dates, seconds for durations, and None for bare numbers.
    unit: str | None = None
    # What a bare number stands for, if the column's title or the outcome says so.
    unit_of_numbers: str | None = None
    zone: Zone | None = None

    @property
    def are_plain_numbers(self) -> bool:
        return self.kind == "number" and self.reading in ("", _WITH_A_POINT)

    def on_its_clock(self, key: float) -> float:
        """An instant, as the column's own clock shows it."""
        return key if self.zone is None or abs(key) > _LARGEST["date"] else key + self.zone(key)[0]

    def in_utc(self, local: float, name: str) -> float:
        """The instant at which the column's own clock shows this."""
        if self.zone is None:
            return local
        offsets = self.zone(local - self.zone(local)[0])
        if max(offsets) - min(offsets) > _SUMMER_TIME:
            raise ValueError(
                f"{name} needs a time zone, because the times have several; write it as "
                "2024-01-31T23:59:59+09:00"
            )
        return local - offsets[0]

    @cached_property
    def as_floats(self) -> NDArray[np.float64]:
        return self.keys.astype(np.float64, copy=False)

    def take(self, rows: NDArray[Any]) -> "Times":
        return replace(self, keys=self.keys[rows])


def times_of(fields: Fields, missing_texts: Collection[str]) -> tuple[Times, Mask]:
    """The times, and which rows have none."""
    values = _at_once(fields, missing_texts)
    if values is None or _could_be_packed_dates(values):
        fields = fields.distinct()
        found, blank = _one_by_one(fields, missing_marks(missing_texts))
    else:
        found, blank = _of_array(values)
    keys, is_blank = fields.by_row(found.keys, 0), fields.by_row(blank, True)
    largest = _LARGEST[found.kind]
    if (row := first_true(((keys > largest) | (keys < -largest)) & ~is_blank)) is not None:
        raise ValueError(f"{fields.where(row)} is infinite, or too large to be a time")
    times = replace(found, keys=keys)
    if found.kind == "date":
        return replace(times, unit="microseconds", zone=zone_of(fields, keys, is_blank)), is_blank
    unit = "seconds" if found.reading == _AS_DURATIONS else None
    return replace(times, unit=unit, unit_of_numbers=unit_named(fields.name)), is_blank


def _at_once(fields: Fields, missing_texts: Collection[str]) -> NDArray[Any] | None:
    """The number or time for each code, if all are plainly written; else None."""
    values = fields.values
    if fields.is_ordered:
        return None
    if not isinstance(values, np.ndarray):
        if len(values) < _MANY or set(map(type, values)) != {str} or max(map(len, values)) > 40:
            return None
        values = np.array([text.encode(errors="replace") for text in values])
    if values.dtype.kind == "f" and len(distinct_values(values[: 10 * _MANY])) < _MANY:
        # A few decimals may be months that another program took for numbers.
        return None
    if values.dtype.kind != "S":
        return values
    filled = ~are_missing(values, missing_texts)
    texts = values if filled.all() else values[filled]
    joined = stamps.read_at_once(texts)
    if joined is None or filled.all():
        return joined
    is_date = joined.dtype.kind == "M"
    result = np.full(len(values), np.datetime64("NaT", "us") if is_date else np.nan)
    result[filled] = joined
    return result


def _could_be_packed_dates(values: NDArray[Any]) -> bool:
    """Whether the numbers could be dates such as 310124, which need a closer look."""
    if values.dtype.kind not in "iuf":
        return False
    sample = values[:: len(values) // _MANY + 1]
    return calendar.could_be_packed(distinct_values(sample[np.isfinite(sample)]).tolist())


def _of_array(values: NDArray[Any]) -> tuple[Times, Mask]:
    """The keys of an array of numbers or times, and which are blank."""
    if values.dtype.kind == "M":
        if np.datetime_data(values.dtype)[0] in ("D", "s", "ms"):
            # An infinite date would overflow, and pass for an ordinary one.
            values = np.clip(values, np.datetime64("-20000-01-01"), np.datetime64("20000-01-01"))
        microseconds = values.astype("datetime64[us]", copy=False).view(np.int64)
        return Times(microseconds, "date"), np.isnat(values)
    if values.dtype.kind == "m":
        return Times(values / np.timedelta64(1, "s"), "number", _AS_DURATIONS), np.isnat(values)
    return Times(values, "number"), np.isnan(values)


def _one_by_one(fields: Fields, marks: set[str]) -> tuple[Times, Mask]:
    """The key for each code, and which codes are blank."""
    used = np.bincount(fields.codes + 1, minlength=len(fields.values) + 1)[1:] > 0
    labels = [as_label(value) for value in fields.values]
    blank = np.array(
        [v is None or (isinstance(v, str) and folded(v) in marks) for v in labels], bool
    )
    if fields.is_ordered:
        return Times(np.arange(len(labels)), "order"), blank
    codes = np.flatnonzero(used & ~blank)
    if not len(codes):
        return Times(np.zeros(len(labels)), "number"), blank
    found = _Reader(fields, codes).keys()
    keys = np.zeros(len(labels), found.keys.dtype)
    keys[codes] = found.keys
    return replace(found, keys=keys), blank


def _text_of(value: Any) -> str:
    """Any value as the text that the readings take."""
    if isinstance(value, time):
        return value.isoformat()
    if isinstance(value, date):
        return value.isoformat().lower()
    if isinstance(value, float) and value % 1 and f"{value:.4f}"[-4:-2] in ("19", "20"):
        # 11.2020 must not lose its last digit.
        return f"{value:.4f}" if float(f"{value:.4f}") == value else repr(float(value))
    return folded(str(as_label(int(value) if isinstance(value, bool) else value))).replace(
        "\u2212", "-"
    )


class _Reader:
    """Finds the one way to read these of a column's values."""

    def __init__(self, fields: Fields, codes: NDArray[np.intp]) -> None:
        self.fields, self.codes = fields, codes
        values = [fields.values[code] for code in codes.tolist()]
        # A database orders a month as 30 days.
        self.seconds = [seconds_in(value, days_in_a_month=30) for value in values]
        self.texts = [_text_of(value) for value in values]
        self.are_numbers = all(isinstance(value, numbers.Real) for value in values)
        self.has_points = any(isinstance(value, NumberText) for value in values)
        # The value that stopped the reading which got furthest.
        self.stumble = 0

    def keys(self) -> Times:
        """Those of the first readings that fit every value, or a ValueError."""
        if None not in self.seconds:
            return Times(np.array(self.seconds), "number", _AS_DURATIONS)
        if any(each is not None for each in self.seconds):
            self._refuse(self.seconds.index(None), "has no unit, although other rows are durations")
        for readings in _READINGS:
            found = [keys for how, read in readings.items() for keys in self._read(how, read)]
            if found := self._plausible(found):
                self._refuse_rivals(found)
                # Where the order is the same, the days follow one another rather than the months.
                best = min(found, key=lambda each: (each.kind == "date", np.ptp(each.keys)))
                if best.kind == "number":
                    self._refuse_evener_calendars(best)
                return replace(best, is_guess=any((each.keys != best.keys).any() for each in found))
        self._refuse(
            self.stumble,
            "cannot be put in order with the rest; use numbers, or dates such as 2024-01-31",
        )

    def _read(self, how: str, read: calendar.Reading) -> Iterator[Times]:
        """The keys under one reading; none if a value does not fit it."""
        if self.are_numbers and how == _WITH_A_POINT:
            values = [int(text) if text.isdigit() else float(text) for text in self.texts]
            yield Times(_as_array(values), "number", how)
            return
        if self.are_numbers and how != "as a month and a year":
            return
        if self.has_points and how == "with a decimal comma":
            return
        points: list[Any] = []
        try:
            for text in self.texts:
                point = read(text)
                if isinstance(point, tuple) and points and point[0] != points[0][0]:
                    raise ValueError(text)
                points.append(point)
        except (ValueError, OverflowError):
            self.stumble = max(self.stumble, len(points))
            return
        if isinstance(points[0], datetime):
            yield from _of_moments(how, points)
        elif isinstance(points[0], tuple):
            yield self._of_numbered(how, [numbers for _, numbers in points])
        else:
            yield Times(_as_array(points), "number", how)

    def _of_numbered(self, how: str, periods: list[tuple[int, ...]]) -> Times:
        """The keys of periods such as 2024Q1, whose first number counts most."""
        base = max(_BASE, *(2 * abs(number) + 1 for period in periods for number in period[1:]), 0)
        keys = [sum(n * base**i for i, n in enumerate(reversed(period))) for period in periods]
        # A date and a time that no other reading took have more digits than a key can hold.
        if len(periods[0]) > 1 and len(set(map(float, keys))) < len(set(keys)):
            self._refuse(0, f"has a form or a time zone that is not known; {_ADVICE_ON_ZONES}")
        return Times(_as_array(keys), "number" if len(periods[0]) == 1 else "order", how)

    def _plausible(self, found: list[Times]) -> list[Times]:
        """Not decimals, if those would make one period of 2024.1 and 2024.10."""
        dates = [each for each in found if each.reading == "as a month and a year"]
        if dates:
            periods = len(distinct_values(dates[0].keys))
            return [each for each in found if len(distinct_values(each.keys)) >= periods]
        if any(each.reading.startswith("with") for each in found):
            self._refuse_merged_periods(found[0])
        return [] if [each.reading for each in found] == ["as a day and a month"] else found

    def _refuse_merged_periods(self, decimals: Times) -> None:
        """Weeks are written 2024.1 and 2024.10 too, and 2024.2 and 2024.20."""
        first: dict[float, str] = {}
        for position, (key, text) in enumerate(
            zip(decimals.keys.tolist(), self.texts, strict=True)
        ):
            year, _, part = text.replace(",", ".").partition(".")
            if (
                len(year) == 4
                and part.strip("0")
                and len(part) < 3
                and first.setdefault(key, text) != text
            ):
                self._refuse(position, f"is the same number as {first[key]}; {_ADVICE}")

    def _refuse_evener_calendars(self, numbers: Times) -> None:
        """Many numbers could be dates. That is likely only if they then come at more even steps."""
        # Two values have one step, so only a leading zero can speak for a date.
        is_padded_pair = len(self.texts) == 2 and any(re.fullmatch(r"0\d+", t) for t in self.texts)
        for how, read in calendar.LIKE_NUMBERS.items():
            try:
                rival = Times(np.array([read(text) for text in self.texts]), "order", how)
            except ValueError:
                continue
            if is_padded_pair or _unevenness(rival.keys) < _unevenness(numbers.keys):
                self._refuse_rivals([replace(numbers, reading="as a number"), rival])

    def _refuse_rivals(self, found: list[Times]) -> None:
        """Raises ValueError if the readings put the values in different orders."""
        if len(found) == 1:
            return
        order, *rivals = (np.unique(each.keys, return_inverse=True)[1] for each in found)
        for rival, other in zip(rivals, found[1:], strict=True):
            if not np.array_equal(order, rival):
                differ = (
                    found[0].keys != other.keys if other.kind == found[0].kind else order != rival
                )
                ways = f"{found[0].reading} or {other.reading}"
                self._refuse(int(differ.argmax()), f"could be read two ways ({ways}); {_ADVICE}")

    def _refuse(self, position: int, why: str) -> NoReturn:
        code = self.codes[position]
        where = self.fields.where(int((self.fields.codes == code).argmax()))
        raise ValueError(f"{where} is {checks.shown(self.fields.values[code])}, which {why}")


_ADVICE = "write dates as 2024-01-31, all with a time zone or all without, and numbers as 1234.5"
_ADVICE_ON_ZONES = "write times as 2024-01-31 09:30:00-06:00, or all in one zone and without it"


def _unevenness(keys: NDArray[Any]) -> float:
    """The longest step between the keys, over the shortest."""
    steps = np.diff(distinct_values(keys))
    return round(float(steps.max() / steps.min()), 6) if len(steps) else 1


def _as_array(points: Sequence[float]) -> NDArray[Any]:
    """Of whole numbers where that is exact, and else of floats."""
    is_exact = all(isinstance(point, int) and abs(point) < 2**63 for point in points)
    return np.array(points, np.int64 if is_exact else np.float64)


def _of_moments(how: str, moments: list[datetime]) -> Iterator[Times]:
    """Their keys; and if only some have a zone, those for the farthest zones too."""
    is_local = np.array([moment.tzinfo is None for moment in moments])
    keys = np.array([(m.replace(tzinfo=m.tzinfo or UTC) - _EPOCH) // _MICROSECOND for m in moments])
    yield Times(keys, "date", how)
    if is_local.any() and not is_local.all():
        for hours in (-14, 12):
            yield Times(keys + is_local * hours * 3600 * 10**6, "date", "in another time zone")


def shown_time(key: float, kind: str) -> str:
    """A key, as the date, number or period that a report prints."""
    if kind == "date":
        return str(as_label(np.datetime64(int(key), "us")))
    return f"{key:.15g}" if kind == "number" else f"period {key + 1:.15g}"
