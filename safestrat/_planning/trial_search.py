"""Finds the size, the power or the effect that the design of a planned trial lacks."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks, limits
from .._base.roots import root_between
from .._settings.hypothesis import ALTERNATIVES, NO_EFFECT, Hypothesis, checked_null, checked_plan
from .design_rates import Rates
from .enrolment import Enrolment
from .normal_theory import Score, open_ended_multiple, quantile, score_of
from .rehearsal_job import jobs_for, rehearse
from .scenario import Scenario
from .simulation_job import Outcomes
from .simulation_result import Estimate, Simulation, share_of
from .trial_design_result import Futility, PlannedDesign
from .workers import in_tasks

# A planned trial has about the power of a fixed one with this share of its people.
_FIRST_EFFICIENCY = 0.85
# The search ends when a simulation moves its answer by less than this share, and its noise.
_CLOSE = 0.05
_MOST_ROUNDS = 6
# The deciding simulation has this many times the trials that were asked for.
_THOROUGH = 3
_TASK = 250


class _Guess(NamedTuple):
    size: float
    people: int


@dataclass(frozen=True)
class TrialSearch:
    rates: Rates
    # The scale of the effect size, and the margin on it.
    effect: str
    margin: float
    hypothesis: Hypothesis
    alpha: float
    enrolment: Enrolment
    trials: int
    seed: int
    executor: Executor
    progress: bool | None

    @classmethod
    def checked(
        cls,
        rates: Rates,
        effect: str,
        null: object,
        alternative: str,
        alpha: float,
        enrolment: Enrolment,
        trials: int,
        seed: int,
        executor: Executor,
        progress: bool | None,
    ) -> "TrialSearch":
        margin, alpha = checked_null(null or None, effect), checks.level(alpha)
        # Without a margin, the conditional bet tests the same null and needs the fewest people.
        tested = "odds_ratio" if margin == NO_EFFECT[effect] else effect
        hypothesis = Hypothesis(
            tested,
            margin if tested == effect else NO_EFFECT[tested],
            checks.choice(alternative, "alternative", ALTERNATIVES),
            alpha / enrolment.treatments,
        )
        return cls(
            rates, effect, margin, hypothesis, alpha, enrolment, trials, seed, executor, progress
        )

    def solve(
        self, effect_size: object, power: object, blocks: object, outcomes: object
    ) -> PlannedDesign:
        people = checked_plan(outcomes, "outcomes")
        if blocks is not None:
            people = checked_plan(checks.whole(blocks, "blocks", 1, 10**12) * self._block, "blocks")
        size = None if effect_size is None else self.rates.checked_size(effect_size)
        if power is None:
            assert size is not None
            assert people is not None
            guess = _Guess(size, people)
            return self._design(
                guess, *self._rehearse(guess, _THOROUGH, with_null=True), None, False
            )
        target = checks.number(power, "power", self.alpha, 1, ends=False)
        if min(target, 1 - target) * self.trials < 1 - 1e-9:
            raise ValueError(
                f"{self.trials:,} trials cannot measure a power of {target:g}; use more trials"
            )
        efficiency, times = _FIRST_EFFICIENCY, 0.5
        for _ in range(_MOST_ROUNDS):
            guess = self._guess(size, people, target, efficiency)
            stops, idle = self._rehearse(guess, times, with_null=times == _THOROUGH)
            reached = (np.count_nonzero(stops[:, 0]) + 0.5) / (len(stops) + 1)
            before = efficiency
            efficiency = min(self._worst(guess)[1].multiple_for(reached), 2 * before)
            if times == _THOROUGH and abs(efficiency / before - 1) < _CLOSE + 3 / math.sqrt(
                len(stops)
            ):
                return self._design(
                    self._guess(size, people, target, efficiency),
                    stops,
                    idle,
                    target,
                    people is None,
                )
            efficiency = max(efficiency, before / 2)
            times = _THOROUGH if abs(efficiency / before - 1) < 0.3 else times
        raise ValueError(self._unreachable(target, people))

    @property
    def _block(self) -> int:
        return int(self.rates.arrivals["na"]) + int(self.rates.arrivals["nb"])

    def _worst(self, guess: _Guess) -> tuple[Scenario, Score]:
        def score(scenario: Scenario) -> Score:
            sizes = guess.people * np.maximum(scenario.shares, 1e-12)
            rates = scenario.control_rate, scenario.treatment_rate
            return score_of(
                self.hypothesis,
                *rates,
                sizes * self.enrolment.control,
                sizes * self.enrolment.treated,
            )

        cases = [(scenario, score(scenario)) for scenario in self.rates.scenarios(guess.size)]
        return min(cases, key=lambda case: case[1].mean / case[1].null_deviation)

    def _guess(
        self, size: float | None, people: int | None, power: float, efficiency: float
    ) -> _Guess:
        """What gives this power, if a fixed trial would need that share of the people."""
        if size is not None:
            needed = self._worst(_Guess(size, 1000))[1].multiple_for(power) * 1000 / efficiency
            if not needed < limits.MAX_OUTCOMES:
                raise ValueError(self._unreachable(power, None))
            return _Guess(size, max(math.ceil(needed), 2))
        assert people is not None
        sign = -1 if self.hypothesis.alternative == "less" else 1

        def size_at(log_distance: float) -> float:
            return self.rates.effect.away(self.margin, sign * math.exp(log_distance))

        def excess(log_distance: float) -> float:
            guess = _Guess(size_at(log_distance), people)
            multiple = (
                self._worst(guess)[1].multiple_for(power)
                if self.rates.scenarios(guess.size)
                else math.inf
            )
            return math.log(min(multiple, 1e30) / efficiency)

        # Toward the end of a ratio's range the worst case gets worse again, so the nearest root is
        # sought.
        farthest = math.log(max(self.rates.farthest(self.margin, sign), 1e-12))
        tried = farthest - np.array([24, 12, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1, 0.5, 0])
        for near, far in pairwise(tried.tolist()):
            if excess(far) <= 0:
                return _Guess(size_at(root_between(excess, near, far, 1e-3)), people)
        raise ValueError(self._unreachable(power, people))

    def _unreachable(self, power: float, people: int | None) -> str:
        if people is not None:
            return (
                f"a power of {power:g} cannot be reached with {people:,} people, by any "
                "effect that the control rates allow"
            )
        return (
            f"a power of {power:g} cannot be reached: the effect size is too small, or is not "
            "on the side of the alternative"
        )

    def _rehearse(
        self, guess: _Guess, times: float, *, with_null: bool
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The stops with the effect, and without one."""
        jobs = jobs_for(
            self.hypothesis, self._worst(guess)[0], self.enrolment, guess.people, self.seed
        )
        trials = [math.ceil(times * self.trials), math.ceil(self.trials / 2) * with_null]
        results = in_tasks(rehearse, jobs, trials, [_TASK] * 2, self.executor, self.progress)
        stops, idle = (np.concatenate([np.zeros((0, 2)), *parts]) for parts in results)
        return stops, idle

    def _design(
        self,
        guess: _Guess,
        stops: NDArray[np.float64],
        idle: NDArray[np.float64],
        target: float | None,
        sought_people: bool,
    ) -> PlannedDesign:
        """The last simulation was so near the answer that its shares of the plan carry over."""
        (scenario, score), people = self._worst(guess), guess.people
        rejects = stops[:, 0] > 0
        power = share_of(int(rejects.sum()), len(stops))
        power = power if target is None else Estimate(target, power.error)
        bounded = min(max(power.value, power.error), 1 - power.error)
        multiple = score.multiple_for(bounded)
        has_yardsticks = math.isfinite(multiple) and bounded > self.alpha
        sizes = people * np.array(scenario.shares)
        kept = float(np.average(self.enrolment.shares_kept(sizes), weights=sizes))
        # How the size responds to the power, by the normal approximation.
        slope = (
            2
            / (score.critical + quantile(bounded))
            / math.exp(-(quantile(bounded) ** 2) / 2)
            * math.sqrt(2 * math.pi)
            if sought_people
            else 0
        )

        def mean(*ends: NDArray[np.float64]) -> Estimate:
            used = people * np.min([np.where(each > 0, each, 1) for each in ends], axis=0)
            return Estimate(float(used.mean()), float(used.std()) / math.sqrt(len(used)))

        blocks, expected = math.ceil(people / self._block), mean(stops[:, 0])
        none = np.zeros((len(stops), 0))
        curve = Outcomes(np.ceil(stops[:, 0] * blocks), none, none[:1], none[:1])
        return PlannedDesign(
            effect=self.effect,
            effect_size=guess.size,
            power=power,
            blocks=blocks,
            blocks_error=blocks * slope * power.error,
            expected_blocks=Estimate(*(each / self._block for each in expected)),
            alpha=self.alpha,
            alternative=self.hypothesis.alternative,
            null=self.margin,
            control_range=self.rates.searched(guess.size),
            scenario=scenario,
            simulation=Simulation("Trial", [blocks], self.seed, curve),
            planned=people,
            fixed_outcomes=math.ceil(people * multiple) if has_yardsticks else None,
            open_ended_outcomes=(
                math.ceil(
                    people * open_ended_multiple(self.hypothesis, score, bounded) / max(kept, 1e-3)
                )
                if has_yardsticks
                else None
            ),
            expected_outcomes=expected,
            expected_outcomes_without_effect=mean(idle[:, 0]),
            futility=Futility(
                share_of(int((rejects & (stops[:, 1] > 0)).sum()), len(stops)), mean(*idle.T)
            ),
            _tested=self.hypothesis.effect,
            _enrolment=self.enrolment,
        )
