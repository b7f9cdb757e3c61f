"""A page that calls the arms A and B. It holds nothing that tells which is the control."""

from dataclasses import replace
from functools import partial

from .._base import checks
from .._base.caveats import is_in_doubt
from .._base.findings import phrases
from .._base.findings.parts import Effect
from .._base.findings.sections import Table
from .._base.labels import label
from .._base.results import Interval
from .._input.fields.spelling import key_of, tidied
from .._trial.findings import Findings, Monitored
from .._trial.settings import checksum_of
from . import text
from .markup import document, element, figure, paragraph, table
from .pictures import trial as pictures


def masked_page(findings: Findings, first: object) -> str:
    """`first` is the label of the arm that is A, or True for one that the settings pick."""
    if len(findings.comparisons) > 1:
        raise ValueError("only a trial of two arms can be masked")
    (each,), title = findings.comparisons, text.title(findings, "Monitoring report")
    order = slice(None, None, -1 if _treatment_is_first(findings, first) else 1)
    rows = [
        [name, f"{people:,}" * findings.has_people, "" if events is None else f"{events:,}"]
        for name, (people, events) in zip("AB", each.by_group[order], strict=True)
    ]
    head = [
        "Arm",
        findings.unit.members.many.capitalize(),
        "Events" * (findings.events is not None),
    ]
    until = text.moment(findings, findings.until)
    body = [
        element("h1", title),
        paragraph("Outcome", phrases.event(each.subject)),
        element(
            "p", f"{text.extent(findings)}{f', up to {until}' * bool(until)}. The arms are masked."
        ),
        element("p", _decision(findings, each), "decision"),
        table(Table([head, *rows])),
        paragraph("Effect", _effect(each, is_turned=order.step < 0)),
    ]
    if curves := each.words.curves:
        words = replace(each.words, curves=curves._replace(groups=curves.groups[order]))
        own = replace(each, words=words, subject=replace(each.subject, control="A", treatment="B"))
        draw = partial(pictures.trial_curves, replace(findings, comparisons=(own,)))
        body += figure(draw, 3.3, "Each arm's Kaplan-Meier curve.")
    return document(title, body)


def _treatment_is_first(findings: Findings, first: object) -> bool:
    if first is True:
        return int(checksum_of(findings.settings), 16) % 2 == 1
    subject = findings.comparisons[0].subject
    arms = [each for each in (subject.control, subject.treatment) if each is not None]
    if (key := key_of(tidied(label(first, "mask")))) not in map(key_of, arms):
        raise ValueError(f"the option 'mask' must be one of {checks.listed(arms)}")
    return key != key_of(arms[0])


def _decision(findings: Findings, each: Monitored) -> str:
    """Warnings may name the arms, so they are only counted."""
    parts = ["The test has not reached its boundary."]
    if each.verdict.rejected_at is not None:
        parts = ["The test has reached its boundary. Consider unmasking the arms."]
    elif each.points_the_other_way:
        parts.append("The data point the other way than it looks. Consider unmasking the arms.")
    if findings.planned is not None:
        parts.append(
            f"{findings.size:,} of the planned {findings.unit.counted(findings.planned)} are in."
        )
    if is_in_doubt(findings.warnings):
        parts.insert(0, "The guarantee may not hold for these data: the unmasked report says why.")
    return " ".join([*parts, each.words.approximate]).strip()


def _effect(each: Monitored, *, is_turned: bool) -> str:
    """A one-sided bound would tell the arms apart."""
    verdict, (estimate, ends) = (
        each.verdict,
        (each.overall.estimate, each.both_ends or each.overall.interval),
    )
    scale, alpha = verdict.scale, verdict.alpha
    if estimate is None or (each.both_ends is None and not all(verdict.sides)):
        return "Not known yet."
    if is_turned:
        estimate, high, low = (scale.effect_at(-scale.position(x)) for x in (estimate, *ends))
        ends = Interval(low, high)
    stated = phrases.stated(
        Effect(scale.name, estimate, ends), alpha * (2 if each.both_ends else 1)
    )
    caution = " It is approximate, and valid at one look only." * bool(each.both_ends)
    return f"{scale.title.capitalize()}, B against A: {stated}.{caution}"
