"""One look: from the rows and the options of `Trial.look` to what the trial then knows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .._endpoints.comparison import Comparison, Standing
from .._endpoints.schedule import Schedule
from .._input.cells.spelling import Spellings
from .._input.rows import Census, Rows
from .counting import NEEDS_TIME, Counted
from .cutoff import time_of
from .history import Looks, schedule_of
from .memory import memory_of
from .protocol import Protocol
from .revision import Revision, refuse_losses, revision_of, times_were_misread
from .state import TrialState


class Asked(NamedTuple):
    """The options of a look."""

    last_is_open: bool = False
    final: bool = False
    revised: bool = False


class _Settled(NamedTuple):
    """The plans, once a look has had its say."""

    counted: Counted
    schedule: Schedule
    # Whether this look cut the plan; and whether it did, or else the last that brought records.
    is_cut: bool
    is_final: bool


@dataclass(frozen=True)
class Looked:
    # With the plan as a final look has cut it.
    protocol: Protocol
    # Its state is the trial's after the look.
    counted: Counted
    census: Census
    comparisons: list[Comparison]
    standings: list[Standing]
    is_final: bool
    # Why `final` changed nothing, if it was asked for.
    why_not_final: str | None
    revision: Revision | None

    @property
    def state(self) -> TrialState:
        return self.counted.state

    @property
    def size(self) -> int:
        return self.state.size(self.protocol)


def read(
    protocol: Protocol, state: TrialState, data: Any, asked: Asked, cutoff: object, **options: Any
) -> Rows:
    """The rows up to the cutoff, with the labels spelt as at the earlier looks."""
    layout, coding = protocol.layout, protocol.coding
    if layout.time is None and (asked.last_is_open or cutoff is not None):
        option = "last_is_open" if asked.last_is_open else "cutoff"
        raise ValueError(f"the option '{option}' needs the option 'time'")
    layout.refuse_others(asked._asdict())
    if asked.revised and layout.time is None:
        raise ValueError(NEEDS_TIME)
    if not asked.revised:
        seen = state.seen_treatment, state.seen_failure
        coding = replace(coding, seen_treatment=seen[0], seen_failure=seen[1])
    has_cutoff = cutoff is not None
    rows = layout.read(
        data, coding, Spellings(state.strata), needs_every_time=has_cutoff, **options
    )
    return protocol.endpoint.gather(
        rows.until(time_of(cutoff, rows)) if has_cutoff else rows, layout
    )


def look_at(protocol: Protocol, before: TrialState, rows: Rows, asked: Asked) -> Looked:
    """The steps of "A look" in docs/methods.md. It leaves `before` as it was."""
    memory, start = memory_of(protocol), _starting_point(protocol, before, rows, asked)
    counted = memory.count(start, rows, last_is_open=asked.last_is_open)
    settled = _settle_the_plan(protocol, before, counted, asked, is_afresh=start is not before)
    bets = memory.bet(settled.counted, settled.schedule, is_afresh=start is not before)
    protocol = replace(protocol, planned=settled.schedule.planned)
    return _record_the_look(protocol, before, settled, asked, *bets)


def _starting_point(protocol: Protocol, before: TrialState, rows: Rows, asked: Asked) -> TrialState:
    """The last look's state; or, if its records no longer stand, only its history."""
    was_misread = times_were_misread(protocol, before, rows, revised=asked.revised)
    if was_misread and not asked.revised:
        refuse_losses(protocol, before, rows)
    return before.history_alone(protocol) if was_misread or asked.revised else before


def _settle_the_plan(
    protocol: Protocol, before: TrialState, counted: Counted, asked: Asked, *, is_afresh: bool
) -> _Settled:
    """A final look cuts the plan to the size that is in, from the previous look on."""
    state, entries = counted.state, counted.entries
    size = state.size(protocol)
    has_news = size > before.size(protocol)
    if is_afresh:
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
    counted = replace(counted, state=state)
    return Looked(
        protocol, counted, census, comparisons, standings, settled.is_final, why_not, revision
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
                "log_e_value": each.log_e_value,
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
