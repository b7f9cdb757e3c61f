"""One look: from the rows and the options of `Trial.look` to what the trial then knows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.wording import EVENTS
from .._endpoints.binary.estimates import one_sided
from .._endpoints.endpoint import Census, Comparison, News, Plan, Standing
from .._input.rows import Rows
from .counting import Counted, count
from .history import Looks, plans_of
from .ledger import NEVER
from .protocol import Protocol
from .revision import Revision, refuse_losses, revision_of
from .state import TrialState


@dataclass(frozen=True)
class Looked:
    # With the plan as a final look has cut it.
    protocol: Protocol
    state: TrialState
    counted: Counted
    census: Census
    comparisons: list[Comparison]
    standings: list[Standing]
    # Whether the plan was cut at this look, or at the last one that brought records.
    is_final: bool
    # Why `final` changed nothing, if it was asked for.
    why_not_final: str | None
    revision: Revision | None

    @property
    def size(self) -> int:
        return self.state.size(self.protocol)


def look_at(
    protocol: Protocol,
    before: TrialState,
    rows: Rows,
    *,
    last_is_open: bool,
    final: bool,
    revised: bool,
) -> Looked:
    """Counts the rows, settles the plan and places the bets. It leaves `before` as it was."""
    endpoint, start = protocol.endpoint, before
    is_afresh = _has_other_times(protocol, before, rows, revised) or revised
    if is_afresh:
        start = replace(
            TrialState.empty(protocol),
            looks=before.looks,
            stages=before.stages,
            old_looks=before.old_looks,
        )
    if is_afresh and not revised:
        refuse_losses(protocol, before, rows)
    counted = count(protocol, start, rows, last_is_open=last_is_open)
    state, size = counted.state, counted.state.size(protocol)
    has_news = size > before.size(protocol)
    if is_afresh:
        fresh = counted.entries.take(~before.stage(None).holds(counted.entries, state.strata))
        has_news = endpoint.size(fresh.successes, fresh.total) > 0

    def plans_now() -> list[Plan]:
        return plans_of(state.stages, protocol.planned, endpoint, counted.entries, state.strata)

    planned = plans_now()[-1].planned
    # Without a plan, a final look still bets on whatever waits.
    is_cut = final and has_news and (_may_wait(protocol) if planned is None else size < planned)
    if is_cut:
        cut = before.stage(planned), state.stage(planned, is_final=True)
        state = replace(state, stages=(*state.stages, *cut))
    plans = plans_now()
    protocol = replace(protocol, planned=plans[-1].planned)
    comparisons = _fed(protocol, state, counted, plans, by_stage=is_afresh)
    state = replace(state, buffers=_buffers_of(comparisons))
    if counted.late:
        counted = replace(counted, late=_truly_late(before, counted, comparisons[0]))

    standings = [each.standing() for each in comparisons]
    census = endpoint.census(counted.taken, state.ledger.totals)
    revision = (
        revision_of(protocol, before, rows, standings) if revised and before.looks.count else None
    )
    is_revised = revision is not None and revision.records_changed > 0
    if state.ledger.counts.sum() != before.ledger.counts.sum() or is_revised:
        looks = with_this_look(protocol, state, census, standings, final=is_cut, revised=is_revised)
        state = replace(state, looks=looks)
    was_cut = len(plans) > 1 and plans[-2].is_final and not has_news
    is_final = is_cut or (was_cut and state.ledger.latest <= plans[-2].until)
    why_not = (
        _why_not_final(protocol, before.size(protocol), size) if final and not is_final else None
    )
    return Looked(
        protocol, state, counted, census, comparisons, standings, is_final, why_not, revision
    )


def _may_wait(protocol: Protocol) -> bool:
    """Whether a final look has anything to bet on when there is no plan."""
    return protocol.endpoint.is_replayed or protocol.endpoint.unit == EVENTS


def _truly_late(before: TrialState, counted: Counted, comparison: Comparison) -> int:
    """Without those that only seem late, because rounding has moved them or the last cutoff."""
    grain = comparison.grain
    if not (grain and len(before.ledger.ends)):
        return counted.late
    ledger = before.ledger.widened(len(counted.state.strata), NEVER)
    gained = ledger.recounted(counted.entries)[0] - ledger.counts
    return int(gained[:-1][ledger.ends < ledger.latest - grain].sum())


def _buffers_of(comparisons: Sequence[Comparison]) -> dict[str, bytes]:
    return {name: data for each in comparisons for name, data in each.dump().items()}


def _fed(
    protocol: Protocol,
    state: TrialState,
    counted: Counted,
    plans: Sequence[Plan],
    *,
    by_stage: bool,
) -> list[Comparison]:
    """Worked out afresh, each stage keeps its own plan: a later one may rest on its results."""
    rows, entries, batches = counted.taken, counted.entries, counted.batches
    # The saved bets know only the strata of their time.
    state = replace(state, strata=state.strata[: counted.strata_before])
    if by_stage and not protocol.endpoint.is_replayed:
        is_done = np.zeros(len(rows), bool)
        for stage, plan in zip(state.stages, plans, strict=False):
            is_in = stage.holds(entries, rows.strata) & ~is_done
            is_done |= is_in
            comparisons = state.comparisons(replace(protocol, planned=plan.planned))
            for each in comparisons:
                each.take(News(rows.take(is_done), [entries.take(is_in)], [plan]))
            state = replace(state, strata=rows.strata, buffers=_buffers_of(comparisons))
        batches = [entries.take(~is_done)]
    comparisons = state.comparisons(protocol)
    for each in comparisons:
        each.take(News(rows, batches, plans))
    return comparisons


def with_this_look(
    protocol: Protocol,
    state: TrialState,
    census: Census,
    standings: Sequence[Standing],
    *,
    final: bool = False,
    revised: bool = False,
    number: int = 0,
) -> Looks:
    """The trial's looks, with this one added."""

    def sizes(prefix: str, *groups: int) -> dict[str, float]:
        people, events = census.of(*groups)
        return {f"{prefix}outcomes": people, f"{prefix}events": -1 if events is None else events}

    hypothesis = protocol.hypothesis
    of_the_trial = {
        "number": number or state.looks.count + 1,
        **sizes("all_"),
        "planned": protocol.planned or 0,
        "until": state.ledger.latest,
        "final": final,
        "revised": revised,
    }
    return state.looks.with_another(
        [
            {
                **of_the_trial,
                **sizes("", 0, group),
                **one_sided(each.interval, hypothesis.effect, hypothesis.alternative)._asdict(),
                "log_e_value": each.log_e_value,
                "rejected": bool(each.rejection),
            }
            for group, each in enumerate(standings, 1)
        ]
    )


