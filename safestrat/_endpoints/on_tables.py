"""A comparison whose evidence is 2x2 tables, which the core's monitor bets on."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.hypotheses.hypothesis import Hypothesis
from .._base.labels import Label, in_order
from .._base.results import Interval
from .._base.stateful import under
from .._core.conditional.heterogeneity import HeterogeneityEngine
from .._core.planned.engine import PlannedEngine
from .._core.trial.monitor import MARK_TYPE, Monitor
from .binary.estimates import MantelHaenszel
from .endpoint import Comparison, Standing
from .outlook import Outlook, Position, Score, outlook_from

# Beyond this, the strata are not followed on their own: each costs 6 KB of the saved trial.
MOST_FOLLOWED = 2000


class OnTables(Comparison):
    def __init__(
        self,
        hypothesis: Hypothesis,
        planned: int | None,
        group: int,
        strata: int,
        *,
        by_stratum: bool,
    ) -> None:
        self.hypothesis, self.group = hypothesis, group
        own = HeterogeneityEngine(hypothesis.alpha, False, False) if by_stratum else None
        self.monitor = Monitor(hypothesis.engine(planned), own, True)
        self.widen(strata)

    def widen(self, strata: int) -> None:
        """Makes room for this many strata."""
        if strata > MOST_FOLLOWED:
            self.monitor.by_stratum = None
        self.monitor.set_strata(strata)

    def standing(self) -> Standing:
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

    def outlook(self, engine: PlannedEngine) -> Outlook:
        """From the tables that have been bet on."""
        position = Position(*engine.position())
        return outlook_from(position, Score(engine.standard_score(), 1 - position.ahead))

    def sums(self) -> list[MantelHaenszel]:
        """For each stratum."""
        rows = np.frombuffer(self.monitor.stratum_sums()).reshape(-1, len(MantelHaenszel._fields))
        return [MantelHaenszel(*row) for row in rows.tolist()]

    def _parts(self) -> dict[str, Any]:
        """The objects of the core that are saved, by the prefixes of their buffers."""
        monitor = self.monitor
        parts = {"test": monitor.engine, "pacing": monitor, "strata": monitor.by_stratum}
        return {f"{self.group}.{name}.": part for name, part in parts.items() if part is not None}

    def dump(self) -> dict[str, bytes]:
        parts = self._parts().items()
        return {k + name: data for k, part in parts for name, data in part.dump().items()}

    def restore(self, buffers: dict[str, bytes]) -> bool:
        return all(part.restore(under(prefix, buffers)) for prefix, part in self._parts().items())


def filled_strata(strata: tuple[Label, ...], is_filled: Any) -> Iterator[tuple[int, Label]]:
    """The number and the label of each that has records, in the order of a report."""
    index = {label: k for k, label in enumerate(strata) if is_filled[k]}
    return ((index[label], label) for label in in_order(index))
