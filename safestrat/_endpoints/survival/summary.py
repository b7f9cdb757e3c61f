"""The figures and the words of a report on times to an event."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.caveats import Caveat, doubt
from ..._base.findings import phrases
from ..._base.wording import PEOPLE, significant
from ..endpoint import Curves, Summary
from ..on_events import seeks_from_margin

Floats = NDArray[np.float64]

_MOST_STEPS = 400
# The hazards are plainly not proportional from this standard score on.
PLAIN_SCORE = 3.0
_FEWEST_STALE = 20


class KaplanMeier(NamedTuple):
    # None until half are estimated to have had the event.
    median: float | None
    # At most a few hundred steps, from the start to the end of follow-up.
    times: Floats
    survival: Floats
    ticks: tuple[float, ...]
    at_risk: tuple[int, ...]

    @classmethod
    def of(
        cls, times: Floats, survival: Floats, durations: Floats, longest: float
    ) -> "KaplanMeier":
        """From the estimate at each event, the group's sorted durations, and the longest of all."""
        # Where the curve rests at a half, the median is the middle of that stretch.
        reaching = [times[survival <= 0.5 + margin][:1].tolist() for margin in (1e-9, -1e-9)]
        median = float(np.mean(reaching[0] + reaching[1])) if reaching[0] else None
        shown = np.unique(np.linspace(0, len(times) - 1, min(len(times), _MOST_STEPS)).astype(int))
        heights = np.append(1.0, survival[shown])
        ticks = _round_ticks(longest)
        at_risk = len(durations) - np.searchsorted(durations, ticks)
        steps = np.concatenate([[0], times[shown], [durations.max(initial=0)]])
        return cls(median, steps, np.append(heights, heights[-1]), ticks, tuple(at_risk.tolist()))


def _round_ticks(longest: float) -> tuple[float, ...]:
    """About seven round durations, from 0 up to the longest."""
    if longest <= 0:
        return (0.0,)
    power = 10 ** math.floor(math.log10(longest / 7))
    step = next(power * factor for factor in (1, 2, 5, 10) if 7 * power * factor >= longest)
    return tuple(float(step * i) for i in range(int(longest / step) + 1))


@dataclass(frozen=True)
class SurvivalSummary(Summary):
    reasons: ClassVar[Mapping[str, str]] = {
        "waiting": "in a cohort that is still filling",
        "events_waiting": "waiting until all who entered with them have been followed as long",
        "events_alone": "with nobody of the other group at risk beside them",
    }
    # The events and people of each group, and its curve.
    counts: tuple[int, int, int, int]
    survival: tuple[KaplanMeier, ...]
    # Of the durations, if it is known.
    unit: str | None
    # Whether the intervals were carried over from the odds ratio.
    has_heavy_ties: bool
    # The standard score of a change in the hazard ratio with the duration.
    trend: float
    # The censored whose follow-up ends well before the cutoff.
    stale: int
    # Whether the user gave a cutoff, and whether everyone's follow-up ends well before it.
    has_cutoff: bool
    ends_before_the_cutoff: bool
    is_timed: bool

    def figures(self) -> dict[str, Any]:
        return {
            **dict(zip(("ya", "na", "yb", "nb"), self.counts, strict=True)),
            "control_median": self.survival[0].median,
            "treatment_median": self.survival[1].median,
            "events_waiting": self.total_of("events_waiting"),
            # Programs may read this key, but no event comes too late to count.
            "events_too_late": 0,
            "heavy_ties": self.has_heavy_ties,
            "crossing": self.average.crossing and self.average.crossing.to_dict(),
        }

    def on_the_groups(self) -> tuple[str, str]:
        ya, na, yb, nb = self.counts
        control, treatment = phrases.groups(self.subject)
        medians = [
            "not reached"
            if curve.median is None
            else f"{significant(curve.median)} {self.unit or ''}".strip()
            for curve in self.survival
        ]
        return "Events", (
            f"{ya:,} in {PEOPLE.counted(na)} under {control}, and {yb:,} in {nb:,} under "
            f"{treatment}. "
            f"The Kaplan-Meier medians are {medians[0]} and {medians[1]}."
        )

    def on_other_scales(self, alternative: str) -> str:
        caution = ", and is approximate" if self.has_heavy_ties else ""
        return f"The interval assumes that the hazards are proportional{caution}."

    @property
    def strata_are_approximate(self) -> bool:
        return self.has_heavy_ties

    def on_the_strata(self) -> str:
        return "The counts are events and people."

    def on_fixed_n(self) -> str | None:
        return phrases.fixed_test(self.fixed_n)

    def on_the_method(self) -> str:
        cohorts = "within cohorts of entrants" if self.is_timed else "of all participants"
        return f"an exact log-rank test, with risk sets {cohorts}"

    def on_the_unused(self) -> list[str]:
        parts = super().on_the_unused()
        if self.total_of("waiting") or self.total_of("events_waiting"):
            parts.append("the estimate includes those that wait, but the test does not")
        return parts

    @property
    def is_wasteful(self) -> bool:
        return False

    @property
    def _most_are_stale(self) -> bool:
        ya, na, yb, nb = self.counts
        return self.stale >= max(_FEWEST_STALE, (na + nb - ya - yb) / 2)

    def caveats(self) -> Iterator[Caveat]:
        if self.ends_before_the_cutoff and self._most_are_stale:
            yield Caveat(
                "cutoff_after_the_data",
                "Everyone's follow-up ends well before the cutoff, and is taken to be complete up "
                "to it. If later exports will extend it, look again with an earlier cutoff and the "
                "option 'revised'.",
            )
        _, away_from_one = seeks_from_margin(self.fixed_n.hypothesis)
        if self.has_heavy_ties and away_from_one:
            yield doubt(
                "margin_with_ties",
                "Many events share a duration, so the margin is tested on the odds ratio of an "
                "event at each duration. That lies further from 1 than the hazard ratio, and "
                "passes this margin too easily. Give the durations more finely, such as in days.",
            )
        if abs(self.trend) >= PLAIN_SCORE:
            yield Caveat(
                "hazards_not_proportional",
                "The hazards are plainly not proportional: their ratio "
                f"{'rises' if self.trend > 0 else 'falls'} "
                "with the time from entry. The test of no effect holds, but no one hazard ratio "
                "describes the trial: look at the curves.",
            )

    def notes(self) -> Iterator[str]:
        if self.has_heavy_ties:
            yield (
                "Many events share a duration. The test of no effect is still exact, but its "
                "interval is for the odds ratio of an event at each duration. The interval shown "
                "was carried over to the hazard ratio, and is approximate."
            )
        if self.fixed_n.hypothesis.has_margin:
            yield (
                "The margin is for the hazard ratio within the strata. As in Cox's model, a strong "
                "prognostic factor that is not among them brings that ratio nearer to 1."
            )
        if self._most_are_stale and not self.has_cutoff:
            yield (
                f"The follow-up of {self.stale:,} censored people ends well before the latest. If "
                "later exports will extend it, risk sets that were bet on will change: give the "
                "option 'cutoff' a date before which follow-up is complete."
            )
        if not self.is_timed:
            yield (
                "No column of entry times was named, so the events are bet on in the order of "
                "their durations, and early ones can decide the test. It is sound at one look, or "
                "if everyone entered at once."
            )

    def curves(self) -> Curves:
        title = "Time from entry" + (f", in {self.unit}" if self.unit else "")
        groups = tuple((curve.times, curve.survival, curve.at_risk) for curve in self.survival)
        return Curves(title, "Without the event", "At risk", self.survival[0].ticks, groups)
