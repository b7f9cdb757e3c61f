"""The least-squares fit of the outcome on the group and the covariates, within layers.

A layer is a stratum, or a block of concurrent people in one.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.by_index import sums_by
from ..._base.threads import slices
from ..comparison import by_role
from .contrast import Contrast

Floats = NDArray[np.float64]

# A direction with less than this share of the largest variance is taken to be collinear.
_COLLINEAR = 1e-10
_ROUNDING = 1e-20


class Fit(NamedTuple):
    # None if no layer has both groups, or the covariates tell the groups apart.
    estimate: float | None
    # Robust to unequal variances (MacKinnon and White's HC1). It is infinite if the fit leaves
    # nothing to judge it by.
    error: float
    # The share of the variance within layers and groups that the covariates remove.
    explained: float
    # For each covariate, the standard score of its difference between the groups.
    imbalance: Floats
    # For each person: the group and the outcome, less what their layer and covariates predict.
    group: Floats
    outcome: Floats
    # The degrees of freedom of its error.
    freedom: int = 0

    def scores_by(self, places: NDArray[Any], estimates: Floats) -> tuple[Floats, Floats]:
        """For each place: the sum of its people's scores against its estimate, and of their
        squares."""
        sums = np.zeros((2, len(estimates)))
        for rows in slices(len(places), max(2**15, 4 * len(estimates))):
            own, group = places[rows].astype(np.intp), self.group[rows]
            terms = group * (self.outcome[rows] - estimates[own] * group)
            sums += [np.bincount(own, each, len(estimates)) for each in (terms, terms**2)]
        return sums[0], sums[1]


def fit(outcome: Floats, is_treated: NDArray[Any], covariates: Floats, layers: NDArray[Any]) -> Fit:
    """The coefficient of the group, with an intercept for each layer."""
    sizes = sums_by(layers, int(layers.max(initial=0)) + 1)

    def centre(values: Floats) -> None:
        # From the first value, so that a constant column comes out as exactly 0.
        values -= values[:1].copy()
        means = sums_by(layers, len(sizes), values) / np.maximum(sizes, 1)
        for rows in slices(len(values)):
            values[rows] -= means[layers[rows]]

    # Copies, which are changed in place: a trial may have millions of people.
    y, z, x = (
        np.array(each, np.float64, order="C") for each in (outcome, is_treated, covariates.T)
    )
    for values in (y, z, *x):
        centre(values)
    plain, rank, imbalance = _residual_sum(y, z), 0, np.zeros(covariates.shape[1])
    group_variance, total = float(z @ z), float(y @ y)
    if covariates.size and group_variance:
        x /= np.maximum(np.sqrt(np.einsum("ij,ij->i", x, x)), 1e-300)[:, None]
        spreads = sum(x[:, rows] ** 2 @ z[rows] ** 2 for rows in slices(len(z)))
        imbalance = x @ z / np.sqrt(np.maximum(spreads, group_variance / len(z)))
        variances, axes = np.linalg.eigh(x @ x.T)
        is_kept = variances > _COLLINEAR
        inverse = axes[:, is_kept] / variances[is_kept] @ axes[:, is_kept].T
        rank = int(is_kept.sum())
        for values in (y, z):
            coefficients = inverse @ (x @ values)
            for rows in slices(len(values)):
                values[rows] -= coefficients @ x[:, rows]
    if float(z @ z) <= _COLLINEAR * group_variance or not group_variance:
        return Fit(None, math.inf, 0.0, imbalance, z, y)
    estimate, freedom = float(z @ y / (z @ z)), len(y) - np.count_nonzero(sizes) - 1 - rank
    error, explained = math.inf, 0.0
    if freedom > 0:
        terms = (z[rows] * (y[rows] - estimate * z[rows]) for rows in slices(len(y)))
        error = math.sqrt(sum(each @ each for each in terms) * len(y) / freedom) / float(z @ z)
    if error**2 * float(z @ z) * len(y) <= _ROUNDING * total:
        error = math.inf
    if freedom > 0 and rank and plain > 0:
        explained = max(1 - _residual_sum(y, z) / freedom / (plain / (freedom + rank)), 0.0)
    return Fit(estimate, error, explained, imbalance, z, y, int(freedom))


def _residual_sum(y: Floats, z: Floats) -> float:
    """The sum of squares that is left of y after its regression on z."""
    return max(float(y @ y - (y @ z) ** 2 / max(float(z @ z), 1e-300)), 0.0)


def fit_contrast(contrast: Contrast, covariates: Floats, layers: NDArray[Any]) -> Fit:
    """The position at which the residuals do not go with the group, with the delta method's error.

    Its `outcome` is linearised, so that its scores are those of a plain regression.
    """
    y, is_treated, n = contrast.outcome, contrast.is_treated, contrast.denominator
    plain = fit(y, is_treated, covariates, layers)
    if contrast.is_a_shift or plain.estimate is None:
        return plain
    n, group, slope = np.ones(len(y)) if n is None else n, plain.group, contrast.slope
    # R moves with the residuals' sum, which takes this much from each one's weight.
    tilt = float(group @ n) / max(float(n.sum()), 1e-300)
    top, bottom = float((group - tilt) @ y), float((group - tilt) @ slope)
    if bottom <= 0 or (contrast.scale.is_ratio and top >= bottom * (1 - _COLLINEAR)):
        is_known = contrast.scale.is_ratio and (bottom > 0 or top < 0)
        estimate = math.copysign(math.inf, top) if is_known else None
        return plain._replace(estimate=estimate, error=math.inf)
    theta = top / bottom
    position = -math.log1p(-theta) if contrast.scale.is_ratio else theta
    residuals = y - theta * slope
    left = fit(residuals - residuals.sum() / n.sum() * n, is_treated, covariates, layers)
    information, share = float(group @ group), float(is_treated.mean())
    weights = np.where(is_treated, 1 - tilt / (1 - share), 1 + tilt / share)
    influence = left.outcome * weights * information / bottom
    influence /= 1 - theta if contrast.scale.is_ratio else 1
    error = math.inf
    if left.error < math.inf and np.abs(left.outcome).max() > _COLLINEAR * np.abs(y).max():
        # Beside a ratio it is usual to count one parameter fewer, as R's vcovCL does.
        squares = float(np.square(group * influence).sum()) * len(y) / (left.freedom + 1)
        error = math.sqrt(squares) / information
    return left._replace(estimate=position, error=error, outcome=influence + position * group)


def by_stratum(
    contrast: Contrast, strata: NDArray[Any], count: int, roles: NDArray[np.int8]
) -> tuple[Floats, Floats]:
    """Each stratum's own position, without covariates, and the delta method's error; or NaN."""
    y, n = contrast.outcome, contrast.denominator
    n = np.ones(len(y)) if n is None else n
    sums, sizes = (by_role(strata, count, roles, each) for each in (y, n))
    with np.errstate(divide="ignore", invalid="ignore"):
        means = sums / sizes
        squares = by_role(strata, count, roles, (y - means[strata, roles] * n) ** 2)
        variances = squares / (sums if contrast.scale.is_ratio else sizes) ** 2
        places = np.log(means) if contrast.scale.is_ratio else means
        return places[:, 1] - places[:, 0], np.sqrt(variances[:, :2].sum(axis=1))
