"""Labels of strata, groups and outcomes, and values given for each stratum."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from datetime import UTC, datetime
from typing import Any, TypeAlias, TypeVar

import numpy as np

from . import checks, limits

Label: TypeAlias = str | int | float
T = TypeVar("T")

# The one stratum of data that have none.
UNSTRATIFIED = "all"

_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d)(?::(\d\d)(?::(\d\d)(\.\d+)?)?)?([-+]\d\d:\d\d)?")


def as_label(value: Any) -> Label | None:
    """Text and numbers as themselves, missing values as None, and anything else as its text."""
    if type(value) is str:
        return value
    if value is None or type(value).__name__ in ("MaskedConstant", "NAType", "NaTType"):
        return None
    if isinstance(value, np.datetime64 | np.timedelta64):
        return None if np.isnat(value) else plain_date(str(value))
    if isinstance(value, datetime):
        return plain_date(str(value))
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, float):
        if math.isnan(value):
            return None
        return int(value) if value.is_integer() else value if math.isfinite(value) else str(value)
    if isinstance(value, int):
        return value if isinstance(value, bool) else int(value)
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def plain_date(text: str) -> str:
    """One spelling of an ISO date and time, whatever its unit. Other texts stay as they are."""
    match = _MOMENT.fullmatch(text)
    if match is None:
        return text
    day, hour, minute, second, fraction, zone = match.groups()
    clock = f"{hour}:{minute or '00'}:{second or '00'}" + (fraction or "").rstrip("0").rstrip(".")
    return day if clock == "00:00:00" and not zone else f"{day} {clock}{zone or ''}"


def matched(labels: Sequence[Label], known: Collection[Label]) -> list[Label]:
    """Each label, or the known one for the same date: saved files spell dates in other ways."""

    def instant(label: Label) -> object:
        if not (isinstance(label, str) and _MOMENT.fullmatch(label)):
            return label
        try:
            moment = datetime.fromisoformat(label)
        except ValueError:
            return label
        return plain_date(str(moment.astimezone(UTC))[:-6] if moment.tzinfo else label)

    if all(label in known for label in labels):
        return list(labels)
    by_instant = {instant(label): label for label in known}
    return [each if each in known else by_instant.get(instant(each), each) for each in labels]


def label(value: object, name: str) -> Label:
    """The value as a label, or a ValueError that names it."""
    result = as_label(value)
    if result is None or isinstance(value, list | dict | set) or getattr(value, "ndim", 0) > 0:
        raise ValueError(
            f"{name} must be a label, such as a text or a number, not {checks.shown(value)}"
        )
    return result


def in_order(labels: Iterable[Label]) -> list[Label]:
    """Numbers first, then texts."""
    return sorted(labels, key=lambda each: (isinstance(each, str), each))


def declared(strata: Any, name: str = "strata") -> tuple[Label, ...]:
    """The labels in the user's order, which breaks ties."""
    if checks.is_single(strata):
        raise ValueError(f"{name} must be a list of labels, not {checks.shown(strata)}")
    values = checks.items(strata, name, limits.MAX_STRATA)
    limits.check_strata(len(values), name)
    labels = [label(value, f"{name}[{i}]") for i, value in enumerate(values)]
    if not labels:
        raise ValueError(f"{name} is empty: at least one stratum is needed")
    if len(set(labels)) < len(labels):
        repeated = Counter(labels).most_common(1)[0][0]
        raise ValueError(f"{name} lists {checks.shown(repeated)} more than once")
    is_unordered = isinstance(strata, Set) and not hasattr(strata, "mapping")
    return tuple(in_order(labels) if is_unordered else labels)


def is_mapping(values: object) -> bool:
    """A pandas Series counts, as it does for dict()."""
    return hasattr(values, "keys") and hasattr(values, "items")


def by_label(values: Any, name: str, check: Callable[[Any, str], T]) -> dict[Label, T]:
    """A mapping with its keys as labels, and its values checked."""
    if not is_mapping(values):
        raise ValueError(
            f"{name} must be a mapping from stratum to value, not {checks.shown(values)}"
        )
    labels = declared(list(values.keys()), name)
    return {
        key: check(value, f"{name}[{checks.shown(key)}]")
        for key, (_, value) in zip(labels, values.items(), strict=True)
    }


def aligned(values: Mapping[Label, T] | Sequence[T], name: str, strata: Sequence[Label]) -> list[T]:
    """One value for each stratum, in the strata's order."""
    if not isinstance(values, Mapping):
        if len(values) != len(strata):
            raise ValueError(f"{name} has {len(values)} values for {len(strata)} strata")
        return list(values)
    if unmatched := values.keys() ^ set(strata):
        raise ValueError(
            f"{name} and the strata must have the same labels, but only one of them has "
            + checks.listed(in_order(unmatched))
        )
    return [values[stratum] for stratum in strata]


def weight(value: object, name: str) -> float:
    """The value as a float, or a ValueError that names it unless it can be a weight."""
    return checks.number(value, name, 0, 1e15)


def normalised(weights: Sequence[float], name: str) -> list[float]:
    """The weights, scaled to add up to 1."""
    total = math.fsum(weights)
    if total == 0:
        raise ValueError(f"{name} must not all be 0")
    return [each / total for each in weights]


def weights_by_label(weights: Any, name: str) -> dict[Label, float]:
    """The weights as given, once it is known that they can be scaled to add up to 1."""
    result = by_label(weights, name, weight)
    normalised(list(result.values()), name)
    return result


class ByStratum(dict[Label, T]):
    """A dict that also finds a date, an interval and so on by the label it was given."""

    def __missing__(self, key: Any) -> T:
        found = as_label(key)
        found = found if found is None else matched([found], self)[0]
        if found is None or found not in self:
            raise KeyError(f"no label {checks.shown(key)}; there are {checks.listed(self)}")
        return self[found]
