"""Checks of single arguments. Each returns the value in plain form, or names what is wrong."""

import math
import numbers
import sys
import warnings
from collections.abc import Collection, Iterable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class DataWarning(UserWarning):
    """The data may break an assumption, or are being used badly."""

    __module__ = "safestrat"


def warn(message: str) -> None:
    """Issues a DataWarning that points at the caller's line, not at one of ours."""
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("safestrat."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


def shown(value: object) -> str:
    """A value as an error message quotes it: plain, on one line, and not too long."""
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = " ".join(repr(value).splitlines())
    return text if len(text) <= 60 else text[:57] + "..."


def listed(values: Iterable[object], most: int = 8) -> str:
    """The values as an error quotes them, with a count of any beyond `most`."""
    texts = [shown(value) for value in values]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def as_float(value: object) -> float:
    """The number, or NaN if it is none."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Number):
        return math.nan
    try:
        return math.nan if isinstance(value, np.complexfloating) else float(value)  # type: ignore[arg-type]
    except (OverflowError, TypeError, ValueError):
        return math.nan


def number(value: object, name: str, low: float, high: float, *, ends: bool = True) -> float:
    """The value as a float, or a ValueError that names it unless it lies in the range."""
    result = as_float(value)
    if not (low <= result <= high if ends else low < result < high):
        span = f"from {low:g} to {high:g}" if ends else f"above {low:g} and below {high:g}"
        raise ValueError(f"{name} must be a number {span}, not {shown(value)}")
    return result


def whole(value: object, name: str, low: int, high: int) -> int:
    """The value as an int, or a ValueError that names it unless it lies in the range."""
    result = as_float(value)
    if not (low <= result <= high and result.is_integer()):
        raise ValueError(
            f"{name} must be a whole number from {low:,} to {high:,}, not {shown(value)}"
        )
    return int(result)


def level(alpha: object) -> float:
    """Alpha as a float, or a ValueError."""
    return number(number(alpha, "alpha", 0, 1, ends=False), "alpha", 1e-300, 1)


def choice(value: object, name: str, options: Collection[str]) -> str:
    """The value, or a ValueError that names it unless it is one of the options."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {listed(options)}, not {shown(value)}")
    return str(value)


def known(value: object, what: str, names: Collection[str]) -> str:
    """The value, or a ValueError that suggests the name that was meant."""
    if isinstance(value, str) and value in names:
        return value
    import difflib

    close = difflib.get_close_matches(str(value), list(names), 1)
    advice = (
        f"did you mean {shown(close[0])}?" if close else f"there are {listed(sorted(names), 40)}"
    )
    raise ValueError(f"there is no {what} {shown(value)}; {advice}")


def flag(value: object, name: str) -> bool:
    """The value as a bool, or a ValueError that names it."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def instance(value: object, name: str, kind: type[T]) -> T:
    """The value, or a TypeError that names it unless it is of this kind."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__} object, not {shown(value)}")
    return value


def is_single(value: object) -> bool:
    """Whether this is one value rather than a collection of them."""
    return (
        isinstance(value, str | bytes)
        or not hasattr(value, "__iter__")
        or getattr(value, "ndim", 1) == 0
    )


def items(values: Any, name: str, most: int = 10**7) -> list[Any]:
    """The values of a collection; one value counts as a collection of one."""
    if is_single(values):
        return [values]
    if isinstance(values, range) and len(values[: most + 1]) > most:
        raise ValueError(f"{name} has more than {most:,} values")
    return list(values)
