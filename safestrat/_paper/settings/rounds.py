"""How many blocks of each stratum a round of the mean effect takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base import checks, labels
from ..._base.labels import Label
from ..._base.limits import MAX_COUNT

# Strata that weigh this little together are not waited for. Their effect is then allowed to be
# anything, which widens the interval by twice their weight.
_NEGLIGIBLE_WEIGHT = 0.002
_EFFICIENT = 0.9


def checked_sizes(sizes: Any, weights: Mapping[Label, float]) -> dict[Label, int]:
    """The blocks that a round takes from each stratum; by default, about as the weights."""
    strata = list(weights)
    if sizes is None:
        shares = labels.normalised(list(weights.values()), "weights")
        return dict(zip(strata, _proportional(shares), strict=True))
    given = labels.by_label(
        sizes, "round_sizes", lambda v, name: checks.whole(v, name, 0, MAX_COUNT)
    )
    result = dict(zip(strata, labels.aligned(given, "round_sizes", strata), strict=True))
    if not any(result[stratum] and weights[stratum] for stratum in strata):
        raise ValueError("round_sizes must take a block from some stratum that has weight")
    return result


def _proportional(shares: list[float]) -> list[int]:
    """The smallest round that uses blocks well, if they arrive in proportion to the weights."""
    weights = np.array(shares)
    ascending = np.sort(weights)
    least = ascending[np.searchsorted(np.cumsum(ascending), _NEGLIGIBLE_WEIGHT, side="right")]
    taken = weights >= least
    sizes = np.zeros(len(weights))
    for fewest in np.arange(0.5, 10.5, 0.25):
        sizes[taken] = np.maximum(np.round(fewest * weights[taken] / least), 1)
        rounds_per_block = (weights[taken] / sizes[taken]).min()
        variance_per_round = (weights[taken] ** 2 / sizes[taken]).sum()
        if rounds_per_block / variance_per_round >= _EFFICIENT:
            break
    return [int(size) for size in sizes]
