"""Signs that records are being wasted, or that strata are not what they seem."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.caveats import Caveat
from ..._base.labels import Label
from ..._base.wording import counted
from ..._input.fields.spelling import key_of
from ..._input.suspicions import strata_alike
from .order_checks import POINTER, Arms


def unused(arms: Arms) -> NDArray[np.float64]:
    """The records that are in no block, by stratum and group."""
    blocks = (arms["records"] // arms["size"]).min(axis=1, keepdims=True)
    return np.asarray(arms["records"] - blocks * arms["size"])


def on_the_strata(strata: Sequence[Label], records: NDArray[Any]) -> Iterator[Caveat]:
    """`records` are by stratum and group."""
    if lonely := [strata[k] for k in np.flatnonzero(records.min(axis=1) == 0).tolist()]:
        is_id = len(lonely) >= 20 and records.sum() < 2 * len(strata)
        yield Caveat(
            "one_group",
            f"Only one group has records in {counted(len(lonely), 'stratum', 'strata')} "
            f"({checks.listed(map(str, lonely), 5)}), so nothing can be compared there."
            + (" Is the stratum an id?" if is_id else ""),
        )
    yield from strata_alike.suspected(strata, key_of)


def better_sizes(arms: Arms, fall_out_of_step: Callable[[NDArray[Any]], bool]) -> str:
    """Other block sizes are advised only if the records keep in step with them."""
    control, treated = arms["records"].sum(axis=0)
    ratio = Fraction(float(max(control, treated) / max(min(control, treated), 1)))
    # The smallest blocks that use nine tenths of the records, if there are any.
    for denominator in (1, 2, 3, 4) if min(control, treated) else ():
        pair = sorted(
            ratio.limit_denominator(denominator).as_integer_ratio(), reverse=bool(control > treated)
        )
        sizes = np.tile(np.array(pair, dtype=float), (len(arms["size"]), 1))
        if unused({**arms, "size": sizes}).sum() <= 0.1 * (
            control + treated
        ) and not fall_out_of_step(sizes):
            return (
                f"If the allocation was fixed so throughout, block sizes na={pair[0]}, "
                f"nb={pair[1]} "
                f"would fit it. If not: {POINTER[0].lower()}{POINTER[1:]}"
            )
    return POINTER
