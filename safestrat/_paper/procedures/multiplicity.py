"""Which strata have an effect, from their current e-values."""

import math
from collections.abc import Mapping

import numpy as np

from ..._base.labels import Label


def e_holm(log_e_values: Mapping[Label, float], alpha: float) -> tuple[Label, ...]:
    """Closed testing: a stratum is chosen if every set that holds it averages 1 / alpha."""
    scaled = np.exp(np.minimum(np.array(list(log_e_values.values())) + math.log(alpha), 100))
    needed = 1 + np.maximum(1 - scaled, 0).sum()
    return tuple(label for label, e in zip(log_e_values, scaled, strict=True) if e >= needed)


def e_bh(log_e_values: Mapping[Label, float], alpha: float) -> tuple[Label, ...]:
    """The k largest of K, for the greatest k at which they all reach K / (k alpha)."""
    descending = np.sort(list(log_e_values.values()))[::-1]
    count = len(descending)
    passing = descending[descending >= np.log(count / np.arange(1, count + 1)) - math.log(alpha)]
    needed = passing.min(initial=math.inf)
    return tuple(label for label, log_e in log_e_values.items() if log_e >= needed)
