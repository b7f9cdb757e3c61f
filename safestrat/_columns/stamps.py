"""ISO timestamps and whole numbers, read from an array of text all at once."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

_STAMP = re.compile(
    rb"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)"
    rb"(?:[T ](?P<hour>\d\d):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.(?P<fraction>\d{1,6})\d*)?)?"
    rb"(?P<zone>Z| UTC| ?(?P<sign>[-+])(?P<east>\d\d)(?::?(?P<east_minutes>\d\d))?)?)?"
)
_MOST_FORMS = 40
_LIMITS = {"month": 12, "day": 31, "hour": 23, "minute": 59, "second": 59, "east": 23}


def read_at_once(texts: NDArray[np.bytes_]) -> NDArray[Any] | None:
    """Whole numbers, or times in UTC; None unless every text is of one of these plain kinds."""
    letters = texts.view(np.uint8).reshape(len(texts), -1)
    # With every digit a zero, texts of one form are equal.
    digits = letters - ord("0")
    forms = (letters - digits * (digits < 10)).view(texts.dtype)[:, 0]
    result, left, kinds = np.empty(len(texts), np.int64), np.ones(len(texts), bool), set()
    for _ in range(_MOST_FORMS):
        form = bytes(forms[left.argmax()])
        rows = forms == form
        alike = letters if rows.all() else letters[rows]
        if form.isdigit() and len(form) <= 18:
            result[rows] = _digits(alike, 0, len(form))
            kinds.add("number")
        elif (match := _STAMP.fullmatch(form)) and (micros := _micros(alike, match)) is not None:
            result[rows] = micros
            kinds.add("zoned" if match["zone"] else "local")
        else:
            return None
        left &= ~rows
        if not left.any():
            break
    if left.any() or len(kinds) > 1:
        return None
    return result if kinds == {"number"} else result.view("datetime64[us]")


def _digits(letters: NDArray[np.uint8], start: int, stop: int) -> NDArray[np.int64]:
    total = np.zeros(len(letters), np.int64)
    for position in range(start, stop):
        total *= 10
        total += letters[:, position] - ord("0")
    return total


def _micros(letters: NDArray[np.uint8], form: re.Match[bytes]) -> NDArray[np.int64] | None:
    def part(name: str) -> NDArray[np.int64]:
        values = _digits(letters, *form.span(name))
        if values.max() > _LIMITS.get(name, 10**6) or (
            name in ("month", "day") and not values.all()
        ):
            raise ValueError(name)
        return values

    try:
        months = (12 * (part("year") - 1970) + part("month") - 1).view("datetime64[M]")
        day = part("day")
        days = months.astype("datetime64[D]") + (day - 1).view("timedelta64[D]")
        if (days[day > 28].astype("datetime64[M]") != months[day > 28]).any():
            return None
        minutes = (days.view(np.int64) * 24 + part("hour")) * 60 + part("minute")
        if form["sign"]:
            minutes -= (60 * part("east") + part("east_minutes")) * int(form["sign"] + b"1")
        micros = (60 * minutes + part("second")) * 10**6
    except ValueError:
        return None
    return np.asarray(micros + part("fraction") * 10 ** (6 - len(form["fraction"] or b"")))
