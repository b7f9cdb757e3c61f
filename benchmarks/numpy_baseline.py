"""The test and the sequence for one stratum of pairs with crosstalk="none", in vectorised NumPy."""

import numpy as np

PRIOR = 0.18


def posterior_means(y):
    return (np.cumsum(y) - y + PRIOR) / (np.arange(len(y)) + 2 * PRIOR)


def chance(rate, y):
    return np.abs(1 - y - rate)


def log_e_path(ya, yb):
    a, b = posterior_means(ya), posterior_means(yb)
    pooled = (a + b) / 2
    return np.cumsum(
        np.log(chance(a, ya) * chance(b, yb) / (chance(pooled, ya) * chance(pooled, yb)))
    )


def interval(ya, yb, points=200, alpha=0.05, chunk=50):
    """Rejected grid points are dropped after each chunk. The cubic is solved by cosines."""
    estimates = posterior_means(ya)[:, None], posterior_means(yb)[:, None], ya[:, None], yb[:, None]
    d, log_e = np.linspace(-0.99, 0.99, points), np.zeros(points)
    for start in range(0, len(ya), chunk):
        a, b, sa, sb = (column[start : start + chunk] for column in estimates)
        c2 = (3 * d - 2 - a - b) / 2
        c1 = (d * d - 2 * d * (1 + a) + a + b) / 2
        c0 = a * d * (1 - d) / 2
        radius = np.sqrt(c2 * c2 / 9 - c1 / 3)
        cosine = np.clip(
            (c2 * c1 / 6 - c2 * c2 * c2 / 27 - c0 / 2) / (radius * radius * radius), -1, 1
        )
        x = 2 * radius * np.cos((np.arccos(cosine) - 2 * np.pi) / 3) - c2 / 3
        path = log_e + np.cumsum(
            np.log(chance(a, sa) * chance(b, sb) / (chance(x, sa) * chance(x + d, sb))), axis=0
        )
        standing = path.max(axis=0) < -np.log(alpha)
        d, log_e = d[standing], path[-1, standing]
    return d[0], d[-1]
