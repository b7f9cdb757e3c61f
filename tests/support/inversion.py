"""Intervals found without cells, to compare the cells with."""

import numpy as np

import safestrat as ss

from . import reference


def exact_interval(blocks, near, crosstalk):
    """The differences that a test of that one point never rejects, by bisection around `near`."""

    def rejects(null):
        return (
            abs(null) >= 1
            or ss.SafeTest(null=null, crosstalk=crosstalk, history=False).update(blocks).rejected
        )

    inner = next(
        point for point in np.linspace(*near, 9)[[4, 3, 5, 2, 6, 1, 7]] if not rejects(point)
    )
    ends = []
    for outside in (near.low - near.width / 4, near.high + near.width / 4):
        inside = inner
        for _ in range(13):
            middle = (inside + outside) / 2
            inside, outside = (inside, middle) if rejects(middle) else (middle, outside)
        ends.append((inside + outside) / 2)
    return ss.Interval(*ends)


def brute_force_mean(blocks, strata, crosstalk, points, alpha=0.05):
    """The universal method's interval for equal weights, from every vector of a grid."""
    grid = np.linspace(-1, 1, points + 2)[1:-1]
    means = np.linspace(grid[0], grid[-1], strata * (points - 1) + 1)
    paths = {
        name: reference.own_paths(
            reference.log_bets(name, blocks, strata, grid, grid), blocks.stratum, strata
        )
        for name in reference.members(crosstalk)
    }
    standing = np.ones(len(means), bool)
    for j in range(len(blocks)):
        standing &= reference.mixed(
            crosstalk, lambda name, j=j: _least_sums(paths[name][j])
        ) < -np.log(alpha)
    return ss.Interval(means[standing][0], means[standing][-1])


def _least_sums(log_e_by_stratum):
    """For each sum of grid positions, the least total log E."""
    least, *others = log_e_by_stratum
    for other in others:
        longer = np.full(len(least) + len(other) - 1, np.inf)
        for shift, value in enumerate(other):
            window = longer[shift : shift + len(least)]
            np.minimum(window, least + value, out=window)
        least = longer
    return least
