"""Columns, stored as values and a code for each row."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from ..._base import checks, limits
from ..._base.by_index import looked_up, sums_by
from ..._base.labels import Label, in_order
from .texts import distinct

Mask = NDArray[np.bool_]
Codes = NDArray[np.int32]
# Whole numbers below this are their own codes.
_SMALL = 1000
_FEW_TEXTS = 2**16


class NumberText(str):
    """The text of a workbook's number, such as 1.125, whose point is known to be a decimal one."""

    __slots__ = ()


@dataclass(frozen=True)
class Places:
    """How an error says where a row is. A frame that its own engine has grouped has no places."""

    kind: Literal["index", "line", "none"] = "index"
    # Each row's number is `first` plus its own here, or by default plus its position.
    numbers: NDArray[np.integer[Any]] | None = None
    first: int = 0

    def take(self, rows: NDArray[Any]) -> "Places":
        if self.numbers is not None:
            return replace(self, numbers=self.numbers[rows])
        return replace(self, numbers=np.flatnonzero(rows) if rows.dtype == bool else rows)

    def describe(self, name: str, row: int) -> str:
        """Such as "line 12: arm" or "arm[10]"."""
        number = self.first + (row if self.numbers is None else self.numbers[row])
        if self.kind == "none":
            return f"a value of {name}"
        return f"{name}[{number}]" if self.kind == "index" else f"line {number}: {name}"


@dataclass(frozen=True)
class Coded:
    name: str
    codes: Codes
    places: Places

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def hint(self) -> str:
        """For an error that may come from a file's own marks for a missing value."""
        if self.places.kind != "line":
            return ""
        return " (the option 'missing_values' sets what counts as missing, like NA)"

    def where(self, row: int) -> str:
        """Where a row's field is, as an error names it."""
        return self.places.describe(self.name, row)

    def by_row(self, by_code: NDArray[Any], null: Any) -> NDArray[Any]:
        """Each row's entry of an array that has one for each code; perhaps a view of that array."""
        codes = self.codes
        is_each_own = len(codes) == len(by_code) > 0 and codes[0] == 0
        if is_each_own and (codes[1:] > codes[:-1]).all():
            view = by_code.view()
            # The array may be the user's own.
            view.flags.writeable = False
            return view
        return looked_up(np.append(by_code, np.array(null, by_code.dtype)), codes)

    def take(self, rows: NDArray[Any]) -> Self:
        """These rows, by their positions or by a mask."""
        if rows.dtype == bool and rows.all():
            return self
        return replace(self, codes=self.codes[rows], places=self.places.take(rows))

    def refuse(self, missing: Mask, advice: str = "") -> NoReturn:
        """Raises ValueError for the first of the missing fields."""
        count = 0 if self.places.kind == "none" else int(missing.sum()) - 1
        more = f", as are {count:,} more" if count else ""
        raise ValueError(f"{self.where(int(missing.argmax()))} is missing{more}{advice}{self.hint}")


@dataclass(frozen=True)
class Fields(Coded):
    """A column as its source gave it. The code -1 is a null, and values may repeat.

    Many values stay an array: of numbers, of times, or of text in UTF-8.
    """

    values: Sequence[Any] | NDArray[Any]
    # The values are categories, in an order that the source declares.
    is_ordered: bool = False
    # The names that a statistical package gives to its codes.
    value_labels: Mapping[Any, str] = field(default_factory=dict)
    # Times are in UTC, and belong to this zone.
    zone: str | None = None

    def shown(self, row: int) -> str:
        """A row's value, as an error quotes it."""
        value = self.values[self.codes[row]]
        return checks.shown(value.decode(errors="replace") if isinstance(value, bytes) else value)

    def first(self, count: int) -> "Fields":
        """The first rows, without the values that only the others have."""
        fields = self.take(np.arange(min(count, len(self))))
        if self.is_ordered:
            return fields
        used, codes = np.unique(np.append(fields.codes, -1), return_inverse=True)
        values = self.values
        values = (
            values[used[1:]] if isinstance(values, np.ndarray) else [values[i] for i in used[1:]]
        )
        return replace(fields, codes=codes[:-1].astype(np.int32) - 1, values=values)

    def distinct(self) -> "Fields":
        """The same, with a list of values."""
        if not isinstance(self.values, np.ndarray):
            return self
        # Sorting is slow for texts, so where few are distinct only those are sorted.
        few = distinct(self.values, _FEW_TEXTS) if self.values.dtype.kind == "S" else None
        values, codes = np.unique(self.values if few is None else few[0], return_inverse=True)
        codes = codes.astype(np.int32) if few is None else looked_up(codes.astype(np.int32), few[1])
        plain = list(values) if values.dtype.kind in "mM" else values.tolist()
        if values.dtype.kind == "S":
            plain = [text.decode(errors="backslashreplace") for text in plain]
        return replace(self, values=plain, codes=self.by_row(codes, -1))


@dataclass(frozen=True)
class Column(Coded):
    """A column of labels. None among the values is "missing"."""

    values: Sequence[Label | None]

    def first_row(self, value: Label | None) -> int:
        return int(np.argmax(self.rows_where(lambda each: each == value)))

    def rows_where(self, holds: Callable[[Label | None], bool]) -> Mask:
        by_code = np.array([holds(value) for value in self.values], dtype=bool)
        return looked_up(by_code, self.codes) if by_code.any() else np.zeros(len(self), dtype=bool)

    def missing(self) -> Mask:
        return self.rows_where(lambda value: value is None)

    def present(self) -> list[Label]:
        """The values that occur, the commonest first."""
        counts = sums_by(self.codes, len(self.values))
        ranked = (self.values[code] for code in np.argsort(-counts, kind="stable") if counts[code])
        return list(dict.fromkeys(value for value in ranked if value is not None))

    def indexes_in(self, labels: Sequence[Label]) -> Codes:
        """Each row's position among the labels, or -1."""
        index: dict[Label | None, int] = {label: i for i, label in enumerate(labels)}
        return looked_up(np.array([index.get(v, -1) for v in self.values], np.int32), self.codes)

    def as_strata(self) -> tuple[tuple[Label, ...], Codes]:
        """The sorted labels that occur, and each row's index among them."""
        if (missing := self.missing()).any():
            self.refuse(missing)
        present = self.present()
        limits.check_strata(len(present), self.name)
        labels = tuple(in_order(present))
        return labels, self.indexes_in(labels)


def factorised(values: list[Any]) -> tuple[list[Any], Codes]:
    """The distinct values in the order that they come, and each row's position among them."""
    index = {value: code for code, value in enumerate(dict.fromkeys(values))}
    return list(index), np.fromiter(map(index.__getitem__, values), np.int32, len(values))


def fields_of_array(array: NDArray[Any], name: str) -> Fields:
    if array.dtype.kind == "b":
        return Fields(name, array.astype(np.int32), Places(), [False, True])
    if array.dtype.kind in "iu" and len(array) and array.min() >= 0 and array.max() < _SMALL:
        return Fields(name, array.astype(np.int32), Places(), np.arange(int(array.max()) + 1))
    if array.dtype.kind in "iufmM":
        return Fields(name, np.arange(len(array), dtype=np.int32), Places(), array)
    plain = array.tolist()
    try:
        values, codes = factorised(plain)
    except TypeError:
        row = next((i for i, value in enumerate(plain) if not isinstance(value, Hashable)), 0)
        raise ValueError(
            f"{name}[{row}] is {checks.shown(plain[row])}, which is no label"
        ) from None
    return Fields(name, codes, Places(), values)
