"""From the odds ratio of tables with tied events to the hazard ratio.

If a share p of those at risk have the event at one duration, a table's log odds ratio is about
-log(1 - p) / p times the log hazard ratio. That factor is the stretch; it is 1 without ties.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..on_events import PartialLikelihood, Tables, informative, log_rank_terms
from ..on_tables import log_odds_ratio
from ..table_rates import rates_with

# In standard errors, for each unit of the log ratio: a bias below this is left alone.
_NEGLIGIBLE_BIAS = 0.2
_FARTHEST_LOG = 10


class Ties(NamedTuple):
    stretch: float
    # The variance of the log-rank score.
    information: float

    @classmethod
    def of(cls, tables: Tables) -> "Ties":
        """The tables' stretches, weighted by their information."""
        tables = informative(tables)
        information = float(log_rank_terms(tables)[1].sum())
        tied = tables[tables["ya"] + tables["yb"] > 1]
        if not (information > 0 and len(tied)):
            return cls(1.0, information)
        na, nb, events = tied["na"], tied["nb"], tied["ya"] + tied["yb"]
        log_ratio = min(max(_mantel_haenszel(tables)[0], -_FARTHEST_LOG), _FARTHEST_LOG)
        # A table is there because of one event, so only the others tell how likely an event is.
        expected = (events - 1) / (na + nb - 1) * (na + nb)
        rates = np.clip(
            rates_with("odds_ratio", math.exp(log_ratio), na, nb, expected), 1e-9, 0.999
        )
        # Midway between the two groups.
        odds = np.sqrt((rates / (1 - rates)).prod(axis=0))
        excess = np.log1p(odds) * (1 + odds) / odds - 1
        return cls(1 + float(log_rank_terms(tied)[1] @ excess) / information, information)

    @property
    def are_heavy(self) -> bool:
        """Whether the odds ratio cannot stand for the hazard ratio."""
        return (self.stretch - 1) * math.sqrt(self.information) > _NEGLIGIBLE_BIAS

    @property
    def are_too_heavy_for_efron(self) -> bool:
        """His rule removes the bias to the first order only."""
        return (self.stretch - 1) ** 2 * math.sqrt(self.information) > 1.5 * _NEGLIGIBLE_BIAS

    def hazard_ratios(self, low: Any, high: Any, null: float) -> tuple[Any, Any]:
        """The ends of intervals for the odds ratio, carried over. A null that stood still does."""
        stands = (low < null) & (null < high)
        ends = np.abs([low, high]) ** (1 / self.stretch)
        moved_low = np.where(stands & (ends[0] >= null), low, ends[0])
        moved_high = np.where(stands & (ends[1] <= null), high, ends[1])
        is_empty = low > high
        return np.where(is_empty, low, moved_low), np.where(is_empty, high, moved_high)


class GroupedLikelihood(PartialLikelihood):
    """For very heavy ties: normal, about Mantel and Haenszel's log odds ratio over the stretch."""

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        stretch = Ties.of(tables).stretch
        self.centre, self.error = (each / stretch for each in _mantel_haenszel(informative(tables)))

    def score(self, log_ratio: float) -> tuple[float, float]:
        if math.isinf(self.error):
            return super().score(log_ratio)
        return (self.centre - log_ratio) / self.error**2, self.error**-2


def _mantel_haenszel(tables: Tables) -> tuple[float, float]:
    return log_odds_ratio(*(tables[name] for name in ("ya", "na", "yb", "nb")))
