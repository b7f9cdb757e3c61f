"""The rows of a report's table of strata."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ..._base.findings.parts import Effect, StratumRow
from ..._base.labels import Label
from ..._base.results import Interval
from ..._endpoints.binary.estimates import sums_of
from ..blocks.blocks import Blocks, origin_of, stratum_indexes
from ..blocks.summaries import tables_in, totals_by_stratum
from ..procedures.base import settings_of
from ..procedures.safe_cmh import SafeCMH

# Each stratum's interval and log e-value.
OwnResults = dict[Label, tuple[Interval, float]]


def conditional_by_stratum(
    overall: SafeCMH, blocks: Blocks, family: Sequence[Label], simultaneous: bool
) -> OwnResults:
    """Each stratum's own interval and log e-value, from the conditional test."""
    alpha = overall.alpha / len(family) if simultaneous else overall.alpha
    settings = {**settings_of(overall), "alpha": alpha, "history": False}

    # Many strata are small ones, and small ones repeat.
    @cache
    def on_its_own(tables: bytes) -> tuple[Interval, float]:
        ya, na, yb, nb = np.frombuffer(tables, np.int64).reshape(-1, 4).T
        own = SafeCMH(**settings).update(Blocks(ya, yb, na=na, nb=nb))
        return own.interval, own.log_e_value

    if len(family) == 1:
        return {family[0]: (overall.interval, overall.log_e_value)}
    indexes = stratum_indexes(blocks)
    tables = tables_in(blocks)[np.argsort(indexes, kind="stable")]
    parts = dict(
        zip(blocks.strata, np.split(tables, np.cumsum(np.bincount(indexes))), strict=False)
    )
    return {label: on_its_own(parts.get(label, tables[:0]).tobytes()) for label in family}


def rows(blocks: Blocks, by_stratum: OwnResults, scale: str) -> Iterator[StratumRow]:
    """The rows of the report's table of strata."""
    sums = sums_of(tables_in(blocks), stratum_indexes(blocks), len(blocks.strata))
    totals = totals_by_stratum(blocks).astype(np.int64).tolist()
    counts = dict(zip(blocks.strata, zip(totals, sums, strict=True), strict=True))
    for label, (interval, _) in by_stratum.items():
        (ya, na, yb, nb), own = counts.get(label, ([0] * 4, None))
        found = Effect(scale, own.estimate(scale) if own else None, interval)
        yield StratumRow(label, ya, na, yb, nb, found, sum(origin_of(blocks).unused.get(label, ())))
