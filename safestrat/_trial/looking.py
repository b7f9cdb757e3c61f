"""One look: from the rows and the options of `Trial.look` to what the trial then knows."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

from .._base import checks
from .._base.caveats import Caveat
from .._endpoints.comparison import Comparison, Standing
from .._endpoints.schedule import Schedule
from .._input.fields.spelling import Spellings
from .._input.fields.times import times_of
from .._input.rows import Census, Rows
from .counting import NEEDS_TIME, Counted
from .cutoff import time_of
from .history import Looks, schedule_of
from .ledger import NEVER
from .protocol import Protocol
from .revision import Revision, refuse_losses, revision_of, times_were_misread
from .state import TrialState
from .steps import Replayable

KEEP_THE_TRIAL = Caveat(
    "keep_the_trial",
    "No column of times was named, so all that is new at a look counts as one table for each "
    "stratum. To look again, keep this trial (with save, or --state in the shell) and give it all "
    "the data so far: starting afresh at each look can break the guarantee.",
)


class Asked(NamedTuple):
    """The options of a look."""

    last_is_open: bool = False
    final: bool = False
    revised: bool = False
    number: int | None = None

    def checked(self) -> "Asked":
        *flags, number = self
        last_is_open, final, revised = map(checks.flag, flags, self._fields)
        number = None if number is None else checks.whole(number, "the look's number", 1, 10**6)
        return Asked(last_is_open, final, revised, number)


class _Settled(NamedTuple):
    """The plans, once a look has had its say."""

    counted: Counted
    schedule: Schedule
    # Whether this look cut the plan; and whether it did, or else the last that brought records.
    is_cut: bool
    is_final: bool


class Turn(NamedTuple):
    """Of a look that tests afresh: its number, that of the plan's last look, and its own level."""

    number: int
    planned: int | None
    level: float | None


@dataclass(frozen=True, kw_only=True)
class Looked:
    # With the plan as a final look has cut it.
    protocol: Protocol
    state: TrialState
    counted: Counted
    census: Census
    comparisons: list[Comparison]
    standings: list[Standing]
    is_final: bool
    # The warnings and the notes on how it depends on the earlier looks.
    remarks: Sequence[Caveat | str] = ()
    # Why `final` changed nothing, if it was asked for.
    why_not_final: str | None = None
    revision: Revision | None = None
    turn: Turn | None = None
    # The plans that the bets went by, and whether they all had to be placed again.
    schedule: Schedule = Schedule.of(None)  # noqa: RUF009
    is_reset: bool = False

    @property
    def size(self) -> int:
        return self.state.size(self.protocol)

    def schedule_for(self, test: Protocol) -> Schedule:
        """A study may test a planned outcome without its plan too."""
        is_open_ended = test.planned is None and self.protocol.planned is not None
        return Schedule.of(None) if is_open_ended else self.schedule

    def replayable(self, test: Protocol, standings: Sequence[Standing]) -> Replayable:
        log_e_values = [each.log_e_value for each in standings]
        return Replayable(test, self.counted.taken, self.schedule_for(test), log_e_values)


# Each treatment's comparison and where it stands, and what is saved of them.
Bets = tuple[list[Comparison], list[Standing], dict[str, bytes]]
Tested = tuple[list[Standing], dict[str, bytes]]


class Memory(ABC):
    """How a trial remembers its earlier looks."""

    # Whether a test must see every look, since it cannot be worked out later from the data.
    needs_every_look: ClassVar[bool] = True

    def __init__(self, protocol: Protocol, leads: Sequence[Comparison] = ()) -> None:
        """To test a claim, `leads` are the comparisons of the look that was taken."""
        self.protocol, self.is_timed = protocol, protocol.layout.time is not None
        self.leads = leads

    @abstractmethod
    def look_at(self, before: TrialState, rows: Rows, asked: Asked) -> Looked:
        """It leaves `before` as it was."""

    @abstractmethod
    def test_claim(self, before: TrialState, rows: Rows, asked: Asked, looked: Looked) -> Tested:
        """Tests the protocol's `claim` at a look that was taken. `before` has its own buffers."""

    def is_whole(self, state: TrialState) -> bool:
        """Whether a saved state has all that it needs."""
        return not state.buffers


