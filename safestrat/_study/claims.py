"""From "this test has rejected by now" to what a study may claim.

Outcomes are bet on in different orders, so their e-values are never averaged: at a common stopping
time they need not be e-values. Only their rejections are combined.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .graph import MOST_LEVELS, Sharing, rounded


class Claim(NamedTuple):
    """On one outcome, for one treatment."""

    # The one-sided level at which it was shown, or is now tested; 0 while a goal waits its turn.
    level: float
    is_shown: bool
    # A goal that is shown is not yet made, if all must win and some have not.
    is_made: bool


@dataclass(frozen=True)
class Rules:
    goals: Sequence[str]
    guardrails: Sequence[str]
    sharing: Sharing
    treatments: int
    # One-sided, for all the claims together.
    level: float

    @property
    def outcomes(self) -> list[str]:
        return [*self.goals, *self.guardrails]

    @property
    def level_of_harm(self) -> float:
        """For each outcome and treatment."""
        return self.level / len(self.outcomes) / self.treatments

    def levels_of(self, name: str) -> list[float]:
        """All those that an outcome can come to have, from the lowest up."""
        weights = self.sharing.possible[self.goals.index(name)] if name in self.goals else [1.0]
        lefts = range(1, self.treatments + 1)
        levels = sorted({rounded(self.level * w / left) for w in weights for left in lefts})
        if len(levels) > MOST_LEVELS:
            raise ValueError(
                f"the goal {name!r} has too many levels to run: {len(levels):,}, and the limit is "
                f"{MOST_LEVELS}. Use fewer goals or treatments, or test the goals in order"
            )
        return levels

    def _first_weight(self, name: str) -> float:
        return float(self.sharing.first.now[self.goals.index(name)]) if name in self.goals else 1

    def must_wait(self, name: str) -> bool:
        """Whether it has no level until another goal has won."""
        return self._first_weight(name) == 0

    def first_level_of(self, name: str) -> float:
        """For a goal that must wait, the lowest that it can get."""
        level = self.level * self._first_weight(name) / self.treatments
        return rounded(level) or self.levels_of(name)[0]

    def claims(
        self,
        is_rejected: Callable[[int, str, float], bool],
        dropped: Mapping[int, Mapping[str, float]],
    ) -> list[dict[str, Claim]]:
        """For each treatment. One that was dropped comes with the levels of what it had been shown.

        The treatments share the level equally. One that has won everything leaves its share to the
        others, as in Holm's rule.
        """
        found = {t: self._kept(shown, partial(is_rejected, t)) for t, shown in dropped.items()}
        done: set[int] | None = None
        while done != (
            now := {t for t, own in found.items() if all(c.is_made for c in own.values())}
        ):
            done = now
            for treatment in set(range(self.treatments)) - done - set(dropped):
                level = self.level / (self.treatments - len(done))
                found[treatment] = self._claims_at(level, partial(is_rejected, treatment))
        return [found[treatment] for treatment in range(self.treatments)]

    def _kept(
        self, shown: Mapping[str, float], is_rejected: Callable[[str, float], bool]
    ) -> dict[str, Claim]:
        """A dropped treatment gains nothing, and loses only what corrected data take from it."""
        kept = {name: level for name, level in shown.items() if is_rejected(name, level)}
        found = self._claims_at(self.level / self.treatments, lambda name, _: name in kept)
        return {k: claim._replace(level=kept.get(k, claim.level)) for k, claim in found.items()}

    def _claims_at(
        self, level: float, is_rejected: Callable[[str, float], bool]
    ) -> dict[str, Claim]:
        """For one treatment, which has this level. Each guardrail has all of it."""
        weights, won = self.sharing.first, dict[str, float]()
        while True:
            levels = dict(zip(self.goals, (level * weights.now).tolist(), strict=True))
            tested = (self.goals[i] for i in np.flatnonzero(weights.now).tolist())
            if (winner := next((k for k in tested if is_rejected(k, levels[k])), None)) is None:
                break
            won[winner], weights = levels[winner], weights.without(self.goals.index(winner))
        may_win = len(won) == len(self.goals) or not self.sharing.all_must_win
        claims = {k: Claim(v, k in won, k in won and may_win) for k, v in (levels | won).items()}
        holds = {name: is_rejected(name, level) for name in self.guardrails}
        return claims | {name: Claim(level, each, each) for name, each in holds.items()}
