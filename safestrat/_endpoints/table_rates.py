"""The two rates of a 2x2 table that has a given effect."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.bet.projection import fit_odds_ratio


def rates_with(
    effect: str, size: float, na: Any, nb: Any, successes: Any
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each table's control and treatment rate, if it had this effect and these successes in all."""
    if effect == "odds_ratio":
        rates = np.empty((len(successes), 4))
        fit_odds_ratio(np.column_stack([na, nb, successes]).astype(np.float64), size, rates)
        return rates[:, 0], rates[:, 2]
    ratio, difference = (size, 0) if effect == "risk_ratio" else (1, size)
    b = ratio * (successes - nb * difference) / (na + nb * ratio) + difference
    # Where the effect does not fit, one of the rates stops at 0 or 1.
    b = np.clip(b, np.maximum((successes - na) / nb, 0), np.minimum(successes / nb, 1))
    return np.clip((successes - nb * b) / na, 0, 1), b
