"""A null hypothesis, and the engines that test it on 2x2 tables."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..._core.conditional.common_ratio import ConditionalEngine
from ..._core.engines.engine import Engine
from ..._core.overall.sequence import OverallEngine
from ..._core.planned.conditional_bet import ConditionalBet
from ..._core.planned.engine import PlannedEngine
from ..._core.planned.score_bet import ScoreBet
from .. import checks, limits
from ..results import Interval
from . import grid
from .scales import Scale, one_sided, scale_of

ALTERNATIVES = ("two-sided", "greater", "less")
# The share of alpha that a plan keeps for after its end, unless another is asked for.
RESERVE = 0.1


def checked_plan(planned: object, name: str = "planned") -> int | None:
    """The planned size as an int, or None for no plan; else a ValueError."""
    if planned is None:
        return None
    outcomes = checks.as_float(planned)
    if not (1 <= outcomes <= limits.MAX_OUTCOMES and outcomes.is_integer()):
        raise ValueError(
            f"{name} must be a positive whole number of outcomes, both groups together, and at "
            f"most {limits.MAX_OUTCOMES:.0e}; not {checks.shown(planned)}"
        )
    return int(outcomes)


def checked_reserve(reserve: object, *, has_a_plan: bool) -> float:
    share = checks.number(reserve, "reserve, a share of alpha,", 0.001, 0.9)
    if share != RESERVE and not has_a_plan:
        raise ValueError("the option 'reserve' needs a planned size, and no planned looks")
    return share


def checked_replan(outcomes: object, planned: int | None, seen: float) -> int:
    """The new planned size, or a ValueError if there is no plan or it is too small."""
    if planned is None:
        raise ValueError("there is no plan to change: 'planned' must be given from the start")
    new = checked_plan(math.nan if outcomes is None else outcomes, "the new plan")
    if new is None or new < seen:
        raise ValueError(
            f"cannot replan to {new:,} outcomes: that is fewer than the {seen:,.0f} already in"
        )
    return new


def checked_null(null: object, effect: str) -> float:
    """The margin as a float; by default, no effect on this scale."""
    scale = scale_of(effect)
    if null is None:
        return scale.none
    if scale.is_ratio:
        return checks.number(null, f"null, on the scale of the {scale.title},", 1e-6, 1e6)
    largest = min(scale.whole_range.high, limits.MAX_NUMBER)
    return checks.number(null, "null", -largest, largest, ends=False)


@dataclass(frozen=True)
class Hypothesis:
    effect: str
    null: float
    alternative: str
    alpha: float
    reserve: float = field(default=RESERVE, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in ("effect", "null", "alternative", "alpha")}

    @property
    def scale(self) -> Scale:
        return scale_of(self.effect)

    @property
    def has_margin(self) -> bool:
        return self.null != self.scale.none

    def one_sided(self, interval: Interval) -> Interval:
        """Without the end that its test does not look for."""
        return one_sided(interval, self.effect, self.alternative)

    @property
    def sides(self) -> tuple[bool, bool]:
        """Whether effects below the null are sought, and above it."""
        return self.alternative != "greater", self.alternative != "less"

    def open_engine(self, history: bool = False, prior_scale: float = 1.0) -> Engine:
        """The core's test of it without a plan."""
        if self.effect == "odds_ratio":
            return ConditionalEngine(self.alpha, history, prior_scale, *self.sides, self.null)
        return OverallEngine(self.alpha, history, self._grid.code, self.null, *self.sides)

    def planned_engine(
        self,
        planned: int,
        reserve: Engine,
        *,
        history: bool = False,
        is_test: bool = True,
        has_interval: bool = True,
        kind: type[PlannedEngine] = PlannedEngine,
    ) -> PlannedEngine:
        """The core's planned bet against it, around an open-ended reserve."""
        code = self._grid.code
        bet = ConditionalBet() if self.effect == "odds_ratio" else ScoreBet(code)
        edges = self._edges() if has_interval else None
        return kind(
            self.alpha,
            history,
            reserve,
            bet,
            planned,
            self.null,
            *self.sides,
            is_test,
            code,
            edges,
            self.reserve,
        )

    def engine(self, planned: int | None, *, has_interval: bool = True) -> Engine:
        """The core's test and interval, with this plan or without one."""
        reserve = self.open_engine()
        if planned is None:
            return reserve
        return self.planned_engine(planned, reserve, has_interval=has_interval)

    @property
    def _grid(self) -> grid.Grid:
        return grid.SCALES["risk_ratio" if self.effect == "odds_ratio" else self.effect]

    def _edges(self) -> list[float]:
        """The null is an edge, so that the interval leaves it out just when the test rejects."""
        edges = [self._grid.edge(i, grid.DEFAULT_CELLS) for i in range(grid.DEFAULT_CELLS + 1)]
        if self.effect != "risk_difference":
            return [edge * self.null for edge in edges]
        return [-1, *(edge + self.null * (1 - abs(edge)) for edge in edges[1:-1]), 1]
