"""A whole analysis in one call."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from .._base import checks, labels
from .._base.labels import Label
from .._data.blocks import Blocks, is_one_table_per_stratum
from .._procedures import multiplicity
from .._procedures.extreme_cs import SIDES, MaxCS, MinCS
from .._procedures.fixed_n import fixed_n
from .._procedures.mean_cs import METHODS, MeanCS
from .._procedures.safe_cmh import SafeCMH
from .._procedures.safe_test import SafeTest
from .._procedures.stratum_cs import StratumCS
from .._settings import grid
from .._settings.combiners import PRODUCT, Combiner
from .._settings.crosstalk import Crosstalk
from .._settings.prior import DEFAULT_PRIOR, BetaPrior
from .feeding import feed_all
from .notes import notes
from .report import Report
from .strata import conditional_by_stratum, rows

TESTS = ("auto", "blocks", "conditional")
_MOST_IDLE_STRATA = 1000


def analyze(
    blocks: Blocks,
    weights: Mapping[Any, float] | None = None,
    *,
    strata: Iterable[Any] | None = None,
    test: str = "auto",
    alpha: float = 0.05,
    alternative: str = "two-sided",
    null: float = 0.0,
    effect: str = "risk_difference",
    crosstalk: Crosstalk = "adaptive",
    combiner: Combiner = PRODUCT,
    prior: BetaPrior = DEFAULT_PRIOR,
    prior_scale: float = 1.0,
    simultaneous: bool = False,
    side: str = "both",
    method: str = "both",
    cells: int = grid.DEFAULT_CELLS,
    history: bool = True,
    progress: bool | None = None,
) -> Report:
    """Runs the test, the sequences and the fixed-n comparison, and returns a printable `Report`.

    Parameters
    ----------
    blocks : Blocks
        All the data so far.
    weights : mapping, optional
        Each stratum's share of the population. With them, the mean effect is reported too.
    strata : sequence of labels, optional
        By default those in `weights`, or else in the data. Declare them if more may turn up before
        a later look: results that are about all strata depend on their number.
    test : {"auto", "blocks", "conditional"}
        `SafeTest`, or `SafeCMH` with odds ratios. "auto" takes the conditional test for whole
        tables: one table per stratum, or tables by period.
    progress : bool, optional
        Whether long work shows progress; by default, on a terminal.

    The other parameters go to the procedures that have them.

    Examples
    --------
    >>> import safestrat as ss
    >>> report = ss.analyze(ss.Blocks([0, 0, 1] * 20, [1, 1, 1] * 20, ["north", "south"] * 30))
    >>> report.test.rejected, report.e_holm
    (True, ('north', 'south'))
    """
    checks.instance(blocks, "blocks", Blocks)
    reason = _reason_for_conditional(blocks, checks.choice(test, "test", TESTS))
    family = _family(blocks, strata, weights)
    common: dict[str, Any] = {"alpha": alpha, "history": history}
    betting: dict[str, Any] = {**common, "crosstalk": crosstalk, "prior": prior}
    on_cells: dict[str, Any] = {**betting, "effect": effect, "cells": cells}

    on_blocks = SafeTest(family, combiner=combiner, null=null, alternative=alternative, **betting)
    on_tables = SafeCMH(prior_scale=prior_scale, alternative=alternative, **common)
    checks.choice(side, "side", SIDES)
    checks.choice(method, "method", METHODS)
    parts: dict[str, Any] = {"test": on_tables if reason else on_blocks}
    if reason:
        _refuse_unconditional(
            reason, null=null != 0, effect=effect != "risk_difference", combiner=combiner != PRODUCT
        )
    else:
        parts["sequences"] = StratumCS(family, simultaneous=simultaneous, **on_cells)
        if len(family) > 1:
            parts["minimum"] = MinCS(family, combiner=combiner, side=side, **on_cells)
            parts["maximum"] = MaxCS(family, combiner=combiner, side=side, **on_cells)
    if weights is not None:
        parts["mean"] = MeanCS(weights, method=method, cells=cells, **betting)
    feed_all(list(parts.values()), blocks, progress)

    main = parts["test"]
    if reason:
        by_stratum = conditional_by_stratum(
            main, blocks, family, checks.flag(simultaneous, "simultaneous")
        )
    else:
        intervals, log_e = parts["sequences"].intervals, main.stratum_log_e_values
        by_stratum = {label: (intervals[label], log_e[label]) for label in family}
    scale = "odds_ratio" if reason else effect
    log_e_values = {label: value for label, (_, value) in by_stratum.items()}
    report = Report(
        blocks=len(blocks),
        effect=scale,
        fixed_n=fixed_n(blocks, alpha=alpha, merge_blocks=not reason),
        e_holm=multiplicity.e_holm(log_e_values, main.alpha),
        e_bh=multiplicity.e_bh(log_e_values, main.alpha),
        warnings=blocks._origin.warnings,
        _rows=tuple(rows(blocks, by_stratum, scale)),
        _origin=blocks._origin,
        _simultaneous=simultaneous,
        **parts,
    )
    return replace(report, _notes=notes(report, blocks, test, reason))


def _reason_for_conditional(blocks: Blocks, test: str) -> str | None:
    if test != "auto":
        return "it was asked for" if test == "conditional" else None
    if blocks._origin.kind == "periods":
        return "the records are tabulated by period"
    if is_one_table_per_stratum(blocks):
        return "there is one table per stratum"
    return "the data are whole tables" if blocks._origin.kind == "tables" else None


def _refuse_unconditional(reason: str, **is_set: bool) -> None:
    for name in (name for name, given in is_set.items() if given):
        raise ValueError(
            f"the option '{name}' does not apply to the conditional test, which is used because "
            f"{reason}; leave it out. With many blocks in each stratum, the option 'test' can be "
            "set to blocks instead"
        )


def _family(blocks: Blocks, strata: Any, weights: Any) -> tuple[Label, ...]:
    seen = labels.in_order({*blocks.strata, *blocks._origin.unused})
    if len(seen) - len(blocks.strata) > max(len(blocks.strata), _MOST_IDLE_STRATA):
        raise ValueError(
            f"only {len(blocks.strata):,} of {len(seen):,} strata have a block; "
            "is the stratum an id?"
        )
    if strata is None and weights is None:
        return tuple(seen) or (labels.UNSTRATIFIED,)
    name = "weights" if strata is None else "strata"
    family = (
        tuple(labels.weights_by_label(weights, name)) if strata is None else labels.declared(strata)
    )
    if unknown := labels.in_order(set(seen) - set(family)):
        raise ValueError(f"the data have strata that are not in {name}: {checks.listed(unknown)}")
    return family
