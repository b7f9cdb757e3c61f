"""What a set of blocks remembers of the records that it was made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from .._base.labels import Label


@dataclass(frozen=True)
class Origin:
    kind: Literal["counts", "records", "periods", "tables"] = "counts"
    control: Label | None = None
    treatment: Label | None = None
    success: Label | None = None
    # Control and treatment records that are in no block, for the strata that have any.
    unused: Mapping[Label, tuple[int, int]] = field(default_factory=dict)
    # Records dropped or filled in, by reason.
    remarks: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    # The name of the outcome's column, if it came from a file.
    outcome: str | None = None

    def of_a_part(self) -> "Origin":
        """A slice keeps the names and the warnings, but cannot answer for the records."""
        return replace(self, unused={}, remarks={}) if self.unused or self.remarks else self


FROM_COUNTS = Origin()
