"""Simulation of any procedure."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from ..._base import checks, limits
from ..._base.effort import Seed, effort_of
from ..._base.hypotheses import grid
from ..._base.hypotheses.scales import scale_of
from ..._endpoints.planning.scenario import Scenario, order_for
from ..procedures.base import Procedure, declared_strata, settings_of
from ..procedures.extreme_cs import MaxCS, MinCS
from ..procedures.mean_cs import MeanCS
from ..procedures.overall_cs import OverallCS
from ..procedures.safe_cmh import SafeCMH
from ..procedures.safe_heterogeneity import SafeHeterogeneity
from ..procedures.safe_test import SafeTest
from ..procedures.stratum_cs import StratumCS
from .simulation_job import Batch, Truths, run_all
from .simulation_result import Simulation

MAX_BLOCKS = 10**10
_DEFAULT_LOOKS = 50


def simulate(
    procedure: SafeTest
    | SafeCMH
    | SafeHeterogeneity
    | OverallCS
    | StratumCS
    | MinCS
    | MaxCS
    | MeanCS,
    scenario: Scenario,
    blocks: int | None = None,
    *,
    trials: int = 1000,
    looks: Sequence[int] | None = None,
    ignore_strata: bool = False,
    rng: Seed = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Simulation:
    """Runs a procedure on simulated trials, in the same compiled code as real data.

    Parameters
    ----------
    procedure
        Only its settings are used: every trial starts with no data.
    scenario : Scenario
    blocks : int, optional
        The length of a trial. With the scenario's `counts`, their sum by default.
    trials : int
    looks : sequence of int, optional
        When to record widths; by default at 50 even steps. Power and coverage are followed at
        every block.
    ignore_strata : bool
        Whether a `SafeTest` is given all blocks as one stratum.
    rng : int, numpy.random.Generator or None
        The results depend on it alone, not on the executor. None takes a fresh seed.
    executor : concurrent.futures.Executor, optional
        By default, a thread for each core. For a Dask cluster, ``client.get_executor()``.
    progress : bool, optional
        Whether long work shows progress; by default, on a terminal.

    Examples
    --------
    >>> import safestrat as ss
    >>> simulation = ss.simulate(ss.SafeTest(), ss.Scenario(0.2, 0.5), 100)
    >>> simulation.power().value > 0.8
    True
    """
    with effort_of(locals()) as effort:
        merges = checks.flag(ignore_strata, "ignore_strata")
        job = job_for(procedure, scenario, blocks, effort.seed, looks, merges)
        if effort.trials * len(job.truths.values) > 10 * limits.MAX_TRIALS:
            raise ValueError(f"trials times strata must be at most {10 * limits.MAX_TRIALS:,}")
        return run_all([job], effort.trials, effort)[0]


def job_for(
    procedure: Procedure[Any],
    scenario: Scenario,
    blocks: int | None,
    seed: int,
    looks: Sequence[int] | None = None,
    ignore_strata: bool = False,
) -> Batch:
    """All that a worker needs in order to simulate a procedure, checked."""
    if not isinstance(procedure, Procedure):
        raise TypeError(f"procedure must be a test or a sequence, not {checks.shown(procedure)}")
    checks.instance(scenario, "scenario", Scenario)
    if ignore_strata and not (
        isinstance(procedure, SafeTest) and declared_strata(procedure) is None
    ):
        raise ValueError("ignore_strata is for a SafeTest without declared strata")
    merges = ignore_strata or isinstance(procedure, SafeCMH)
    order = order_for(scenario, None if merges else declared_strata(procedure))
    kind, settings = type(procedure), settings_of(procedure)
    effect = settings.get("effect", "risk_difference")
    rates = [(scenario.control_rate[k], scenario.treatment_rate[k]) for k in order]
    times = _looks(looks, _horizon(scenario, blocks))
    truths = _truths(procedure, grid.SCALES[effect], rates, scenario)
    return Batch(
        kind, settings, scenario, order, merges, times, truths, scale_of(effect).none, seed
    )


def _horizon(scenario: Scenario, blocks: int | None) -> int:
    """The blocks of each simulated trial."""
    most = MAX_BLOCKS if scenario.counts is None else min(sum(scenario.counts), MAX_BLOCKS)
    if blocks is None and scenario.counts is None:
        raise ValueError("blocks is needed, unless the scenario has counts")
    most = min(most, limits.MAX_OUTCOMES // (max(scenario.na) + max(scenario.nb)))
    return checks.whole(most if blocks is None else blocks, "blocks", 1, most)


def _looks(looks: Sequence[int] | None, blocks: int) -> list[int]:
    """The numbers of blocks at which intervals are recorded."""
    if looks is None:
        return sorted(
            {math.ceil(blocks * i / _DEFAULT_LOOKS) for i in range(1, _DEFAULT_LOOKS + 1)}
        )
    given = enumerate(checks.items(looks, "looks", 10**6))
    return sorted({blocks, *(checks.whole(look, f"looks[{i}]", 1, blocks) for i, look in given)})


def _truths(
    procedure: Procedure[Any],
    scale: grid.Grid,
    rates: list[tuple[float, float]],
    scenario: Scenario,
) -> Truths:
    """The true values that the procedure's intervals should hold."""
    if isinstance(procedure, SafeTest | SafeHeterogeneity):
        return Truths([])
    if isinstance(procedure, SafeCMH):
        ratios = [grid.odds_ratio(a, b) for a, b in rates]
        return Truths(ratios[:1] if all(math.isclose(ratio, ratios[0]) for ratio in ratios) else [])
    effects = [scale.of_rates(a, b) for a, b in rates]
    if any(math.isnan(effect) for effect in effects):
        raise ValueError("a stratum whose two rates are both 0 has no risk ratio")
    least, most = min(effects), max(effects)
    if isinstance(procedure, OverallCS):
        if procedure.planned is None and procedure.effect == "risk_difference":
            return Truths([least], moves=True)
        return Truths([least], leeway=most - least if most > least else 0)
    if isinstance(procedure, MeanCS):
        mean = math.fsum(w * e for w, e in zip(procedure.weights.values(), effects, strict=True))
        return Truths([min(max(mean, least), most)])
    if isinstance(procedure, StratumCS):
        return Truths(effects, strata=declared_strata(procedure) or scenario.strata)
    return Truths([least if isinstance(procedure, MinCS) else most])
