"""Blocks: the one form in which data reach a procedure."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._base import checks
from ..._base.caveats import by_phrase
from ..._base.labels import Label
from ..._base.limits import MAX_OUTCOMES
from ..._base.wording import counted
from ..._core.counts.table import Table
from ..._input.fields.arrays import common_length, refuse_misaligned
from .origin import FROM_COUNTS, Origin
from .packing import pack, pack_strata, split_array, unpack

if TYPE_CHECKING:
    from ..._endpoints.binary.rows import YesNoRows


class Blocks:
    """An immutable sequence of blocks, each of which holds new outcomes from one stratum.

    Parameters
    ----------
    ya, yb : array_like or int
        Each block's successes in the control group a, and in the treatment group b.
    stratum : array_like or label, optional
        Each block's stratum, or one for all. Without it, the one stratum is called "all".
    na, nb : array_like or int
        The outcomes in each group: one number, or one for each block.

    Examples
    --------
    >>> import safestrat as ss
    >>> blocks = ss.Blocks([0, 1, 0], [1, 1, 2], ["north", "south", "north"], nb=2)
    >>> len(blocks), blocks.strata, blocks[1:2].strata
    (3, ('north', 'south'), ('south',))
    """

    __slots__ = ("_origin", "_strata", "_table")
    _origin: Origin
    _strata: tuple[Label, ...]
    _table: Table

    def __init__(
        self,
        ya: ArrayLike,
        yb: ArrayLike,
        stratum: Any = None,
        *,
        na: ArrayLike = 1,
        nb: ArrayLike = 1,
    ) -> None:
        refuse_misaligned({"ya": ya, "na": na, "yb": yb, "nb": nb, "stratum": stratum})
        packed = {
            name: pack(v, name) for name, v in (("ya", ya), ("na", na), ("yb", yb), ("nb", nb))
        }
        # One number is one block's successes, but every block's size.
        size = common_length(
            {
                name: 1 if length is None else length
                for name, (_, length) in packed.items()
                if length is not None or name.startswith("y")
            }
        )
        self._strata, indexes = pack_strata(stratum, size)
        ya_, na_, yb_, nb_ = (column for column, _ in packed.values())
        self._table = table = Table(size, ya_, na_, yb_, nb_, indexes)
        self._origin = FROM_COUNTS
        if table.first_excess >= 0 or table.outcomes > MAX_OUTCOMES:
            raise ValueError(self._excess())

    @classmethod
    def from_records(
        cls,
        group: Any,
        outcome: Any,
        stratum: Any = None,
        *,
        control: object,
        success: object = None,
        na: int | Mapping[Any, int] = 1,
        nb: int | Mapping[Any, int] = 1,
        treatment: object = None,
        missing: str = "error",
    ) -> Blocks:
        """Forms blocks from one record for each person, in order of arrival.

        Within a stratum and group, records enter blocks first in, first out. Those left over are
        counted in `unused`. A `DataWarning` says if many are, or if the order looks suspect.

        Parameters
        ----------
        group, outcome, stratum : array_like
        control : label
            The value of `group` that marks the control group.
        success : label or list of labels, optional
            The values of `outcome` that are counted. Not needed for 0/1, True/False or yes/no.
        na, nb : int or mapping
            The size of a block in each group, for all strata or by stratum.
        treatment : label, optional
            If given, records of any other group are dropped. If not, a third group is an error.
        missing : {"error", "drop", "failure", "success"}
            What to do with a missing outcome. Only "drop" allows a missing group or stratum.

        Examples
        --------
        >>> import safestrat as ss
        >>> blocks = ss.Blocks.from_records(["old", "new", "new"], [0, 1, 1], control="old")
        >>> len(blocks), blocks.unused
        (1, 1)
        """
        # The code for records is imported on first use, to keep the package quick to import.
        from .forming import paired

        rows = _rows(group, outcome, stratum, None, control, treatment, success, missing)
        return assemble(*paired(rows, na, nb))

    @classmethod
    def from_periods(
        cls,
        group: Any,
        outcome: Any,
        period: Any,
        stratum: Any = None,
        *,
        control: object,
        success: object = None,
        treatment: object = None,
        missing: str = "error",
        last_is_open: bool = False,
    ) -> Blocks:
        """Tabulates records into one table for each period and stratum, for `SafeCMH`.

        The order of the records does not matter. `period` holds numbers, dates, or texts such as
        "week 3". With `last_is_open`, the last period is still filling and is left out, as it must
        be. The other parameters are those of `from_records`.

        Examples
        --------
        >>> import safestrat as ss
        >>> blocks = ss.Blocks.from_periods(
        ...     ["a", "b", "b", "a", "b"], [0, 1, 1, 1, 0], [2, 2, 2, 1, 1], control="a"
        ... )
        >>> blocks.yb.tolist(), blocks.nb.tolist()
        ([0, 2], [1, 2])
        """
        from .forming import tabulated

        # One missing period is an error, and not the absence of periods.
        period = math.nan if period is None else period
        rows = _rows(group, outcome, stratum, period, control, treatment, success, missing)
        return assemble(*tabulated(rows, last_is_open=checks.flag(last_is_open, "last_is_open")))

    @classmethod
    def from_tables(
        cls,
        tables: ArrayLike,
        stratum: Any = None,
        *,
        control_row: int = 1,
        success_column: int = 0,
    ) -> Blocks:
        """Makes one block of each table in an array with axes (group, outcome, stratum).

        By default each table is ``[[treatment successes, treatment failures], [control successes,
        control failures]]``, so that its odds ratio is the one that R's mantelhaen.test reports.
        `control_row` and `success_column` describe any other layout. The strata are 0, 1, ...
        unless `stratum` names them.

        Examples
        --------
        >>> import safestrat as ss
        >>> blocks = ss.Blocks.from_tables([[[9, 4], [1, 6]], [[5, 2], [5, 8]]])
        >>> blocks.ya.tolist(), blocks.yb.tolist(), blocks.strata
        ([5, 2], [9, 4], (0, 1))
        """
        counts = split_array(tables, control_row, success_column)
        labels = np.arange(len(counts[0])) if stratum is None else stratum
        return assemble(counts, labels, Origin("tables"))

    @property
    def strata(self) -> tuple[Label, ...]:
        """The labels that occur, sorted."""
        return self._strata

    @property
    def ya(self) -> NDArray[np.int64]:
        return self._column(0)

    @property
    def na(self) -> NDArray[np.int64]:
        return self._column(1)

    @property
    def yb(self) -> NDArray[np.int64]:
        return self._column(2)

    @property
    def nb(self) -> NDArray[np.int64]:
        return self._column(3)

    @property
    def stratum(self) -> NDArray[np.object_]:
        """Each block's label."""
        return np.array(self._strata, dtype=object)[self._column(4)]

    @property
    def unused(self) -> int:
        """How many of the records that these blocks were made from are compared with none."""
        return sum(a + b for a, b in self._origin.unused.values())

    @property
    def remarks(self) -> dict[str, int]:
        """How many of those records were dropped or filled in, by reason."""
        return by_phrase(self._origin.remarks)

    def to_dict(self) -> dict[str, list[Any]]:
        """The columns, ready for a data frame or for ``Blocks(**columns)``."""
        return {name: getattr(self, name).tolist() for name in ("stratum", "ya", "na", "yb", "nb")}

    def __len__(self) -> int:
        return self._table.size

    def __getitem__(self, key: SupportsIndex | slice) -> Blocks:
        rows = range(self._table.size)
        if not isinstance(key, slice):
            if not -len(rows) <= operator.index(key) < len(rows):
                raise IndexError(f"there is no block {key} among {len(rows):,}")
            key = slice(rows[key], rows[key] + 1)
        rows = rows[key]
        table, used = self._table.rows(rows.start, rows.step if len(rows) > 1 else 1, len(rows))
        part: Blocks = object.__new__(Blocks)
        part._table, part._origin = table, self._origin.of_a_part()
        part._strata = tuple([self._strata[index] for index in used])
        return part

    def __iter__(self) -> Iterator[Blocks]:
        return (self[row] for row in range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Blocks):
            return NotImplemented
        columns = ("ya", "na", "yb", "nb", "stratum")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in columns)

    def __hash__(self) -> int:
        return hash((self._strata, len(self), self._table.outcomes))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, ([self._column(i) for i in range(5)], self._strata, self._origin)

    def __repr__(self) -> str:
        strata = counted(len(self._strata), "stratum", "strata")
        unused = f", {counted(self.unused, 'record')} unused" if self.unused else ""
        return f"Blocks({counted(len(self), 'block')} in {strata}{unused})"

    def _column(self, index: int) -> NDArray[np.int64]:
        """By its position among ya, na, yb, nb and the strata's indexes."""
        return unpack(self._table.columns[index], self._table.size)

    def _excess(self) -> str:
        """The error for counts that are too large."""
        row = self._table.first_excess
        if row < 0:
            return f"the blocks hold more than the limit of {MAX_OUTCOMES:.0e} outcomes"
        group, index = ("a", 0) if self.ya[row] > self.na[row] else ("b", 2)
        return (
            f"y{group}[{row}] is {self._column(index)[row]}, but n{group} is "
            f"{self._column(index + 1)[row]}: a block cannot have more successes than outcomes"
        )


