"""The confidence sequence for one overall effect."""

import math
from typing import Any

from ..._base import checks
from ..._base.hypotheses import grid
from ..._base.hypotheses.hypothesis import Hypothesis, checked_plan
from ..._base.hypotheses.scales import scale_of
from ..._base.results import finite
from ..._core.engines.engine import Engine
from .base import ConfidenceSequence, common_settings
from .plan import Plannable


class OverallCS(ConfidenceSequence[Engine], Plannable):
    """A confidence sequence for the overall risk difference or risk ratio.

    It needs no weights and no declared strata. Blocks may be pairs or whole tables, and rates may
    change from one to the next.

    Without a plan, the risk difference is the Mantel-Haenszel average of the true differences of
    the blocks so far. That target moves, so the interval is not intersected over time. A risk
    ratio, and any interval with a plan, is for an effect common to all blocks. If their effects
    differ, its lower end still bounds the largest, and its upper end the smallest.

    Parameters
    ----------
    effect : {"risk_difference", "risk_ratio"}
    alpha : float
    planned : int, optional
        The most outcomes that are planned, both groups together. The interval is then narrowest
        at that size, and stays valid at all others.
    history : bool
        Whether to keep the interval after every block.

    References
    ----------
    Waudby-Smith and Ramdas (2024), Estimating means of bounded random variables by betting.
    Journal of the Royal Statistical Society B 86. The bet on blocks is our own.

    Examples
    --------
    >>> import safestrat as ss
    >>> vaccine = ss.OverallCS(effect="risk_ratio").update(ss.Blocks(162, 8, na=18325, nb=18198))
    >>> round(vaccine.estimate, 3), round(vaccine.interval.high, 2)
    (0.05, 0.14)
    """

    def __init__(
        self,
        *,
        effect: str = "risk_difference",
        alpha: float = 0.05,
        planned: int | None = None,
        history: bool = True,
    ) -> None:
        settings = {
            "effect": checks.choice(effect, "effect", grid.SCALES),
            **common_settings(alpha, history),
            "planned": checked_plan(planned),
        }
        super().__init__(settings, None)

    def _new_engine(self) -> Engine:
        history = self._settings["history"]
        hypothesis = Hypothesis(self.effect, scale_of(self.effect).none, "two-sided", self.alpha)
        if self.planned is None:
            return hypothesis.open_engine(history)
        reserve = hypothesis.open_engine()
        return hypothesis.planned_engine(self.planned, reserve, history=history, is_test=False)

    @property
    def estimate(self) -> float | None:
        """The Mantel-Haenszel estimate; None until a block has both groups, and for 0 / 0."""
        with self._lock:
            rates = self._open_engine.rates
        estimate = math.nan if rates is None else grid.SCALES[self.effect].of_rates(*rates)
        return None if math.isnan(estimate) else estimate

    def _results(self) -> dict[str, Any]:
        estimate = self.estimate
        return {**super()._results(), "estimate": None if estimate is None else finite(estimate)}
