"""The third way to remember: each look tests all the data as they stand, at its share of alpha.

By the union bound, that holds however the looks depend on one another.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.caveats import Caveat, doubt
from .._core.trial.monitor import MARK_TYPE
from .._endpoints.comparison import News, Standing
from .._endpoints.one_look import OneLook
from .._endpoints.schedule import Schedule
from .._input.rows import Rows
from .counting import Counted, count
from .history import Looks
from .looking import KEEP_THE_TRIAL, Asked, Looked, Memory, Tested, Turn, with_this_look
from .shares import share_of
from .state import TrialState

# For each look and treatment: its p-value over its share of alpha, whether the data lay above the
# null, the size, the checksum of the data, the people of each group, and the strata.
_TESTED = np.dtype(
    [(name, float) for name in ("p_value", "is_above", "size", "checksum", "na", "nb", "strata")]
)
_SHARES_CHANGED = doubt(
    "shares_changed",
    "The groups' shares have changed between the looks, as in a rollout, so one group's people "
    "entered later than the other's. Give a row for each person, with their time of entry; or make "
    "each stage of the rollout a stratum.",
)
# In standard errors.
_PLAIN_CHANGE = 4
_UNNUMBERED = KEEP_THE_TRIAL._replace(
    sentence="This was taken for the first look. Later looks count only if this trial is kept "
    "(with save, or --state in the shell), or given their number (--look in the shell)."
)


class _Past(NamedTuple):
    """The earlier looks, as they were reported and as they were tested."""

    looks: Looks
    tested: NDArray[np.void]

    @property
    def final(self) -> int | None:
        """The number of the look that ended the trial early, if one did."""
        return next((look.number for look in self.looks.of(0) if look.final), None)

    def before(self, number: int) -> "_Past":
        is_earlier = self.looks.rows["number"][:, 0] < number
        return _Past(Looks(self.looks.rows[is_earlier]), self.tested[is_earlier])


class TestsAfresh(Memory):
    """It keeps only each look's result, so outcomes may grow, and records may change."""

    def look_at(self, before: TrialState, rows: Rows, asked: Asked) -> Looked:
        start = before.history_alone(self.protocol)
        counted = count(self.protocol, start, rows, last_is_open=asked.last_is_open)
        if self.protocol.layout.holds_all_looks:
            return self._all_looks(before, counted, asked)
        return self._one_look(before, counted, asked)

    def test_claim(self, before: TrialState, rows: Rows, asked: Asked, looked: Looked) -> Tested:
        if self.protocol.layout.holds_all_looks:
            # The leads have had only the last of them.
            own = TestsAfresh(self.protocol).look_at(before, rows, asked)
        else:
            own = self._one_look(before, looked.counted, asked)
        return own.standings, own.state.buffers

    def _one_look(self, before: TrialState, counted: Counted, asked: Asked) -> Looked:
        past = self._past(before)
        number, is_new = self._number_of(past, counted, asked)
        final = past.final or (number if asked.final and is_new else None)
        return self._tested(past.before(number), counted, number, final, asked)

    def _all_looks(self, before: TrialState, counted: Counted, asked: Asked) -> Looked:
        """Of data that hold every look so far."""
        past, start = self._past(before), before.history_alone(self.protocol)
        all_looks = self.protocol.layout.looks_in(counted.taken)
        if asked.number is not None:
            raise ValueError("these data hold all the looks, so no look's number can be given")
        if max(len(all_looks), 1) < past.looks.count and not asked.revised:
            raise ValueError(_out_of_order(f"they hold {len(all_looks)} looks, which are fewer"))
        final = past.final or (
            len(all_looks) if asked.final and len(all_looks) > len(past.looks) else None
        )
        known, past = past.tested["checksum"][:, 0].tolist(), past.before(1)
        for number, own in enumerate(all_looks or [counted.taken], 1):
            now = count(self.protocol, start, own, last_is_open=False)
            looked = self._tested(past, now, number, final, asked._replace(number=number))
            past = self._past(looked.state)
            if known[number - 1 : number] not in ([], [_checksum(now)]) and not asked.revised:
                raise ValueError(
                    _out_of_order(f"their look {number} is not the one that was tested")
                )
        return replace(looked, state=replace(looked.state, last_is_open=asked.last_is_open))

    def is_whole(self, state: TrialState) -> bool:
        numbers = self._past(state).tested.view(float)
        return bool((numbers >= 0).all() and np.isfinite(numbers).all())

    def _past(self, state: TrialState) -> _Past:
        tested = np.frombuffer(state.buffers.get("tested", b""), _TESTED)
        return _Past(state.looks, tested.reshape(state.looks.rows.shape))

    def _number_of(self, past: _Past, counted: Counted, asked: Asked) -> tuple[int, bool]:
        """Which look this is, and whether it is a new one. The same data twice are one look."""
        last, checksums = past.looks.count, past.tested["checksum"][:, 0].tolist()
        is_the_last = _checksum(counted) in checksums[-1:]
        number = asked.number or (last if is_the_last else last + 1)
        if number < last or (number == last and not is_the_last):
            raise ValueError(
                f"look {number} is out of order: this trial has had look {last} already"
                + (", on other data" if number == last else "")
            )
        if not (is_the_last or asked.revised) and last:
            if _checksum(counted) in checksums:
                raise ValueError(_out_of_order("they are those of an earlier look"))
            if counted.state.ledger.latest < past.looks.rows["until"][-1, 0]:
                raise ValueError(_out_of_order("they end earlier than the last look's"))
        return number, number > last

    def _tested(
        self, past: _Past, counted: Counted, number: int, final: int | None, asked: Asked
    ) -> Looked:
        """Makes this look's test, and joins it to the earlier ones."""
        protocol, state, planned = self.protocol, counted.state, self.protocol.planned_looks
        share = 1.0 if planned is None else share_of(number, planned, final)
        level = None if planned is None else share * protocol.tested.alpha
        comparisons = protocol.comparisons_for(None, len(state.strata), self.leads)
        news = News(counted.taken, counted.batches, Schedule.of(None))
        tests = [each.test_once(news, level) for each in comparisons]
        census = counted.taken.census(state.ledger.totals)
        # Rounding must not lift a p-value that is just its level above that.
        row = [
            (
                min(test.p_value / share * (1 - 1e-14), 1e300),
                test.is_above,
                size,
                _checksum(counted),
                *census.people[[0, group]],
                np.count_nonzero(state.ledger.totals.any(axis=(1, 2))),
            )
            for group, test in enumerate(tests, 1)
            for size in [protocol.unit.of(*census.of(0, group))]
        ]
        tested = np.vstack([past.tested, np.array(row, _TESTED)])
        standings = [self._standing(past, tested[:, i], t, i, number) for i, t in enumerate(tests)]
        is_final = number == final and number < (planned or 0)
        state = replace(state, looks=past.looks, buffers={"tested": tested.tobytes()})
        looks = with_this_look(protocol, state, census, standings, number=number, final=is_final)
        return Looked(
            protocol=protocol,
            state=replace(state, looks=looks),
            counted=counted,
            census=census,
            comparisons=comparisons,
            standings=standings,
            is_final=is_final,
            remarks=[
                *self._remarks(past, number, asked, is_final=number == final),
                *self._doubts(tested),
                *(c for each in tests for c in each.caveats),
            ],
            turn=Turn(number, planned and min(final or planned, planned), level),
        )

    def _standing(
        self, past: _Past, tested: NDArray[np.void], now: OneLook, treatment: int, number: int
    ) -> Standing:
        """A mark for each look, whose time is its number, and whose evidence is one over p."""
        alpha, earlier = self.protocol.tested.alpha, past.looks.rows[:, treatment]
        course = np.zeros(len(tested), MARK_TYPE)
        course["time"] = np.append(earlier["number"], number)
        course["seen"] = course["arrived"] = tested["size"]
        course["log_e"] = -np.log(np.maximum(tested["p_value"], 1e-300))
        for end in ("low", "high"):
            course[end] = np.append(earlier[end], getattr(now.interval, end))
        rejecting, rejection = np.flatnonzero(course["log_e"] >= -math.log(alpha)), None
        if len(rejecting):
            rejection = {name: float(course[name][rejecting[0]]) for name, _ in MARK_TYPE}
            rejection["is_above"] = float(tested["is_above"][rejecting[0]])
        log_e = float(course["log_e"][-1])
        if self.protocol.planned_looks is not None:
            log_e = math.log(len(rejecting)) - math.log(alpha) if len(rejecting) else -math.inf
        peak = float(course["log_e"].max(initial=0))
        return Standing(log_e, peak, now.interval, course, rejection, None)

    def _doubts(self, tested: NDArray[np.void]) -> Iterator[Caveat]:
        """Without times of entry, people of different stages of a rollout would be compared."""
        layout, na, nb = self.protocol.layout, tested["na"], tested["nb"]
        if layout.time is not None and not layout.holds_all_looks:
            return
        # The treated by each earlier look, beside their hypergeometric mean among all who are in.
        then, now = (na + nb)[:-1], np.maximum(na[-1] + nb[-1], 1)
        share = nb[-1] / now
        variance = then * share * (1 - share) * (1 - then / now)
        gap = np.abs(nb[:-1] - then * share)
        is_plain = (variance > 0) & (gap**2 > _PLAIN_CHANGE**2 * variance) & (gap > 0.01 * then)
        # Strata that come later may be those stages.
        if is_plain.any() and not np.ptp(tested["strata"]):
            yield _SHARES_CHANGED

    def _remarks(
        self, past: _Past, number: int, asked: Asked, *, is_final: bool
    ) -> Iterator[Caveat | str]:
        if self.protocol.planned_looks is None:
            yield (
                "With no plan, each outcome must be final once it counts. If totals keep growing, "
                "set the option 'planned_looks'."
            )
        elif number == 1 < self.protocol.planned_looks and asked.number is None:
            yield _UNNUMBERED
        elif unseen := number - 1 - len(past.looks):
            yield (
                f"This result leaves out {unseen:,} of the earlier looks, which the trial has not "
                "seen. If one of them rejected, that stands."
            )
        if asked.final and not is_final and not self.protocol.layout.holds_all_looks:
            yield Caveat(
                "not_final",
                "The option 'final' changed nothing: it applies only to a new look, and only once.",
            )


def _checksum(counted: Counted) -> float:
    return float(int(counted.checksum[:12], 16))


def _out_of_order(why: str) -> str:
    return (
        f"these data are out of order: {why}. Are they an older export? If they were corrected, "
        "set the option 'revised'"
    )
