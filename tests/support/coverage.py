"""How often each sequence ever misses its true value. No truth lies on a cell's edge."""

import numpy as np

import safestrat as ss

from .samples import STRATA

WEIGHTS = {0: 0.5, 1: 0.3, 2: 0.2}
# Control rates, treatment rates, and arrival shares; None chooses from the outcomes so far.
SITUATIONS = {
    "equal effects": ([0.113, 0.307, 0.611], [0.224, 0.418, 0.722], [1 / 3] * 3),
    "opposite effects": ([0.2003, 0.703, 0.501], [0.611, 0.297, 0.503], [1 / 3] * 3),
    "uneven arrival": ([0.213, 0.407, 0.051], [0.331, 0.302, 0.417], [0.9, 0.09, 0.01]),
    "chosen from outcomes": ([0.213, 0.407, 0.551], [0.331, 0.502, 0.417], None),
}


def differences(a, b):
    return b - a


def mean(a, b):
    return (b - a) @ list(WEIGHTS.values())


# The class, its settings, and its true value or values.
SEQUENCES = {
    "strata together": (ss.StratumCS, {"strata": STRATA, "simultaneous": True}, differences),
    "ratios together": (
        ss.StratumCS,
        {"strata": STRATA, "simultaneous": True, "effect": "risk_ratio", "crosstalk": "mix"},
        lambda a, b: b / a,
    ),
    "minimum": (ss.MinCS, {"strata": STRATA}, lambda a, b: min(b - a)),
    "minimum, upper, switch": (
        ss.MinCS,
        {"strata": STRATA, "side": "upper", "combiner": ss.Switch()},
        lambda a, b: min(b - a),
    ),
    "maximum ratio, pseudo-Bayes": (
        ss.MaxCS,
        {"strata": STRATA, "effect": "risk_ratio", "combiner": ss.PseudoBayes()},
        lambda a, b: max(b / a),
    ),
    "maximum, upper": (ss.MaxCS, {"strata": STRATA, "side": "upper"}, lambda a, b: max(b - a)),
    "mean": (ss.MeanCS, {"weights": WEIGHTS}, mean),
    "mean, rounds": (ss.MeanCS, {"weights": WEIGHTS, "method": "rounds"}, mean),
    "mean, universal": (
        ss.MeanCS,
        {"weights": WEIGHTS, "method": "universal", "crosstalk": "none"},
        mean,
    ),
}


def trial(rng, a, b, shares, size):
    ya, yb = rng.random((2, size, 3)) < np.array([a, b])[:, None]
    if shares is not None:
        strata = rng.choice(3, size, p=shares)
    else:
        # Mostly the stratum that has looked best of late, which an honest analyst might favour.
        strata, form = rng.choice(3, size), np.zeros(3)
        for j in np.arange(size):
            strata[j] = strata[j] if j % 4 == 0 else form.argmax()
            form[strata[j]] = 0.7 * form[strata[j]] + int(yb[j, strata[j]]) - int(ya[j, strata[j]])
    return ss.Blocks(ya[np.arange(size), strata], yb[np.arange(size), strata], strata)


def misses(name, situation, alpha, trials, blocks, cells=256):
    kind, settings, truth_of = SEQUENCES[name]
    a, b, shares = SITUATIONS[situation]
    truth, rng, missed = truth_of(np.array(a), np.array(b)), np.random.default_rng(2023), 0
    for _ in range(trials):
        history = (
            kind(**settings, alpha=alpha, cells=cells)
            .update(trial(rng, a, b, shares, blocks))
            .history
        )
        target = truth[history.stratum] if kind is ss.StratumCS else truth
        missed += not np.all((history.low <= target) & (target <= history.high))
    return missed / trials
