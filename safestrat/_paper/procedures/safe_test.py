"""The test of Turner and Grünwald."""

from collections.abc import Iterable
from typing import Any

from ..._base import checks, labels
from ..._base.hypotheses.hypothesis import ALTERNATIVES, Hypothesis, checked_plan
from ..._base.labels import ByStratum, Label
from ..._base.progress import Advance
from ..._base.results import exp_or_infinity
from ..._core.engines.engine import Engine
from ..._core.engines.testing import TestEngine
from ..._core.planned.engine import PlannedTestEngine
from ..blocks.blocks import Blocks
from ..blocks.summaries import is_one_table_per_stratum
from ..settings import combiners
from ..settings.combiners import PRODUCT, Combiner
from ..settings.crosstalk import Crosstalk
from ..settings.prior import DEFAULT_PRIOR, BetaPrior
from . import multiplicity
from .base import betting_settings, common_settings
from .evidence import Evidence
from .plan import Plannable


class SafeTest(Evidence, Plannable):
    """Tests whether the risk difference is `null` in every stratum. Look and stop at will.

    Parameters
    ----------
    strata : sequence of labels, optional
        If given, any other label is an error. Every combiner but the product needs them, and so
        do `e_holm` and `e_bh`.
    alpha : float
        The most that the chance of ever rejecting a true null may be.
    crosstalk : str, KnownOddsRatio or KnownDifference
        How the strata learn from one another: "adaptive", "none", "control", "odds",
        "difference" or "mix". It affects power only.
    combiner : Product, Average, PseudoBayes or Switch
    null : float
        The treatment rate minus the control rate, under the null hypothesis.
    alternative : {"two-sided", "greater", "less"}
        With "greater" the null hypothesis is that no stratum's difference exceeds `null`.
    prior : BetaPrior
    history : bool
        Whether to keep log E after every block. Without it, memory is constant.
    planned : int, optional
        The most outcomes that are planned, both groups together. Nine tenths of the stake then go
        on an effect that the strata share, and are spent by that size. The test stays valid if the
        trial stops sooner, runs on, or calls `replan`.

    References
    ----------
    Turner and Grünwald (2023), Safe sequential testing and effect estimation in stratified count
    data. AISTATS.

    Wang and Ramdas (2022), False discovery rate control with e-values. Journal of the Royal
    Statistical Society B 84, for `e_bh`.

    Examples
    --------
    >>> import safestrat as ss
    >>> test = ss.SafeTest().update(ss.Blocks([0, 0, 1, 0] * 5, [1, 1, 1, 0] * 5))
    >>> test.rejected_at, round(test.p_value, 3)
    (18, 0.035)
    """

    def __init__(
        self,
        strata: Iterable[Any] | None = None,
        *,
        alpha: float = 0.05,
        crosstalk: Crosstalk = "adaptive",
        combiner: Combiner = PRODUCT,
        null: float = 0.0,
        alternative: str = "two-sided",
        prior: BetaPrior = DEFAULT_PRIOR,
        history: bool = True,
        planned: int | None = None,
    ) -> None:
        declared = None if strata is None else labels.declared(strata)
        if declared is None and combiners.checked(combiner) != PRODUCT:
            raise ValueError(f"strata must be declared to use {type(combiner).__name__}")
        settings = {
            "strata": declared,
            **common_settings(alpha, history),
            **betting_settings(crosstalk, prior),
            "combiner": combiners.checked(combiner),
            "null": checks.number(null, "null", -1, 1, ends=False),
            "alternative": checks.choice(alternative, "alternative", ALTERNATIVES),
            "planned": checked_plan(planned),
        }
        super().__init__(settings, declared)

    def _new_engine(self) -> Engine:
        settings = self._settings
        low = -1 if settings["alternative"] == "greater" else settings["null"]
        high = 1 if settings["alternative"] == "less" else settings["null"]
        combiner = combiners.compiled(settings["combiner"], self._declared or ())
        history = settings["history"]
        engine = TestEngine(
            self.alpha, history and not self.planned, self._recipe(), combiner, low, high
        )
        if self.planned is None:
            return engine
        hypothesis = Hypothesis(
            "risk_difference", settings["null"], settings["alternative"], self.alpha
        )
        return hypothesis.planned_engine(
            self.planned, engine, history=history, has_interval=False, kind=PlannedTestEngine
        )

    def _update(self, blocks: Blocks, progress: Advance | None) -> None:
        is_first = len(blocks.strata) > 1 and self.blocks == 0
        if is_first and not self.planned and is_one_table_per_stratum(blocks):
            checks.warn(
                "These blocks are one table per stratum, from which SafeTest learns next to "
                "nothing. If no more will come, use SafeCMH."
            )
        super()._update(blocks, progress)

    @property
    def stratum_log_e_values(self) -> dict[Any, float]:
        """Each stratum's own current log e-value, whatever the combiner and the plan."""
        with self._lock:
            values = self._open_engine.stratum_log_e()
            return ByStratum({label: values[self._index[label]] for label in self.strata})

    @property
    def stratum_e_values(self) -> dict[Any, float]:
        """Each stratum's own e-value."""
        logs = self.stratum_log_e_values
        return ByStratum({label: exp_or_infinity(value) for label, value in logs.items()})

    def e_holm(self) -> tuple[Label, ...]:
        """The strata with an effect. The chance that any is named wrongly is at most alpha."""
        return multiplicity.e_holm(self._family(), self.alpha)

    def e_bh(self) -> tuple[Label, ...]:
        """The strata with an effect. The expected share named wrongly is at most alpha."""
        return multiplicity.e_bh(self._family(), self.alpha)

    def _family(self) -> dict[Label, float]:
        """Each stratum's log e-value, or a ValueError unless the strata were declared."""
        if self._declared is None:
            raise ValueError("strata must be declared to choose among them: their number matters")
        return self.stratum_log_e_values

    def _results(self) -> dict[str, Any]:
        strata = [{"stratum": k, "log_e_value": v} for k, v in self.stratum_log_e_values.items()]
        return {"null": self._settings["null"], **super()._results(), "strata": strata}
