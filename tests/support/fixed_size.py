"""The textbook size of a fixed-n trial."""

import numpy as np
from scipy.stats import norm


def fixed_pairs(a, b):
    """For 80% power in the CMH test, with strata of equal size."""
    pooled = (a + b) / 2
    null, true = np.mean(2 * pooled * (1 - pooled)), np.mean(a * (1 - a) + b * (1 - b))
    return ((norm.ppf(0.975) * null**0.5 + norm.ppf(0.8) * true**0.5) / np.mean(b - a)) ** 2