def _has_other_times(protocol: Protocol, state: TrialState, rows: Rows, revised: bool) -> bool:
    """Whether the times were misread: 3/1/2024 was March, as 3/13/2024 shows."""
    if protocol.layout.time is None or rows.time is None or not len(rows):
        return False
    name, has_stages = protocol.layout.time, not all(stage.is_empty for stage in state.stages)
    was_misread = state.time_guess not in (None, rows.time.reading)
    if was_misread and has_stages:
        raise ValueError(
            f"{name} was read {state.time_guess} at the last look, which no longer fits; start a "
            "new trial, with dates such as 2024-01-31"
        )
    is_of_another_kind = state.time_kind not in (None, rows.time.kind)
    may_change = was_misread or revised or state.is_of_format_2
    if is_of_another_kind and (has_stages or not may_change):
        raise ValueError(
            f"{name} holds another kind of time than at the last look ({rows.time.kind} for "
            f"{state.time_kind}); export it as before"
        )
    return was_misread or is_of_another_kind


def _why_not_final(protocol: Protocol, size_before: int, size: int) -> str | None:
    """None if the records fill the plan at this look, which ends it just the same."""
    if protocol.planned is None and not _may_wait(protocol):
        return "there is no plan to cut"
    if protocol.planned is None or size < protocol.planned:
        return "it applies only to new records, and there are none"
    return "the plan had ended already" if protocol.planned <= size_before < size else None
