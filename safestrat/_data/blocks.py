"""Blocks: the one form in which data reach a procedure."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.labels import UNSTRATIFIED, Label
from .._base.limits import MAX_OUTCOMES
from .._base.wording import counted
from .._core.counts.table import Table
from .arrays import common_length
from .column import stratum_column
from .counts import pack, unpack
from .origin import FROM_COUNTS, Origin

# The default sizes and stratum are packed once, for the sake of one-block updates.
_PACKED_ONE = pack(1, "na")
_FIRST_STRATUM = bytes(4)
_LABEL_TYPES = frozenset([str, int, np.str_, np.int64, np.int32])
# This many strata of one block each are not the start of a stream.
_MANY_STRATA = 30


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
        packed_ya, size = pack(ya, "ya")
        packed_yb, size_b = pack(yb, "yb")
        packed_na, sizes_a = _PACKED_ONE if type(na) is int and na == 1 else pack(na, "na")
        packed_nb, sizes_b = _PACKED_ONE if type(nb) is int and nb == 1 else pack(nb, "nb")
        if size is None:
            size = 1
        if (
            not (size_b == size or (size_b is None and size == 1))
            or sizes_a is not None
            or sizes_b is not None
        ):
            given = {
                "ya": size,
                "yb": 1 if size_b is None else size_b,
                "na": sizes_a,
                "nb": sizes_b,
            }
            common_length({name: length for name, length in given.items() if length is not None})
        self._strata, indexes = _pack_strata(stratum, size)
        self._table = table = Table(size, packed_ya, packed_na, packed_yb, packed_nb, indexes)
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
        success : label, optional
            The value of `outcome` that is counted. Not needed for 0/1, True/False or yes/no.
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
        from .pairing import Pairer
        from .records import Coding

        if isinstance(group, str) and isinstance(outcome, str):
            raise ValueError("group and outcome must be the columns themselves, not their names")
        pairer = Pairer(Coding.checked(control, treatment, success, missing), na, nb)
        counts, strata = pairer.add(group, outcome, stratum)
        return assemble(counts, strata, pairer.origin())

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
        from .records import Coding
        from .tables import tabulate

        coding = Coding.checked(control, treatment, success, missing)
        is_open = checks.flag(last_is_open, "last_is_open")
        return assemble(*tabulate(coding, group, outcome, period, stratum, is_open))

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
        from .tables import split_array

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
        """How many of the records that these blocks were made from are in none of them yet."""
        return sum(a + b for a, b in self._origin.unused.values())

    @property
    def remarks(self) -> dict[str, int]:
        """How many of those records were dropped or filled in, by reason."""
        return dict(self._origin.remarks)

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
        part = object.__new__(Blocks)
        part._table, part._origin = table, self._origin.of_a_part()
        part._strata = tuple([self._strata[index] for index in used])
        return part

    def __iter__(self) -> Iterator[Blocks]:
        return (self[row] for row in range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Blocks):
            return NotImplemented
        return self._strata == other._strata and all(
            np.array_equal(self._column(i), other._column(i)) for i in range(5)
        )

    def __hash__(self) -> int:
        return hash((self._strata, len(self), self._table.outcomes))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, ([self._column(i) for i in range(5)], self._strata, self._origin)

    def __repr__(self) -> str:
        strata = counted(len(self._strata), "stratum", "strata")
        unused = f", {counted(self.unused, 'record')} unused" if self.unused else ""
        return f"Blocks({counted(len(self), 'block')} in {strata}{unused})"

    def _column(self, index: int) -> NDArray[np.int64]:
        return unpack(self._table.columns[index], self._table.size)

    def _excess(self) -> str:
        row = self._table.first_excess
        if row < 0:
            return f"the blocks hold more than the limit of {MAX_OUTCOMES:.0e} outcomes"
        group, index = ("a", 0) if self.ya[row] > self.na[row] else ("b", 2)
        return (
            f"y{group}[{row}] is {self._column(index)[row]}, but n{group} is "
            f"{self._column(index + 1)[row]}: a block cannot have more successes than outcomes"
        )


def _pack_strata(stratum: Any, size: int) -> tuple[tuple[Label, ...], bytes]:
    # The usual ways to give one label are taken without NumPy, for the sake of one-block updates.
    if size and stratum is None:
        return (UNSTRATIFIED,), _FIRST_STRATUM
    is_sequence = type(stratum) is list or (type(stratum) is np.ndarray and stratum.ndim == 1)
    single = stratum[0] if is_sequence and len(stratum) == size == 1 else stratum
    if size and type(single) in _LABEL_TYPES:
        return (single.item() if isinstance(single, np.generic) else single,), _FIRST_STRATUM
    column = stratum_column(stratum, size)
    common_length({"ya": size, "stratum": len(column)})
    labels, indexes = column.as_strata()
    return labels, indexes.tobytes()


def _unpickle(
    columns: list[NDArray[np.int64]], strata: tuple[Label, ...], origin: Origin
) -> Blocks:
    blocks = assemble(columns[:4], np.array(strata, dtype=object)[columns[4]], FROM_COUNTS)
    blocks._origin = origin
    return blocks


def assemble(counts: Any, stratum: Any, origin: Origin) -> Blocks:
    """Blocks from (ya, na, yb, nb), with their origin's warnings issued."""
    ya, na, yb, nb = counts
    blocks = Blocks(ya, yb, stratum, na=na, nb=nb)
    blocks._origin = origin
    for message in origin.warnings:
        checks.warn(message)
    return blocks


def totals_by_stratum(blocks: Blocks) -> NDArray[np.float64]:
    """A row of (ya, na, yb, nb) for each of the strata."""
    indexes, strata = blocks._column(4), len(blocks.strata)
    sums = [np.bincount(indexes, blocks._column(i), strata) for i in range(4)]
    return np.column_stack(sums).astype(np.float64)


def is_one_table_per_stratum(blocks: Blocks) -> bool:
    """As opposed to a stream that has only begun, and has no stratum's second block yet."""
    size = len(blocks)
    are_tables = blocks._origin.kind != "records" and blocks._table.outcomes > 2 * size
    return size == len(blocks.strata) and (are_tables or size >= _MANY_STRATA)
