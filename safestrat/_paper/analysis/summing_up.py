"""From procedures that have taken the blocks to the plain parts of `analyze`'s findings."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ..._base.findings.parts import Direction, Effect, Heterogeneity, StratumRow, Verdict
from ..._base.labels import Label
from ..._base.results import Interval
from ..._endpoints.binary.estimates import sums_of
from ..._endpoints.binary.fixed_n import FixedN, fixed_n_of
from ..._endpoints.binary.variation import on_the_scale
from ..blocks.blocks import Blocks, origin_of, stratum_indexes
from ..blocks.summaries import sizes_vary, tables_in, totals_by_stratum
from ..procedures.base import engine_of, settings_of
from ..procedures.fixed_n import fixed_n
from ..procedures.safe_cmh import SafeCMH
from ..procedures.safe_heterogeneity import HeterogeneityAtOneLook
from ..procedures.safe_test import SafeTest

# The e-value of heterogeneity takes about a second for this many.
MOST_COMPARED = 5000
# Equal blocks of up to this many outcomes are pairs and the like, and not tables.
_SMALL_BLOCK = 4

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


def rows_of(blocks: Blocks, by_stratum: OwnResults, scale: str) -> Iterator[StratumRow]:
    sums = sums_of(tables_in(blocks), stratum_indexes(blocks), len(blocks.strata))
    totals = totals_by_stratum(blocks).astype(np.int64).tolist()
    counts = dict(zip(blocks.strata, zip(totals, sums, strict=True), strict=True))
    for label, (interval, _) in by_stratum.items():
        (ya, na, yb, nb), own = counts.get(label, ([0] * 4, None))
        found = Effect(scale, own.estimate(scale) if own else None, interval)
        yield StratumRow(label, ya, na, yb, nb, found, sum(origin_of(blocks).unused.get(label, ())))


def verdict_of(
    test: SafeTest | SafeCMH,
    blocks: Blocks,
    rows: Sequence[StratumRow],
    log_e_values: Sequence[float],
) -> Verdict:
    """The test's decision, with the direction that the data had at the rejection."""
    settings = settings_of(test)
    effect, null = (
        ("odds_ratio", 1) if isinstance(test, SafeCMH) else ("risk_difference", settings["null"])
    )
    direction: Direction | None = None
    estimate = sums_of(tables_in(blocks))[0].estimate(effect) if test.rejected else None
    if test.rejected and settings["alternative"] != "two-sided":
        direction = "higher" if settings["alternative"] == "greater" else "lower"
    elif test.rejected:
        (then,) = sums_of(tables_in(blocks)[: test.rejected_at])
        direction = "higher" if (then.estimate(effect) or 0) > null else "lower"
        if isinstance(test, SafeTest) and len(rows) > 1:
            direction = _by_strata(rows, log_e_values, null, test.alpha, direction)
    if isinstance(test, SafeTest) and len(rows) > 1:
        # It may rest on one stratum, against the run of the others.
        estimate = None
    peak = engine_of(test).peak
    hypothesis = effect, null, settings["alternative"], test.alpha
    return Verdict(*hypothesis, test.log_e_value, peak, test.rejected_at, direction, estimate)


def _by_strata(
    rows: Sequence[StratumRow],
    log_e_values: Sequence[float],
    null: float,
    alpha: float,
    overall: Direction,
) -> Direction:
    """The test on blocks may rest on a few strata that differ from the rest."""
    evidence = {True: 0.0, False: 0.0}
    for row, log_e in zip(rows, log_e_values, strict=True):
        if row.na and row.nb and log_e > 0:
            evidence[row.yb / row.nb - row.ya / row.na > null] += log_e
    higher, lower = (evidence[side] >= -math.log(alpha) / 2 for side in (True, False))
    return "both" if higher and lower else "higher" if higher else "lower" if lower else overall


def heterogeneity_of(blocks: Blocks, alpha: float, effect: str) -> Heterogeneity | None:
    """Where the rows are tables and no stratum is named, each is its own."""
    units = "strata"
    if len(blocks.strata) == 1 and origin_of(blocks).kind == "tables":
        units, own = "tables", np.arange(len(blocks)) % (MOST_COMPARED + 1)
        blocks = Blocks(blocks.ya, blocks.yb, own, na=blocks.na, nb=blocks.nb)
    if not 1 < len(blocks.strata) <= MOST_COMPARED:
        return None
    log_e = HeterogeneityAtOneLook().update(blocks).log_e_value
    found = Heterogeneity(log_e, alpha, "tables" if len(blocks) == len(blocks.strata) else units)
    return on_the_scale(effect, found, totals_by_stratum(blocks), np.arange(len(blocks.strata)))


def classical(blocks: Blocks, alpha: float, is_conditional: bool) -> tuple[FixedN, str]:
    """The fixed-n test of every record, and what divides a stratum into its tables."""
    origin = origin_of(blocks)
    if origin.classical is not None:
        return fixed_n_of(origin.classical.tables, alpha), origin.classical.by
    are_small = (blocks.na + blocks.nb).max(initial=0) <= _SMALL_BLOCK and not sizes_vary(blocks)
    merges = origin.kind == "records" or (are_small and not is_conditional)
    by = "stratum" if merges or len(blocks) == len(blocks.strata) else "row"
    return fixed_n(blocks, alpha=alpha, merge_blocks=merges), by
