"""Numbers in a design: normal ones, or those of a pilot, for people or for clusters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.hypotheses.scales import MEAN_DIFFERENCE
from ..planning.enrolment import Enrolment
from ..planning.model import Assumed, Job, Model
from ..planning.normal_theory import Score, score_with
from ..planning.scenario import stratum_shares
from ..schedule import Schedule
from .assumptions import Clusters, Outcome
from .betting import Betting
from .blocks import Cut, Sample, Steps
from .outcome import checked_bounds
from .scoring import MOST_BY_TOTALS, Scored

Floats = NDArray[np.float64]

# A larger trial is simulated at this size at most, with an effect that is as easy to find.
_MOST_PEOPLE = 800
_MOST_WITH_A_PILOT = 4000
_CONSULTATIONS = 12
# Trials share their people's strata, groups and blocks: one trial for so much of their information,
# na nb / (na + nb), and at most so many. The luck of those bears too little on the power to matter.
_INFORMATION_TO_SHARE = 8
_MOST_SHARING = 25
_FEWEST_SUMS = 2**17
# More people than this are simulated with rough bets, which save most of the time.
_MOST_IN_FULL = 200


@dataclass(frozen=True)
class _Trials:
    hypothesis: Hypothesis
    enrolment: Enrolment
    shares: Sequence[float]
    people: int
    difference: float
    # The outcome's deviation once the covariates are allowed for; and values of that shape.
    deviation: float
    pilot: Floats | None
    bounds: tuple[float, float] | None
    most_by_totals: float
    seed: int

    def run(self, first: int, count: int, cancelled: Any) -> Floats:
        stops = np.zeros((count, 2))
        information = self.people * self.enrolment.weight
        sharing = min(math.ceil(information / _INFORMATION_TO_SHARE), _MOST_SHARING)
        for start in range(0, count, sharing):
            if cancelled[0]:
                break
            rng = np.random.default_rng([self.seed, first + start])
            betting = self._enrolled(rng)
            for i in range(start, min(start + sharing, count)):
                if i > start:
                    betting.redraw(self._outcomes(rng, betting.scored.people.role))
                stops[i] = self._stops(betting)
        return stops / self.people

    def _outcomes(self, rng: np.random.Generator, group: NDArray[Any]) -> Floats:
        if self.pilot is None:
            untreated = rng.normal(0, self.deviation, len(group))
        else:
            untreated = rng.choice(self.pilot, len(group))
        return np.asarray(untreated + self.difference * (group > 0))

    def _enrolled(self, rng: np.random.Generator) -> Betting:
        size, schedule = self.people, Schedule.of(self.people)
        stratum, group = self.enrolment.draw(rng, size, self.shares)
        columns = stratum, group.astype(np.int8), self._outcomes(rng, group), np.empty((size, 0))
        people = Sample(self.enrolment.times(size), *columns)
        bounds = self.bounds and (
            self.bounds[0] + min(self.difference, 0),
            self.bounds[1] + max(self.difference, 0),
        )
        cut = Cut.of(people, len(self.shares), schedule)
        scored = Scored(people, cut, self.hypothesis.scale, bounds, self.most_by_totals)
        return Betting(scored, schedule, self.hypothesis, is_rough=size > _MOST_IN_FULL)

    def _stops(self, betting: Betting) -> tuple[float, float]:
        """One trial's people at rejection, and at the first advice to stop; 0 for never."""
        log_e, sides = betting.against_the_null()
        arrived = betting.steps["arrived"]
        rejecting = np.flatnonzero(log_e >= -math.log(self.hypothesis.alpha))[:1]
        consulted = slice(0, rejecting.min(initial=len(log_e)), len(log_e) // _CONSULTATIONS + 1)
        pairs = zip(arrived[consulted].tolist(), betting.positions(sides, consulted), strict=True)
        futile = (people for people, position in pairs if position and position.is_futile)
        return arrived[rejecting].sum(), next(futile, 0)


def _as_sums(pilot: Floats, each: int, rng: np.random.Generator) -> Floats:
    """Values that stand for `each` people apiece, with the pilot's mean and deviation.

    An outlier then weighs as much in the small simulated trial as in the large one. With the
    pilot's own values it would weigh more, and the simulation would overstate the power.
    """
    part = np.tile(pilot - pilot.mean(), math.ceil(_FEWEST_SUMS / len(pilot)))
    sums = np.zeros(len(part))
    # `part` holds sums of 1, 2, 4, ... people, and the binary digits of `each` pick among them.
    for digit in range(each.bit_length()):
        if each >> digit & 1:
            sums += rng.permutation(part)
        part = part + rng.permutation(part)
    return np.asarray(pilot.mean() + sums * (pilot.std() / sums.std()))


def _around(sums: Floats, bounds: tuple[float, float], each: int) -> tuple[float, float]:
    """The bounds on the scale of those sums, and wide enough to hold them."""
    low, high = (sums.mean() + (bound - sums.mean()) / math.sqrt(each) for bound in bounds)
    return float(min(low, sums.min())), float(max(high, sums.max()))


class NumericModel(Model):
    """Any effect is simulated as the shift of a number that is as easy to find."""

    thoroughness = 2

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.shares = stratum_shares({**given, "control_rate": None})
        self.bounds, self.clusters = checked_bounds(given["bounds"]), Clusters.checked(given)
        self.outcome = Outcome.checked(given, self.bounds)
        if self.bounds is not None and (given["pilot"] is None or self.clusters):
            raise ValueError("the option 'bounds' needs the option 'pilot', and no clusters")
        self.explained = checks.number(
            given["variance_explained"] or 0, "variance_explained", 0, 0.999
        )
        shrinking = math.sqrt((1 - self.explained) * self.clusters.variance_of_a_mean)
        self.pilot, self.deviation = self.outcome.pilot, shrinking * self.outcome.sd
        if self.pilot is not None:
            self.pilot = self.pilot.mean() + shrinking * (self.pilot - self.pilot.mean())
        # A cluster's mean is about normal, whatever its people's values are.
        self.pilot = None if self.clusters else self.pilot

    def checked_size(self, effect_size: object) -> float:
        size = super().checked_size(effect_size)
        if math.isnan(self._shift(size)):
            raise ValueError(f"an effect size of {size:g} does not fit that control rate")
        return size

    def _shift(self, size: float) -> float:
        """From the margin, in a number with the control's deviation."""
        treated = self.enrolment.treated / (self.enrolment.control + self.enrolment.treated)
        return self.outcome.shift(self.hypothesis, size, treated)

    def farthest(self, sign: int) -> float:
        return 1.0 if self.hypothesis.scale.is_ratio else 30.0

    def size_at(self, distance: float) -> float:
        if self.hypothesis.scale.is_ratio:
            return super().size_at(distance)
        return self.margin + distance * self.deviation

    def score(self, size: float, planned: int) -> Score | None:
        """In units of twice the deviation, which are those of the open-ended bet's prior."""
        variance = planned * self.enrolment.weight / 4
        mean = 2 * variance * self._shift(size) / self.deviation
        return None if math.isnan(mean) else score_with(self.hypothesis, mean, variance, variance)

    def jobs(self, size: float, planned: int, seed: int) -> tuple[Job, Job]:
        people, pilot, bounds = min(planned, _MOST_PEOPLE), self.pilot, self.bounds
        if pilot is not None:
            each = math.ceil(planned / _MOST_WITH_A_PILOT)
            people = round(planned / each)
            if each > 1:
                pilot = _as_sums(pilot, each, np.random.default_rng(seed))
                bounds = bounds and _around(pilot, bounds, each)
        shares: Sequence[float] = self.shares
        if people < planned:
            # As many strata as leave each with the people that it would have.
            count = max(round(len(shares) * people / planned), 1)
            shares = [1 / count] * count
        margin = self.margin if self.hypothesis.scale is MEAN_DIFFERENCE else 0.0
        difference = margin + self._shift(size) * math.sqrt(planned / people)
        # A large step ends much the same when it is bet on person by person, which is quicker.
        has_large_steps = people > _MOST_IN_FULL * (self.enrolment.looks or people)
        by_totals = 0 if has_large_steps else MOST_BY_TOTALS * people / planned
        job = _Trials(
            replace(self.hypothesis, effect=MEAN_DIFFERENCE.name, null=margin),
            self.enrolment,
            shares,
            people,
            difference,
            self.deviation,
            pilot,
            bounds,
            by_totals,
            seed,
        )
        return job, replace(job, difference=margin)

    def steps(self, size: float, planned: int) -> tuple[Floats, Floats]:
        """Those of one simulated trial, whose blocks wait until they are full."""
        people = min(planned, _MOST_WITH_A_PILOT)
        stratum, group = self.enrolment.draw(np.random.default_rng(0), people, self.shares)
        columns = stratum, group.astype(np.int8), np.zeros(people), np.empty((people, 0))
        sample = Sample(self.enrolment.times(people), *columns)
        blocks = Steps(sample, Cut.of(sample, len(self.shares), Schedule.of(people)))
        return blocks.steps["arrived"] / people, blocks.used / blocks.used[-1]

    def share_kept(self, size: float, planned: int) -> float:
        """Each block costs a person."""
        return 1 - 1 / max(12, math.sqrt(planned / len(self.shares)))

    def assumed(self, size: float, planned: int, stops: Floats) -> Assumed:
        text = self.outcome.described(self.hypothesis, size, has_shape=not self.clusters)
        if self.explained:
            text += f". Covariates remove {self.explained:.0%} of the variance, for both tests"
        figures = {"sd": self.outcome.sd, "variance_explained": self.explained}
        paragraphs = [("Outcome", text)]
        if self.clusters:
            figures |= {"people": math.ceil(planned * self.clusters.size), "icc": self.clusters.icc}
            paragraphs.append(("People", f"{figures['people']:,}, {self.clusters.described()}"))
        return Assumed(len(self.shares), figures, tuple(paragraphs))
