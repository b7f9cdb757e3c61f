"""Any array-like as fields or a NumPy array, with nothing hidden: no masks, no guessed shapes."""

import sys
from collections.abc import Mapping, Set
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from .column import Fields, Places, fields_of_array

_FRAME_LIBRARIES = ("pandas", "polars", "pyarrow", "modin", "cudf", "narwhals")


def is_series(values: object) -> bool:
    """Decided by its module, so that lists and NumPy arrays never load Narwhals."""
    modules = (kind.__module__.partition(".")[0] for kind in type(values).__mro__)
    return any(name in _FRAME_LIBRARIES for name in modules) and hasattr(values, "__len__")


def as_vector(values: Any, name: str) -> NDArray[Any]:
    """At most one dimension. Masked entries and nulls become None."""
    if isinstance(values, Mapping | Set):
        raise ValueError(f"{name} must be a sequence, not a {type(values).__name__}")
    if isinstance(values, Fields) or is_series(values):
        return _expanded(fields_of(values, name))
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        array = np.where(values.mask, np.array(None), values.data.astype(object))
    elif hasattr(values, "__array__"):
        array = np.asarray(values)
    elif checks.is_single(values):
        array = np.array([values], dtype=object).reshape(())
    else:
        # NumPy would turn [1, "a"] into text, and a list of tuples into a matrix.
        array = np.fromiter(checks.items(values, name, 10**9), dtype=object)
    if array.ndim > 1:
        raise ValueError(f"{name} must have one dimension, but has shape {array.shape}")
    return array


def _expanded(fields: Fields) -> NDArray[Any]:
    """Each row's value, with None for a null."""
    if isinstance(fields.values, np.ndarray) and fields.codes.min(initial=0) >= 0:
        return fields.values[fields.codes]
    return np.fromiter([*fields.values, None], dtype=object)[fields.codes]


def fields_of(values: Any, name: str, length: int = 1) -> Fields:
    """A single value stands for `length` rows."""
    if isinstance(values, Fields):
        return values
    if is_series(values):
        from .series import fields_of_series

        return fields_of_series(values, name)
    array = as_vector(values, name)
    if array.ndim == 0:
        return Fields(name, np.zeros(length, np.int32), Places(), [array[()]])
    return fields_of_array(array, name)


def common_length(lengths: Mapping[str, int]) -> int:
    """The length that the named columns share, or a ValueError if they differ."""
    (first, length), *others = lengths.items()
    for name, other in others:
        if other != length:
            raise ValueError(f"{name} has {other:,} values, but {first} has {length:,}")
    return length


def refuse_misaligned(columns: Mapping[str, object]) -> None:
    """Columns are matched by position, which is wrong if their pandas indexes say otherwise."""
    pandas = sys.modules.get("pandas")
    indexes = {k: v.index for k, v in columns.items() if pandas and isinstance(v, pandas.Series)}
    for (name, index), (other_name, other) in combinations(indexes.items(), 2):
        if len(index) != len(other) or index.equals(other):
            continue
        shared = index.isin(other)
        # An index that only counts the rows says nothing, unless the other is a shuffle of it.
        counts_rows = any(np.array_equal(each, np.arange(len(each))) for each in (index, other))
        if shared.all() or (shared.any() and not counts_rows):
            raise ValueError(
                f"the indexes of {name} and {other_name} differ, so their rows may not match; take "
                "both from one data frame, or pass .to_numpy() to match them by position"
            )