class OnALedger(Memory):
    """It bets on each record once, so earlier records may not change."""

    def look_at(self, before: TrialState, rows: Rows, asked: Asked) -> Looked:
        """The steps of "A look" in docs/development.md."""
        start = _starting_point(self.protocol, before, rows, asked)
        is_reset = start is not before
        counted = self.count(start, rows, last_is_open=asked.last_is_open)
        settled = _settle_the_plan(self.protocol, before, counted, asked, is_reset=is_reset)
        counted = self.for_the_bets(settled.counted)
        settled = settled._replace(counted=counted)
        bets = self.bet(counted, settled.schedule, is_reset=is_reset)
        looked = _record_the_look(self.protocol, before, settled, asked, *bets)
        remarks = [*self.remarks(replace(counted, state=looked.state))]
        return replace(looked, remarks=remarks, schedule=settled.schedule, is_reset=is_reset)

    def test_claim(self, before: TrialState, rows: Rows, asked: Asked, looked: Looked) -> Tested:
        state = replace(looked.counted.state, buffers={} if looked.is_reset else before.buffers)
        schedule = looked.schedule_for(self.protocol)
        counted = replace(looked.counted, state=state)
        return self.bet(counted, schedule, is_reset=looked.is_reset)[1:]

    @abstractmethod
    def count(self, state: TrialState, rows: Rows, *, last_is_open: bool) -> Counted:
        """Sorts a look's rows into those that were seen, are new, came late or must wait."""

    @abstractmethod
    def for_the_bets(self, counted: Counted) -> Counted:
        """In the form that `bet` needs, once the plan is settled."""

    @abstractmethod
    def bet(self, counted: Counted, schedule: Schedule, *, is_reset: bool) -> Bets:
        """Places the bets. If `is_reset`, none are left from the earlier looks."""

    @abstractmethod
    def remarks(self, counted: Counted) -> Iterator[Caveat | str]:
        """The warnings and the notes on how the look depends on the earlier ones."""


def read(
    protocol: Protocol, state: TrialState, data: Any, asked: Asked, cutoff: object, **options: Any
) -> Rows:
    """The rows up to the cutoff, with the labels spelt as at the earlier looks."""
    layout, coding = protocol.layout, protocol.coding
    if layout.time is None and (asked.last_is_open or cutoff is not None):
        option = "last_is_open" if asked.last_is_open else "cutoff"
        raise ValueError(f"the option '{option}' needs the option 'time'")
    layout.refuse_others(asked._asdict())
    if asked.number is not None and protocol.planned_looks is None:
        raise ValueError("a look's number needs the option 'planned_looks'")
    if asked.revised and layout.time is None and not protocol.is_afresh:
        raise ValueError(NEEDS_TIME)
    if not asked.revised:
        seen = state.seen_treatment, state.seen_failure
        coding = replace(coding, seen_treatment=seen[0], seen_failure=seen[1])
    if cutoff is not None:
        options["cutoff"] = lambda fields: time_of(
            cutoff, times_of(fields, coding.missing_texts)[0]
        )
    rows = layout.read(data, coding, Spellings(state.strata), **options)
    if cutoff is not None and rows.time is not None:
        rows = rows.until(time_of(cutoff, rows.time))
    return protocol.endpoint.gather(rows, layout)


def _starting_point(protocol: Protocol, before: TrialState, rows: Rows, asked: Asked) -> TrialState:
    """The last look's state; or, if its records no longer stand, only its history."""
    was_misread = times_were_misread(protocol, before, rows, revised=asked.revised)
    if was_misread and not asked.revised:
        refuse_losses(protocol, before, rows)
    return before.history_alone(protocol) if was_misread or asked.revised else before