def _rows(
    group: Any,
    outcome: Any,
    stratum: Any,
    period: Any,
    control: object,
    treatment: object,
    success: object,
    missing: object,
) -> YesNoRows:
    """The records in these columns, checked and coded."""
    from ..._endpoints.binary.reading import columns_of, records_of
    from ..._input.coding import Coding

    if isinstance(group, str) and isinstance(outcome, str):
        raise ValueError("group and outcome must be the columns themselves, not their names")
    coding = Coding.literal(control, treatment, success, missing)
    columns = columns_of(group, outcome, stratum, period)
    coding.refuse_absent_successes(*columns.measures.values())
    return records_of(columns, coding)


def _unpickle(
    columns: list[NDArray[np.int64]], strata: tuple[Label, ...], origin: Origin
) -> Blocks:
    ya, na, yb, nb, indexes = columns
    return with_origin(
        Blocks(ya, yb, np.array(strata, dtype=object)[indexes], na=na, nb=nb), origin
    )


def assemble(counts: Any, stratum: Any, origin: Origin) -> Blocks:
    """Blocks from (ya, na, yb, nb), with their origin's warnings issued."""
    ya, na, yb, nb = counts
    blocks = with_origin(Blocks(ya, yb, stratum, na=na, nb=nb), origin)
    for caveat in origin.warnings:
        checks.warn(caveat.sentence)
    return blocks


# What the package's other layers need of blocks, and its users do not.


def origin_of(blocks: Blocks) -> Origin:
    return blocks._origin  # noqa: SLF001


def with_origin(blocks: Blocks, origin: Origin) -> Blocks:
    """For blocks that have just been made, and that no user holds yet."""
    blocks._origin = origin  # noqa: SLF001
    return blocks


def table_of(blocks: Blocks) -> Table:
    """The core's view of them."""
    return blocks._table  # noqa: SLF001


def stratum_indexes(blocks: Blocks) -> NDArray[np.int64]:
    """Each block's position in `blocks.strata`."""
    return blocks._column(4)  # noqa: SLF001
