"""A comparison whose evidence is 2x2 tables, which the core's monitor bets on."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.findings.fixed_test import FixedTest
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.results import Interval
from .._base.stateful import under
from .._core.conditional.heterogeneity import HeterogeneityEngine
from .._core.conditional.mantel_haenszel import SUMS_TYPE
from .._core.planned.engine import PlannedEngine
from .._core.trial.monitor import MARK_TYPE, TRACED_TYPE, Monitor
from .comparison import Comparison, News, Setup, Standing
from .one_look import TOO_SKEWED, OneLook
from .outlook import Outlook, Position, Progress, outlook_from

# Beyond this, the strata are not followed on their own: each costs 6 KB of the saved trial.
MOST_FOLLOWED = 2000
# In the group that has fewer: below the first, skew matters, and from the second on it does not.
_FEW_EVENTS, _MANY_EVENTS = 100, 1000


class OnTables(Comparison):
    """Its bets can be saved, and gone on from."""

    def __init__(self, setup: Setup, tested: Hypothesis | None = None) -> None:
        """The engines may have the hypothesis on another scale."""
        super().__init__(setup)
        alpha, tested = self.hypothesis.alpha, tested or self.hypothesis
        is_whole = not self.is_bare
        own = HeterogeneityEngine(alpha, False, False) if self.layout.stratum and is_whole else None
        self.monitor = Monitor(tested.engine(setup.planned, has_interval=is_whole), own, is_whole)
        self.once: OneLook | None = None
        self.widen(setup.strata)

    def widen(self, strata: int) -> None:
        """Makes room for this many strata."""
        if strata > MOST_FOLLOWED:
            self.monitor.by_stratum = None
        self.monitor.set_strata(strata)

    def standing(self) -> Standing:
        """The evidence and the interval, now and along the way."""
        monitor, engine = self.monitor, self.monitor.engine
        extra = [mark for mark in (monitor.rejection, monitor.latest) if mark and mark["seen"]]
        rows = [tuple(mark[name] for name, _ in MARK_TYPE) for mark in extra]
        marks = np.append(np.frombuffer(monitor.marks(), MARK_TYPE), np.array(rows, MARK_TYPE))[
            ::-1
        ]
        course = marks[np.unique(marks["seen"], return_index=True)[1]]
        outlook = self.outlook(engine) if isinstance(engine, PlannedEngine) else None
        interval = Interval(*engine.interval(0))
        return Standing(
            monitor.latest["log_e"], monitor.peak, interval, course, monitor.rejection, outlook
        )

    def test_once(self, news: News, level: float | None) -> OneLook:
        """The bets still serve the strata's own intervals."""
        hypothesis = replace(self.hypothesis, alpha=level or self.hypothesis.alpha)
        (self.measure if self.is_bare else self.bet)(news)
        pair = news.rows.of_two_groups(self.group)
        fewer, more = np.sort(np.bincount(pair.group, pair.events, 2))
        # With few events the exact test is as quick, if there is one.
        self.is_normal = self.layout.approximate and (
            hypothesis.has_margin or fewer >= _MANY_EVENTS
        )
        if self.is_normal:
            usual = self.usual_test(news.rows, hypothesis)
            is_above = (usual.estimate or 0) > hypothesis.null
            self.once = OneLook(
                usual.p_value,
                is_above,
                usual.interval,
                (TOO_SKEWED,) * bool(fewer < min(_FEW_EVENTS, more / 2)),
            )
        else:
            self.once = OneLook.of(hypothesis, *self.exact_test(news.rows, hypothesis))
        return self.once

    def measure(self, news: News) -> None:
        """In the place of `bet`: only what the next two need."""

    @abstractmethod
    def usual_test(self, rows: Any, hypothesis: Hypothesis) -> FixedTest:
        """By the normal approximation."""

    @abstractmethod
    def exact_test(self, rows: Any, hypothesis: Hypothesis) -> tuple[float, float, Interval]:
        """Of all the data at once: the p-values below and above the null, and an interval."""

    def estimate_in(self, rows: Any) -> float | None:
        return self.usual_test(rows, self.hypothesis).estimate

    def traced(self) -> NDArray[np.void]:
        return np.frombuffer(self.monitor.traced(), TRACED_TYPE).copy()

    @property
    def interval(self) -> Interval:
        return self.standing().interval if self.once is None else self.once.interval

    @property
    def afresh(self) -> str | None:
        """As in a `Summary`."""
        return self.once and ("approximate" if self.is_normal else "exact")

    def outlook(self, engine: PlannedEngine) -> Outlook:
        """From the tables that have been bet on."""
        position = Position(*engine.position())
        return outlook_from(position, Progress(engine.standard_score(), 1 - position.ahead))

    def sums(self) -> NDArray[np.void]:
        """Mantel and Haenszel's, of the tables that were bet on in each stratum."""
        return np.frombuffer(self.monitor.stratum_sums(), SUMS_TYPE)

    def _parts(self) -> dict[str, Any]:
        """The objects of the core that are saved, by the prefixes of their buffers."""
        monitor = self.monitor
        parts = {"test": monitor.engine, "pacing": monitor, "strata": monitor.by_stratum}
        return {f"{self.group}.{name}.": part for name, part in parts.items() if part is not None}

    def dump(self) -> dict[str, bytes]:
        """What is kept between looks."""
        parts = self._parts().items()
        return {k + name: data for k, part in parts for name, data in part.dump().items()}

    def restore(self, buffers: dict[str, bytes]) -> bool:
        """Takes over what `dump` gave. Returns whether it was sound."""
        return all(part.restore(under(prefix, buffers)) for prefix, part in self._parts().items())


def log_odds_ratio(ya: Any, na: Any, yb: Any, nb: Any) -> tuple[float, float]:
    """Mantel and Haenszel's, and its standard error by Robins, Breslow and Greenland's formula."""
    for_b, for_a = yb * (na - ya) / (na + nb), ya * (nb - yb) / (na + nb)
    sum_b, sum_a = float(for_b.sum()), float(for_a.sum())
    if min(sum_b, sum_a) == 0:
        return (math.copysign(math.inf, sum_b - sum_a) if sum_b != sum_a else 0.0), math.inf
    agree = (yb + na - ya) / (na + nb)
    variance = (agree / sum_b + (1 - agree) / sum_a) @ (for_b / sum_b + for_a / sum_a) / 2
    return math.log(sum_b / sum_a), math.sqrt(variance)
