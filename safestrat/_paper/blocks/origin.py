"""What a set of blocks remembers of the rows that it was made from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

from ..._base.caveats import Caveat, Reason
from ..._base.labels import Label

if TYPE_CHECKING:
    from ..._endpoints.binary.rows import YesNoRows
    from ..._endpoints.binary.tables import Classical

Kind = Literal["counts", "records", "periods", "tables"]


class Origin(NamedTuple):
    kind: Kind = "counts"
    control: Label | None = None
    treatment: Label | None = None
    success: Label | tuple[Label, ...] | None = None
    # Control and treatment records that are compared with none, for the strata that have any.
    unused: Mapping[Label, tuple[int, int]] = {}
    # Records dropped or filled in, by reason.
    remarks: Mapping[Reason, int] = {}
    warnings: tuple[Caveat, ...] = ()
    # The name of the outcome's column, if it came from a file.
    outcome: str | None = None
    # All records, used or not, for the fixed-n test.
    classical: Classical | None = None
    # Those of the unused records that are in the period which is still open.
    open_records: int = 0
    # Whether a column of times gave the order.
    is_timed: bool = False
    notes: tuple[str, ...] = ()
    # False if the groups are known only by the titles of their columns.
    has_labels: bool = True

    def of_a_part(self) -> Origin:
        """A slice keeps the names and the warnings, but cannot answer for the records."""
        return self._replace(unused={}, remarks={}, classical=None, open_records=0)


FROM_COUNTS = Origin()


def origin_for(rows: YesNoRows, kind: Kind, warnings: Iterable[Caveat] = ()) -> Origin:
    control, treatment, *_ = (*rows.coding.groups, None)
    return Origin(
        kind,
        control,
        treatment,
        rows.coding.success,
        remarks=rows.remarks,
        warnings=(*rows.warnings, *warnings),
        is_timed=rows.time is not None,
        notes=rows.notes,
        has_labels=rows.kind != "tables",
    )
