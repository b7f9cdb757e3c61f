"""A confidence sequence for the mean effect."""

from collections.abc import Mapping
from typing import Any

from ..._base import checks, labels
from ..._base.hypotheses import grid as grids
from ..._base.labels import ByStratum, Label
from ..._core.mean.rounds import Rounds
from ..._core.mean.sequence import MeanEngine, MeanMethod
from ..._core.mean.universal import Universal
from ..settings.crosstalk import Crosstalk
from ..settings.prior import DEFAULT_PRIOR, BetaPrior
from ..settings.rounds import checked_sizes
from .base import ConfidenceSequence, betting_settings, common_settings

# Each method's share of alpha. They see the blocks in different orders, so their e-values must
# not be averaged: their intervals are intersected.
METHODS: dict[str, dict[type[MeanMethod], float]] = {
    "both": {Rounds: 0.8, Universal: 0.2},
    "rounds": {Rounds: 1},
    "universal": {Universal: 1},
}


class MeanCS(ConfidenceSequence[MeanEngine]):
    """A confidence sequence for the mean risk difference in a population of known make-up.

    Parameters
    ----------
    weights : mapping
        Each stratum's share of the population, fixed beforehand. They are scaled to add up to 1.
    method : {"both", "rounds", "universal"}
        "rounds" bets on a few blocks of every stratum at once, and is far narrower with many
        strata, but waits for the slowest. "universal" is the paper's, and never waits. If block
        sizes respond to earlier outcomes, only "universal" is valid.
    round_sizes : mapping, optional
        The blocks that a round takes from each stratum; by default about proportional to the
        weights. A stratum with 0 is not waited for, and its effect is allowed to be anything.
    alpha, crosstalk, prior, cells, history
        As in `StratumCS`.

    References
    ----------
    Turner and Grünwald (2023), Safe sequential testing and effect estimation in stratified count
    data. AISTATS. "rounds" is our own.

    Examples
    --------
    >>> import safestrat as ss
    >>> mean = ss.MeanCS({"young": 0.75, "old": 0.25})
    >>> mean.round_sizes
    {'young': 3, 'old': 1}
    >>> mean = mean.update(ss.Blocks([0] * 5, [1] * 5, "young"))
    >>> mean.queued, mean.waiting_for
    (5, ('old',))
    """

    def __init__(
        self,
        weights: Mapping[Any, float],
        *,
        method: str = "both",
        round_sizes: Mapping[Any, int] | None = None,
        alpha: float = 0.05,
        crosstalk: Crosstalk = "adaptive",
        prior: BetaPrior = DEFAULT_PRIOR,
        cells: int = grids.DEFAULT_CELLS,
        history: bool = True,
    ) -> None:
        given = labels.weights_by_label(weights, "weights")
        settings = {
            "weights": given,
            "method": checks.choice(method, "method", METHODS),
            "round_sizes": checked_sizes(round_sizes, given),
            "cells": grids.checked_cells(cells),
            **common_settings(alpha, history),
            **betting_settings(crosstalk, prior),
        }
        super().__init__(settings, tuple(given))

    def _new_engine(self) -> MeanEngine:
        settings = self._settings
        arguments: dict[type[MeanMethod], tuple[object, ...]] = {
            Rounds: (
                list(self.round_sizes.values()),
                grids.even_edges(self.effect, settings["cells"]),
            ),
            Universal: (settings["cells"],),
        }
        methods = [
            (share, kind, arguments[kind]) for kind, share in METHODS[settings["method"]].items()
        ]
        weights = list(self.weights.values())
        return MeanEngine(self.alpha, settings["history"], self._recipe(), weights, methods)

    @property
    def weights(self) -> dict[Any, float]:
        """Each stratum's share of the population. They add up to 1."""
        given = self._settings["weights"]
        return ByStratum(
            zip(given, labels.normalised(list(given.values()), "weights"), strict=True)
        )

    @property
    def round_sizes(self) -> dict[Any, int]:
        return ByStratum(self._settings["round_sizes"])

    @property
    def queued(self) -> int:
        """How many blocks wait for a round. The universal method has used them already."""
        return sum(self._queues().values())

    @property
    def waiting_for(self) -> tuple[Label, ...]:
        """The strata that hold up the next round, the one furthest behind first."""
        queues, sizes = self._queues(), self._settings["round_sizes"]
        short = [label for label, queued in queues.items() if queued < sizes[label]]
        short.sort(key=lambda label: queues[label] / sizes[label])
        return tuple(short) if any(queues.values()) else ()

    def _queues(self) -> dict[Label, int]:
        """The blocks of each stratum that wait for a round."""
        with self._lock:
            for method in self._engine.methods:
                if isinstance(method, Rounds):
                    return dict(zip(self._index, method.queued(), strict=True))
        return {}

    def _results(self) -> dict[str, Any]:
        return {
            "method": self._settings["method"],
            **super()._results(),
            "queued": self.queued,
            "waiting_for": list(self.waiting_for),
        }

    def _summary(self) -> str:
        waiting = f", waiting_for=({checks.listed(self.waiting_for)})" if self.waiting_for else ""
        return f"{super()._summary()}, queued={self.queued}{waiting}"
