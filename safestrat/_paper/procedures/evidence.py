"""What the tests share: an e-value, a p-value and a decision."""

import math
from typing import Any

from ..._base.results import exp_or_infinity, finite
from ..._base.wording import from_log
from ..._core.engines.engine import Engine
from .base import Procedure


class Evidence(Procedure[Engine]):
    _HISTORY_COLUMNS: tuple[str, ...] = ("log_e_value",)

    @property
    def log_e_value(self) -> float:
        """The natural logarithm of the evidence against the null. It never overflows."""
        with self._lock:
            return self._engine.log_e

    @property
    def e_value(self) -> float:
        """The evidence against the null; infinite beyond 1e308."""
        return exp_or_infinity(self.log_e_value)

    @property
    def p_value(self) -> float:
        """One over the largest e-value so far. It is valid at any stopping time."""
        with self._lock:
            return math.exp(-self._engine.peak)

    @property
    def rejected(self) -> bool:
        """Whether the e-value has ever reached 1 / alpha."""
        return self.rejected_at is not None

    @property
    def rejected_at(self) -> int | None:
        """How many blocks had been seen when it first did, or None."""
        with self._lock:
            return self._engine.rejected_at

    def _results(self) -> dict[str, Any]:
        return {
            "alternative": self._settings.get("alternative", "two-sided"),
            "log_e_value": self.log_e_value,
            "e_value": finite(self.e_value),
            "p_value": self.p_value,
            "rejected": self.rejected,
            "rejected_at": self.rejected_at,
        }

    def _summary(self) -> str:
        decision = f"rejected_at={self.rejected_at}" if self.rejected else "rejected=False"
        p_value = from_log(-self._engine.peak)
        return f"e_value={from_log(self.log_e_value)}, p_value={p_value}, {decision}"
