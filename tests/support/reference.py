"""The methods, written as plainly as possible. Strata are 0, 1, ..."""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, log_expit, logit, logsumexp

import safestrat as ss

PRIOR = 0.18
MIXTURES = {
    "mix": {"none": 1 / 3, "control": 1 / 3, "odds": 1 / 3},
    "adaptive": {"none": 0.1, 32: 0.5, 1: 0.4},
}


def members(crosstalk):
    return MIXTURES.get(crosstalk, {crosstalk: 1.0})


def rows(blocks):
    return list(
        zip(
            blocks.stratum,
            np.column_stack([blocks.ya, blocks.na, blocks.yb, blocks.nb]),
            strict=True,
        )
    )


def on_curve(r, odds_ratio=None, difference=None):
    if difference is None:
        return r, expit(logit(r) + np.log(odds_ratio))
    a = r * (1 - abs(difference)) + max(0, -difference)
    return a, a + difference


def log_likelihood(counts, a, b):
    ya, na, yb, nb = counts
    return ya * np.log(a) + (na - ya) * np.log1p(-a) + yb * np.log(b) + (nb - yb) * np.log1p(-b)


def restricted(own, grid_size=None, **curve):
    if grid_size:
        r = np.linspace(1 / grid_size, 1 - 1 / grid_size, grid_size)
        log_prior = (PRIOR - 1) * np.log(r * (1 - r))
    else:
        t = np.arange(-160, 160, 0.04)
        r = np.clip(expit(t), 1e-14, 1 - 1e-14)
        log_prior = PRIOR * (log_expit(t) + log_expit(-t))
    log_weights = log_prior + log_likelihood(own, *on_curve(r, **curve))
    return on_curve(np.average(r, weights=np.exp(log_weights - log_weights.max())), **curve)


def mean(successes, outcomes):
    return (successes + PRIOR) / (outcomes + 2 * PRIOR)


def estimate(name, counts, k, block):
    """The estimate from `counts`, a row of (ya, na, yb, nb) for each stratum. None sits out."""
    sa, na, sb, nb = own = counts[k]
    all_sa, all_na, all_sb, all_nb = counts.sum(axis=0)
    if block[1] == 0 or block[3] == 0:
        return None
    if isinstance(name, ss.KnownOddsRatio):
        return restricted(own, name.grid_size, odds_ratio=name.value)
    if isinstance(name, ss.KnownDifference):
        return restricted(own, name.grid_size, difference=name.value)
    if name == "control":
        return mean(all_sa, all_na), mean(sb, nb)
    if name == "difference":
        return restricted(own, difference=mean(all_sb, all_nb) - mean(all_sa, all_na))
    if name == "odds" and 0 < all_sa < all_na and 0 < all_sb < all_nb:
        return restricted(own, odds_ratio=all_sb * (all_na - all_sa) / (all_sa * (all_nb - all_sb)))
    if name in ("none", "odds"):
        return mean(sa, na), mean(sb, nb)
    if block[1] + block[3] > 4 * (na + nb + 5):
        return None
    seen = [c for c in counts if c[1] + c[3]]
    phi = (2 + sum(c[2] * (c[1] - c[0]) / (c[1] + c[3]) for c in seen)) / (
        2 + sum(c[0] * (c[3] - c[2]) / (c[1] + c[3]) for c in seen)
    )
    t = (sa + sb + 2 * (all_sa + all_sb + 0.5) / (all_na + all_nb + 1)) / (na + nb + 2)
    centre = brentq(
        lambda r: np.dot([na + 1, nb + 1], on_curve(r, phi)) - (na + nb + 2) * t,
        1e-15,
        1 - 1e-15,
        xtol=1e-16,
    )
    ma, mb = on_curve(centre, phi)
    c = name / (t * (1 - t))
    return (sa + c * ma) / (na + c), (sb + c * mb) / (nb + c)


