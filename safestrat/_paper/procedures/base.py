"""What every procedure does: take blocks, remember strata, keep a history."""

from collections.abc import Sequence
from typing import Any, Generic, Self, TypeVar

import numpy as np

from ..._base import checks, labels, limits
from ..._base.labels import Label
from ..._base.progress import Advance
from ..._base.results import History, Interval
from ..._base.stateful import Snapshot, Stateful
from ..._core.engines.engine import Engine
from ..blocks.blocks import Blocks, table_of
from ..settings import crosstalk as crosstalks
from ..settings.prior import BetaPrior

EngineType = TypeVar("EngineType", bound=Engine)


def common_settings(alpha: object, history: object) -> dict[str, Any]:
    """Those of every procedure, checked."""
    return {"alpha": checks.level(alpha), "history": checks.flag(history, "history")}


def betting_settings(crosstalk: object, prior: object) -> dict[str, Any]:
    """Those of the procedures that estimate rates, checked."""
    if not isinstance(prior, BetaPrior):
        raise ValueError(f"prior must be a BetaPrior, not {checks.shown(prior)}")
    return {"crosstalk": crosstalks.checked(crosstalk), "prior": prior}


class Procedure(Stateful, Generic[EngineType]):
    _HISTORY_COLUMNS: tuple[str, ...]

    def __init__(self, settings: dict[str, Any], strata: Sequence[Label] | None) -> None:
        """With `strata`, no others are accepted."""
        super().__init__()
        self._settings = settings
        self._declared = strata
        self._index: dict[Label, int] = {}
        self._engine = self._new_engine()
        if strata is not None:
            self._admit(strata)

    def _new_engine(self) -> EngineType:
        """The core's engine for these settings, before any data."""
        raise NotImplementedError

    def _results(self) -> dict[str, Any]:
        """This procedure's own keys of `to_dict`."""
        raise NotImplementedError

    def _summary(self) -> str:
        """This procedure's own part of its repr."""
        raise NotImplementedError

    def update(self, blocks: Blocks) -> Self:
        """Takes the blocks that have arrived since the last call, and returns this object.

        It takes all of them or none: after an error, or Ctrl-C during the work, the object is as it
        was. If Ctrl-C lands just as it ends, `blocks` tells which.
        """
        self._update(checks.instance(blocks, "blocks", Blocks), None)
        return self

    def _update(self, blocks: Blocks, progress: Advance | None) -> None:
        """Takes all the blocks. After an error it has taken none, and no new stratum."""
        with self._lock:
            engine, known = self._engine, len(self._index)
            if engine.outcomes + table_of(blocks).outcomes > limits.MAX_OUTCOMES:
                raise ValueError(
                    f"blocks would pass the limit of {limits.MAX_OUTCOMES:.0e} outcomes"
                )
            before = engine.blocks
            try:
                engine.update(table_of(blocks), self._indexes(blocks.strata), progress)
            except BaseException:
                if engine.blocks == before and self._declared is None:
                    self._index = dict(list(self._index.items())[:known])
                    engine.set_strata(known)
                raise

    def _indexes(self, strata: Sequence[Label]) -> list[int]:
        """The engine's index for each stratum. New ones are added unless all were declared."""
        index = self._index
        try:
            return [index[label] for label in strata]
        except KeyError:
            strata = labels.matched(strata, index)
            new = [label for label in dict.fromkeys(strata) if label not in index]
        if new and self._declared is not None:
            raise ValueError(
                f"stratum {checks.shown(new[0])} was not declared; the strata are "
                + checks.listed(index)
            )
        self._admit(new)
        return [index[label] for label in strata]

    def _admit(self, strata: Sequence[Label]) -> None:
        """Adds strata, or raises ValueError if the state would pass its limit."""
        count = len(self._index) + len(strata)
        limits.check_strata(count, "stratum")
        needed = self._engine.bytes_for(count)
        if needed > limits.MAX_STATE_BYTES:
            raise ValueError(
                f"a {type(self).__name__} of {count:,} strata needs {needed / 2**20:,.0f} MiB, but "
                f"the limit is {limits.MAX_STATE_BYTES // 2**20}; use fewer strata or cells "
                "(is the stratum an id?)"
            )
        self._engine.set_strata(count)
        self._index.update(zip(strata, range(len(self._index), count), strict=True))

    def _recipe(self) -> crosstalks.Recipe:
        """The estimators that `crosstalk` and `prior` stand for."""
        return crosstalks.recipe_for(self._settings["crosstalk"], self._settings["prior"])

    @property
    def alpha(self) -> float:
        return float(self._settings["alpha"])

    @property
    def blocks(self) -> int:
        """How many blocks have been taken."""
        with self._lock:
            return self._engine.blocks

    @property
    def strata(self) -> tuple[Label, ...]:
        """The strata as declared, or else those seen so far, sorted."""
        with self._lock:
            return tuple(self._declared or labels.in_order(self._index))

    @property
    def history(self) -> History:
        """The results after each block."""
        with self._lock:
            rows = self._engine.history_rows()
        if rows is None:
            raise AttributeError("no history is kept with history=False")
        table = np.frombuffer(rows).reshape(-1, self._engine.columns)
        history = History(block=np.arange(1, len(table) + 1))
        history.update(zip(self._HISTORY_COLUMNS, table.T.copy(), strict=True))
        return history

    def to_dict(self) -> dict[str, Any]:
        """The current results as plain values that JSON can hold. None stands for infinity."""
        with self._lock:
            return {
                "procedure": type(self).__name__,
                "blocks": self.blocks,
                "alpha": self.alpha,
                **self._results(),
            }

    def __repr__(self) -> str:
        with self._lock:
            return f"{type(self).__name__}(blocks={self.blocks}, {self._summary()})"

    def _capture(self) -> Snapshot:
        return Snapshot(self._settings, {"strata": list(self._index)}, self._engine.dump())

    def _resume(self, snapshot: Snapshot) -> bool:
        strata = snapshot.learned["strata"]
        if strata:
            self._indexes(labels.declared(strata))
        return list(self._index) == strata and self._engine.restore(snapshot.buffers)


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


# What the package's other layers need of a procedure, and its users do not.


def engine_of(procedure: Procedure[EngineType]) -> EngineType:
    return procedure._engine  # noqa: SLF001


def settings_of(procedure: Procedure[Any]) -> dict[str, Any]:
    """The constructor's arguments, checked."""
    return procedure._settings  # noqa: SLF001


def declared_strata(procedure: Procedure[Any]) -> Sequence[Label] | None:
    """None if the procedure learns its strata from the data."""
    return procedure._declared  # noqa: SLF001


def admit(procedure: Procedure[Any], strata: Sequence[Label]) -> None:
    """Makes room for strata before their blocks come."""
    procedure._admit(strata)  # noqa: SLF001


def feed(procedure: Procedure[Any], blocks: Blocks, progress: Advance | None) -> None:
    """An update that calls `progress` with each number of blocks done."""
    procedure._update(blocks, progress)  # noqa: SLF001
