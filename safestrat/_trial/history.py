"""What a trial remembers of its earlier looks and plans."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base import checks, labels
from .._base.hypotheses.hypothesis import checked_plan
from .._base.labels import Label
from .._base.results import Interval, exp_or_infinity, finite
from .._endpoints.comparison import Standing
from .._endpoints.schedule import Plan, Schedule
from .._input.rows import Entries
from .ledger import NEVER
from .protocol import Protocol

# A row for each look and treatment. `planned` is 0 without a plan, the events are -1 for an outcome
# that has none, and `until` is the latest time.
_OF_THE_TRIAL = ("number", "all_outcomes", "all_events", "planned", "until", "final", "revised")
_OF_A_TREATMENT = ("outcomes", "events", "log_e_value", "low", "high", "rejected")
_ROW = np.dtype([(name, float) for name in _OF_THE_TRIAL + _OF_A_TREATMENT])


@dataclass(frozen=True)
class Stage:
    """A stretch of a trial that ran under one plan."""

    planned: int | None
    # The last time that it took in each stratum.
    reached: Mapping[Label, float]
    # Whether a final look cut the plan to the people that it had.
    is_final: bool = False
    # Files of format 2 say that a plan changed, but not when.
    is_dated: bool = True

    @property
    def is_empty(self) -> bool:
        return max(self.reached.values(), default=NEVER) == NEVER

    def last_times(self, strata: Sequence[Label]) -> NDArray[np.float64]:
        """A stratum that is new to the stage goes as far as any other."""
        latest = max(self.reached.values(), default=NEVER)
        return np.array([self.reached.get(label, latest) for label in strata], float)

    def holds(self, entries: Entries, strata: Sequence[Label]) -> NDArray[np.bool_]:
        """Which entries had been taken by its end."""
        return entries.are_by(self.last_times(strata))

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> Self:
        """From a saved file, or a ValueError."""
        reached = {
            labels.label(label, "a stratum"): checks.number(time, "a time", NEVER, math.inf)
            for label, time in saved["reached"].items()
        }
        return cls(
            checked_plan(saved["planned"], "a plan"),
            reached,
            checks.flag(saved["is_final"], "is_final"),
            checks.flag(saved["is_dated"], "is_dated"),
        )


def schedule_of(
    stages: Sequence[Stage], protocol: Protocol, entries: Entries, strata: Sequence[Label]
) -> Schedule:
    """Each stage's plan, and then the present one. A final stage's is the size that it now has."""
    plans = []
    for stage in stages:
        size = stage.planned
        if stage.is_final and size is not None:
            own = entries.take(stage.holds(entries, strata))
            size = max(min(size, protocol.unit.of(*own.totals)), 1)
        plans.append(Plan(size, max(stage.reached.values(), default=NEVER), stage.is_final))
    present = plans[-1].planned if plans and plans[-1].is_final else protocol.planned
    return Schedule((*plans, Plan(present)))


@dataclass(frozen=True)
class EarlierLook:
    """A look as it was reported then. Its names are those of a `Look` and of `Trial.look`."""

    number: int
    outcomes: int
    events: int | None
    log_e_value: float
    # None for several treatments together.
    interval: Interval | None
    rejected: bool
    planned: int | None
    final: bool
    revised: bool

    @property
    def e_value(self) -> float:
        return exp_or_infinity(self.log_e_value)

    def to_dict(self) -> dict[str, Any]:
        interval = self.interval and self.interval.to_dict()
        evidence = {"e_value": finite(self.e_value), "log_e_value": finite(self.log_e_value)}
        return {**vars(self), **evidence, "interval": interval}


@dataclass(frozen=True, eq=False)
class Looks:
    """The looks that brought new or corrected records."""

    # By look and treatment.
    rows: NDArray[np.void]

    @classmethod
    def empty(cls, treatments: int) -> Self:
        return cls(np.zeros((0, treatments), _ROW))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def count(self) -> int:
        """Of all looks, although a file of format 2 remembers only its last."""
        return int(self.rows["number"].max(initial=0))

    def with_another(self, treatments: Sequence[Mapping[str, float]]) -> "Looks":
        """With one more look, of which each treatment has its fields."""
        rows = [
            tuple(each[name] for name in _OF_THE_TRIAL + _OF_A_TREATMENT) for each in treatments
        ]
        return Looks(np.vstack([self.rows, np.array(rows, _ROW)]))

    def but_the_last(self) -> "Looks":
        return Looks(self.rows[:-1])

    def that_would_differ(self, standings: Sequence[Standing]) -> tuple[int, ...]:
        """The numbers of those that would have decided otherwise, by the bets as they now stand."""
        rejected_on = [np.inf if each.rejection is None else each.rejected_on for each in standings]
        differs = ((self.rows["until"] >= rejected_on) != self.rows["rejected"]).any(axis=1)
        return tuple(int(number) for number in self.rows["number"][differs, 0])

    def of(self, treatment: int | None) -> tuple[EarlierLook, ...]:
        """Of one treatment, by its position; or with None of all together."""
        if treatment is None and self.rows.shape[1] == 1:
            treatment = 0
        rows = self.rows[:, treatment or 0].copy()
        if treatment is None:
            rows["outcomes"], rows["events"] = rows["all_outcomes"], rows["all_events"]
            rows["rejected"] = self.rows["rejected"].max(axis=1)
            rows["log_e_value"] = log_mean(self.rows["log_e_value"])
        return tuple(
            EarlierLook(
                number=int(row["number"]),
                outcomes=int(row["outcomes"]),
                events=None if row["events"] < 0 else int(row["events"]),
                log_e_value=float(row["log_e_value"]) if row["log_e_value"] > NEVER else -math.inf,
                interval=None
                if treatment is None
                else Interval(float(row["low"]), float(row["high"])),
                rejected=bool(row["rejected"]),
                planned=int(row["planned"]) or None,
                final=bool(row["final"]),
                revised=bool(row["revised"]),
            )
            for row in rows
        )

    def dump(self) -> dict[str, bytes]:
        return {name: self.rows[name].tobytes() for name in _OF_THE_TRIAL + _OF_A_TREATMENT}

    @classmethod
    def restored(cls, buffers: Mapping[str, bytes], treatments: int) -> Self:
        """Raises ValueError unless the buffers are sound."""
        rows = np.zeros(len(buffers["number"]) // 8, _ROW)
        for name in _OF_THE_TRIAL + _OF_A_TREATMENT:
            rows[name] = np.frombuffer(buffers[name]).reshape(len(rows))
            is_sound = ~np.isnan(rows[name]) if name in ("low", "high") else np.isfinite(rows[name])
            if not is_sound.all():
                raise ValueError("its earlier looks are not sound")
        return cls(rows.reshape(-1, treatments))


def log_mean(log_e_values: Any) -> Any:
    """The logarithm of the mean e-value, along the last axis."""
    return np.logaddexp.reduce(log_e_values, axis=-1) - math.log(np.shape(log_e_values)[-1])
