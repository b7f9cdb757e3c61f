"""The conditional test for whole tables."""

from collections.abc import Sequence
from typing import Any

from ..._base import checks
from ..._base.hypotheses.hypothesis import ALTERNATIVES, Hypothesis, checked_plan
from ..._base.labels import UNSTRATIFIED, Label
from ..._base.results import Interval
from ..._core.engines.engine import Engine
from .base import common_settings
from .evidence import Evidence
from .plan import Plannable


class SafeCMH(Evidence, Plannable):
    """An anytime-valid Cochran-Mantel-Haenszel test, with a sequence for the common odds ratio.

    Each block is a table, and is conditioned on its own margins. So tables may have any size, and
    base rates and allocation may drift from one to the next. Their labels play no part.

    Parameters
    ----------
    alpha : float
    prior_scale : float
        The standard deviation of the normal prior on the log odds ratio.
    alternative : {"two-sided", "greater", "less"}
        A one-sided test uses half of the prior, for the test and for the interval.
    history : bool
        Whether to keep log E and the interval after every table.
    planned : int, optional
        The most outcomes that are planned, both groups together. The test then needs far fewer,
        and stays valid if the trial stops sooner, runs on, or calls `replan`.

    References
    ----------
    Mantel and Haenszel (1959), Statistical aspects of the analysis of data from retrospective
    studies of disease. Journal of the National Cancer Institute 22. The sequential test is our own.

    Examples
    --------
    >>> import safestrat as ss
    >>> tables = ss.Blocks([10, 4], [22, 13], ["north", "south"], na=50, nb=50)
    >>> cmh = ss.SafeCMH().update(tables)
    >>> cmh.rejected, round(cmh.interval.low, 2), round(cmh.interval.high, 2)
    (True, 1.16, 11.15)
    """

    _HISTORY_COLUMNS = ("log_e_value", "low", "high")

    def __init__(
        self,
        *,
        alpha: float = 0.05,
        prior_scale: float = 1.0,
        alternative: str = "two-sided",
        history: bool = True,
        planned: int | None = None,
    ) -> None:
        settings = {
            **common_settings(alpha, history),
            "prior_scale": checks.number(prior_scale, "prior_scale", 1e-4, 100),
            "alternative": checks.choice(alternative, "alternative", ALTERNATIVES),
            "planned": checked_plan(planned),
        }
        super().__init__(settings, (UNSTRATIFIED,))

    def _new_engine(self) -> Engine:
        history, scale = self._settings["history"], self._settings["prior_scale"]
        hypothesis = Hypothesis("odds_ratio", 1, self._settings["alternative"], self.alpha)
        if self.planned is None:
            return hypothesis.open_engine(history, scale)
        reserve = hypothesis.open_engine(prior_scale=scale)
        return hypothesis.planned_engine(self.planned, reserve, history=history)

    def _indexes(self, strata: Sequence[Label]) -> list[int]:
        """All tables share one likelihood, whatever their strata."""
        return [0] * len(strata)

    @property
    def strata(self) -> tuple[Label, ...]:
        """None are kept."""
        return ()

    @property
    def interval(self) -> Interval:
        """The odds ratios that the tables so far do not reject, if all tables share one.

        Without a plan it does not depend on the order of the tables, so it is not intersected with
        earlier ones. With a plan, a value that is rejected stays so.
        """
        with self._lock:
            return Interval(*self._engine.interval(0))

    def _results(self) -> dict[str, Any]:
        return {**super()._results(), "effect": "odds_ratio", "interval": self.interval.to_dict()}

    def _summary(self) -> str:
        return f"{super()._summary()}, odds_ratio={self.interval}"
