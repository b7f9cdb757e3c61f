"""The rows of a report's table of strata."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from .._base.labels import Label
from .._base.results import Interval
from .._data.blocks import Blocks, totals_by_stratum
from .._procedures.safe_cmh import SafeCMH
from .._settings import grid
from .findings import StratumRow

# Each stratum's interval and log e-value.
OwnResults = dict[Label, tuple[Interval, float]]


def conditional_by_stratum(
    overall: SafeCMH, blocks: Blocks, family: Sequence[Label], simultaneous: bool
) -> OwnResults:
    alpha = overall.alpha / len(family) if simultaneous else overall.alpha
    settings = {**overall._settings, "alpha": alpha, "history": False}

    # Many strata are small ones, and small ones repeat.
    @cache
    def on_its_own(tables: bytes) -> tuple[Interval, float]:
        ya, na, yb, nb = np.frombuffer(tables, np.int64).reshape(-1, 4).T
        own = SafeCMH(**settings).update(Blocks(ya, yb, na=na, nb=nb))
        return own.interval, own.log_e_value

    if len(family) == 1:
        return {family[0]: (overall.interval, overall.log_e_value)}
    indexes = blocks._column(4)
    tables = np.column_stack([blocks._column(i) for i in range(4)])[
        np.argsort(indexes, kind="stable")
    ]
    parts = dict(
        zip(blocks.strata, np.split(tables, np.cumsum(np.bincount(indexes))), strict=False)
    )
    return {label: on_its_own(parts.get(label, tables[:0]).tobytes()) for label in family}


def rows(blocks: Blocks, by_stratum: OwnResults, scale: str) -> Iterator[StratumRow]:
    totals = np.column_stack([np.bincount(blocks._column(4)), totals_by_stratum(blocks)])
    counts = dict(zip(blocks.strata, totals.astype(np.int64).tolist(), strict=True))
    measure = grid.odds_ratio if scale == "odds_ratio" else grid.SCALES[scale].of_rates
    for label, (interval, log_e_value) in by_stratum.items():
        size, ya, na, yb, nb = counts.get(label, [0] * 5)
        estimate = measure(ya / na, yb / nb) if na and nb else math.nan
        unused = sum(blocks._origin.unused.get(label, ()))
        known = None if math.isnan(estimate) else estimate
        yield StratumRow(label, size, ya, na, yb, nb, known, interval, log_e_value, unused)
