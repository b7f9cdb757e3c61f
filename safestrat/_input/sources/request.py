"""What a reader is asked for, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.caveats import Caveat, Reason
from ..fields.column import Fields
from ..fields.condition import Condition
from .tally import Profile

# Of the columns that were not named, this many rows are looked at.
HEAD = 2000


class MomentsWanted(NamedTuple):
    """What an engine must know, to give only the means and the spread of the amounts."""

    covariates: Sequence[Any]
    strata: Sequence[Any]
    bounds: tuple[float, float] | None
    blank_is_zero: bool


class Spread(NamedTuple):
    """For each row of means: its people's sums of products and of cubes, about those means."""

    products: NDArray[np.float64]
    cubes: NDArray[np.float64]
    # Whether they are units that are in several groups or strata.
    is_stray: Any = None


@dataclass(frozen=True)
class Request:
    names: Sequence[Any]
    # Those of the names that tell a record from other text: they hold labels or counts.
    keys: Sequence[Any]
    # Whether these could be the fields of the keys.
    fits: Callable[[Sequence[Sequence[str]]], bool] = field(compare=False)
    # Those of the keys that hold counts; and the names whose counts add up to a row's people.
    counts: Sequence[Any] = ()
    sizes: Sequence[Any] = ()
    where: Sequence[Condition] = ()
    group: Any = None
    time: Any = None
    # The column of ids.
    person: Any = None
    # Whether an id may be in several rows. If not, a sheet that has such rows is refused.
    ids_repeat: bool = False
    # Whether the order of the rows is of no use, so that equal ones may be counted at the source.
    may_group: bool = False
    # The columns of the units whose rows will be summed; and the amounts that an engine may sum for
    # them. It then keeps the first time of each sum.
    units: Sequence[Any] = ()
    amounts: Sequence[Any] = ()
    moments: MomentsWanted | None = None
    # From some of the times, the key of the look's cutoff.
    cutoff: Callable[[Fields], float] | None = field(default=None, compare=False)
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class Head:
    """The first rows: of the named columns, by the names that were asked for, and of the rest."""

    named: Mapping[Any, Fields] = field(default_factory=dict)
    others: Sequence[Fields] = ()

    def where(self, conditions: Sequence[Condition]) -> "Head":
        """The same, with the rows that meet the conditions."""
        if not self.others:
            return self
        kept = np.ones(len(self.others[0]), bool)
        for condition in conditions:
            kept &= condition.rows_of(self.named[condition.column], is_whole=False)
        named = {name: fields.take(kept) for name, fields in self.named.items()}
        return Head(named, [fields.take(kept) for fields in self.others])


@dataclass(frozen=True)
class Sheet:
    """The named columns, by the names that were asked for, in the rows that `where` keeps."""

    columns: Mapping[Any, Fields]
    head: Head
    # The columns that may name people or clusters.
    profiles: Callable[[], Sequence[Profile]]
    # The people in the other rows, by reason.
    dropped: Mapping[Reason, int]
    # How many of the source's rows each row stands for, if its engine has grouped them.
    frequency: NDArray[np.int64] | None = None
    # If ids repeat: how many people each row stands for, of those whose rows all agree. Their ids
    # stayed in the engine. It is 0 for the rest.
    settled: NDArray[np.int64] | None = None
    warnings: Sequence[Caveat] = ()
    # The ids that repeat, if they may not and the engine has looked for them.
    ids: Profile | None = None
    # Whether the engine has summed the amounts of the rows that it grouped.
    are_sums: bool = False
    spread: Spread | None = None


class Prepared(ABC):
    """A source that has been made ready for several requests."""

    @abstractmethod
    def sheet(self, request: Request) -> Sheet:
        """For one of them."""
