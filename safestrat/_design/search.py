"""Finds the size, the power or the effect that the design of a planned trial lacks."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from statistics import NormalDist
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from .._base import checks, limits
from .._base.effort import Effort
from .._base.hypotheses.hypothesis import checked_plan
from .._base.roots import root_between
from .._base.workers import in_tasks
from .._endpoints.endpoint import Endpoint
from .._endpoints.planning.model import Job, Model
from .._endpoints.planning.normal_theory import open_ended_multiple, quantile
from .._paper.planning.simulation_result import Estimate, Outcomes, Simulation, share_of
from .looks import with_planned_looks
from .meetings import operating
from .result import Cheaper, Futility, PlannedDesign, strata_of

Floats = NDArray[np.float64]

# A planned trial has about the power of a fixed one with this share of its size.
_FIRST_EFFICIENCY = 0.85
# The search ends when a simulation moves its answer by less than this share, and its noise.
_CLOSE = 0.05
_MOST_ROUNDS = 6
_TASK = 250
_WORTH_A_WORD = 0.93


class _Guess(NamedTuple):
    size: float
    planned: int


class _Stops(NamedTuple):
    """For each simulated trial, the share of the plan at which that happened, or 0."""

    rejection: Floats
    advice_to_stop: Floats


def planned_design(kind: Endpoint, given: Mapping[str, Any], effort: Effort) -> PlannedDesign:
    """From the arguments of `design`, with any other choice that would need fewer people."""
    looks = given["planned_looks"]
    looks = None if looks is None else checks.whole(looks, "planned_looks", 1, 1000)
    model = (kind.model() if looks is None else with_planned_looks(kind.model(), looks))(given)
    per_day = given["per_day"] and checks.number(given["per_day"], "per_day", 1e-9, 1e15)
    plan, cheaper = _search(model, given, effort), []
    same = {
        **given,
        "effect_size": plan.effect_size,
        "power": plan.power.value,
        "outcomes": None,
        "blocks": None,
    }
    for code, sentence, changes in model.alternatives(
        plan.effect_size, plan.planned, strata_of(plan)
    ):
        # The other choice may be one that cannot be designed, and is then not offered.
        with suppress(ValueError):
            other = {**same, **changes}
            planned = _search(type(model)(other), other, effort).planned
            if planned <= _WORTH_A_WORD * plan.planned:
                cheaper.append(Cheaper(code, planned, sentence.format(f"{planned:,}")))
    plan = replace(
        plan, cheaper=tuple(cheaper), _unit=kind.unit, _per_day=per_day, planned_looks=looks
    )
    if per_day is not None and plan.days is None:
        raise ValueError("the option 'per_day' needs a design that knows its people, and is not 0")
    if all(given[name] is None for name in ("fractions", "meetings", "start")):
        return plan
    table = operating(model, plan.effect_size, plan.planned, plan.power.value, kind.unit, given)
    return replace(plan, _operating=table)


def _search(model: Model, given: Mapping[str, Any], effort: Effort) -> PlannedDesign:
    """Finds the size or the effect that was left out, by simulations that close in on it."""
    block = int(given["na"]) + int(given["nb"])
    planned = checked_plan(given["outcomes"], "outcomes")
    if given["blocks"] is not None:
        planned = checked_plan(checks.whole(given["blocks"], "blocks", 1, 10**12) * block, "blocks")
    size = None if given["effect_size"] is None else model.checked_size(given["effect_size"])
    if size is not None and planned is not None:
        guess = _Guess(size, planned)
        return _result(
            model, guess, *_simulate(model, guess, effort, model.thoroughness), block, effort.seed
        )

    target = effort.checked_power(given["power"], model.alpha)
    efficiency, times = _FIRST_EFFICIENCY, 0.5
    for _ in range(_MOST_ROUNDS):
        guess = _guess(model, size, planned, target, efficiency)
        stops, idle = _simulate(model, guess, effort, times)
        runs, before = len(stops.rejection), efficiency
        reached = (np.count_nonzero(stops.rejection) + 0.5) / (runs + 1)
        efficiency = min(_multiple(model, guess, reached), 2 * before)
        if times == model.thoroughness and abs(efficiency / before - 1) < _CLOSE + 3 / math.sqrt(
            runs
        ):
            guess = _guess(model, size, planned, target, efficiency)
            return _result(model, guess, stops, idle, block, effort.seed, target, planned is None)
        efficiency = max(efficiency, before / 2)
        times = model.thoroughness if abs(efficiency / before - 1) < 0.3 else times
    raise ValueError(_unreachable(target, planned))


def _multiple(model: Model, guess: _Guess, power: float) -> float:
    """How many times the guess's size a fixed-n test needs for this power."""
    score = model.score(*guess)
    return math.inf if score is None else score.multiple_for(power)


