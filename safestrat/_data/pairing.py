"""Forms blocks from records as they come, and keeps those that are not yet in one."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks, labels, limits
from .._base.labels import Label
from .._core.counts.pairing import FIELDS, Pairing
from . import diagnostics
from .column import Column
from .origin import Origin
from .records import Coding, encode

Sizes = int | dict[Label, int]


def block_sizes(sizes: Any, name: str) -> Sizes:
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

    def add(self, group: Any, outcome: Any, stratum: Any) -> tuple[NDArray[np.int32], Column]:
        """The ya, na, yb and nb of the blocks that these records finish, and their strata."""
        records = encode(self.coding, group, outcome, stratum)
        self._admit([label for label in records.strata if label not in self.index])
        first_arms = np.array([2 * self.index[label] for label in records.strata], np.int32)
        arms = first_arms[records.arms >> 1] + (records.arms & 1)
        rows = np.frombuffer(self.core.add(arms, records.outcomes), np.int32).reshape(-1, 5).T
        self.coding = records.coding
        self.records += len(arms)
        self.remarks.update(records.remarks)
        order = np.argsort(first_arms)
        codes = order[np.searchsorted(first_arms, 2 * rows[4], sorter=order)].astype(np.int32)
        return rows[:4], Column("stratum", records.strata, codes)

    def _admit(self, strata: Sequence[Label]) -> None:
        limits.check_strata(len(self.index) + len(strata), "stratum")
        sizes = [(self._size("na", label), self._size("nb", label)) for label in strata]
        for label, (na, nb) in zip(strata, sizes, strict=True):
            self.core.add_stratum(na, nb)
            self.index[label] = len(self.index)

    def _size(self, name: str, stratum: Label) -> int:
        sizes = self.sizes[name]
        if isinstance(sizes, int):
            return sizes
        if stratum not in sizes:
            raise ValueError(f"{name} has no block size for stratum {checks.shown(stratum)}")
        return sizes[stratum]

    def _arms(self) -> diagnostics.Arms:
        rows = np.frombuffer(self.core.arm_rows()).reshape(-1, 2, len(FIELDS))
        return {name: rows[:, :, i] for i, name in enumerate(FIELDS)}

    def resume(self, strata: Sequence[Label], buffers: dict[str, bytes]) -> bool:
        self._admit(strata)
        if not self.core.restore(buffers):
            return False
        self.records = int(self._arms()["records"].sum())
        return True

    def unused(self) -> dict[Label, tuple[int, int]]:
        counts = diagnostics.unused(self._arms()).astype(np.int64).tolist()
        return {label: (a, b) for label, (a, b) in zip(self.index, counts, strict=True) if a or b}

    def problems(self) -> dict[str, str]:
        return diagnostics.pairing_problems(list(self.index), self._arms())

    def origin(self) -> Origin:
        return Origin(
            "records",
            self.coding.control,
            self.coding.treated,
            self.coding.success,
            self.unused(),
            dict(self.remarks),
            tuple(self.problems().values()),
        )
