"""From the core's state after a look to its findings."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.by_index import sums_by
from .._base.caveats import Caveat
from .._base.findings import phrases
from .._base.findings.parts import Direction, Effect, Verdict
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.tallies import many_unused
from .._endpoints.on_tables import MOST_FOLLOWED
from .._input.coding import PENDING
from .._input.fields.times import shown_time
from .._input.stretches import shares_differ
from . import accounts, allocation, beside, history_notes
from .findings import Findings, Monitored
from .looking import Looked
from .settings import first_settings

# A report says these in its own words. They are for programs, and Python does not warn of them.
EFFECT_CHANGES = Caveat("effect_changes", "The effect seems to change over time.")
OTHER_WAY = Caveat("other_way", "The data point plainly the other way than this test looks.")
SAID_ELSEWHERE = (EFFECT_CHANGES.code, OTHER_WAY.code)
_MANY_PEOPLE = 20
_SPELT = "Is that how the data spell it?"


def findings_after(looked: Looked) -> Findings:
    """All that the report, the JSON and the pictures say of a look."""
    protocol, state, rows = looked.protocol, looked.state, looked.counted.rows
    people = sums_by(rows.group, protocol.comparisons + 1, rows.people)
    comparisons = tuple(_monitored(looked, position) for position in range(protocol.comparisons))
    control, treated = np.moveaxis(np.array([each.summary.used for each in comparisons]), 2, 0)

    warnings, log_e = [*rows.warnings, *_on_the_groups(looked, people, comparisons)], None
    if protocol.allocation is not None and rows.has_people:
        groups = (*rows.coding.groups, "treatment")[: len(people)]
        log_e, mismatch = allocation.check(protocol, groups, people.tolist(), state.dropped)
        warnings += mismatch
    warnings += accounts.unequal_losses(rows.losses, rows.coding.groups)
    remarks = [*looked.remarks, *history_notes.remarks(looked)]
    warnings += [each for each in remarks if isinstance(each, Caveat)]
    notes = [*_notes(looked, comparisons), *(each for each in remarks if isinstance(each, str))]
    sizes = [*(stage.planned for stage in state.stages if not stage.is_final), protocol.planned]
    return Findings(
        comparisons=comparisons,
        alpha=protocol.alpha,
        planned=protocol.planned,
        plans=tuple(size for size, _ in groupby(sizes) if size is not None),
        unit=protocol.unit,
        size=looked.size,
        outcomes=looked.census.of()[0],
        events=looked.census.of()[1],
        has_people=rows.has_people,
        used=int(control.max(axis=0).sum() + treated.sum()),
        time_name=str(protocol.layout.time),
        time_kind=looked.state.time_kind,
        until=_on_its_clock(looked, state.ledger.latest),
        held_back=accounts.held_back(looked),
        remarks=accounts.with_the_trials_labels(rows.remarks, rows),
        events_left_out=tuple(rows.events_left_out.items()),
        allocation_log_e=log_e,
        notes=(*rows.notes, *notes),
        looks=looked.state.looks.but_the_last(),
        is_final=looked.is_final,
        turn=looked.turn,
        cutoff=_cutoff(looked),
        revision=looked.revision,
        warnings=tuple(dict.fromkeys(warnings)),
        settings=first_settings(protocol, state),
        checksum=looked.counted.checksum,
    )


def _cutoff(looked: Looked) -> str | None:
    rows = looked.counted.rows
    if rows.cutoff is None or rows.time is None:
        return None
    return shown_time(_on_its_clock(looked, rows.cutoff), rows.time.kind)


def _on_its_clock(looked: Looked, time: float) -> float:
    """A report dates things as the column of times does."""
    times = looked.counted.rows.time
    return time if times is None else times.on_its_clock(time)


def _monitored(looked: Looked, position: int) -> Monitored:
    """The findings for one treatment."""
    protocol, state, standing = looked.protocol, looked.state, looked.standings[position]
    hypothesis, rejection = protocol.hypothesis, standing.rejection
    summary = looked.comparisons[position].summary(looked.counted.taken, state.ledger.totals)
    people, events = looked.census.of(0, position + 1)
    interval = hypothesis.one_sided(standing.interval)
    overall = Effect(hypothesis.effect, summary.estimate, interval)
    rejected_on = standing.rejected_on if state.time_kind or looked.turn else None
    if rejected_on is not None and not looked.turn:
        rejected_on = _on_its_clock(looked, rejected_on)
    is_under_way = not (rejection or position in state.dropped) and looked.size < (
        protocol.planned or 0
    )
    outlook = standing.outlook if is_under_way else None
    then = beside.at_the_decision(looked, position)
    return Monitored(
        subject=summary.subject,
        verdict=Verdict(
            **vars(hypothesis),
            log_e_value=standing.log_e_value,
            peak=standing.peak,
            rejected_at=int(rejection["seen"]) if rejection else None,
            direction=_direction(hypothesis, rejection, overall) if rejection else None,
            estimate=overall.estimate,
            is_stale=then is not None and summary.usual.p_value > 2 * hypothesis.alpha,
            latest_look=float(standing.course["log_e"][-1]) if protocol.planned_looks else None,
        ),
        overall=overall,
        rows=summary.rows,
        heterogeneity=summary.heterogeneity,
        summary=summary,
        words=protocol.endpoint.words(summary, hypothesis),
        outcomes=people,
        events=events,
        by_group=(looked.census.of(0), looked.census.of(position + 1)),
        rejected_among=int(rejection["arrived"]) if rejection else None,
        rejected_on=rejected_on,
        outlook=beside.with_its_effect(
            outlook, summary.usual, looked.size / (protocol.planned or 1)
        ),
        at_the_decision=then,
        both_ends=beside.both_ends(summary.usual),
        course=standing.course,
        position=position,
        is_dropped=position in state.dropped,
        unused=tuple(accounts.not_in_the_test(summary).items()),
    )


def _direction(hypothesis: Hypothesis, then: Mapping[str, float], now: Effect) -> Direction:
    """The side of the null on which the interval lay at the rejection."""
    if hypothesis.alternative != "two-sided":
        return "higher" if hypothesis.alternative == "greater" else "lower"
    low, high, null = then["low"], then["high"], hypothesis.null
    if "is_above" in then:
        is_higher = bool(then["is_above"])
    elif low > high:
        is_higher = (now.estimate or 0) > null
    elif not hypothesis.scale.is_ratio:
        is_higher = low + high > 2 * null
    else:
        is_higher = low > 0 and low * high > null**2
    return "higher" if is_higher else "lower"


def _on_the_groups(
    looked: Looked, people: NDArray[Any], comparisons: tuple[Monitored, ...]
) -> Iterator[Caveat]:
    """Warnings of absent groups or successes, of unused people, and the outcome's own."""
    rows = looked.counted.rows
    if not (people.any() or (len(rows) and not rows.has_people)):
        yield Caveat(
            "no_records",
            "Every record was dropped." if rows.remarks else "The data have no records yet.",
        )
        return
    is_present = sums_by(rows.group, len(people)) if not rows.has_people else people
    if absent := [
        group for group, count in zip(rows.coding.groups, is_present, strict=False) if not count
    ]:
        yield Caveat(
            "absent_group", f"There are no records of {checks.listed(absent)} yet. {_SPELT}"
        )
    coding, are_many = rows.coding, max(people.sum(), is_present.sum()) >= _MANY_PEOPLE
    has_none = are_many and rows.events is not None and not rows.events.any()
    if has_none and coding.success is not None:
        yield Caveat(
            "absent_success", f"No outcome is {checks.shown(coding.success)} yet. {_SPELT}"
        )
    elif has_none and not looked.protocol.unit.of(len(rows), 0):
        yield Caveat("no_events", "Nobody has had the event yet. Are the right values counted?")
    for each in comparisons:
        waste = many_unused(
            each.summary.total_of("waiting"),
            each.outcomes,
            "waiting for someone to be compared with",
        )
        if waste and people.all() and each.words.is_wasteful and not each.is_dropped:
            yield Caveat("unused", f"{waste} {_on_small_strata(looked, each)}")
        yield from each.words.caveats
        if each.summary.average.has_changed and not looked.turn:
            yield EFFECT_CHANGES
        if each.points_the_other_way:
            yield OTHER_WAY


