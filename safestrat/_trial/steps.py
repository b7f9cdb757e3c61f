"""`Look.steps`: all that a second statistician needs to check each bet."""

import math
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._endpoints.comparison import News
from .._endpoints.schedule import Schedule
from .._endpoints.steps import NOT_CHECKABLE, Trace
from .._input.fields.durations import DAY
from .._input.rows import Rows
from .protocol import Protocol

Table = dict[str, NDArray[Any]]

# A look keeps more rows than this only until the next look.
_FEW_ROWS = 100_000
_DEPENDS_ON_THE_LOOKS = (
    "the steps cannot be listed, since this result depends on the earlier looks: records came late "
    "or were pending, or there is no column of times"
)


class Replayable(NamedTuple):
    """One test, with the log e-value that it had for each treatment."""

    protocol: Protocol
    rows: Rows
    schedule: Schedule
    log_e_values: Sequence[float]
    # Its name in a study.
    outcome: str | None = None


class Retracing:
    """Steps are not saved. They are worked out from a look's rows when they are asked for."""

    def __init__(self, tests: Sequence[Replayable]) -> None:
        self.tests = tests

    def replacing(self, earlier: "weakref.ref[Retracing] | None") -> "weakref.ref[Retracing]":
        """Releases the last look's rows, if they are many. Returns what to keep for the next."""
        old = None if earlier is None else earlier()
        if old is not None and any(len(each.rows) > _FEW_ROWS for each in old.tests):
            old.tests = ()
        return weakref.ref(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Retracing, ((),)

    def steps(self, position: int | None = None) -> Table:
        """Of one treatment, or of all."""
        if not self.tests:
            raise ValueError("this look no longer has its rows: take it again, to list its steps")
        parts = [
            _steps_of(test, each)
            for test in self.tests
            for each in (range(test.protocol.comparisons) if position is None else [position])
        ]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _steps_of(test: Replayable, position: int) -> Table:
    protocol, rows, schedule, log_e_values, outcome = test
    if protocol.is_afresh:
        raise ValueError(NOT_CHECKABLE)
    tested = protocol.tested
    comparison = replace(protocol, claim=tested).comparisons_for(schedule.planned, len(rows.strata))
    trace = comparison[position].trace(News(rows, [], schedule))
    traced = trace.rows
    if not math.isclose(traced["log_e"][-1:].sum(), log_e_values[position], abs_tol=1e-6):
        raise ValueError(_DEPENDS_ON_THE_LOOKS)
    columns: dict[str, Any] = {
        **({} if outcome is None else {"outcome": outcome}),
        "treatment": str((*rows.coding.groups, "treatment")[position + 1]),
        "step": traced["step"].astype(np.int64),
        "stratum": np.array([*map(str, rows.strata)], str)[traced["stratum"].astype(np.intp)],
        **_times(trace, rows),
        **{name: traced[name] for name in ("ya", "na", "yb", "nb")},
        "duration": trace.duration,
        "unit": trace.unit,
        **_bets(trace),
        "e_value": np.exp(np.minimum(traced["log_e"], 709)),
        **{name: getattr(tested, name) for name in ("null", "alternative", "alpha")},
        "reserve": 1.0 if schedule.planned is None else tested.reserve,
    }
    return {name: np.array(np.broadcast_to(each, len(traced))) for name, each in columns.items()}


def _times(trace: Trace, rows: Rows) -> Mapping[str, Any]:
    """Dates are text, in UTC."""
    (a_from, b_from), (a_to, b_to) = trace.first.T, trace.last.T
    times = {
        "time": trace.rows["time"],
        "a_from": a_from,
        "a_to": a_to,
        "b_from": b_from,
        "b_to": b_to,
    }
    if rows.time is None or rows.time.kind != "date":
        return times
    has_hours = (rows.clock % DAY).any()
    return {
        name: np.datetime_as_string(keys.astype("datetime64[us]"), "us" if has_hours else "D")
        for name, keys in times.items()
    }


def _bets(trace: Trace) -> Mapping[str, Any]:
    """For the side that bets on a lower effect, and for that on a higher."""
    step = trace.rows["step"].astype(np.intp)
    score = np.bincount(step, trace.rows["yb"])[step] if trace.score is None else trace.score
    columns = {"score": score}
    for side, sign, terms in zip(("lower", "higher"), (-1, 1), trace.rows["terms"].T, strict=True):
        is_placed = (terms["variance"] == 0) & (terms["before"] < 1) | ~np.isnan(terms["distance"])
        columns |= {
            f"{side}_before": terms["before"],
            f"{side}_x": score + sign * np.where(terms["variance"] > 0, terms["distance"], np.nan),
            f"{side}_v": np.where(is_placed, terms["variance"], np.nan),
            f"{side}_factor": np.where(terms["variance"] > 0, terms["factor"], np.nan),
            f"{side}_top": np.where(terms["variance"] > 0, terms["top"], np.nan),
            f"{side}_after": terms["after"],
        }
    return columns
