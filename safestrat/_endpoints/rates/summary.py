"""The figures and the words of a report on counted events."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ..._base.caveats import Caveat, doubt
from ..._base.findings import phrases
from ..._base.findings.parts import StratumRow
from ..._base.results import Interval, finite
from ..._base.wording import in_percent, printable, significant
from ..binary.estimates import one_sided
from ..endpoint import Summary
from ..on_events import seeks_from_margin

# Events are rare enough for a margin if the bias is below this many standard errors.
_NEGLIGIBLE_BIAS = 0.05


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
    reasons: ClassVar[Mapping[str, str]] = {
        "events_waiting": "waiting to be bet on with the next few",
        "events_alone": "which came without any exposure of the other group in their period",
    }
    whole: RatesRow
    exposure_name: str
    # Whether most periods have the exposure of one group only.
    groups_take_turns: bool

    @property
    def efficacy(self) -> tuple[float | None, Interval]:
        """One less the rate ratio."""
        hypothesis = self.fixed_n.hypothesis
        low, high = one_sided(self.whole.own.interval, hypothesis.effect, hypothesis.alternative)
        return None if self.estimate is None else 1 - self.estimate, Interval(1 - high, 1 - low)

    def figures(self) -> dict[str, Any]:
        estimate, interval = self.efficacy
        return {
            **self.whole.figures,
            "events_waiting": self.total_of("events_waiting"),
            **dict(zip(("control_rate", "treatment_rate"), self.whole.rates, strict=True)),
            "efficacy": {"estimate": estimate and finite(estimate), "interval": interval.to_dict()},
        }

    def on_the_groups(self) -> tuple[str, str]:
        whole, (control, treatment) = self.whole, phrases.groups(self.subject)
        text = (
            f"Of {phrases.event(self.subject)}: {whole.ya:,} under {control}, and {whole.yb:,} "
            f"under {treatment}."
        )
        rates = [significant(1000 * rate) for rate in whole.rates if rate is not None]
        if len(rates) == 2:
            per = "people" if whole.per == "people" else f"of {printable(self.exposure_name)}"
            text += f" The rates are {rates[0]} and {rates[1]} for each 1,000 {per}."
        return "Events", text

    def on_other_scales(self, alternative: str) -> str:
        estimate, interval = self.efficacy
        if estimate is None or estimate < 0:
            return ""
        side = {"greater": "less", "less": "greater"}.get(alternative, alternative)
        efficacy, ends = in_percent(estimate, interval, side, sign="")
        return f"That is an efficacy of {efficacy} ({ends})."

    def on_the_strata(self) -> str:
        counts = "events" if self.whole.per is None else f"events and {self.whole.per}"
        return f"The counts are {counts}."

    def on_fixed_n(self) -> str | None:
        return phrases.fixed_test(self.fixed_n)

    def on_the_method(self) -> str:
        given = "each group's time at risk" if self.whole.per == "exposure" else "the allocation"
        return f"an exact binomial test of the groups in which events fell, given {given}"

    def caveats(self) -> Iterator[Caveat]:
        if self.groups_take_turns and self.total_of("events_alone"):
            yield doubt(
                "no_shared_periods",
                "Most periods hold one group only, so their events are not compared with anything. "
                "Give the option 'time' a column of periods that both groups share, such as days "
                "or weeks.",
            )
        toward_one, _ = seeks_from_margin(self.fixed_n.hypothesis)
        if toward_one and self.whole.per != "exposure" and (why := self._on_common_events()):
            yield doubt(
                "events_not_rare",
                f"A margin on the rate ratio needs rare events, {why}. The group with the higher "
                "rate loses its people sooner, which brings the counts closer together. Give the "
                "time at risk with the option 'exposure'.",
            )

    def _on_common_events(self) -> str | None:
        """A clause on why they cannot be taken as rare; None if they can."""
        whole, margin = self.whole, self.fixed_n.hypothesis.null
        events, people = whole.ya + whole.yb, whole.na + whole.nb
        if whole.per is None:
            return "and only the option 'total' could show that they are"
        risk = events / max(people, events, 1)
        # The log of the ratio shrinks by half the risk. Its error is at least 2 / √events.
        bias = abs(math.log(margin)) * risk / 2 * math.sqrt(events) / 2
        return f"but {risk:.0%} of the people have had one" if bias > _NEGLIGIBLE_BIAS else None

    def notes(self) -> Iterator[str]:
        if self.whole.per == "exposure":
            yield (
                "The guarantee is for events that are independent of one another. Repeated events "
                "of one person break it, and so does a rollout in which people convert late."
            )
        else:
            yield (
                "The guarantee needs the stated allocation to have held throughout, and each "
                "person to have at most one event. The interval needs rare events too."
            )