def _guess(
    model: Model, size: float | None, planned: int | None, power: float, efficiency: float
) -> _Guess:
    """What gives this power, if a fixed trial would need that share of the size."""
    if size is not None:
        needed = _multiple(model, _Guess(size, 1000), power) * 1000 / efficiency
        if not needed < limits.MAX_OUTCOMES:
            raise ValueError(_unreachable(power, None))
        return _Guess(size, max(math.ceil(needed), 2))
    assert planned is not None
    sign = -1 if model.hypothesis.alternative == "less" else 1

    def guess_at(log_distance: float) -> _Guess:
        return _Guess(model.size_at(sign * math.exp(log_distance)), planned)

    def excess(log_distance: float) -> float:
        return math.log(min(_multiple(model, guess_at(log_distance), power), 1e30) / efficiency)

    # Toward the end of a ratio's range the worst case gets worse again, so the nearest root is
    # sought.
    farthest = math.log(max(model.farthest(sign), 1e-12))
    tried = farthest - np.array([24, 12, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1, 0.5, 0])
    for near, far in pairwise(tried.tolist()):
        if excess(far) <= 0:
            return guess_at(root_between(excess, near, far, 1e-3))
    raise ValueError(_unreachable(power, planned))


def _unreachable(power: float, planned: int | None) -> str:
    """The error for a power that no plan has."""
    if planned is not None:
        return (
            f"a power of {power:g} cannot be reached with a size of {planned:,}, by any "
            "effect that there can be"
        )
    return (
        f"a power of {power:g} cannot be reached: the effect size is too small, or is not "
        "on the side of the alternative"
    )


def _run(job: Job, first: int, count: int, cancelled: Any) -> Floats:
    return job.run(first, count, cancelled)


def _simulate(model: Model, guess: _Guess, effort: Effort, times: float) -> tuple[_Stops, _Stops]:
    """With the effect; and without one, if this is the deciding simulation."""
    trials = [times * effort.trials, effort.trials / 2 if times == model.thoroughness else 0]
    jobs = model.jobs(*guess, effort.seed)
    results = in_tasks(
        _run, jobs, [*map(math.ceil, trials)], [_TASK] * 2, effort.executor, effort.progress
    )
    stops, idle = (_Stops(*np.concatenate([np.zeros((0, 2)), *parts]).T) for parts in results)
    return stops, idle


def _result(
    model: Model,
    guess: _Guess,
    stops: _Stops,
    idle: _Stops,
    block: int,
    seed: int,
    target: float | None = None,
    sought_size: bool = False,
) -> PlannedDesign:
    """The last simulation was so near the answer that its shares of the plan carry over."""
    score, planned, rejects = model.score(*guess), guess.planned, stops.rejection > 0
    assert score is not None
    power = share_of(int(rejects.sum()), len(rejects))
    power = power if target is None else Estimate(target, power.error)
    bounded = min(max(power.value, power.error), 1 - power.error)
    fixed = open_ended = None
    if math.isfinite(score.multiple_for(bounded)) and bounded > model.alpha:
        fixed = math.ceil(planned * score.multiple_for(bounded))
        kept = max(model.share_kept(*guess), 1e-3)
        open_ended = math.ceil(
            planned * open_ended_multiple(model.hypothesis, score, bounded) / kept
        )
    # How the size responds to the power, by the normal approximation.
    probit = quantile(bounded)
    slope = 2 / (score.critical + probit) / NormalDist().pdf(probit) if sought_size else 0

    def mean(*ends: Floats) -> Estimate:
        used = planned * np.min([np.where(each > 0, each, 1) for each in ends], axis=0)
        return Estimate(float(used.mean()), float(used.std()) / math.sqrt(len(used)))

    blocks, expected = math.ceil(planned / block), mean(stops.rejection)
    none = np.zeros((len(rejects), 0))
    assumed = model.assumed(*guess, planned * np.where(rejects, stops.rejection, 1))
    curve = Outcomes(np.ceil(stops.rejection * blocks), none, none[:1], none[:1])
    lost = share_of(int((rejects & (stops.advice_to_stop > 0)).sum()), len(rejects))
    return PlannedDesign(
        effect=model.effect,
        effect_size=guess.size,
        power=power,
        blocks=blocks,
        blocks_error=blocks * slope * power.error,
        expected_blocks=Estimate(*(each / block for each in expected)),
        alpha=model.alpha,
        alternative=model.hypothesis.alternative,
        null=model.margin,
        control_range=assumed.control_range,
        scenario=cast(Any, assumed.scenario),
        simulation=Simulation("Trial", [blocks], seed, curve),
        planned=planned,
        fixed_outcomes=fixed,
        open_ended_outcomes=open_ended,
        expected_outcomes=expected,
        expected_outcomes_without_effect=mean(idle.rejection),
        futility=Futility(lost, mean(*idle)),
        cheaper=(),
        _tested=model.hypothesis,
        _enrolment=model.enrolment,
        _assumed=assumed,
    )
