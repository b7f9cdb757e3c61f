"""Numbers in a design: normal ones, or those of a pilot, shifted by the effect."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.wording import significant
from ..._input.cells.arrays import cells_of
from ..._input.cells.numbers import numbers_of
from ..._input.cells.spelling import MISSING_TEXTS
from ..outlook import NO_DATA, outlook_from
from ..planning.enrolment import Enrolment
from ..planning.model import Assumed, Job, Model
from ..planning.normal_theory import Score, score_with
from ..planning.scenario import stratum_shares
from ..schedule import Schedule
from .betting import IN_FULL, Betting, Shortcuts
from .blocks import Sample
from .outcome import checked_bounds

Floats = NDArray[np.float64]

# A larger trial is simulated at this size at most, with an effect that is as easy to find.
_MOST_PEOPLE = 800
_MOST_WITH_A_PILOT = 4000
_FEWEST_IN_A_PILOT = 10
_CONSULTATIONS = 12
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
    shortcuts: Shortcuts
    seed: int

    def run(self, first: int, count: int, cancelled: Any) -> Floats:
        stops = np.zeros((count, 2))
        for i in range(count):
            if not cancelled[0]:
                stops[i] = self._one(np.random.default_rng([self.seed, first + i]))
        return stops / self.people

    def _one(self, rng: np.random.Generator) -> tuple[float, float]:
        """One trial's people at rejection, and at the first advice to stop; 0 for never."""
        size = self.people
        stratum, group = self.enrolment.draw(rng, size, self.shares)
        values = (
            rng.normal(0, self.deviation, size)
            if self.pilot is None
            else rng.choice(self.pilot, size)
        )
        values += self.difference * (group > 0)
        bounds = self.bounds and (
            self.bounds[0] + min(self.difference, 0),
            self.bounds[1] + max(self.difference, 0),
        )
        people = Sample(
            self.enrolment.times(size), stratum, group.astype(np.int8), values, np.empty((size, 0))
        )
        schedule = Schedule.of(size)
        betting = Betting(
            people, len(self.shares), schedule, self.hypothesis, bounds, self.shortcuts
        )
        log_e, sides = betting.against_the_null()
        arrived = betting.steps["arrived"]
        rejecting = np.flatnonzero(log_e >= -math.log(self.hypothesis.alpha))[:1]
        for step in range(0, rejecting.min(initial=len(log_e)), len(log_e) // _CONSULTATIONS + 1):
            position = betting.position(sides, step)
            if position is not None and outlook_from(position, NO_DATA).is_futile:
                return arrived[rejecting].sum(), arrived[step]
        return arrived[rejecting].sum(), 0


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
    thoroughness = 2

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.shares, self.bounds = stratum_shares(given), checked_bounds(given["bounds"])
        if (given["sd"] is None) == (given["pilot"] is None):
            raise ValueError("a mean difference needs either the option 'sd' or the option 'pilot'")
        if self.bounds is not None and given["pilot"] is None:
            raise ValueError("the option 'bounds' needs the option 'pilot'")
        self.explained = checks.number(
            given["variance_explained"] or 0, "variance_explained", 0, 0.999
        )
        self.pilot, shrinking = None, math.sqrt(1 - self.explained)
        if given["pilot"] is None:
            self.sd = checks.number(given["sd"], "sd", 1e-100, 1e100)
        else:
            values = numbers_of(cells_of(given["pilot"], "pilot"), MISSING_TEXTS)
            values = np.clip(values[~np.isnan(values)], *self.bounds or (-np.inf, np.inf))
            if len(values) < _FEWEST_IN_A_PILOT or np.ptp(values) == 0:
                raise ValueError(
                    f"a pilot needs at least {_FEWEST_IN_A_PILOT} numbers, not all alike"
                )
            self.sd = float(values.std())
            self.pilot = values.mean() + shrinking * (values - values.mean())
        self.deviation = shrinking * self.sd

    def farthest(self, sign: int) -> float:
        return 30.0

    def size_at(self, distance: float) -> float:
        return self.margin + distance * self.deviation

    def score(self, size: float, planned: int) -> Score | None:
        """In units of twice the deviation, which are those of the open-ended bet's prior."""
        variance = planned * self.enrolment.weight / 4
        return score_with(
            self.hypothesis,
            2 * variance * (size - self.margin) / self.deviation,
            variance,
            variance,
        )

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
        difference = self.margin + (size - self.margin) * math.sqrt(planned / people)
        # A large step ends much the same when it is bet on person by person, which is quicker.
        has_large_steps = people > _MOST_IN_FULL * (self.enrolment.looks or people)
        by_totals = 0 if has_large_steps else IN_FULL.most_by_totals * people / planned
        job = _Trials(
            self.hypothesis,
            self.enrolment,
            shares,
            people,
            difference,
            self.deviation,
            pilot,
            bounds,
            Shortcuts(by_totals, people > _MOST_IN_FULL),
            seed,
        )
        return job, replace(job, difference=self.margin)

    def share_kept(self, size: float, planned: int) -> float:
        """Each block costs a person."""
        return 1 - 1 / max(12, math.sqrt(planned / len(self.shares)))

    def assumed(self, size: float, planned: int, stops: Floats) -> Assumed:
        shape = (
            "normal" if self.pilot is None else f"shaped as the pilot's {len(self.pilot):,} values"
        )
        text = f"{shape}, with a standard deviation of {significant(self.sd)}"
        if self.explained:
            text += (
                f"; covariates remove {self.explained:.0%} of the variance, also for the fixed-n "
                "test"
            )
        if self.pilot is not None:
            text += (
                ". Treatment adds the same amount for everyone; one that also widens the spread "
                "needs more people"
            )
        return Assumed(
            len(self.shares),
            {"sd": self.sd, "variance_explained": self.explained},
            (("Outcome", text),),
        )
