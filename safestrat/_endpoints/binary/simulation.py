"""Simulated records for a planned trial, as a worker thread or process runs them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.roots import root_between
from ..._core.simulation.planned_trial import NoReserve, SimulatedTrial
from ..._core.trial.monitor import Monitor
from ..outlook import FUTILE
from ..planning.enrolment import Enrolment
from ..planning.normal_theory import score_of
from ..planning.scenario import Scenario
from .effects import EFFECTS

# A trial of up to this many people is simulated person by person.
_MOST_PEOPLE = 400
# A larger one is scaled down to this variance of its score, in this many steps. The score is then
# so nearly Brownian that its size hardly matters.
_MOST_VARIANCE = 50
_MOST_STEPS = 100
# With this few steps the reserve decides often enough to be worth its time.
_FEW_STEPS = 20


@dataclass(frozen=True)
class _Trials:
    hypothesis: Hypothesis
    a: Sequence[float]
    b: Sequence[float]
    shares: Sequence[float]
    enrolment: Enrolment
    people: int
    steps: int
    is_scaled: bool
    seed: int

    def run(self, first: int, count: int, cancelled: Any) -> NDArray[np.float64]:
        hypothesis, enrolment = self.hypothesis, self.enrolment
        has_reserve = hypothesis.effect != "odds_ratio" and self.steps <= _FEW_STEPS
        reserve = hypothesis.open_engine() if has_reserve else NoReserve(hypothesis.alpha)
        monitor = Monitor(
            hypothesis.planned_engine(self.people, reserve, has_interval=False), None, False
        )
        arrivals = list(accumulate(self.shares)), enrolment.places, bool(enrolment.permuted_block)
        trial = SimulatedTrial(monitor, self.a, self.b, *arrivals, self.is_scaled)
        stops = np.zeros((count, 2))
        if not cancelled[0]:
            trial.run(self.seed, first, self.people, self.steps, FUTILE, stops)
        return stops / self.people


def jobs_for(
    hypothesis: Hypothesis, scenario: Scenario, enrolment: Enrolment, people: int, seed: int
) -> tuple[_Trials, _Trials]:
    """With the scenario's effect, and with the null's."""
    a, b, shares = scenario.control_rate, scenario.treatment_rate, scenario.shares
    steps, is_scaled = min(enrolment.looks or people, people), people > _MOST_PEOPLE
    if is_scaled:
        rate, treated, pairs, steps = _scaled_down(hypothesis, scenario, enrolment, people)
        a, b, shares, people = (rate,), (treated,), (1,), 2 * pairs
    job = _Trials(hypothesis, a, b, shares, enrolment, people, steps, is_scaled, seed)
    return job, replace(job, b=[_at_null(hypothesis, rate) for rate in a])


def _at_null(hypothesis: Hypothesis, rate: float) -> float:
    """The treated rate that goes with this control rate under the null."""
    return float(min(max(EFFECTS[hypothesis.effect].treated(rate, hypothesis.null), 0), 1))


def _scaled_down(
    hypothesis: Hypothesis, scenario: Scenario, enrolment: Enrolment, people: int
) -> tuple[float, float, int, int]:
    """The rates, pairs and steps of a balanced trial in one stratum, with the same fixed-n power as
    the information that this one's blocks get."""
    a, b = np.array(scenario.control_rate), np.array(scenario.treatment_rate)
    sizes = people * np.array(scenario.shares)
    kept = np.maximum(sizes * enrolment.shares_kept(sizes), 1e-9)
    wanted = score_of(hypothesis, a, b, kept * enrolment.control, kept * enrolment.treated).probit
    spreads = (a + b) / 2 * (1 - (a + b) / 2)
    typical = int(np.argmax(kept * spreads))
    rate, spread = float(a[typical]), max(float(spreads[typical]), 1e-7)
    pairs = max(
        round(2 * min(enrolment.weight * float(kept @ spreads), _MOST_VARIANCE) / spread), 1
    )
    steps = min(enrolment.looks or _MOST_STEPS, _MOST_STEPS, pairs)
    pairs = steps * -(-pairs // steps)
    start = _at_null(hypothesis, rate)
    end = float(b[typical] > start)

    def shortfall(treated: float) -> float:
        return wanted - score_of(hypothesis, rate, treated, pairs, pairs).probit

    if shortfall(start) <= 0 or shortfall(end) >= 0:
        return rate, float(b[typical]) if shortfall(start) <= 0 else end, pairs, steps
    return rate, root_between(shortfall, start, end, 1e-4 * (spread / pairs) ** 0.5), pairs, steps
