"""The design of planned looks, for any kind of outcome, by the normal approximation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.hypotheses.hypothesis import Hypothesis
from .._endpoints.planning.model import Job, Model
from .._endpoints.planning.normal_theory import Score
from .paths import course_of_the_looks


@dataclass(frozen=True)
class _Paths:
    """A score that grows as a Brownian motion, over looks that each bring as much information."""

    score: Score
    hypothesis: Hypothesis
    looks: int
    seed: int

    def run(self, first: int, count: int, cancelled: Any) -> NDArray[np.float64]:
        looks, score, hypothesis = self.looks, self.score, self.hypothesis
        shares = np.arange(1, looks + 1) / looks
        noise = np.random.default_rng([self.seed, first]).standard_normal((looks, count))
        paths = np.cumsum(score.mean / looks + noise * score.deviation / looks**0.5, axis=0)
        steps = course_of_the_looks(hypothesis, paths / score.null_deviation, shares).stops
        stops = np.append(shares, 0)[steps]
        return np.column_stack([stops, np.zeros(count)])


def with_planned_looks(kind: type[Model], looks: int) -> type[Model]:
    """The same assumptions about the outcome, with these looks in the place of its bets."""

    class OfLooks(kind):  # type: ignore[valid-type, misc]
        # These paths cost next to nothing.
        thoroughness = 100

        def jobs(self, size: float, planned: int, seed: int) -> tuple[Job, Job]:
            score = self.score(size, planned)
            idle = score._replace(mean=0, deviation=score.null_deviation)
            return _Paths(score, self.hypothesis, looks, seed), _Paths(
                idle, self.hypothesis, looks, seed
            )

        def steps(self, size: float, planned: int) -> tuple[Any, Any]:
            return (np.arange(1, looks + 1) / looks,) * 2

        def alternatives(self, size: float, planned: int, strata: int) -> tuple[()]:
            return ()

    return OfLooks
