"""What a set of blocks remembers of the records that it was made from."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from .._base.labels import Label


class Origin(NamedTuple):
    kind: Literal["counts", "records", "periods", "tables"] = "counts"
    control: Label | None = None
    treatment: Label | None = None
    success: Label | None = None
    # Control and treatment records that are in no block, for the strata that have any.
    unused: Mapping[Label, tuple[int, int]] = {}
    # Records dropped or filled in, by reason.
    remarks: Mapping[str, int] = {}
    warnings: tuple[str, ...] = ()
    # The name of the outcome's column, if it came from a file.
    outcome: str | None = None

    def of_a_part(self) -> "Origin":
        """A slice keeps the names and the warnings, but cannot answer for the records."""
        return self._replace(unused={}, remarks={}) if self.unused or self.remarks else self


FROM_COUNTS = Origin()
