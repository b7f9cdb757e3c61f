"""What a reader of `analyze`'s report should know about how it came about."""

from collections.abc import Iterator

import numpy as np

from ..._base.caveats import Caveat
from ..._base.findings import phrases
from ..blocks.blocks import Blocks, stratum_indexes
from ..blocks.summaries import are_tables, has_no_order, is_one_table_per_stratum, sizes_vary
from .analysis import Analysis

# The test on blocks cannot bet on a stratum's first block, and pays to learn each stratum's rates.
_MOSTLY_FIRST = 0.2
_LARGE_TABLE = 20
_MANY_STRATA = 10
_SMALL_DIFFERENCE = 0.1
_POINTER = "Use safestrat monitor, or a Trial, which can."


def notes(
    findings: Analysis, blocks: Blocks, test: str, reason: str | None, method: str
) -> tuple[str, ...]:
    """`reason` is why the conditional test was used, if it was."""
    return (
        *findings.origin.notes,
        *_on_the_choice(findings, blocks, test, reason),
        *(_on_tables(findings, blocks) if reason else _on_blocks(findings, blocks)),
        *_on_the_intervals(findings, blocks, method),
    )


def cannot_learn(findings: Analysis, blocks: Blocks) -> Iterator[Caveat]:
    """A warning, if the data are a few large tables in each stratum and the test is on blocks."""
    if findings.is_conditional or not are_tables(blocks):
        return
    sizes = blocks.na + blocks.nb
    first = sizes[np.unique(stratum_indexes(blocks), return_index=True)[1]]
    if first.sum() >= max(_MOSTLY_FIRST * sizes.sum(), _LARGE_TABLE * len(first)):
        yield Caveat(
            "cannot_learn",
            "This test cannot learn from a few large tables in each stratum: it only starts to bet "
            f"at a stratum's second, and {first.sum() / sizes.sum():.0%} of the outcomes are in "
            f"first tables. {_POINTER}",
        )


def _on_the_choice(
    findings: Analysis, blocks: Blocks, test: str, reason: str | None
) -> Iterator[str]:
    """Notes on which test was chosen, and on keeping to it at later looks."""
    if reason:
        yield f"The conditional test (SafeCMH) is used, because {reason}."
    # Further rows can change what the data look like, and two tests would each spend alpha.
    if test == "auto" and findings.origin.kind != "periods" and (reason or are_tables(blocks)):
        yield (
            "The test was chosen from the shape of the data. If you look more than once, set the "
            "option 'test' to keep to the first look's. This one is "
            + ("conditional." if reason else "blocks.")
        )


def _on_tables(findings: Analysis, blocks: Blocks) -> Iterator[str]:
    """Notes that go with the conditional test."""
    verdict, intervals = findings.verdict, [row.own.interval for row in findings.rows]
    if findings.origin.kind == "records":
        yield (
            "The test is on blocks that were paired first in, first out, so its e-value depends on "
            "the order of the records."
        )
    elif findings.origin.kind == "periods":
        if not findings.origin.open_records:
            yield "Every period is taken as complete. One that is still filling must be left out."
    elif has_no_order(blocks) and len(blocks) > 1:
        yield (
            "The tables are in no stated order, so the decision rests on all of them together. "
            "If they came one after another, name their times with the option 'order_by'."
        )
    elif verdict.peak > max(verdict.log_e_value, 0):
        yield (
            "The decision and the p-value use the e-value's peak, which depends on the order of "
            "the tables. Unless that order was fixed without regard to their results, go by the "
            "final e-value, which is the same in any order."
        )
    if max(each.low for each in intervals) > min(each.high for each in intervals):
        yield "The strata's intervals have no value in common, so a common odds ratio is doubtful."
    if findings.overall.effect != findings.effect:
        yield "The conditional test gives each stratum's effect as an odds ratio only."


def _on_blocks(findings: Analysis, blocks: Blocks) -> Iterator[str]:
    difference = findings.fixed_n.risk_difference
    if is_one_table_per_stratum(blocks):
        yield "With one table per stratum, only the conditional test can learn anything."
    elif (
        len(findings.rows) >= _MANY_STRATA
        and findings.verdict.rejected_at is None
        and difference is not None
        and abs(difference - findings.verdict.null) < _SMALL_DIFFERENCE
    ):
        yield (
            "This test learns each stratum's rates, so with many strata it cannot find a small "
            f"effect that they share. {_POINTER}"
        )
    if findings.verdict.null and findings.effect != "risk_difference":
        yield "The null is a risk difference. To test a ratio, see whether its interval holds it."


def _on_the_intervals(findings: Analysis, blocks: Blocks, method: str) -> Iterator[str]:
    """Notes on intervals that are empty, miss their estimate, or assume more."""
    effects = [row.own for row in findings.rows] + [
        findings.overall,
        findings.odds_ratio or findings.overall,
    ]
    if any(each.is_outside for each in effects):
        yield phrases.OUTSIDE
    if "mean" in findings.summaries and method != "universal" and sizes_vary(blocks):
        yield (
            "Block sizes vary within a stratum. If they responded to earlier outcomes, the mean's "
            "interval is valid only with the option 'method' set to universal."
        )
    if any(each.empty for each in (*(e.interval for e in effects), *findings.summaries.values())):
        yield phrases.EMPTY