def bisect(rising, low, high):
    for _ in range(64):
        middle = (low + high) / 2
        below = rising(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def project(a, b, na, nb, values, effect):
    values = np.asarray(values, float)
    slope, shift = (values, 0 * values) if effect == "risk_ratio" else (1 + 0 * values, values)

    def derivative(x):
        y = slope * x + shift
        return na * (x - a) * y * (1 - y) + nb * slope * (y - b) * x * (1 - x)

    x = bisect(derivative, np.maximum(0, -shift / slope), np.minimum(1, (1 - shift) / slope))
    return x, slope * x + shift


def log_s(rates, block, low, high, effect="risk_difference"):
    """Against each null "low <= effect <= high"."""
    if rates is None:
        return np.zeros(np.broadcast(low, high).shape)
    value = rates[1] / rates[0] if effect == "risk_ratio" else rates[1] - rates[0]
    nearest = np.clip(value, low, high)
    projected = project(*rates, block[1], block[3], nearest, effect)
    return np.where(
        nearest == value, 0, log_likelihood(block, *rates) - log_likelihood(block, *projected)
    )


def log_bets(name, blocks, strata, low, high, effect="risk_difference"):
    """An estimator's log S, by block and then by null."""
    counts, result = np.zeros((strata, 4)), []
    for k, block in rows(blocks):
        result.append(log_s(estimate(name, counts, k, block), block, low, high, effect))
        counts[k] += block
    return np.array(result)


def own_paths(bets, stratum, strata):
    """Each stratum's own log E, by block and then by stratum."""
    return np.stack([np.cumsum((bets.T * (stratum == k)).T, axis=0) for k in range(strata)], axis=1)


def combine(combiner, bets, stratum, strata):
    """log E after each block, for one null."""
    if isinstance(combiner, ss.Product):
        return np.cumsum(bets)
    weights = np.array(combiner.weights or [1.0] * strata)
    own = np.vstack([np.zeros(strata), own_paths(bets, stratum, strata)])
    shares = weights * np.exp(getattr(combiner, "eta", 0) * (own - own.max(axis=1, keepdims=True)))
    share = (shares / shares.sum(axis=1, keepdims=True))[np.arange(len(bets)), stratum.astype(int)]
    base = np.cumsum(np.log(1 - share + share * np.exp(bets)))
    if not isinstance(combiner, ss.Switch):
        return base

    def switching_at(time):
        path = base.copy()
        if time < len(bets):
            leader = np.flatnonzero(own[time] >= own[time].max() - 1e-12)[0]
            path[time:] = base[time - 1] + own[time + 1 :, leader] - own[time, leader]
        return path

    if combiner.at is None:
        times = np.arange(1, len(bets) + 1)
        prior = -np.diff([*(10 * strata / (10 * strata + times - 1)), 0])
    else:
        times = np.atleast_1d(combiner.at)
        prior = np.array(combiner.probabilities or np.ones(len(times)))
    return logsumexp(
        [switching_at(time) for time in times], axis=0, b=(prior / prior.sum())[:, None]
    )


def mixed(crosstalk, path_of):
    return logsumexp(
        [path_of(name) + np.log(weight) for name, weight in members(crosstalk).items()], axis=0
    )


def log_e_path(blocks, strata, crosstalk, combiner, low, high):
    return mixed(
        crosstalk,
        lambda name: combine(
            combiner, log_bets(name, blocks, strata, low, high), blocks.stratum, strata
        ),
    )


def hull(edges, standing):
    kept = np.flatnonzero(standing)
    return (edges[kept[0]], edges[kept[-1] + 1]) if len(kept) else (np.inf, -np.inf)


def round_log_s(rates, blocks, weights, low, high):
    """One round against each null "low <= mean <= high"; `rates` and `blocks` are by stratum."""
    estimates = np.array(rates)
    signed = np.outer(weights, [-1, 1])
    outcomes, successes = blocks[:, [1, 3]], blocks[:, [0, 2]]
    target = np.clip((signed * estimates).sum(), low, high)

    def projected(multiplier):
        pull = multiplier[:, None, None] * signed / outcomes
        return bisect(lambda x: x - estimates - pull * x * (1 - x), 0 * pull, 0 * pull + 1)

    angle = bisect(
        lambda u: (signed * projected(np.sinh(u))).sum(axis=(1, 2)) - target,
        0 * target - 20,
        0 * target + 20,
    )
    x = projected(np.sinh(angle))
    return (
        successes * np.log(estimates / x)
        + (outcomes - successes) * np.log((1 - estimates) / (1 - x))
    ).sum(axis=(1, 2))


def conditional_log_likelihood(blocks, psi):
    """With log L(0) = 0."""
    total = 0.0
    for _, (ya, na, yb, nb) in rows(blocks):
        t = ya + yb
        u = np.arange(max(0, t - na), min(nb, t) + 1)
        steps = np.log((nb - u[:-1]) / (u[:-1] + 1)) + np.log((t - u[:-1]) / (na - t + u[:-1] + 1))
        log_weights = np.append(0, np.cumsum(steps.astype(np.longdouble)))
        log_weights = (log_weights - log_weights[yb - u[0]]).astype(float)
        total += logsumexp(log_weights) - logsumexp(log_weights + (u - yb) * psi)
    return total


def conditional_log_e(log_likelihood_at, scale=1.0, alternative="two-sided"):
    def height(psi):
        return log_likelihood_at(psi) - psi**2 / (2 * scale**2)

    low, high = {"two-sided": (-1, 1), "greater": (0, 1), "less": (-1, 0)}[alternative]
    low, high = low * (60 + 10 * scale), high * (60 + 10 * scale)
    mode = minimize_scalar(lambda psi: -height(psi), bounds=(low, high), options={"xatol": 1e-10}).x
    top, area = height(mode), 0.0
    for end in (low, high):
        if height(end) < top - 30:
            end = brentq(lambda psi: height(psi) - top + 30, mode, end, xtol=1e-14)
        area += abs(
            quad(
                lambda psi: np.exp(height(psi) - top),
                mode,
                end,
                epsrel=1e-7,
                epsabs=0,
                full_output=True,
            )[0]
        )
    return top + np.log(
        area / (scale * np.sqrt(2 * np.pi)) * (1 if alternative == "two-sided" else 2)
    )
