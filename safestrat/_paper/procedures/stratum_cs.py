"""A confidence sequence for each stratum's effect."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks, labels
from ..._base.hypotheses import grid as grids
from ..._base.labels import ByStratum
from ..._base.results import History, Interval
from ..._core.engines.stratum_sequence import StratumEngine
from ..settings.crosstalk import Crosstalk
from ..settings.prior import DEFAULT_PRIOR, BetaPrior
from .base import ConfidenceSequence, betting_settings, common_settings

_STRATA_SHOWN = 6


class StratumCS(ConfidenceSequence[StratumEngine]):
    """Confidence sequences for the effect in each stratum.

    Parameters
    ----------
    strata : sequence of labels, optional
        If given, any other label is an error.
    effect : {"risk_difference", "risk_ratio"}
    simultaneous : bool
        Whether all the sequences hold together with chance 1 - alpha. It needs `strata`.
    grid : array_like, optional
        Increasing edges of cells, which are then kept fixed. By default the cells zoom in.
    cells : int
        How many zooming cells there are. With 256, intervals are about 1% wider than exact ones.
    alpha, crosstalk, prior, history
        As in `SafeTest`.

    References
    ----------
    Turner and Grünwald (2023), Safe sequential testing and effect estimation in stratified count
    data. AISTATS.

    Examples
    --------
    >>> import safestrat as ss
    >>> blocks = ss.Blocks([0, 0, 1, 0] * 25, [1, 1, 1, 0] * 25, "north")
    >>> ss.StratumCS().update(blocks).intervals["north"].low > 0
    True
    """

    _HISTORY_COLUMNS = ("low", "high", "stratum")

    def __init__(
        self,
        strata: Iterable[Any] | None = None,
        *,
        effect: str = "risk_difference",
        simultaneous: bool = False,
        grid: ArrayLike | None = None,
        alpha: float = 0.05,
        crosstalk: Crosstalk = "adaptive",
        prior: BetaPrior = DEFAULT_PRIOR,
        cells: int = grids.DEFAULT_CELLS,
        history: bool = True,
    ) -> None:
        declared = None if strata is None else labels.declared(strata)
        if checks.flag(simultaneous, "simultaneous") and declared is None:
            raise ValueError("strata must be declared for simultaneous sequences")
        settings = {
            "strata": declared,
            "simultaneous": bool(simultaneous),
            **common_settings(alpha, history),
            **betting_settings(crosstalk, prior),
            **grids.checked_settings(effect, cells, grid),
        }
        super().__init__(settings, declared)

    def _new_engine(self) -> StratumEngine:
        settings = self._settings
        alpha = self.alpha / len(settings["strata"]) if settings["simultaneous"] else self.alpha
        return StratumEngine(alpha, settings["history"], self._recipe(), *grids.for_core(settings))

    @property
    def intervals(self) -> dict[Any, Interval]:
        """Each stratum's current interval, by label."""
        with self._lock:
            interval, index = self._engine.interval, self._index
            return ByStratum({label: Interval(*interval(index[label])) for label in self.strata})

    @property
    def interval(self) -> Interval:
        """The interval, if there is only one stratum."""
        with self._lock:
            if len(self._index) > 1:
                raise AttributeError("there are several strata: use intervals[label]")
            return super().interval

    @property
    def history(self) -> History:
        """After each block, its `stratum` and that stratum's `low` and `high`."""
        with self._lock:
            history = super().history
            names = np.array(list(self._index), dtype=object)
        if all(type(name) is int and abs(name) < 2**63 for name in names):
            names = names.astype(np.int64)
        history["stratum"] = names[history["stratum"].astype(np.intp)]
        return history

    def _results(self) -> dict[str, Any]:
        return {
            "effect": self.effect,
            "simultaneous": self._settings["simultaneous"],
            "strata": [{"stratum": k, "interval": v.to_dict()} for k, v in self.intervals.items()],
        }

    def _summary(self) -> str:
        shown = [f"{label!r}: {interval}" for label, interval in self.intervals.items()]
        more = ", ..." if len(shown) > _STRATA_SHOWN else ""
        return f"{self.effect}={{{', '.join(shown[:_STRATA_SHOWN])}{more}}}"
