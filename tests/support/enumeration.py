"""The mean of a process over every outcome of a few small blocks."""

import itertools

import numpy as np
from scipy.stats import binom


class Outcomes:
    """Of blocks given as (stratum, na, nb)."""

    def __init__(self, blocks):
        self.stratum, self.na, self.nb = np.array(blocks).T
        sizes = [*self.na, *self.nb]
        self.all = np.array(list(itertools.product(*(range(n + 1) for n in sizes))))
        self.ya, self.yb = np.hsplit(self.all, 2)
        self.known = {}

    def largest_mean(self, e_paths, effect, values):
        """At the end, and stopping as soon as E reaches 1.2, over control rates that differ by
        stratum and effects that are drawn from `values`."""
        e = np.array(e_paths)
        first = np.where((e >= 1.2).any(axis=1), (e >= 1.2).argmax(axis=1), -1)
        ends = np.column_stack([e[:, -1], e[np.arange(len(e)), first]])
        return (self.null_chances(effect, tuple(values)) @ ends).max()

    def null_chances(self, effect, values):
        if (effect, values) not in self.known:
            rng = np.random.default_rng(0)
            places = rng.choice([0, 0.03, 0.3, 0.5, 0.8, 1], (150, 3))[:, self.stratum]
            effects = rng.choice(values, (150, 3))[:, self.stratum]
            rates = np.clip(np.hstack(rates_with(effect, effects, places)), 0, 1)
            self.known[effect, values] = np.prod(
                [
                    binom.pmf(np.arange(n + 1), n, rate[:, None])[:, y]
                    for n, rate, y in zip([*self.na, *self.nb], rates.T, self.all.T, strict=True)
                ],
                axis=0,
            )
        return self.known[effect, values]


def rates_with(effect, value, place):
    """The control and treatment rates that lie `place` of the way along a curve of equal effect."""
    if effect == "risk_difference":
        a = np.maximum(-value, 0) + place * (1 - abs(value))
        return a, a + value
    if effect == "risk_ratio":
        a = place / np.maximum(value, 1)
        return a, a * value
    return place, place * value / (1 - place + place * value)
