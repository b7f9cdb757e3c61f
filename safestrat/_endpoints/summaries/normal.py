"""The t test of an effect on two groups' means, from sums by stratum, period and group."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.results import Interval
from ..._input.rows import CUBES, PRODUCTS, Rows

Floats = NDArray[np.float64]


class Sums(NamedTuple):
    """By block and group. The variables are the outcome, its denominator and its covariates."""

    people: Floats
    means: Floats
    # Of the deviations from those means: for each pair of variables, and the outcome's cubes.
    products: Floats
    cubes: Floats

    @classmethod
    def of(cls, rows: Rows, block: NDArray[np.intp]) -> "Sums":
        """Of two groups' rows. Each is one person, or holds the means and products of several."""
        measures, people = rows.measures, rows.people.astype(float)
        own = [measures["outcome"], measures.get("denominator", np.ones(len(rows)))]
        values = np.column_stack([*own, measures.get("covariates", np.empty((len(rows), 0)))])
        arm, size, width = 2 * block + rows.group, 2 * block.max(initial=-1) + 2, values.shape[1]

        def total(terms: Floats) -> Floats:
            return np.bincount(arm, terms, size).astype(np.float64)

        # From the first row, so that large values do not cancel.
        origin, counts = values[:1].sum(axis=0), total(people)
        means = np.column_stack([total(people * each) for each in (values - origin).T])
        means /= np.maximum(counts, 1)[:, None]
        gaps = values - origin - means[arm]
        within = np.zeros((len(rows) if PRODUCTS in measures else 1, width, width))
        if PRODUCTS in measures:
            given = [0, *([1] * ("denominator" in measures)), *range(2, width)]
            within[np.ix_(range(len(rows)), given, given)] = measures[PRODUCTS].reshape(
                -1, len(given), len(given)
            )
        products = np.empty((size, width, width))
        for i, j in zip(*np.triu_indices(width), strict=True):
            terms = people * gaps[:, i] * gaps[:, j] + within[:, i, j]
            products[:, i, j] = products[:, j, i] = total(terms)
        cubes = people * gaps[:, 0] ** 3 + 3 * gaps[:, 0] * within[:, 0, 0] + measures.get(CUBES, 0)
        parts = counts, means + origin, products, total(cubes)
        return cls(*(each.reshape(-1, 2, *each.shape[1:]) for each in parts))

    def take(self, blocks: NDArray[np.bool_]) -> "Sums":
        return Sums(*(each[blocks] for each in self))


class Normal(NamedTuple):
    """The control's mean and the treatment's, like for like, with their errors' variances."""

    means: tuple[float, float]
    variances: tuple[float, float]
    freedom: float = math.inf
    # The variance of an error that both share, from the covariates' overall mean.
    shared: float = 0.0
    # The outcome's variance over that of the difference.
    information: float = 0.0

    @classmethod
    def of(cls, sums: Sums) -> "Normal | None":
        """None unless some block has both groups, and each group a spread.

        Blocks are weighted by na nb / (na + nb). Estimated variances would be correlated with
        skewed means. The covariates have one slope.
        """
        people, means, products, _ = sums.take(sums.people.min(axis=1, initial=1) > 0)
        freedom = people.sum(axis=0) - len(people) - (means.shape[2] - 2) / 2
        if not len(people) or freedom.min() <= 0:
            return None
        information = people.prod(axis=1) / people.sum(axis=1)
        weights, pooled = information / information.sum(), products.sum(axis=(0, 1))
        spreads = np.sqrt(np.maximum(np.diag(pooled)[2:], 1e-300))
        inverse = np.linalg.pinv(pooled[2:, 2:] / np.outer(spreads, spreads), 1e-10, hermitian=True)
        slopes = pooled[:2, 2:] / spreads @ inverse / spreads
        levels = np.einsum("b,bgv->gv", weights, means)
        centre = np.average(levels[:, 2:], axis=0, weights=people.sum(axis=0))
        tops, bottoms = (levels[:, :2] - (levels[:, 2:] - centre) @ slopes.T).T
        if bottoms.min() <= 0:
            return None
        # By the delta method, a ratio moves as this sum of the variables does.
        gradients = np.column_stack([1 / bottoms, -tops / bottoms**2])
        loadings = gradients @ np.hstack([np.eye(2), -slopes])
        squares = np.maximum(np.einsum("gi,bgij,gj->bg", loadings, products, loadings), 0)
        # One person has no spread, and gets that of their group.
        own = np.where(
            people > 1, squares / np.maximum(people - 1, 1), squares.sum(axis=0) / freedom
        )
        variances = weights**2 @ (own / people) * (people.sum(axis=0) - len(people)) / freedom
        welch = variances.sum() ** 2 / max((variances**2 / freedom).sum(), 1e-300)
        shared = (
            gradients[0] @ slopes @ pooled[2:, 2:] @ slopes.T @ gradients[0] / people.sum() ** 2
        )
        (a, b), (var_a, var_b) = (tops / bottoms).tolist(), variances.tolist()
        return cls((a, b), (var_a, var_b), max(welch, 1), float(shared), float(information.sum()))

    def estimate(self, hypothesis: Hypothesis) -> float:
        a, b = self.means
        return b / a if hypothesis.scale.is_ratio else b - a

    def score(self, hypothesis: Hypothesis) -> float:
        """The standard score against the null; 0 if there is no spread to judge it by."""
        (a, b), (var_a, var_b), null = self.means, self.variances, hypothesis.null
        gap, variance = b - a - null, var_a + var_b
        if hypothesis.scale.is_ratio:
            gap, variance = b - null * a, var_b + null**2 * var_a + (1 - null) ** 2 * self.shared
        return gap / math.sqrt(variance) if var_a + var_b > 0 else 0.0

    def interval(self, hypothesis: Hypothesis, critical: float) -> Interval:
        """The effects whose scores are within this one. For a ratio that is Fieller's interval."""
        (a, b), (var_a, var_b), whole = self.means, self.variances, hypothesis.scale.whole_range
        if var_a + var_b <= 0:
            return whole
        if not hypothesis.scale.is_ratio:
            reach = critical * math.sqrt(var_a + var_b)
            return Interval(max(b - a - reach, whole.low), min(b - a + reach, whole.high))
        u, v, w = (
            critical**2 * each for each in (var_a + self.shared, self.shared, var_b + self.shared)
        )
        top, middle, bottom = b * b - w, a * b - v, a * a - u
        # Written out, so that close means lose no digits.
        root = math.sqrt(max(a * a * w - 2 * a * b * v + b * b * u + v * v - u * w, 0))
        low = top / (middle + root) if top > 0 and middle + root > 0 else 0.0
        return Interval(low, (middle + root) / bottom if bottom > 0 else math.inf)
