"""What a reader of a report should know about how it came about."""

import math
from collections.abc import Iterator

import numpy as np

from .._data.blocks import Blocks, is_one_table_per_stratum
from .findings import Findings


def notes(findings: Findings, blocks: Blocks, test: str, reason: str | None) -> tuple[str, ...]:
    """`reason` is why the conditional test was used, if it was."""
    return (
        *_on_the_choice(blocks, test, reason),
        *(_on_tables(findings) if reason else _on_blocks(findings, blocks)),
        *_on_the_summaries(findings, blocks),
    )


def _on_the_choice(blocks: Blocks, test: str, reason: str | None) -> Iterator[str]:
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


def _on_tables(findings: Findings) -> Iterator[str]:
    test, intervals = findings.test, findings.intervals.values()
    if findings._origin.kind == "periods":
        if not findings.unused:
            yield "Every period is taken as complete. One that is still filling must be left out."
    elif test._engine.peak > max(test.log_e_value, 0):
        yield (
            "The decision and the p-value use the e-value's peak, which depends on the order of "
            "the tables. Unless that order was fixed without regard to their results, go by the "
            "final e-value, which is the same in any order."
        )
    if max(each.low for each in intervals) > min(each.high for each in intervals):
        yield "The strata's intervals have no value in common, so a common odds ratio is doubtful."


def _on_blocks(findings: Findings, blocks: Blocks) -> Iterator[str]:
    if is_one_table_per_stratum(blocks):
        yield "With one table per stratum, only the conditional test can learn anything."
    if findings.test._settings["null"] and findings.effect != "risk_difference":
        yield "The null is a risk difference. To test a ratio, see whether its interval holds it."
    if any(
        row.estimate is not None
        and 0 < abs(row.estimate) < math.inf
        and not row.interval.empty
        and not row.interval.low <= row.estimate <= row.interval.high
        for row in findings._rows
    ):
        yield (
            "An estimate lies outside its interval, because earlier blocks rejected that value "
            "for good. The rates may have changed, or the order may depend on the outcomes."
        )


def _on_the_summaries(findings: Findings, blocks: Blocks) -> Iterator[str]:
    mean = findings.mean
    if mean and mean._settings["method"] != "universal" and _sizes_vary(blocks):
        yield (
            "Block sizes vary within a stratum. If they responded to earlier outcomes, the mean's "
            "interval is valid only with the option 'method' set to universal."
        )
    summaries = [each.interval for each in (findings.minimum, findings.maximum, mean) if each]
    if any(interval.empty for interval in (*findings.intervals.values(), *summaries)):
        yield (
            "An interval is empty: every value has been rejected. That has a chance of at most "
            "alpha, unless the effect changes over time or the order depends on the outcomes."
        )


def _sizes_vary(blocks: Blocks) -> bool:
    indexes, sizes = blocks._column(4), np.column_stack([blocks.na, blocks.nb])
    last = np.zeros((len(blocks.strata), 2), np.int64)
    last[indexes] = sizes
    return bool((last[indexes] != sizes).any())
