"""What the procedures that can have a planned size share."""

from typing import Any, Self

from ..._base.hypotheses.hypothesis import checked_replan
from ..._base.stateful import Snapshot
from ..._core.engines.engine import Engine
from ..._core.planned.engine import PlannedEngine
from .base import Procedure


class Plannable(Procedure[Engine]):
    @property
    def planned(self) -> int | None:
        """The planned number of outcomes, both groups together; None if there is no plan."""
        planned: int | None = self._settings["planned"]
        return planned

    def replan(self, outcomes: int) -> Self:
        """Changes the planned number of outcomes from the next block on, and returns this object.

        The guarantee holds even if the new number was chosen in the light of the results.
        """
        with self._lock:
            planned = checked_replan(outcomes, self.planned, self._engine.outcomes)
            assert isinstance(self._engine, PlannedEngine)
            self._engine.planned = planned
            self._settings = {**self._settings, "planned": planned}
        return self

    @property
    def _open_engine(self) -> Any:
        """The engine that there would be without a plan."""
        return self._engine.reserve if isinstance(self._engine, PlannedEngine) else self._engine

    def to_dict(self) -> dict[str, Any]:
        with self._lock:
            plan = {"planned": self.planned, "outcomes": int(self._engine.outcomes)}
            return super().to_dict() | (plan if self.planned else {})

    def _capture(self) -> Snapshot:
        """Without a plan, what is saved is what format 1 has always held."""
        snapshot = super()._capture()
        settings = {k: v for k, v in snapshot.settings.items() if k != "planned" or v is not None}
        return snapshot._replace(settings=settings)
