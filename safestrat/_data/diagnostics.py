"""Looks for signs that records break an assumption, or are being wasted."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.labels import Label
from .._base.wording import counted

# Each field of the core's pairing, with a row for each stratum and a column for each group.
Arms = dict[str, NDArray[np.float64]]

# A sound file draws a false alarm about the order less than once in a thousand.
_ALARM = 3.9
_RARE = 3e-4
_LARGE_SHARE = 0.2
_LEAST_UNUSED = 20
_ORDER_ADVICE = (
    "The guarantee needs records in an order that does not depend on their outcomes: order them "
    "by enrolment, or tabulate them by period and use the conditional test."
)


def unused(arms: Arms) -> NDArray[np.float64]:
    blocks = (arms["records"] // arms["size"]).min(axis=1, keepdims=True)
    return np.asarray(arms["records"] - blocks * arms["size"])


def pairing_problems(strata: Sequence[Label], arms: Arms) -> dict[str, str]:
    mixed = _mixed(arms)
    found = {
        "one group": one_group(strata, arms["records"]),
        "spelling": _twins(strata),
        "unused": _many_unused(arms),
        "order": _sorted_by_outcome(mixed) or _drift(mixed),
    }
    return {kind: message for kind, message in found.items() if message}


def one_group(strata: Sequence[Label], records: NDArray[np.float64]) -> str | None:
    lonely = [strata[k] for k in np.flatnonzero(records.min(axis=1) == 0).tolist()]
    if not lonely:
        return None
    is_id = len(lonely) >= 20 and records.sum() < 2 * len(strata)
    return (
        f"Only one group has records in {counted(len(lonely), 'stratum', 'strata')} "
        f"({checks.listed(lonely, 5)}), so nothing can be compared there."
        + " Is the stratum an id?"
        * bool(is_id)
    )


def _twins(strata: Sequence[Label]) -> str | None:
    first: dict[str, Label] = {}
    for label in strata:
        twin = first.setdefault(str(label).strip().casefold(), label)
        if twin != label:
            return f"The strata {checks.listed([twin, label])} look alike, but are kept apart."
    return None


def table_problems(counts: NDArray[np.int64], strata: NDArray[np.int32]) -> Iterator[str]:
    """Of rows of (ya, na, yb, nb)."""
    if len(counts) > 2 and counts.any() and (2 * counts == counts.sum(axis=0)).all(axis=1).any():
        yield "One row is the sum of the others. If it is a total, every outcome is counted twice."
    order = np.argsort(strata, kind="stable")
    steps = np.diff(counts[order], axis=0)[np.diff(strata[order]) == 0]
    if len(steps) >= 4 and (steps >= 0).all() and (steps[:, 1::2] > 0).all():
        yield "The counts rise in every row. Each row must hold new outcomes, not running totals."


def _many_unused(arms: Arms) -> str | None:
    waiting, total = unused(arms).sum(), arms["records"].sum()
    if waiting < max(_LEAST_UNUSED, _LARGE_SHARE * total):
        return None
    message = f"{waiting:,.0f} of {total:,.0f} records ({waiting / total:.0%}) are in no block."
    control, treated = arms["records"].sum(axis=0)
    if min(control, treated) == 0:
        return message
    ratio = Fraction(float(max(control, treated) / min(control, treated)))
    # The smallest blocks that use nine tenths of the records, if there are any.
    for denominator in (1, 2, 3, 4):
        sizes = sorted(
            ratio.limit_denominator(denominator).as_integer_ratio(), reverse=bool(control > treated)
        )
        if unused({**arms, "size": np.array(sizes, dtype=float)}).sum() <= 0.1 * total:
            return f"{message} Block sizes na={sizes[0]}, nb={sizes[1]} would fit the allocation."
    return f"{message} Set na and nb for each stratum to fit its allocation, or tabulate by period."


def _mixed(arms: Arms) -> Arms:
    """The arms that have both successes and failures."""
    has_both = (arms["successes"] > 0) & (arms["successes"] < arms["records"])
    mixed = {name: values[has_both] for name, values in arms.items()}
    return {**mixed, "failures": mixed["records"] - mixed["successes"]}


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
