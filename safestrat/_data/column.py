"""A column of labels, stored as its distinct values and a code for each row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base import checks, limits
from .._base.labels import UNSTRATIFIED, Label, as_label, in_order
from .arrays import as_vector

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Column:
    """None among the values is "missing". A column from a file knows each row's line."""

    name: str
    values: Sequence[Label | None]
    codes: NDArray[np.int32]
    lines: NDArray[np.int64] | None = None

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def hint(self) -> str:
        """For an error that may come from a file's own marks for a missing value."""
        return (
            "" if self.lines is None else " (--missing-values sets what counts as missing, like NA)"
        )

    def where(self, row: int) -> str:
        if self.lines is None:
            return f"{self.name}[{row}]"
        return f"line {self.lines[row]}: {self.name}"

    def first_row(self, value: Label | None) -> int:
        return int(np.argmax(self.rows_where(lambda each: each == value)))

    def rows_where(self, holds: Callable[[Label | None], bool]) -> Mask:
        return np.array([holds(value) for value in self.values], dtype=bool)[self.codes]

    def missing(self) -> Mask:
        return self.rows_where(lambda value: value is None)

    def refuse_missing(self, advice: str = "") -> None:
        if None in self.values and (missing := self.missing()).any():
            more = f", as are {missing.sum() - 1:,} more" if missing.sum() > 1 else ""
            raise ValueError(
                f"{self.where(int(missing.argmax()))} is missing{more}{advice}{self.hint}"
            )

    def present(self) -> list[Label]:
        """The values that occur, the commonest first."""
        counts = np.bincount(self.codes, minlength=len(self.values))
        ranked = (self.values[code] for code in np.argsort(-counts, kind="stable") if counts[code])
        return list(dict.fromkeys(value for value in ranked if value is not None))

    def take(self, rows: NDArray[Any]) -> Self:
        lines = None if self.lines is None else self.lines[rows]
        return replace(self, codes=self.codes[rows], lines=lines)

    def as_strata(self) -> tuple[tuple[Label, ...], NDArray[np.int32]]:
        """The sorted labels that occur, and each row's index among them."""
        self.refuse_missing()
        present = self.present()
        limits.check_strata(len(present), self.name)
        labels = tuple(in_order(present))
        index: dict[Label | None, int] = {label: i for i, label in enumerate(labels)}
        return labels, np.array([index.get(v, 0) for v in self.values], np.int32)[self.codes]


def column_of(values: Any, name: str, length: int = 1) -> Column:
    """A single value stands for `length` rows."""
    if isinstance(values, Column):
        return values
    array = as_vector(values, name)
    if array.ndim == 0:
        return Column(name, [as_label(array[()])], np.zeros(length, np.int32))
    if array.dtype.kind in "iu" and len(array) and array.min() >= 0 and array.max() < 1000:
        return Column(name, range(int(array.max()) + 1), array.astype(np.int32))
    if array.dtype.kind in "biufmM":
        distinct, codes = np.unique(array, return_inverse=True)
        return Column(name, [as_label(value) for value in distinct], codes.astype(np.int32))
    return _column_of_objects(array.tolist(), name)


def stratum_column(stratum: Any, length: int) -> Column:
    return column_of(UNSTRATIFIED if stratum is None else stratum, "stratum", length)


def _column_of_objects(values: list[Any], name: str) -> Column:
    try:
        index = {value: code for code, value in enumerate(dict.fromkeys(values))}
    except TypeError:
        row = next((i for i, value in enumerate(values) if not _is_hashable(value)), 0)
        raise ValueError(
            f"{name}[{row}] is {checks.shown(values[row])}, which is no label"
        ) from None
    codes = np.fromiter(map(index.__getitem__, values), np.int32, len(values))
    return Column(name, [as_label(value) for value in index], codes)


def _is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
