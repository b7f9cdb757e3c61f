"""The plain data that every report is made of."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from ..hypotheses.hypothesis import Hypothesis
from ..labels import Label
from ..results import Interval, exp_or_infinity, finite

Direction = Literal["higher", "lower", "both"]


@dataclass(frozen=True)
class Subject:
    """What is compared. A part that is not known is None."""

    control: Label | None
    treatment: Label | None
    success: Label | tuple[Label, ...] | None
    # The name of the outcome's column.
    outcome: str | None
    # What is measured, in words, if those two do not say it.
    measured: str | None = None
    # False if the groups are known only by the titles of their columns.
    has_labels: bool = True

    def to_dict(self) -> dict[str, Any]:
        success = list(self.success) if isinstance(self.success, tuple) else self.success
        return {"control": self.control, "success": success}


@dataclass(frozen=True)
class Verdict(Hypothesis):
    log_e_value: float
    peak: float
    # In blocks for `analyze`, and in the unit of its plan for a trial.
    rejected_at: int | None
    # Of the treatment's rate, against the null, at the rejection.
    direction: Direction | None
    # Of all the data so far, on the scale of `effect`; None if the test is not about it.
    estimate: float | None
    # With planned looks: the logarithm of one over the p-value of the latest alone.
    latest_look: float | None = None
    # Whether more data came after the rejection, and the fixed-n test of them all is far from it.
    is_stale: bool = False

    @property
    def has_turned(self) -> bool:
        """Whether the data now point to the other side of the null than at the rejection."""
        if self.estimate is None or self.estimate == self.null:
            return False
        return self.direction == ("lower" if self.estimate > self.null else "higher")

    @property
    def is_weak(self) -> bool:
        now = self.log_e_value if self.latest_look is None else self.latest_look
        return now < -math.log(self.alpha)

    @property
    def has_fallen(self) -> bool:
        return self.rejected_at is not None and (self.is_weak or self.has_turned or self.is_stale)


@dataclass(frozen=True)
class Effect:
    """An overall effect: its `estimate` (None for 0 / 0) and `interval`, on the scale `effect`."""

    effect: str
    estimate: float | None
    interval: Interval

    @property
    def is_outside(self) -> bool:
        """Whether the estimate lies outside an interval that is not empty."""
        low, high = self.interval
        return self.estimate is not None and low <= high and not low <= self.estimate <= high

    def to_dict(self) -> dict[str, Any]:
        estimate = None if self.estimate is None else finite(self.estimate)
        return {"effect": self.effect, "estimate": estimate, "interval": self.interval.to_dict()}


@dataclass(frozen=True)
class Crossing:
    """An effect that goes one way early in follow-up, and the other way later."""

    # The duration at which it turns, its unit if that is known, and the ratio on each side.
    duration: float
    unit: str | None
    early: float
    late: float

    def to_dict(self) -> dict[str, Any]:
        return {"duration": self.duration, "early": finite(self.early), "late": finite(self.late)}


@dataclass(frozen=True)
class AverageEffect(Effect):
    """The average so far, whose interval does not need the effect to be constant."""

    is_approximate: bool
    # Whether the effect seems to have changed over time.
    has_changed: bool
    crossing: Crossing | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            **super().to_dict(),
            "approximate": self.is_approximate,
            "has_changed": self.has_changed,
        }


@dataclass(frozen=True)
class StratumRow:
    """Of successes and people. A kind of outcome that has other figures gives its own."""

    stratum: Label
    ya: float
    na: int
    yb: float
    nb: int
    own: Effect
    unused: int

    @property
    def figures(self) -> dict[str, Any]:
        return {"ya": self.ya, "na": self.na, "yb": self.yb, "nb": self.nb}

    @property
    def cells(self) -> tuple[str, str]:
        """The control's figures in a table, and the treatment's."""
        return f"{self.ya}/{self.na}", f"{self.yb}/{self.nb}"

    def to_dict(self) -> dict[str, Any]:
        effect = {"estimate": self.own.to_dict()["estimate"], **self.own.interval.to_dict()}
        return {"stratum": self.stratum, **self.figures, "unused": self.unused, **effect}


@dataclass(frozen=True)
class Heterogeneity:
    log_e_value: float
    alpha: float
    # What was compared: "strata", or "tables".
    units: str
    # The title of the e-value's scale; and of the reported one, if that is another.
    scale: str = "odds ratio"
    other_scale: str | None = None
    # By an approximate check.
    differ_on_other_scale: bool = False

    @property
    def e_value(self) -> float:
        return exp_or_infinity(self.log_e_value)

    @property
    def differ(self) -> bool:
        return self.log_e_value >= -math.log(self.alpha)

    @property
    def differ_as_reported(self) -> bool:
        return self.differ_on_other_scale if self.other_scale else self.differ

    @property
    def seem_to_differ(self) -> bool:
        """The e-value is cautious, so a quarter of its threshold is already worth a word."""
        return self.log_e_value >= max(-math.log(4 * self.alpha), 1)

    def to_dict(self) -> dict[str, Any]:
        return {
            "log_e_value": self.log_e_value,
            "e_value": finite(self.e_value),
            "differ": self.differ,
            "differ_as_reported": self.differ_as_reported,
        }


@dataclass(frozen=True)
class Compared:
    """What any report says of one treatment against the control."""

    subject: Subject
    verdict: Verdict
    overall: Effect
    rows: tuple[StratumRow, ...]
    heterogeneity: Heterogeneity | None
