"""A test of all the data as they stand, for trials whose outcomes may still change."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.caveats import Caveat, doubt
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.results import Interval
from .._core.numeric.permutation import tails
from .._input.rows import Rows
from .._input.stretches import stretches

Floats = NDArray[np.float64]

_MOST_PERIODS = 100
_FEWEST_IN_A_BLOCK = 12
# As in the bet on a step's total: the units to a standard deviation, and the information of a block
# from which they grow finer.
_UNITS = 16.1803
_LARGE_BLOCK = 25
# Groups are uneven once there are this many people, and their shares are this far from a half, and
# further than chance would put them.
_ENOUGH_TO_TELL = 40
_UNEVEN = 0.08

TOO_SKEWED = doubt(
    "too_skewed",
    "The outcome is too skewed for the normal approximation, with so few in the smaller group. "
    "Wait for more data, or use an exact test.",
)


class OneLook(NamedTuple):
    # On the hypothesis's side or sides. Without a plan it is one over an e-value, and may exceed 1.
    p_value: float
    is_above: bool
    # At the look's own level.
    interval: Interval
    caveats: tuple[Caveat, ...] = ()

    @classmethod
    def of(cls, hypothesis: Hypothesis, below: float, above: float, ends: Interval) -> "OneLook":
        """From the p-value of each side. The interval is made to agree with the test."""
        falls, rises = hypothesis.sides
        is_above = rises and (above <= below or not falls)
        p_value = min((falls + rises) * (above if is_above else below), 1.0)
        (low, high), null = hypothesis.one_sided(ends), hypothesis.null
        if p_value > hypothesis.alpha:
            low, high = min(low, null), max(high, null)
        elif is_above:
            low, high = max(low, null), max(high, null)
        else:
            low, high = min(low, null), min(high, null)
        return cls(p_value, is_above, Interval(low, high))


def periods(rows: Rows) -> NDArray[np.int32]:
    """Of entry. People are compared within these, so that a rollout does no harm."""
    return stretches(rows, _MOST_PERIODS, _FEWEST_IN_A_BLOCK)


def blocks_of(rows: Rows) -> NDArray[np.int32]:
    """A number for each row's period and stratum."""
    return periods(rows) * np.int32(len(rows.strata)) + rows.stratum


def permutation_tails(
    residuals: Floats, is_treated: NDArray[np.bool_], block: NDArray[Any], *, is_fine: bool = False
) -> tuple[float, float]:
    """The exact chances that the treated have at most and at least their total, if they are drawn
    at random in each block. Rounding must be `is_fine` where the null moves one group's ties."""
    people, treated = np.bincount(block), np.bincount(block, is_treated)
    information = treated * (1 - treated / np.maximum(people, 1))
    centred = residuals - (np.bincount(block, residuals) / np.maximum(people, 1))[block]
    order = np.flatnonzero(information[block] > 0)
    order = order[np.argsort(block[order], kind="stable")]
    deviation = float(centred[order].std()) if len(order) else 0.0
    # Less than this is mere rounding.
    if deviation <= 1e-14 * np.abs(residuals).max(initial=0):
        return 1.0, 1.0
    finer = math.sqrt(max(information.max() / _LARGE_BLOCK, 1)) if is_fine else 1
    scores = np.rint(centred[order] * (_UNITS * finer / deviation))
    starts = np.append(0, np.cumsum(people[information > 0])).astype(np.int64)
    return tails(scores, is_treated[order], starts)


def are_uneven(treated: Any, people: Any) -> Any:
    """A permutation test gives both groups one spread. Where the groups are uneven and the smaller
    spreads more, that would be taken for a difference in their means."""
    return (people > _ENOUGH_TO_TELL) & (
        abs(treated - people / 2) > np.maximum(_UNEVEN * people, 1.25 * np.sqrt(people))
    )


def at_least_normal(tails: tuple[float, float], score: float) -> tuple[float, float]:
    """The p-values below and above, raised to those of a standard score. They stay exact."""
    below, above = (math.erfc(side * score / math.sqrt(2)) / 2 for side in (-1, 1))
    return max(tails[0], below), max(tails[1], above)


def p_value_of_a_bet(rejects: Callable[[float], bool], level: float) -> float:
    """A bet serves one level. So this is the least of that level's doubles and halves at which it
    rejects, as it must at all higher ones."""
    p_value = 1.0
    for doublings in range(math.floor(math.log2(0.25 / level)), -21, -1):
        if not rejects(level * 2.0**doublings):
            break
        p_value = level * 2.0**doublings
    return p_value
