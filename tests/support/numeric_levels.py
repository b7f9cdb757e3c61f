"""The level of the test of a number as it is shipped: through `Trial`, with its own seeds."""

import math
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
from scipy.stats import binom

import safestrat as ss
from safestrat._endpoints.numeric.betting import Betting

ALPHA = 0.025
SIDES = {"greater": 1, "less": -1}
# Tables are tried if they are this likely, and lean this many standard errors toward the side.
_LIKELY = 2e-6
_LEANING = 0.7


@contextmanager
def no_intervals():
    """The search for an interval takes most of a look's time, and has no part in the decision."""

    def unbounded(self, is_rising, estimate, error):
        return np.full(len(self.steps), -math.inf if is_rising else math.inf)

    with patch.object(Betting, "ends", unbounded):
        yield


def one_sided(side, size, bounds, **more):
    outcome = ss.Numeric("y", bounds=bounds)
    settings = {"alternative": side, "alpha": ALPHA, "planned": size, "treatment": 1}
    return ss.Trial(group="arm", control=0, outcome=outcome, **settings, **more)


def level_on_tables(size, side, bounds, rate=0.5, share=0.5):
    """The chance to reject at one look, when 0/1 outcomes have one rate in both groups.

    Unlikely tables count as rejections.
    """
    nb = round(share * size)
    na = size - nb
    ya, yb = np.arange(na + 1)[:, None], np.arange(nb + 1)
    chances = binom.pmf(ya, na, rate) * binom.pmf(yb, nb, rate)
    error = math.sqrt(rate * (1 - rate) * (1 / na + 1 / nb))
    leans = SIDES[side] * (yb / nb - ya / na) > _LEANING * error
    level, arm = chances[leans & (chances < _LIKELY)].sum(), 1 * (np.arange(size) >= na)
    with no_intervals():
        for a, b in np.argwhere(leans & (chances >= _LIKELY)):
            y = np.append(np.arange(na) < a, np.arange(nb) < b).astype(float)
            level += (
                chances[a, b] * one_sided(side, size, bounds).look({"arm": arm, "y": y}).rejected
            )
    return level


def scores(seed, size, levels, share, difference):
    """Binomial scores from 0 to `levels` - 1, over ten days, whose means differ by so much."""
    rng, top = np.random.default_rng([seed, size, levels]), levels - 1
    arm = 1 * (np.arange(size) < share * size)
    y = rng.binomial(top, 0.4 + arm * difference / top).astype(float)
    return {"arm": arm, "y": y, "day": rng.integers(0, 10, size)}


def scores_reject(seed, side, size, levels, share, has_bounds, margin=0.0, time=None):
    """The true difference is the margin, given toward the side that is tested."""
    null = -SIDES[side] * margin
    trial = one_sided(side, size, (0, levels - 1) if has_bounds else None, null=null, time=time)
    with no_intervals():
        return trial.look(scores(seed, size, levels, share, null)).rejected


def scores_are_missed(seed, size, levels, share, has_bounds, difference, time=None):
    """Whether the 95% interval lies above the true difference, and whether below."""
    outcome = ss.Numeric("y", bounds=(0, levels - 1) if has_bounds else None)
    trial = ss.Trial(group="arm", control=0, outcome=outcome, planned=size, time=time)
    low, high = trial.look(scores(seed, size, levels, share, difference)).interval
    return low > difference, high < difference
