"""What a reader should know about a final look, a revised one, and a plan that nears its end."""

from collections.abc import Iterator

from .._base import checks
from .._base.caveats import Caveat, doubt
from .._base.wording import counted
from .looking import Looked

_NEAR_THE_END = 0.8
# Corrections that remove more than this share of the records are more likely a partial export.
_MANY_LOST = 0.1
# Corrections are modest if they change no more than this share of the records, or just a few.
_MANY_CHANGED = 0.05
_FEW_RECORDS = 10
_MOST_REVISIONS = 2
FOR_GROWING_TOTALS = (
    "If outcomes keep growing, as totals to date do, start a trial with the option 'planned_looks'."
)


def remarks(looked: Looked) -> Iterator[Caveat | str]:
    """The warnings and the notes on the end of the plan, and on what has changed."""
    yield from _on_revisions(looked)
    yield from _on_a_corrected_method(looked)
    if looked.why_not_final:
        yield Caveat("not_final", f"The option 'final' changed nothing: {looked.why_not_final}.")
    state = looked.state
    if looked.is_final and len(state.looks) == 1:
        yield (
            "The trial was ended with these records at its first look. The guarantee holds only "
            "if that was decided before their results were seen."
        )
    if looked.revision and not all(stage.is_dated for stage in state.stages):
        yield (
            "This trial was saved by a release that did not keep when its plan was changed. So its "
            "first plan now covers all the records that it had then."
        )
    plans = {stage.planned for stage in state.stages if not stage.is_final}
    was_changed = len(plans) > 1 or (plans and not state.stages[-1].is_final)
    if was_changed and looked.protocol.endpoint.on_a_new_plan:
        yield looked.protocol.endpoint.on_a_new_plan
    yield from _on_ending_short(looked)


def _on_a_corrected_method(looked: Looked) -> Iterator[Caveat | str]:
    """For the first new look after an upgrade: a note, or a warning if a decision changed."""
    state, correction = looked.state, looked.protocol.endpoint.correction
    if not (correction and state.old_looks and state.looks.count <= state.old_looks + 1):
        return
    changed = [n for n in state.looks.that_would_differ(looked.standings) if n <= state.old_looks]
    decisions = "No earlier decision changed."
    if changed:
        looks = "look" if len(changed) == 1 else "looks"
        decisions = f"The decision of {looks} {checks.listed(changed)} changed: go by this report."
    sentence = (
        f"The method was corrected. This trial was saved by release 1.2.0, {correction}. It has "
        f"been worked out afresh, and its earlier looks are listed as they were. {decisions}"
    )
    yield Caveat("decision_corrected", sentence) if changed else sentence


def _on_ending_short(looked: Looked) -> Iterator[str]:
    """Advice on the option 'final', if the trial may end just short of its plan."""
    planned, size = looked.protocol.planned, looked.size
    lost = looked.protocol.unit.of(looked.counted.rows.lost, 0)
    is_decided = all(each.rejection for each in looked.standings)
    if planned is None or size >= planned or is_decided or looked.why_not_final:
        return
    advice = (
        "If the trial will end short of it, set the option 'final' at the look that brings the "
        "last records: the plan then ends with them, which gains power. It cannot be set for "
        "records that a look has seen."
    )
    if size + lost >= planned:
        yield f"But for {counted(lost, 'dropped record')}, the plan would have ended. {advice}"
    elif size + lost >= _NEAR_THE_END * planned:
        yield f"The plan is near its end. {advice}"


def _too_much_revised(looked: Looked) -> str | None:
    """Only a count of revisions can tell for numbers, whose changes the ledger cannot count."""
    is_revised = looked.state.looks.rows["revised"][:, 0] > 0
    if is_revised.sum() > _MOST_REVISIONS or (is_revised[1:] & is_revised[:-1]).any():
        return f"Earlier records were revised at {is_revised.sum()} of {len(is_revised)} looks"
    changed = looked.revision.records_changed if looked.revision else 0
    if changed > max(_MANY_CHANGED * looked.state.ledger.counts.sum(), _FEW_RECORDS):
        return f"This revision changed at least {counted(changed, 'earlier record')}"
    return None


def _on_revisions(looked: Looked) -> Iterator[Caveat]:
    """Warnings of revisions that are more than corrections."""
    lost = looked.revision.records_lost if looked.revision else 0
    if lost > _MANY_LOST * (looked.state.ledger.counts.sum() + lost):
        yield doubt(
            "records_lost",
            f"The revised data lack {counted(lost, 'record')} that the last look had, which is "
            "more than corrections usually remove. Are these all the data so far?",
        )
    elif why := _too_much_revised(looked):
        yield doubt(
            "much_revised",
            f"{why}. Each revision places the earlier bets again on other numbers, and the option "
            f"'revised' can bear only a modest correction. {FOR_GROWING_TOTALS}",
        )
