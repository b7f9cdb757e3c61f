"""What a reader of a report should know about how it came about."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.results import Interval
from .._data.blocks import Blocks


def notes(
    blocks: Blocks, test: str, reason: str | None, parts: dict[str, Any], strata: list[Interval]
) -> Iterator[str]:
    """`reason` is why the conditional test was used, if it was."""
    kind = blocks._origin.kind
    if reason:
        yield f"The conditional test (SafeCMH) is used, because {reason}."
    # Further rows can change what the data look like, and two tests would each spend alpha.
    is_tabular = kind != "records" and blocks._table.outcomes > 2 * len(blocks)
    if test == "auto" and kind != "periods" and (reason or is_tabular):
        yield (
            "The test was chosen from the shape of the data. If you look more than once, set the "
            "option 'test' to keep to the first look's. This one is "
            + ("conditional." if reason else "blocks.")
        )
    if kind == "periods" and not blocks.unused:
        yield "Every period is taken to be complete. One that is still filling must be left out."
    if reason and max(each.low for each in strata) > min(each.high for each in strata):
        yield "The strata's intervals have no value in common, so a common odds ratio is doubtful."
    if "mean" in parts and parts["mean"]._settings["method"] != "universal" and _sizes_vary(blocks):
        yield (
            "Block sizes vary within a stratum. If they responded to earlier outcomes, the mean's "
            "interval is valid only with the option 'method' set to universal."
        )
    summaries = [parts[name].interval for name in ("minimum", "maximum", "mean") if name in parts]
    if any(interval.empty for interval in strata + summaries):
        yield (
            "An interval is empty: every value has been rejected. That has a chance of at most "
            "alpha, unless the effect changes over time or the order depends on the outcomes."
        )


def _sizes_vary(blocks: Blocks) -> bool:
    indexes, sizes = blocks._column(4), np.column_stack([blocks.na, blocks.nb])
    last = np.zeros((len(blocks.strata), 2), np.int64)
    last[indexes] = sizes
    return bool((last[indexes] != sizes).any())
