"""Signs that the order of the records breaks the guarantee of pairing first in, first out."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Each field of the core's pairing, with a row for each stratum and a column for each group.
Arms = dict[str, NDArray[np.float64]]

# A sound file draws a false alarm about its outcomes less than once in a thousand.
_ALARM = 3.9
_RARE = 3e-4
# However long a sound file grows, its groups fall out of step with at most these chances.
_OUT_OF_STEP_IN_ALL = 3e-3
_OUT_OF_STEP_IN_ONE = 2e-3
# The numbers of records at which those two checks are sharpest, over about 15.
_SHARPEST_IN_ALL = 200
_SHARPEST_IN_ONE = 20

POINTER = "Use safestrat monitor, or a Trial, whose blocks keep pace with enrolment."
_ORDER_ADVICE = (
    "The guarantee needs records in an order that does not depend on their outcomes, and steady "
    "rates. Use safestrat monitor, or a Trial, for which neither matters."
)
OUT_OF_STEP = (
    "The groups' shares change along the records, or differ from the block sizes, so records are "
    "paired with others from far earlier. If rates change with time, that alone can cause a "
    "rejection."
)


def _escapes(lead: NDArray[Any], records: NDArray[Any], sharpest: float, chance: float) -> bool:
    """Robbins' boundary, which a fair walk of unit steps ever crosses with at most this chance."""
    near = np.abs(lead) > math.sqrt(-2 * sharpest * math.log(chance))
    spread = records[near] + sharpest
    return bool(
        (lead[near] ** 2 > spread * (np.log(spread / sharpest) - 2 * math.log(chance))).any()
    )


def _unit_steps(sizes: NDArray[Any]) -> NDArray[np.float64]:
    """What a record of each group adds to the treated group's lead, with mean 0 and variance 1."""
    ratio = np.sqrt(sizes[:, 0] / sizes[:, 1])
    return np.column_stack([-1 / ratio, ratio])


def fall_out_of_step(arms: NDArray[np.integer[Any]], sizes: NDArray[Any]) -> bool:
    """Whether one group ever leads by more than chance allows, if the shares were as the `sizes`.

    A record's arm is 2k for the control group of stratum k, and 2k + 1 for its treatment group.
    """
    steps = _unit_steps(sizes).ravel()
    skew = float(np.max(steps**2, initial=1))
    positions = np.arange(1, len(arms) + 1, dtype=np.float32)
    if _escapes(np.cumsum(steps[arms]), positions, _SHARPEST_IN_ALL * skew, _OUT_OF_STEP_IN_ALL):
        return True
    strata = (arms >> 1).astype(np.min_scalar_type(len(sizes)))
    counts = np.bincount(strata, minlength=len(sizes))
    starts = np.cumsum(counts) - counts
    lead = np.cumsum(steps[arms[np.argsort(strata, kind="stable")]])
    lead -= np.repeat(np.append(0, lead)[starts], counts)
    positions -= np.repeat(starts.astype(np.float32), counts)
    return _escapes(
        lead, positions, _SHARPEST_IN_ONE * skew, _OUT_OF_STEP_IN_ONE / max(len(sizes), 1)
    )


def end_out_of_step(arms: Arms) -> bool:
    """The same, judged by the counts alone."""
    steps, records = _unit_steps(arms["size"]), arms["records"]
    lead, total = np.atleast_1d((steps * records).sum()), np.atleast_1d(records.sum())
    return _escapes(
        lead, total, _SHARPEST_IN_ALL * np.max(steps**2, initial=1), _OUT_OF_STEP_IN_ALL
    )


def outcome_problem(arms: Arms) -> str | None:
    """A sentence if the outcomes look sorted or drifting; else None."""
    has_both = (arms["successes"] > 0) & (arms["successes"] < arms["records"])
    mixed = {name: values[has_both] for name, values in arms.items()}
    mixed["failures"] = mixed["records"] - mixed["successes"]
    return _sorted_by_outcome(mixed) or _drift(mixed)


def _sorted_by_outcome(arms: Arms) -> str | None:
    """The Wald-Wolfowitz runs test over all arms, or one arm that is perfectly sorted."""
    records, changes = arms["records"], arms["changes"]
    expected = 2 * arms["successes"] * arms["failures"] / records
    deviation = math.sqrt((expected * (expected - 1) / (records - 1)).sum())
    # With rare events the normal approximation fails, and a few neighbours would look like order.
    has_few_changes = (expected - changes).sum() - 3 > _ALARM * deviation
    log_orders = (
        math.lgamma(s + f + 1) - math.lgamma(s + 1) - math.lgamma(f + 1)
        for s, f in zip(
            arms["successes"][changes == 1], arms["failures"][changes == 1], strict=True
        )
    )
    if not (has_few_changes or any(2 * len(records) * math.exp(-x) < _RARE for x in log_orders)):
        return None
    return (
        f"The records look sorted by outcome: it changes {changes.sum():,.0f} times within strata "
        f"and groups, where chance gives {expected.sum():,.0f}. {_ORDER_ADVICE}"
    )


def _drift(arms: Arms) -> str | None:
    """A rank test for trend: in one direction over all arms, or in each arm's own."""
    records = arms["records"]
    if not len(records):
        return None
    centred = arms["moment"] - arms["successes"] * (records + 1) / 2
    variances = arms["successes"] * arms["failures"] * (records + 1) / 12
    common = (centred / records).sum() / math.sqrt((variances / records**2).sum())
    # The cube root of a mean chi-square is close to normal (Wilson and Hilferty).
    spread = 2 / (9 * len(records))
    separate = (np.cbrt((centred**2 / variances).mean()) - 1 + spread) / math.sqrt(spread)
    if max(abs(common), separate) <= _ALARM:
        return None
    return (
        "The success rate drifts strongly with the order of the records, or they are sorted by "
        f"outcome. {_ORDER_ADVICE}"
    )
