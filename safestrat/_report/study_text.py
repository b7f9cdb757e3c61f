"""A study's look in words: the decision, the scorecard, and then each outcome."""

from collections.abc import Iterator

from .._base.caveats import is_in_doubt
from .._base.findings import phrases
from .._base.findings.sections import Paragraphs, Section, Table, Title
from .._base.wording import percent, printable, span
from .._study.findings import GOAL, GUARDRAIL, Mark, Scorecard, StudyFindings
from .._trial.findings import Findings, Monitored
from .._trial.settings import checksum_of
from . import text

_APPROXIMATE = "The decision is approximate, since it rests on large samples for {}."


def sections(study: StudyFindings) -> Iterator[Section]:
    yield Paragraphs([("Decision", sentence) for sentence in decisions(study)])
    yield Title(f"{title(study)}: {extent(study)}")
    yield scorecard(study)
    yield phrases.caveats([], [on_the_scorecard(study)], text.to_tell(study.warnings))
    for name, findings in study.outcomes.items():
        for each in findings.comparisons:
            yield Title(f"--- {heading(name, findings, each)} ---")
            yield Paragraphs(details(findings, each))
            if each.rows:
                yield text.strata_table(each)
        yield phrases.caveats(text.not_counted(findings), own_notes(study, name), [])
    yield phrases.caveats([], shared_notes(study), [])
    yield Paragraphs([("Settings", f"Their checksum is {checksum_of(study.settings)}.")])


def title(study: StudyFindings) -> str:
    return printable(study.title or "Study")


def extent(study: StudyFindings) -> str:
    """Such as "520 people, up to 2025-03-23"."""
    most = max(study.outcomes.values(), key=lambda each: each.outcomes * each.has_people)
    size = most.unit.members.counted(most.outcomes) if most.has_people else text.extent(most)
    until = text.moment(most, most.until)
    parts = [size, f"up to {until}" * bool(until)]
    if most.turn is not None and most.planned_looks:
        parts.append(f"look {most.turn.number} of {most.turn.planned}")
    return ", ".join(filter(None, parts))


def decisions(study: StudyFindings) -> list[str]:
    """A sentence or two for each treatment, after any doubt."""
    parts = [phrases.IN_DOUBT] if is_in_doubt(study.warnings) else []
    parts += [_decision(card, may_act=not parts) for card in study.scorecards]
    if rough := [*dict.fromkeys(m.outcome for m in study.marks if m.found.words.approximate)]:
        parts[-1] += " " + _APPROXIMATE.format(phrases.names(rough, "and"))
    return parts


def _decision(card: Scorecard, *, may_act: bool) -> str:
    """The finding, and then what may be done."""
    who, decision = phrases.quoted(card.treatment), card.decision
    won = card.names(GOAL, is_made=True)
    open_goals = [
        m.outcome for m in card.marks if m.role == GOAL and m.status in ("open", "futile")
    ]
    unshown = card.names(GUARDRAIL, is_made=False)
    finding = (
        f"{who} has won on {phrases.names(won, 'and')}" if won else f"{who} has won on no goal"
    )
    if unshown:
        finding += f", {'but' if won else 'and'} is not shown to be within the margin on "
        finding += phrases.names(unshown, "and")
    elif card.names(GUARDRAIL, is_made=True):
        finding += f", {'and' if won else 'though'} every guardrail holds"
    if decision == "harm":
        harmed = phrases.names([mark.outcome for mark in card.marks if mark.is_harm], "and")
        finding = f"{who} is worse than the control on {harmed}"
        if any(mark.is_harm and mark.role == GUARDRAIL for mark in card.marks):
            finding += ", and the loss is not shown to be within the margin"
    go_on = f", or go on for {phrases.names(open_goals, 'and')}" * bool(open_goals)
    word, action = {
        "harm": ("Harm", "Consider stopping it."),
        "success": ("Success", f"You may stop{go_on}."),
        "ended": ("Ended without success", "The plans have run out."),
        "futile": ("Success is unlikely", "Consider stopping it; the guarantee holds either way."),
        "continue": ("No decision yet", "You may go on."),
    }[decision]
    if card.is_dropped:
        action = "It has been dropped."
    elif decision == "success" and (
        fallen := [m.outcome for m in card.marks if m.found.verdict.has_fallen]
    ):
        action = (
            f"That stands, but later data do not bear it out for {phrases.names(fallen, 'and')}."
        )
    elif decision == "success" and not may_act:
        action = ""
    return f"{word}: {finding}. {action}".strip()


def scorecard(study: StudyFindings) -> Table:
    level, is_several = f"{percent(1 - study.alpha)} interval", len(study.scorecards) > 1
    if any(each.planned_looks for each in study.outcomes.values()):
        level = "Interval"
    rows = [["Outcome", "Role", "Effect", "Estimate", level, "Level", "Status"]]
    for card in study.scorecards:
        rows += [[phrases.quoted(card.treatment), *[""] * 6]] * is_several
        rows += [_row(mark, indent="  " * is_several) for mark in card.marks]
    return Table(rows)


def _row(mark: Mark, indent: str) -> list[str]:
    found, verdict = mark.found.overall, mark.found.verdict
    bound = "<" if mark.better == "lower" else ">"
    return [
        indent + printable(mark.outcome),
        f"{mark.role} {bound} {verdict.null:g}",
        verdict.scale.title,
        phrases.estimate(found),
        span(found.interval, null=verdict.null),
        f"{mark.level:.3g}",
        mark.status,
    ]


def on_the_scorecard(study: StudyFindings) -> str:
    sentence = (
        "Each interval is for its own row alone; the details say if it is approximate. The status "
        "allows for all goals and treatments, by testing each at the one-sided level shown. A goal "
        "that wins passes its level on."
    )
    if any(each.planned_looks for each in study.outcomes.values()):
        level = percent(1 - study.alpha)
        sentence += " Each planned look uses its own share of that level, and the intervals of all "
        sentence += f"the looks have {level} confidence together."
    if unplanned := [k for k, v in study.outcomes.items() if not (v.planned or v.planned_looks)]:
        sentence += f" There is no plan for {phrases.names(unplanned, 'or')}, which costs power."
    return sentence


def heading(name: str, findings: Findings, each: Monitored) -> str:
    whose = f", {text.pair(each)}" * (len(findings.comparisons) > 1)
    return f"{printable(name)}{whose}: {text.size_of(findings, each)}"


def details(findings: Findings, each: Monitored) -> list[tuple[str, str]]:
    """The paragraphs on one outcome and treatment."""
    parts = [*text.effects(findings, each), ("Plan", text.plan(findings, each))]
    parts += [("Fixed n", each.words.fixed_n)] if each.words.fixed_n else []
    parts += [("Strata", text.on_the_strata(each))] if each.rows else []
    return parts + ([("Unused", text.unused(findings, each))] if each.words.unused else [])


def shared_notes(study: StudyFindings) -> list[str]:
    """Those that several outcomes have."""
    notes = [note for each in study.outcomes.values() for note in each.notes]
    return [note for note in dict.fromkeys(notes) if notes.count(note) > 1]


def own_notes(study: StudyFindings, name: str) -> list[str]:
    findings, shared = study.outcomes[name], shared_notes(study)
    notes = [note for note in findings.notes if note not in shared]
    return notes + ([text.changes_of(findings.revision)] if findings.revision else [])
