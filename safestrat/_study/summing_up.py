"""From the outcomes' tests and the claims that they allow to a study's scorecards."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from .._base.caveats import Caveat, doubt
from .._base.findings import phrases
from .._base.findings.parts import Direction
from .._trial.beside import with_its_effect
from .._trial.findings import Findings, Monitored
from .._trial.summing_up import findings_after
from .claims import Claim
from .findings import GOAL, GUARDRAIL, Mark, Scorecard
from .outcome import Tests


def judged(
    name: str, tests: Tests, claims: Sequence[Claim], sizes: Sequence[int | None]
) -> tuple[Findings, list[Mark]]:
    """An outcome's findings, with the study's verdict in the place of its own; and its marks.

    For each treatment there is a claim, and the size at which it was first shown.
    """
    findings, followed, marks = findings_after(tests.looked), tests.before, []
    for own, claim, size in zip(findings.comparisons, claims, sizes, strict=True):
        is_open = claim.level > 0 and not (claim.is_shown or own.is_dropped)
        outlook = None
        if is_open and not findings.plan_has_ended:
            outlook = tests.standing(own.position, claim.level).outlook
            outlook = with_its_effect(
                outlook,
                own.summary.usual,
                findings.size / (findings.planned or 1),
                is_above=followed.better == "higher",
            )
        size = size if claim.is_made else None
        direction: Direction = "higher" if followed.better == "higher" else "lower"
        verdict = replace(own.verdict, rejected_at=size, direction=direction if size else None)
        own = replace(own, verdict=verdict, rejected_among=size, rejected_on=None, outlook=outlook)
        # A loss within the margin is no harm, for as long as the estimate stays within it.
        is_allowed = (
            claim.is_shown
            and followed.allows_a_loss
            and not replace(verdict, direction=direction).has_turned
        )
        is_harm = tests.shows_harm(own.position) and not is_allowed
        role = GUARDRAIL if followed.is_guardrail else GOAL
        status = "harm" if is_harm else _status(role, claim, own, findings)
        plan = (findings.planned or findings.planned_looks) is not None, findings.plan_has_ended
        own = replace(own, status=status)
        marks.append(
            Mark(name, role, followed.better, claim.level, claim.is_made, is_harm, *plan, own)
        )
    return replace(findings, comparisons=tuple(mark.found for mark in marks)), marks


def _status(role: str, claim: Claim, own: Monitored, findings: Findings) -> str:
    """The first that applies."""
    statuses = {
        "won" if role == GOAL else "holds": claim.is_made,
        "dropped": own.is_dropped,
        "shown": claim.is_shown,
        "waiting": claim.level == 0,
        "ended": findings.plan_has_ended,
        "futile": own.is_futile,
    }
    return next((status for status, applies in statuses.items() if applies), "open")


def warnings_of(outcomes: Mapping[str, Findings]) -> Iterator[Caveat]:
    """Each stands once, with the outcomes that it is about, unless those are all."""
    whose: dict[Caveat, list[str]] = {}
    for name, findings in outcomes.items():
        for caveat in findings.warnings:
            whose.setdefault(caveat, []).append(name)
    for caveat, names in whose.items():
        prefix = f"For {phrases.names(names, 'and')}: " * (len(names) < len(outcomes))
        yield caveat._replace(sentence=prefix + caveat.sentence)


def contradicted(cards: Sequence[Scorecard]) -> Iterator[Caveat]:
    """A doubt for claims whose estimates now lie on the wrong side."""
    for card in cards:
        names = [m.outcome for m in card.marks if m.found.verdict.has_turned and not m.is_harm]
        if names:
            yield doubt(
                "claim_contradicted",
                f"For {phrases.quoted(card.treatment)}, later data contradict what was shown on "
                f"{phrases.names(names, 'and')}. The effect seems to have changed.",
            )
