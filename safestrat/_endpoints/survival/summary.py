"""The figures of a report on times to an event."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..summary import Summary

Floats = NDArray[np.float64]

_MOST_STEPS = 400
_Z = 1.959963984540054
# The hazards are plainly not proportional from this standard score on.
PLAIN_SCORE = 3.0


class KaplanMeier(NamedTuple):
    # None until half are estimated to have had the event.
    median: float | None
    # At most a few hundred steps, from the start to the end of follow-up.
    times: Floats
    survival: Floats
    ticks: tuple[float, ...]
    at_risk: tuple[int, ...]
    # Brookmeyer and Crowley's, at 95% and for one look. An end that is not reached is None.
    median_interval: tuple[float | None, float | None] = (None, None)

    @classmethod
    def of(
        cls, durations: Floats, firsts: NDArray[np.intp], events: NDArray[Any], longest: float
    ) -> "KaplanMeier":
        """From a group's sorted durations; the first position and the events of each one that has
        any; and the longest of all groups."""
        times, risk_set = durations[firsts], len(durations) - firsts
        survival = np.cumprod(1 - events / risk_set, dtype=np.float64)
        # Greenwood's standard error of the logarithm.
        error = np.sqrt(np.cumsum(events / risk_set / np.maximum(risk_set - events, 1)))
        low, median, high = (_median(times, survival * np.exp(z * error)) for z in (-_Z, 0, _Z))
        if high is not None and not survival[times == high].all():
            # A curve that has fallen to 0 has no upper limit.
            high = None
        shown = np.unique(np.linspace(0, len(times) - 1, min(len(times), _MOST_STEPS)).astype(int))
        heights = np.append(1.0, survival[shown])
        ticks = _round_ticks(longest)
        at_risk = len(durations) - np.searchsorted(durations, ticks)
        steps = np.concatenate([[0], times[shown], [durations.max(initial=0)]])
        return cls(
            median,
            steps,
            np.append(heights, heights[-1]),
            ticks,
            tuple(at_risk.tolist()),
            (low, high),
        )


def _median(times: Floats, survival: Floats) -> float | None:
    """Where the curve rests at a half, it is the middle of that stretch."""
    reaching = [times[survival <= 0.5 + margin][:1].tolist() for margin in (1e-9, -1e-9)]
    return float(np.mean(reaching[0] + reaching[1])) if reaching[0] else None


def _round_ticks(longest: float) -> tuple[float, ...]:
    """About seven round durations, from 0 up to the longest."""
    if longest <= 0:
        return (0.0,)
    power = 10 ** math.floor(math.log10(longest / 7))
    step = next(power * factor for factor in (1, 2, 5, 10) if 7 * power * factor >= longest)
    return tuple(float(step * i) for i in range(int(longest / step) + 1))


@dataclass(frozen=True)
class SurvivalSummary(Summary):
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
            "control_median_interval": list(self.survival[0].median_interval),
            "treatment_median_interval": list(self.survival[1].median_interval),
            "events_waiting": self.total_of("events_waiting"),
            # Programs may read this key, but no event comes too late to count.
            "events_too_late": 0,
            "heavy_ties": self.has_heavy_ties,
            "crossing": self.average.crossing and self.average.crossing.to_dict(),
        }
