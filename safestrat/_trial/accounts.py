"""Accounts for everyone in the data: who is not in the test, why, and in which group."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from .._base.caveats import Caveat, Reason, doubt
from .._base.findings.phrases import quoted
from .._base.labels import Label
from .._base.tallies import Part, Tally, as_tally
from .._base.wording import percent
from .._endpoints.summary import Summary
from .._input.fields.spelling import Spellings
from .._input.rows import Losses, Rows
from .looking import Looked

# For one treatment, chance gives a likelihood-ratio statistic this large about once in 5,000 looks.
_UNEQUAL_LOSSES = 14.0
_OPEN = Reason("last_is_open", "in the last time, which is still open")
_PENDING = Reason("pending", "with an outcome that is still to come")
_BEHIND = Reason("behind_pending", "behind a record whose outcome is still to come")


def held_back(looked: Looked) -> dict[Reason, Tally]:
    """The people who do not count yet, by reason."""
    rows, census = looked.counted.rows, looked.census
    if looked.counted.is_open is None and rows.pending is None:
        return {}
    is_open = (
        np.zeros(len(rows), bool) if looked.counted.is_open is None else looked.counted.is_open
    )
    everyone, still_open, pending = (
        each.by_group() for each in (rows, rows.take(is_open), rows.take(rows.is_pending))
    )
    behind = [
        _less(whole, Part(whole.group, *census.of(i)), still_open[i], pending[i])
        for i, whole in enumerate(everyone)
    ]
    held = {_OPEN: Tally.of(still_open), _PENDING: Tally.of(pending), _BEHIND: Tally.of(behind)}
    return {why: tally for why, tally in held.items() if not tally.is_empty}


def _less(whole: Part, *others: Part) -> Part:
    records = whole.records - sum(part.records for part in others)
    if whole.events is None:
        return Part(whole.group, records)
    return Part(whole.group, records, whole.events - sum(part.events or 0 for part in others))


def with_the_trials_labels(counts: Mapping[Reason, int], rows: Rows) -> dict[Reason, Tally]:
    """Rows were counted under the labels that they had, before those were known as its groups."""
    groups, result = rows.coding.groups, {}
    spellings = Spellings(groups)
    for why, tally in ((why, as_tally(count)) for why, count in counts.items()):
        parts = {
            None if part.group is None else spellings.label(part.group): part
            for part in tally.parts
        }
        if parts.keys() & set(groups):
            nobody = Part(None, 0, None if tally.parts[0].events is None else 0)
            parts = dict.fromkeys(groups, nobody) | parts
        labelled = (part._replace(group=group) for group, part in parts.items())
        result[why] = Tally.of(labelled, is_filled_in=tally.is_filled_in)
    return result


def not_in_the_test(summary: Summary) -> dict[str, Tally]:
    """Of those counted in one comparison: the people and the events that were not bet on."""
    labels = summary.subject.control, summary.subject.treatment
    return {
        code: Tally.of(
            Part(label, 0, count) if code.startswith("events") else Part(label, count)
            for label, count in zip(labels, counts, strict=True)
        )
        for code, counts in summary.unused.items()
        if any(counts)
    }


def unequal_losses(
    losses: Mapping[Label | None, Losses], groups: Sequence[Label]
) -> Iterator[Caveat]:
    """A doubt if blanks cost one group a larger share of its records than chance explains."""
    control, *treatments = groups
    for treatment in treatments:
        pair = [losses.get(group, Losses(0, 0)) for group in (control, treatment)]
        if _likelihood_ratio(*pair) >= _UNEQUAL_LOSSES + 2 * math.log(len(treatments)):
            first, second = (
                f"{lost:,} of {among:,} ({percent(round(lost / among, 3))}) in {quoted(group)}"
                for (lost, among), group in zip(pair, (control, treatment), strict=True)
            )
            yield doubt(
                "unequal_losses",
                f"The groups lost different shares of their records to blanks: {first}, and "
                f"{second}. Those who are left may no longer be comparable. If a blank has a "
                "meaning, such as zero, censored or a failure, say so with the option 'missing'.",
            )


def _likelihood_ratio(one: Losses, other: Losses) -> float:
    """The statistic G against one rate of loss in both groups."""

    def log_likelihood(lost: int, among: int) -> float:
        return sum(n * math.log(n / among) for n in (lost, among - lost) if n)

    pooled = log_likelihood(one.lost + other.lost, one.among + other.among)
    return 2 * (log_likelihood(*one) + log_likelihood(*other) - pooled)
