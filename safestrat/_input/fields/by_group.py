"""Counts rows by the labels of a column of groups."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ..._base.by_index import sums_by
from ..._base.labels import Label, in_order
from ..._base.tallies import Part
from .column import Column


def parts_by_group(
    groups: Column, records: NDArray[Any], events: NDArray[Any] | None = None
) -> list[Part]:
    """The groups in order, and then any rows with no group."""
    labels = in_order(groups.present())
    index = groups.indexes_in(labels)
    parts = parts_by_index([*labels, None], index, records, events)
    return parts if (index < 0).any() else parts[:-1]


def parts_by_index(
    labels: Sequence[Label | None],
    index: NDArray[Any],
    records: NDArray[Any],
    events: NDArray[Any] | None = None,
) -> list[Part]:
    """One for each label, from each row's position among them."""
    sizes = sums_by(index, len(labels), records)
    had = None if events is None else sums_by(index, len(labels), events)
    return [
        Part(label, int(sizes[i]), None if had is None else int(had[i]))
        for i, label in enumerate(labels)
    ]
