"""Numbers and labels as people read them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .results import Interval

_HUGE = 1e15
_OPTION = r"the\s+option\s+'(\w+)'"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 record" or "2,000 records"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


class Unit(NamedTuple):
    """What a plan counts."""

    one: str
    many: str

    def counted(self, number: int) -> str:
        return counted(number, self.one, self.many)


PEOPLE = Unit("person", "people")
EVENTS = Unit("event", "events")


def either(texts: Iterable[str]) -> str:
    """Such as "0, 1 or 2"."""
    *first, last = texts
    return f"{', '.join(first)} or {last}" if first else last


def printable(label: object) -> str:
    """Control characters in a user's text are shown, not obeyed."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(label))


def with_options(message: str, wording: Callable[[str], str], spared: Iterable[str] = ()) -> str:
    """The library names an option in a way that suits Python, R and the shell alike.

    This rewords each such name, except in a label in quotes or in one of the user's `spared` texts.
    """
    texts = [re.escape(text) for text in spared if re.search(_OPTION, text)]
    pattern = "|".join([r'(?<!\w)".*?(?:"(?!\w)|\.\.\.)', *texts, _OPTION])
    return re.sub(pattern, lambda match: wording(match[1]) if match[1] else match[0], message)


def from_log(log_value: float) -> str:
    """exp(log_value) to three digits, however large or small."""
    if -9 < log_value < 6.9:
        return f"{math.exp(log_value):.3g}"
    exponent = math.floor(log_value / math.log(10) + 2.2e-4)
    return f"{math.exp(log_value - exponent * math.log(10)):.2f}e{exponent:+d}"


def significant(value: float, digits: int = 3) -> str:
    """Without an exponent, and with all the digits before the point."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    return f"{value:,.{min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 15)}f}"


def percent(share: float) -> str:
    """Such as "95%"."""
    return f"{100 * share:.10g}%"


def _decimals(value: float, interval: Interval) -> int:
    """For three significant digits; or more, if the interval is too narrow for those to show."""
    decimals = 2 - math.floor(math.log10(abs(value))) if value else 0
    if 0 < interval.width < math.inf:
        least = math.ceil(-math.log10(interval.width / 5))
        decimals = min(max(decimals, least), least + 4)
    return min(max(decimals, 0), 15)


def figure(value: float, interval: Interval, *, sign: str = "", unit: str = "") -> str:
    """An estimate, to as many digits as its interval calls for. A `sign` of "+" is always shown."""
    if not abs(value) < _HUGE:
        return "infinity" if value > 0 else "-infinity"
    return f"{value + 0.0:{sign},.{_decimals(value, interval)}f}{unit}"


def span(
    interval: Interval,
    alternative: str = "two-sided",
    *,
    null: float = 1,
    sign: str = "",
    unit: str = "",
) -> str:
    """Rounded outward, so that the printed interval holds the exact one, but never so far that it
    takes in the `null`. A one-sided interval is worded as its one bound."""
    if interval.empty:
        return "empty"

    def end(value: float, outward: int) -> str:
        if not abs(value) < _HUGE:
            return figure(value, interval)
        for decimals in range(_decimals(value, interval), 16):
            shown = outward * math.ceil(outward * value * 10**decimals - 1e-6) / 10**decimals
            if not outward * value + 1e-9 < outward * null <= outward * shown:
                break
        return f"{shown + 0.0:{sign},.{decimals}f}{unit}"

    low, high = end(interval.low, -1), end(interval.high, 1)
    sides = {
        "two-sided": f"{low} to {high}",
        "greater": f"at least {low}",
        "less": f"at most {high}",
    }
    return sides[alternative]


def in_percent(
    estimate: float | None,
    interval: Interval,
    alternative: str,
    *,
    sign: str = "+",
    unit: str = "%",
) -> tuple[str, str]:
    """A share and its interval, in hundredths."""
    interval = Interval(100 * interval.low, 100 * interval.high)
    shown = (
        "no estimate"
        if estimate is None
        else figure(100 * estimate, interval, sign=sign, unit=unit)
    )
    return shown, span(interval, alternative, null=0, sign=sign, unit=unit)


def _width(text: str) -> int:
    """On a terminal, where Chinese characters and the like take two columns."""
    return len(text) + sum(unicodedata.east_asian_width(c) in "WF" for c in text if c > "\u10ff")


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines with the first column to the left, and the others to the right."""
    first, *widths = (max(map(_width, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join([name + " " * (first - _width(name)), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in rows
    ]
