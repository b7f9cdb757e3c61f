"""The score of a 2x2 table against an effect on any of the three scales.

It has Mantel and Haenszel's weights, and Miettinen and Nurminen's variance.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core.bet.projection import fit_difference
from ..table_rates import rates_with

Floats = NDArray[np.float64]


def score_terms(effect: str, value: float, tables: NDArray[Any]) -> tuple[Floats, Floats]:
    """For rows of (ya, na, yb, nb) with both groups: how far each table's effect lies above
    `value`, and the variance of that if `value` is true. With no effect they are the terms of the
    Cochran-Mantel-Haenszel test."""
    tables = np.ascontiguousarray(tables, np.float64)
    ya, na, yb, nb = tables.T
    weight, correction = na * nb / (na + nb), (na + nb) / (na + nb - 1)
    if effect == "odds_ratio":
        a, b = rates_with(effect, value, na, nb, ya + yb)
        control, treated = na * a * (1 - a), nb * b * (1 - b)
        return yb - nb * b, correction * control * treated / np.maximum(control + treated, 1e-300)
    if effect == "risk_difference":
        fitted = np.empty_like(tables)
        fit_difference(tables, value, fitted)
        a, not_a, b, not_b = fitted.T
        variance = a * not_a / na + b * not_b / nb
        return weight * (yb / nb - ya / na - value), correction * weight**2 * variance
    # The likeliest control rate under this ratio is the smaller root of a quadratic.
    middle = value * (nb + ya) + na + yb
    root = np.sqrt(np.maximum(middle**2 - 4 * value * (na + nb) * (ya + yb), 0))
    a = 2 * (ya + yb) / (middle + root)
    variance = np.maximum(value**2 * a * (1 - a) / na + value * a * (1 - value * a) / nb, 0)
    return weight * (yb / nb - value * ya / na), correction * weight**2 * variance


def with_both_groups(tables: NDArray[Any]) -> NDArray[np.bool_]:
    """Which rows of (ya, na, yb, nb) compare anyone."""
    return np.asarray((tables[:, 1] > 0) & (tables[:, 3] > 0))
