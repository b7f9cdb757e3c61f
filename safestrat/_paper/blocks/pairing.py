"""Forms blocks from records as they come, and keeps those that are not yet in one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks, labels, limits
from ..._base.by_index import looked_up
from ..._base.caveats import Caveat, by_phrase, doubt
from ..._base.labels import Label
from ..._base.tallies import many_unused
from ..._core.counts.pairing import FIELDS, Pairing
from ..._endpoints.binary.rows import YesNoRows
from ..._input.coding import Coding
from ..._input.fields.column import Column, Places
from . import diagnostics, order_checks

Sizes = int | dict[Label, int]


def block_sizes(sizes: Any, name: str) -> Sizes:
    """One size for all strata, or one for each, checked."""

    def size(value: object, name: str) -> int:
        return checks.whole(value, name, 1, limits.MAX_COUNT)

    return labels.by_label(sizes, name, size) if labels.is_mapping(sizes) else size(sizes, name)


class Pairer:
    def __init__(self, coding: Coding, na: Any, nb: Any) -> None:
        self.coding = coding
        self.sizes = {"na": block_sizes(na, "na"), "nb": block_sizes(nb, "nb")}
        self.index: dict[Label, int] = {}
        self.remarks: Counter[str] = Counter()
        self.records = 0
        self.core = Pairing()

    def add(self, rows: YesNoRows) -> tuple[NDArray[np.int32], Column]:
        """The ya, na, yb and nb of the blocks that these records finish, and their strata."""
        strata = labels.matched(rows.strata, self.index)
        self._admit([label for label in strata if label not in self.index])
        first_arms = np.array([2 * self.index[label] for label in strata], np.int32)
        arms = looked_up(first_arms, rows.stratum) + rows.group
        blocks = self.core.add(arms, rows.successes.astype(np.uint8, copy=False))
        *counts, indexes = np.frombuffer(blocks, np.int32).reshape(-1, 5).T
        self.coding = rows.coding
        self.records += len(arms)
        self.remarks.update(by_phrase(rows.remarks))
        positions = np.zeros(len(self.index), np.int32)
        positions[first_arms // 2] = np.arange(len(strata))
        codes = looked_up(positions, indexes)
        return np.array(counts), Column("stratum", codes, Places(), strata)

    def _admit(self, strata: Sequence[Label]) -> None:
        """Gives each new stratum its index and its block sizes."""
        limits.check_strata(len(self.index) + len(strata), "stratum")
        sizes = [(self._size("na", label), self._size("nb", label)) for label in strata]
        for label, (na, nb) in zip(strata, sizes, strict=True):
            self.core.add_stratum(na, nb)
            self.index[label] = len(self.index)

    def _size(self, name: str, stratum: Label) -> int:
        """A stratum's na or nb."""
        sizes = self.sizes[name]
        if isinstance(sizes, int):
            return sizes
        (stratum,) = labels.matched([stratum], sizes)
        if stratum not in sizes:
            raise ValueError(f"{name} has no block size for stratum {checks.shown(stratum)}")
        return sizes[stratum]

    def _arms(self) -> order_checks.Arms:
        """The core's counts, by stratum and group."""
        rows = np.frombuffer(self.core.arm_rows()).reshape(-1, 2, len(FIELDS))
        return {name: rows[:, :, i] for i, name in enumerate(FIELDS)}

    def resume(self, strata: Sequence[Label], buffers: dict[str, bytes]) -> bool:
        """Takes over a saved state. Returns whether it was sound."""
        self._admit(strata)
        if not self.core.restore(buffers):
            return False
        self.records = int(self._arms()["records"].sum())
        return True

    def unused(self) -> dict[Label, tuple[int, int]]:
        """The control and treated records that wait, in each stratum that has any."""
        counts = diagnostics.unused(self._arms()).astype(np.int64).tolist()
        return {label: (a, b) for label, (a, b) in zip(self.index, counts, strict=True) if a or b}

    def problems(self, order: NDArray[np.int32] | None = None) -> Iterator[Caveat]:
        """`order` is every record's arm, if all are at hand."""
        arms, strata = self._arms(), list(self.index)

        def fall_out_of_step(sizes: NDArray[Any]) -> bool:
            if order is None:
                return order_checks.end_out_of_step({**arms, "size": sizes})
            return order_checks.fall_out_of_step(order, sizes)

        yield from diagnostics.on_the_strata(strata, arms["records"])
        waste = many_unused(diagnostics.unused(arms).sum(), self.records, "in no block")
        lag = order_checks.OUT_OF_STEP if fall_out_of_step(arms["size"]) else None
        if lag or waste:
            advice = diagnostics.better_sizes(arms, fall_out_of_step)
            yield Caveat("unused", " ".join(filter(None, [lag, waste, advice])), is_doubt=bool(lag))
        if disorder := order_checks.outcome_problem(arms):
            yield doubt("order", disorder)
