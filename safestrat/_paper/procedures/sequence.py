"""What the confidence sequences share."""

from typing import Any

from ..._base.results import Interval
from .base import EngineType, Procedure


class ConfidenceSequence(Procedure[EngineType]):
    _HISTORY_COLUMNS: tuple[str, ...] = ("low", "high")

    @property
    def effect(self) -> str:
        """The scale: "risk_difference" or "risk_ratio", of treatment relative to control."""
        return str(self._settings.get("effect", "risk_difference"))

    @property
    def interval(self) -> Interval:
        """The values not yet rejected. With chance 1 - alpha it holds the truth at all times."""
        with self._lock:
            return Interval(*self._engine.interval(0))

    def _results(self) -> dict[str, Any]:
        return {"effect": self.effect, "interval": self.interval.to_dict()}

    def _summary(self) -> str:
        return f"{self.effect}={self.interval}"
