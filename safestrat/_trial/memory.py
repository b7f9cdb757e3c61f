"""The two ways in which a trial remembers its bets, and the choice among all three ways."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._base.caveats import Caveat, doubt
from .._base.wording import counted
from .._endpoints.comparison import Comparison, News
from .._endpoints.on_tables import OnTables
from .._endpoints.schedule import Plan, Schedule
from .._input.rows import Rows
from .._input.stretches import shares_shift
from .afresh import TestsAfresh
from .counting import ChangedRecords, Counted, count
from .ledger import NEVER
from .looking import KEEP_THE_TRIAL, Bets, Memory, OnALedger
from .protocol import Protocol
from .state import TrialState

_MIXED_TIMES = doubt(
    "mixed_times",
    "Many records came late while the groups' shares changed, so people of different times were "
    "compared. Did a mistyped date make the trial run ahead? Mend it, and set the option "
    "'revised'.",
)
_ONE_LOOK = (
    "these are other data than at the last look. Without the option 'time', nothing says who is "
    "new, so a trial with this outcome has one look only. Name the column of the times at which "
    "people entered, or set the option 'planned_looks', in a new trial"
)
# This share of the people may come late without a word of doubt.
_FEW_LATE = 0.01


class GoesOn(OnALedger):
    """It saves its bets, and feeds them only what is new."""

    def count(self, state: TrialState, rows: Rows, *, last_is_open: bool) -> Counted:
        found = count(self.protocol, state, rows, last_is_open=last_is_open)
        if not (found.rows.has_people and found.late > _FEW_LATE * found.state.ledger.counts.sum()):
            return found
        # Late records are compared with all those of their span of time.
        rows, ledger = found.rows, state.ledger.widened(len(found.rows.strata), NEVER)
        spans = np.where(rows.are_by(ledger.reached), np.searchsorted(ledger.ends, rows.clock), -1)
        rows = replace(rows, group=np.minimum(rows.group, 1))
        if any(shares_shift(rows.take(spans == span)) for span in found.late_spans):
            return replace(found, state=replace(found.state, has_mixed_times=True))
        return found

    def for_the_bets(self, counted: Counted) -> Counted:
        """A study feeds the batches to a test for each level, so they are tallied once."""
        return replace(counted, batches=[each.tallied() for each in counted.batches])

    def restored(self, state: TrialState, planned: int | None) -> list[OnTables]:
        """Each treatment's bets, as the last look left them."""
        all_of_them = self.protocol.comparisons_for(planned, len(state.strata))
        comparisons = [each for each in all_of_them if isinstance(each, OnTables)]
        if state.buffers and not all(each.restore(state.buffers) for each in comparisons):
            raise ValueError("the state is not one that a Trial can have")
        return comparisons

    def bet(self, counted: Counted, schedule: Schedule, *, is_reset: bool) -> Bets:
        rows, entries, batches = counted.taken, counted.entries, counted.batches
        # The saved bets know only the strata of their time.
        state = replace(counted.state, strata=rows.strata[: counted.strata_before])
        if is_reset:
            # Each stage keeps its own plan, since a later one may rest on its results.
            is_done = np.zeros(len(rows), bool)
            for stage, plan in zip(state.stages, schedule.plans, strict=False):
                is_in = stage.holds(entries, rows.strata) & ~is_done
                is_done |= is_in
                own = Schedule((plan, Plan(plan.planned)))
                *_, buffers = self._fed(state, News(rows.take(is_done), [entries.take(is_in)], own))
                state = replace(state, strata=rows.strata, buffers=buffers)
            batches = [entries.take(~is_done)]
        return self._fed(state, News(rows, batches, schedule))

    def _fed(self, state: TrialState, news: News) -> Bets:
        comparisons = self.restored(state, news.schedule.planned)
        standings = [each.bet(news) for each in comparisons]
        buffers = {name: data for each in comparisons for name, data in each.dump().items()}
        return [*comparisons], standings, buffers

    def remarks(self, counted: Counted) -> Iterator[Caveat | str]:
        if counted.state.has_mixed_times:
            yield _MIXED_TIMES
        if counted.late:
            yield (
                f"{_came_late(counted)} passed, and counted as new. So a new trial on the same "
                "data would give other figures. If the last time is still filling, set the option "
                "'last_is_open' at every look."
            )
        if not self.is_timed and counted.state.looks.count <= 1:
            yield KEEP_THE_TRIAL

    def is_whole(self, state: TrialState) -> bool:
        return bool(self.restored(state, self.protocol.planned)) and bool(
            state.buffers or not state.strata
        )


class Replays(OnALedger):
    """It saves no bets, and works them out from all the data and the history of the plan."""

    needs_every_look = False

    def count(self, state: TrialState, rows: Rows, *, last_is_open: bool) -> Counted:
        if not self.is_timed:
            return self._count_once(state, rows)
        found = count(self.protocol, state, rows, last_is_open=last_is_open)
        if not (found.late and len(state.ledger.ends) and (grain := found.taken.grain)):
            return found
        # Some only seem late, because rounding has moved them or the last cutoff.
        ledger = state.ledger.widened(len(found.rows.strata), NEVER)
        gained = ledger.recounted(found.entries)[0] - ledger.counts
        return replace(found, late=int(gained[:-1][ledger.ends < ledger.latest - grain].sum()))

    def _count_once(self, state: TrialState, rows: Rows) -> Counted:
        """Without times the data may not change, and a pending outcome holds back everyone."""
        try:
            found = count(self.protocol, state, rows, last_is_open=False)
        except ChangedRecords:
            raise ValueError(_ONE_LOOK) from None
        if found.late_spans and state.ledger.counts.any():
            raise ValueError(_ONE_LOOK)
        if rows.pending is None:
            return found
        nobody = np.zeros(0, np.intp)
        return replace(found, taken=found.taken.take(nobody), entries=found.entries.take(nobody))

    def for_the_bets(self, counted: Counted) -> Counted:
        """They go by the rows alone, and the entries would take nearly as much memory again."""
        return replace(counted, entries=counted.entries.take(np.zeros(0, np.intp)), batches=[])

    def bet(self, counted: Counted, schedule: Schedule, *, is_reset: bool) -> Bets:
        strata = len(counted.rows.strata)
        comparisons = self.protocol.comparisons_for(schedule.planned, strata, self.leads)
        news = News(counted.taken, counted.batches, schedule)
        return comparisons, [each.bet(news) for each in comparisons], {}

    def remarks(self, counted: Counted) -> Iterator[Caveat | str]:
        if counted.late:
            yield Caveat(
                "late_records",
                f"{_came_late(counted)} taken to be complete, so those times were worked out "
                "afresh. That makes the error rate approximate. At each look, give the option "
                "'cutoff' a time before which the data are complete, or plan a trial with the "
                "option 'planned_looks'.",
            )


def _came_late(found: Counted) -> str:
    return f"{counted(found.late, 'record')} came late, for times that an earlier look had"


def memory_of(protocol: Protocol, leads: Sequence[Comparison] = ()) -> Memory:
    if protocol.is_afresh:
        return TestsAfresh(protocol, leads)
    return (GoesOn if protocol.endpoint.keeps_bets else Replays)(protocol, leads)
