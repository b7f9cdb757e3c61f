"""Confidence sequences for the smallest and the largest effect."""

from collections.abc import Iterable
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from ..._base import checks, labels
from ..._base.hypotheses import grid as grids
from ..._core.engines.extreme_sequence import ExtremeEngine
from ..settings import combiners
from ..settings.combiners import PRODUCT, Combiner
from ..settings.crosstalk import Crosstalk
from ..settings.prior import DEFAULT_PRIOR, BetaPrior
from .base import ConfidenceSequence, betting_settings, common_settings

SIDES = ("both", "lower", "upper")


class _ExtremeCS(ConfidenceSequence[ExtremeEngine]):
    _IS_MINIMUM: ClassVar[bool]

    def __init__(
        self,
        strata: Iterable[Any],
        *,
        combiner: Combiner = PRODUCT,
        side: str = "both",
        effect: str = "risk_difference",
        grid: ArrayLike | None = None,
        alpha: float = 0.05,
        crosstalk: Crosstalk = "adaptive",
        prior: BetaPrior = DEFAULT_PRIOR,
        cells: int = grids.DEFAULT_CELLS,
        history: bool = True,
    ) -> None:
        declared = labels.declared(strata)
        settings = {
            "strata": declared,
            "combiner": combiners.checked(combiner),
            "side": checks.choice(side, "side", SIDES),
            **common_settings(alpha, history),
            **betting_settings(crosstalk, prior),
            **grids.checked_settings(effect, cells, grid),
        }
        super().__init__(settings, declared)

    def _new_engine(self) -> ExtremeEngine:
        settings = self._settings
        return ExtremeEngine(
            self.alpha,
            settings["history"],
            self._recipe(),
            *grids.for_core(settings),
            combiners.compiled(settings["combiner"], settings["strata"]),
            len(settings["strata"]),
            self._IS_MINIMUM,
            settings["side"] != "upper",
            settings["side"] != "lower",
        )

    def _results(self) -> dict[str, Any]:
        return {"side": self._settings["side"], **super()._results()}


class MinCS(_ExtremeCS):
    """A confidence sequence for the smallest effect of any stratum.

    Parameters
    ----------
    strata : sequence of labels
    combiner : Product, Average, PseudoBayes or Switch
        How the strata's evidence is joined for the upper bound.
    side : {"both", "lower", "upper"}
        Which bounds are wanted. Two share alpha equally; one gets all of it.
    effect, grid, cells
        As in `StratumCS`.
    alpha, crosstalk, prior, history
        As in `SafeTest`.

    Examples
    --------
    >>> import safestrat as ss
    >>> blocks = ss.Blocks([0, 0, 1] * 60, [1, 1, 1] * 60, ["north", "south"] * 90)
    >>> ss.MinCS(["north", "south"], side="lower").update(blocks).interval.low > 0.3
    True
    """

    _IS_MINIMUM = True


class MaxCS(_ExtremeCS):
    """A confidence sequence for the largest effect of any stratum: the mirror image of `MinCS`."""

    _IS_MINIMUM = False