def _on_small_strata(looked: Looked, each: Monitored) -> str:
    """Advice for strata that leave many people unused."""
    rows = looked.counted.taken.of_two_groups(each.position + 1)
    people = rows.sums(rows.stratum, len(rows.strata), rows.people)
    question = "Are there too many strata for so few people, or is the stratum an id?"
    if len(people) < 2 or shares_differ(people, np.zeros(len(people), np.int32)):
        return question
    gain = f"about {each.outcomes / each.used:.1f} times as many" if each.used else "nearly all"
    return (
        f"{question} Without the option 'stratum', {gain} would be compared. That is sound if "
        "every stratum "
        "has the same treated share, as these seem to, and if it is decided blind to the results."
    )


def _notes(looked: Looked, comparisons: tuple[Monitored, ...]) -> Iterator[str]:
    """Sentences for the end of the report."""
    protocol = looked.protocol
    yield from dict.fromkeys(note for each in comparisons for note in each.words.notes)
    if protocol.hypothesis.alpha < protocol.alpha:
        yield (
            f"Each of the {len(comparisons)} treatments is compared at alpha = "
            f"{protocol.hypothesis.alpha:.3g}, "
            f"so that the chance of any false rejection is at most {protocol.alpha:g}."
        )
    if _depends_on_earlier_looks(looked):
        yield (
            "Each stratum's records are bet on once their outcomes are known, so this result "
            "depends on the earlier "
            "looks. Keep the trial between looks: a new one on the same data may give other "
            "figures."
        )
    if len(looked.state.strata) > MOST_FOLLOWED:
        yield (
            f"With more than {MOST_FOLLOWED:,} strata, they get no intervals of their own and "
            "are not compared."
        )
    effects = [e for each in comparisons for e in (each.overall, *(row.own for row in each.rows))]
    if any(each.is_outside for each in effects):
        yield comparisons[0].words.outside
    if any(each.interval.empty for each in effects):
        yield phrases.EMPTY


def _depends_on_earlier_looks(looked: Looked) -> bool:
    """Where all strata wait for a pending outcome, the bets keep the order of time."""
    protocol, rows = looked.protocol, looked.counted.rows
    if not protocol.strata_wait_alone or len(rows.strata) < 2 or looked.turn:
        return False
    return rows.coding.missing == PENDING and (
        rows.pending is not None or looked.state.looks.count > 1
    )
