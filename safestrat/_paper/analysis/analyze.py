"""A whole analysis in one call."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base import checks, labels
from ..._base.findings.parts import Effect, Subject
from ..._base.hypotheses import grid
from ..._base.labels import Label
from ..._endpoints.binary.effects import EFFECTS
from ..._endpoints.binary.estimates import sums_of
from ..blocks.blocks import Blocks, origin_of, stratum_indexes, with_origin
from ..blocks.summaries import are_tables, has_no_order, is_one_table_per_stratum, tables_in
from ..procedures import multiplicity
from ..procedures.base import engine_of
from ..procedures.extreme_cs import SIDES, MaxCS, MinCS
from ..procedures.mean_cs import METHODS, MeanCS
from ..procedures.overall_cs import OverallCS
from ..procedures.safe_cmh import SafeCMH
from ..procedures.safe_test import SafeTest
from ..procedures.stratum_cs import StratumCS
from ..settings.combiners import PRODUCT, Combiner
from ..settings.crosstalk import Crosstalk
from ..settings.prior import DEFAULT_PRIOR, BetaPrior
from . import summing_up
from .analysis import Analysis, Queue
from .feeding import feed_all
from .notes import cannot_learn, notes
from .report import Report

TESTS = ("auto", "blocks", "conditional")
_MOST_IDLE_STRATA = 1000
# More blocks than this are a stream, and get no conditional interval beside the test on blocks.
_MOST_TABLES = 5000


class _Default(str):
    """Tells an argument that was left out from the same text given."""


_UNASKED = _Default("risk_difference")


def analyze(
    blocks: Blocks,
    weights: Mapping[Any, float] | None = None,
    *,
    strata: Iterable[Any] | None = None,
    test: str = "auto",
    alpha: float = 0.05,
    alternative: str = "two-sided",
    null: float = 0.0,
    effect: str = _UNASKED,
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
    effect : {"risk_difference", "risk_ratio", "odds_ratio"}
        The scale of the overall effect, and with the test on blocks of all intervals. The odds
        ratio is the default with the conditional test, and needs it.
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
    blocks = _relabelled(blocks, family)
    effect = (
        "odds_ratio" if reason and effect is _UNASKED else checks.choice(effect, "effect", EFFECTS)
    )
    common: dict[str, Any] = {"alpha": alpha, "history": history}
    betting: dict[str, Any] = {**common, "crosstalk": crosstalk, "prior": prior}
    on_cells: dict[str, Any] = {**betting, "effect": effect, "cells": cells}

    on_blocks = SafeTest(family, combiner=combiner, null=null, alternative=alternative, **betting)
    on_tables = SafeCMH(prior_scale=prior_scale, alternative=alternative, **common)
    checks.choice(side, "side", SIDES)
    checks.choice(method, "method", METHODS)
    parts: dict[str, Any] = {"test": on_tables if reason else on_blocks}
    if reason:
        _refuse_unconditional(reason, null=null != 0, combiner=combiner != PRODUCT)
    elif effect == "odds_ratio":
        raise ValueError("an odds ratio needs the option 'test' set to conditional")
    else:
        parts["sequences"] = StratumCS(family, simultaneous=simultaneous, **on_cells)
        if len(family) > 1:
            parts["minimum"] = MinCS(family, combiner=combiner, side=side, **on_cells)
            parts["maximum"] = MaxCS(family, combiner=combiner, side=side, **on_cells)
    if weights is not None:
        parts["mean"] = MeanCS(weights, method=method, cells=cells, **betting)
    overall: dict[str, OverallCS | SafeCMH] = {}
    if effect != "odds_ratio":
        overall[effect] = OverallCS(effect=effect, alpha=alpha, history=False)
    if reason and alternative == "two-sided":
        overall["odds_ratio"] = on_tables
    elif reason or (are_tables(blocks) and len(blocks) <= _MOST_TABLES):
        overall["odds_ratio"] = SafeCMH(alpha=alpha, prior_scale=prior_scale, history=False)
    feed_all([*parts.values(), *overall.values()], blocks, progress)
    if reason and has_no_order(blocks):
        engine_of(on_tables).judge_at_the_end()

    (sums,) = sums_of(tables_in(blocks))
    effects = {
        name: Effect(name, sums.estimate(name), each.interval) for name, each in overall.items()
    }
    asked = effects[effect]
    if effect == "odds_ratio":
        asked = replace(asked, interval=on_tables.interval)
    simultaneous = checks.flag(simultaneous, "simultaneous")
    found = _findings(blocks, family, parts, asked, effects.get("odds_ratio"), simultaneous)
    warnings = (*found.origin.warnings, *cannot_learn(found, blocks))
    found = replace(found, notes=notes(found, blocks, test, reason, method), warnings=warnings)
    shared = ("blocks", "effect", "fixed_n", "e_holm", "e_bh")
    return Report(**{name: getattr(found, name) for name in shared}, _findings=found, **parts)


def _findings(
    blocks: Blocks,
    family: tuple[Label, ...],
    parts: dict[str, Any],
    overall: Effect,
    odds_ratio: Effect | None,
    simultaneous: bool,
) -> Analysis:
    """All that the report says, from procedures that have taken the blocks."""
    test, mean = parts["test"], parts.get("mean")
    is_conditional = isinstance(test, SafeCMH)
    if is_conditional:
        by_stratum = summing_up.conditional_by_stratum(test, blocks, family, simultaneous)
    else:
        intervals, log_e = parts["sequences"].intervals, test.stratum_log_e_values
        by_stratum = {label: (intervals[label], log_e[label]) for label in family}
    scale = "odds_ratio" if is_conditional else overall.effect
    own = {label: value for label, (_, value) in by_stratum.items()}
    table = tuple(summing_up.rows_of(blocks, by_stratum, scale))
    sizes = Counter(
        dict(zip(blocks.strata, np.bincount(stratum_indexes(blocks)).tolist(), strict=True))
    )
    fixed_n, fixed_n_by = summing_up.classical(blocks, test.alpha, is_conditional)
    origin = origin_of(blocks)
    return Analysis(
        subject=Subject(
            origin.control,
            origin.treatment,
            origin.success,
            origin.outcome,
            has_labels=origin.has_labels,
        ),
        blocks=len(blocks),
        origin=origin,
        is_conditional=is_conditional,
        verdict=summing_up.verdict_of(test, blocks, table, list(own.values())),
        overall=overall,
        odds_ratio=odds_ratio,
        heterogeneity=summing_up.heterogeneity_of(blocks, test.alpha, scale),
        effect=scale,
        rows=table,
        row_blocks=tuple(sizes[label] for label in family),
        row_log_e_values=tuple(own.values()),
        simultaneous=simultaneous,
        e_holm=multiplicity.e_holm(own, test.alpha),
        e_bh=multiplicity.e_bh(own, test.alpha),
        summaries={k: parts[k].interval for k in ("minimum", "maximum", "mean") if k in parts},
        queue=Queue(mean.queued, mean.waiting_for) if mean else Queue(0, ()),
        fixed_n=fixed_n,
        fixed_n_by=fixed_n_by,
    )


def _relabelled(blocks: Blocks, family: tuple[Label, ...]) -> Blocks:
    """With dates spelt as they were declared."""
    known, origin = set(family), origin_of(blocks)
    if known >= {*blocks.strata, *origin.unused}:
        return blocks
    strata = np.array(labels.matched(blocks.strata, known), dtype=object)[stratum_indexes(blocks)]
    unused = dict(
        zip(labels.matched(list(origin.unused), known), origin.unused.values(), strict=True)
    )
    relabelled = Blocks(blocks.ya, blocks.yb, strata, na=blocks.na, nb=blocks.nb)
    return with_origin(relabelled, origin._replace(unused=unused))


def _reason_for_conditional(blocks: Blocks, test: str) -> str | None:
    """Why the conditional test is used, as a phrase; None if the test on blocks is."""
    if test != "auto":
        return "it was asked for" if test == "conditional" else None
    if origin_of(blocks).kind == "periods":
        return "the records are tabulated by period"
    if is_one_table_per_stratum(blocks):
        return "there is one table per stratum"
    return "the data are whole tables" if origin_of(blocks).kind == "tables" else None


def _refuse_unconditional(reason: str, **is_set: bool) -> None:
    if names := [name for name, given in is_set.items() if given]:
        raise ValueError(
            f"the option '{names[0]}' does not apply to the conditional test, which is used "
            f"because {reason}; leave it out. With many blocks in each stratum, the option 'test' "
            "can be set to blocks instead"
        )


def _family(blocks: Blocks, strata: Any, weights: Any) -> tuple[Label, ...]:
    """The strata that the results are about: those declared, or else those in the data."""
    seen = labels.in_order({*blocks.strata, *origin_of(blocks).unused})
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
    if unknown := labels.in_order(set(labels.matched(seen, set(family))) - set(family)):
        raise ValueError(f"the data have strata that are not in {name}: {checks.listed(unknown)}")
    return family
