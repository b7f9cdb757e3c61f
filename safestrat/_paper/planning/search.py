"""Searches by simulation for the blocks, the power or the effect that a design lacks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._base.effort import Effort
from ..._base.hypotheses.grid import SCALES
from ..._core.bet.projection import project
from ..._endpoints.binary.rates import Rates
from ..._endpoints.planning.scenario import Scenario
from ..procedures.safe_test import SafeTest
from .simulate import job_for
from .simulation_job import run_all
from .simulation_result import Simulation

# A trial usually needs a few times the blocks that an ideal test does.
_FIRST_HORIZON = 10
_PILOT_TRIALS = 32
_BISECTIONS = 8
_STRIDE = 1.5


class Case(NamedTuple):
    scenario: Scenario
    simulation: Simulation

    @property
    def power(self) -> float:
        return self.simulation.power().value


@dataclass(frozen=True)
class Planner:
    rates: Rates
    test_for: Callable[[float, Scenario], SafeTest]
    alpha: float
    null: float
    alternative: str
    effort: Effort

    def cases(
        self, size: float, scenarios: Sequence[Scenario], blocks: int, trials: int
    ) -> list[Case]:
        jobs = [
            job_for(self.test_for(size, each), each, blocks, self.effort.seed, [blocks])
            for each in scenarios
        ]
        return list(map(Case, scenarios, run_all(jobs, trials, self.effort)))

    def weakest(self, size: float, blocks: int) -> Case:
        """The simulated scenario with the least power."""
        cases = self.cases(size, self.rates.scenarios(size), blocks, self.effort.trials)
        return min(cases, key=lambda case: (case.power, -case.simulation.expected_blocks().value))

    def slowest(self, size: float, power: float, max_blocks: int) -> Case | None:
        """The case that needs the most blocks, or None if one needs more than `max_blocks`."""
        pending, finished = self.rates.scenarios(size), []
        fewest = self._fewest_conceivable(pending, power)
        if fewest > max_blocks:
            return None
        blocks = min(math.ceil(_FIRST_HORIZON * fewest) + 100, max_blocks)
        while True:
            cases = self.cases(size, pending, blocks, self.effort.trials)
            finished += [case for case in cases if case.power >= power]
            pending = [case.scenario for case in cases if case.power < power]
            if not pending:
                return max(finished, key=lambda case: case.simulation.blocks_for(power).value)
            if blocks == max_blocks or self._is_hopeless(size, pending, power, max_blocks):
                return None
            blocks = min(4 * blocks, max_blocks)

    def _is_hopeless(
        self, size: float, scenarios: list[Scenario], power: float, blocks: int
    ) -> bool:
        """A few trials of the greatest length tell, where all of them would take minutes."""
        doubt = 4 * math.sqrt(power * (1 - power) / _PILOT_TRIALS) + 2 / _PILOT_TRIALS
        return any(
            self.cases(size, [scenario], blocks, _PILOT_TRIALS)[0].power < power - doubt
            for scenario in scenarios
        )

    def smallest_effect(self, power: float, blocks: int) -> tuple[float, Case] | None:
        """Every size is tried on the same random numbers, so power rises smoothly with it."""
        sign = -1 if self.alternative == "less" else 1

        def size_at(distance: float) -> float:
            return self.rates.effect.away(self.rates.scale.none + self.null, sign * distance)

        def detected(distance: float) -> Case | None:
            scenarios = self.rates.scenarios(size_at(distance))
            if not scenarios or self._fewest_conceivable(scenarios, power) > blocks:
                return None
            case = self.weakest(size_at(distance), blocks)
            return case if case.power >= power else None

        farthest = self.rates.farthest(self.rates.scale.none + self.null, sign)
        low, high, found = 0.0, farthest * 1e-7, None
        while high > 0 and not (found := detected(high)) and high < farthest:
            low, high = high, min(high * _STRIDE, farthest)
        if found is None:
            return None
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if case := detected(middle):
                high, found = middle, case
            else:
                low = middle
        return size_at(high), found

    def _fewest_conceivable(self, scenarios: Sequence[Scenario], power: float) -> float:
        """No test has this power with fewer blocks: they would hold too little information."""
        information = min(map(self._information, scenarios))
        if information <= 0:
            return math.inf
        return _divergence(power, self.alpha, 1 - self.alpha) / information

    def _information(self, scenario: Scenario) -> float:
        """The mean KL divergence of a block from the null."""
        total = 0.0
        for share, a, b, na, nb in zip(
            scenario.shares,
            scenario.control_rate,
            scenario.treatment_rate,
            scenario.na,
            scenario.nb,
            strict=True,
        ):
            excess = b - a - self.null
            if {"two-sided": abs(excess), "greater": excess, "less": -excess}[
                self.alternative
            ] > 1e-15:
                rates = [max(rate, 1e-30) for rate in (a, 1 - a, b, 1 - b)]
                (nearest,) = project(SCALES["risk_difference"].code, rates, na, nb, [self.null])
                total += share * (
                    na * _divergence(a, *nearest[:2]) + nb * _divergence(b, *nearest[2:])
                )
        return total


def _divergence(rate: float, other: float, not_other: float) -> float:
    """The Kullback-Leibler divergence of one Bernoulli rate from another."""
    return sum(p * math.log(p / q) for p, q in ((rate, other), (1 - rate, not_other)) if p > 0)
