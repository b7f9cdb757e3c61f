"""Any array-like as a NumPy array, with nothing hidden: no masks, no guessed shapes."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks


def as_vector(values: Any, name: str) -> NDArray[Any]:
    """At most one dimension. Masked entries become None."""
    if isinstance(values, Mapping | Set):
        raise ValueError(f"{name} must be a sequence, not a {type(values).__name__}")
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


def common_length(lengths: Mapping[str, int]) -> int:
    (first, length), *others = lengths.items()
    for name, other in others:
        if other != length:
            raise ValueError(f"{name} has {other:,} values, but {first} has {length:,}")
    return length
