"""What a reader is asked for, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._columns.column import Cells


@dataclass(frozen=True)
class Request:
    names: Sequence[Any]
    # Those of the names that tell a record from other text: they hold labels or counts.
    keys: Sequence[Any]
    # Whether these could be the cells of the keys.
    fits: Callable[[Sequence[Sequence[str]]], bool]
    # Whether a column that was not named is worth a look, by its name.
    is_suspect: Callable[[str], bool]
    # The name of a column whose repeats are an error.
    id: Any = None
    # Whether the order of the rows is of no use, so that equal ones may be counted at the source.
    may_group: bool = False
    encoding: str | None = None
    sheet: str | None = None
    # Those of the keys that hold counts.
    counts: Sequence[Any] = ()


@dataclass(frozen=True)
class Profile:
    """What is known of a column that was not named."""

    name: str
    filled: int
    distinct: int
    # None unless all values are counts.
    largest: int | None


@dataclass(frozen=True)
class Sheet:
    """The named columns, by the names that were asked for."""

    columns: Mapping[Any, Cells]
    others: Sequence[Profile] = ()
    # How many of the source's rows each row stands for, if its engine has grouped them.
    repeats: NDArray[np.int64] | None = None
    warnings: Sequence[str] = field(default_factory=list)


# In a table this short, every column that was not named is looked at.
SHORT = 200