def _settle_the_plan(
    protocol: Protocol, before: TrialState, counted: Counted, asked: Asked, *, is_reset: bool
) -> _Settled:
    """A final look cuts the plan to the size that is in, from the previous look on."""
    state, entries = counted.state, counted.entries
    size = state.size(protocol)
    has_news = size > before.size(protocol)
    if is_reset:
        fresh = entries.take(~before.stage(None).holds(entries, state.strata))
        has_news = protocol.unit.of(*fresh.totals) > 0

    planned = schedule_of(state.stages, protocol, entries, state.strata).planned
    can_be_cut = protocol.endpoint.waits_without_a_plan if planned is None else size < planned
    if is_cut := asked.final and has_news and can_be_cut:
        cut = before.stage(planned), state.stage(planned, is_final=True)
        state = replace(state, stages=(*state.stages, *cut))
    schedule = schedule_of(state.stages, protocol, entries, state.strata)
    was_cut = not has_news and any(
        plan.is_final and state.ledger.latest <= plan.until for plan in schedule.plans[-2:-1]
    )
    return _Settled(replace(counted, state=state), schedule, is_cut, is_cut or was_cut)


def _record_the_look(
    protocol: Protocol,
    before: TrialState,
    settled: _Settled,
    asked: Asked,
    comparisons: list[Comparison],
    standings: list[Standing],
    buffers: dict[str, bytes],
) -> Looked:
    """It joins the trial's history if it brought new or corrected records."""
    protocol = replace(protocol, planned=settled.schedule.planned)
    counted, state = settled.counted, replace(settled.counted.state, buffers=buffers)
    census, revision = counted.taken.census(state.ledger.totals), None
    if asked.revised and before.looks.count:
        revision = revision_of(before, counted.rows, standings)
    is_revised = revision is not None and revision.records_changed > 0
    if state.ledger.counts.sum() != before.ledger.counts.sum() or is_revised:
        marks = {"final": settled.is_cut, "revised": is_revised}
        state = replace(state, looks=with_this_look(protocol, state, census, standings, **marks))
    why_not = None
    if asked.final and not settled.is_final:
        why_not = _why_not_final(protocol, before.size(protocol), state.size(protocol))
    return Looked(
        protocol=protocol,
        state=state,
        counted=counted,
        census=census,
        comparisons=comparisons,
        standings=standings,
        is_final=settled.is_final,
        why_not_final=why_not,
        revision=revision,
    )


def with_this_look(
    protocol: Protocol,
    state: TrialState,
    census: Census,
    standings: Sequence[Standing],
    **marks: float,
) -> Looks:
    """The trial's looks, with this one added. `marks` are those of its fields that are unusual."""

    def sizes(prefix: str, *groups: int) -> dict[str, float]:
        people, events = census.of(*groups)
        return {f"{prefix}outcomes": people, f"{prefix}events": -1 if events is None else events}

    usual = {"number": state.looks.count + 1, "final": False, "revised": False}
    plan = {"planned": protocol.planned or 0, "until": state.ledger.latest}
    return state.looks.with_another(
        [
            {
                **{**usual, **marks, **plan, **sizes("all_"), **sizes("", 0, group)},
                **protocol.hypothesis.one_sided(each.interval)._asdict(),
                "log_e_value": max(each.log_e_value, NEVER),
                "rejected": bool(each.rejection),
            }
            for group, each in enumerate(standings, 1)
        ]
    )


def _why_not_final(protocol: Protocol, size_before: int, size: int) -> str | None:
    """None if the records fill the plan at this look, which ends it just the same."""
    if protocol.planned is None and not protocol.endpoint.waits_without_a_plan:
        return "there is no plan to cut"
    if protocol.planned is None or size < protocol.planned:
        return "it applies only to new records, and there are none"
    return "the plan had ended already" if protocol.planned <= size_before < size else None
