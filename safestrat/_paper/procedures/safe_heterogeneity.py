"""The test of one odds ratio in all strata."""

from ..._core.conditional.heterogeneity import HeterogeneityEngine
from .base import common_settings
from .evidence import Evidence


class SafeHeterogeneity(Evidence):
    """Tests whether all strata share one odds ratio. Look and stop at will.

    Each block is a table, and is conditioned on its own margins. Every block costs time in
    proportion to the number of strata, so this is meant for tables, not for a long stream of pairs.
    `analyze` and `Trial` work the same e-value out just once for each look.

    Parameters
    ----------
    alpha : float
    history : bool
        Whether to keep log E after every table.

    Examples
    --------
    >>> import safestrat as ss
    >>> tables = ss.Blocks([20, 60], [60, 20], ["north", "south"], na=100, nb=100)
    >>> ss.SafeHeterogeneity().update(tables).rejected
    True
    """

    def __init__(self, *, alpha: float = 0.05, history: bool = True) -> None:
        super().__init__(common_settings(alpha, history), None)

    def _new_engine(self) -> HeterogeneityEngine:
        return HeterogeneityEngine(self.alpha, self._settings["history"], True)


class HeterogeneityAtOneLook(SafeHeterogeneity):
    """Works out the current e-value when asked, and keeps no peak."""

    def _new_engine(self) -> HeterogeneityEngine:
        return HeterogeneityEngine(self.alpha, False, False)
