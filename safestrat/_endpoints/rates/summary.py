"""The figures of a report on counted events."""

from dataclasses import dataclass
from typing import Any

from ..._base.findings.parts import StratumRow
from ..._base.results import Interval, finite
from ..._base.wording import significant
from ..summary import Summary


@dataclass(frozen=True)
class RatesRow(StratumRow):
    # What the rates are per: "exposure", "people", or None if neither is known.
    per: str | None
    exposure: tuple[float, float]

    @property
    def denominators(self) -> tuple[float, float]:
        return self.exposure if self.per == "exposure" else (self.na, self.nb)

    @property
    def rates(self) -> list[float | None]:
        """Each group's events for a unit of exposure, or for a person."""
        pairs = zip((self.ya, self.yb), self.denominators, strict=True)
        return [events / size if self.per and size > 0 else None for events, size in pairs]

    @property
    def figures(self) -> dict[str, Any]:
        figures: dict[str, Any] = {"ya": self.ya, "yb": self.yb}
        if self.per is not None:
            names = (
                ("control_exposure", "treatment_exposure")
                if self.per == "exposure"
                else ("na", "nb")
            )
            figures |= dict(zip(names, self.denominators, strict=True))
        return figures

    @property
    def cells(self) -> tuple[str, str]:
        if self.per is None:
            return f"{self.ya}", f"{self.yb}"
        control, treated = (
            significant(size) if size % 1 else f"{size:.0f}" for size in self.denominators
        )
        return f"{self.ya}/{control}", f"{self.yb}/{treated}"


@dataclass(frozen=True)
class RatesSummary(Summary):
    whole: RatesRow
    exposure_name: str
    # Whether most periods have the exposure of one group only.
    groups_take_turns: bool

    @property
    def efficacy(self) -> tuple[float | None, Interval]:
        """One less the rate ratio."""
        hypothesis = self.fixed_n.hypothesis
        low, high = hypothesis.one_sided(self.whole.own.interval)
        return None if self.estimate is None else 1 - self.estimate, Interval(1 - high, 1 - low)

    def figures(self) -> dict[str, Any]:
        estimate, interval = self.efficacy
        return {
            **self.whole.figures,
            "events_waiting": self.total_of("events_waiting"),
            **dict(zip(("control_rate", "treatment_rate"), self.whole.rates, strict=True)),
            "efficacy": {"estimate": estimate and finite(estimate), "interval": interval.to_dict()},
        }
