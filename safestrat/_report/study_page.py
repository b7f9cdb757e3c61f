"""A study's look as one self-contained web page."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from .._base.findings import phrases
from .._base.version import __version__
from .._study.findings import StudyFindings
from .._trial.settings import checksum_of, in_use
from . import study_text, text
from .markup import document, element, figure, paragraph, settings_table, table
from .pictures import trial as pictures

_RULES = {
    "holm": "shared that level by Holm's rule",
    "in_order": "were tested in order",
    "all": "all had to be shown, each at that level",
}


def page(study: StudyFindings) -> str:
    body = [
        element("h1", study_text.title(study)),
        element("p", f"{study_text.extent(study)}."),
        *(element("p", sentence, "decision") for sentence in study_text.decisions(study)),
        *(
            paragraph("Doubt" if each.is_doubt else "Warning", each.sentence, "warning")
            for each in text.to_tell(study.warnings)
        ),
        table(study_text.scorecard(study), "wide scorecard"),
        element("p", study_text.on_the_scorecard(study)),
        *(part for name in study.outcomes for part in _outcome(study, name)),
        element("h2", "Notes and methods"),
        *(element("p", note) for note in [*study_text.shared_notes(study), _methods(study)]),
        element("h2", "Settings"),
        _settings(study),
    ]
    return document(study_text.title(study), body)


def _outcome(study: StudyFindings, name: str) -> Iterator[str]:
    findings = study.outcomes[name]
    for each in findings.comparisons:
        yield element("h2", study_text.heading(name, findings, each))
        yield from (paragraph(*part) for part in study_text.details(findings, each))
        if each.rows:
            yield table(text.strata_table(each))
    if len(findings.looks):
        times = (
            text.moment(findings, time) for time in findings.looks.rows["until"][:, 0].tolist()
        )
        dates = ", ".join(filter(None, times))
        yield paragraph("Earlier looks", f"{len(findings.looks)}{f': {dates}' * bool(dates)}.")
    for note in [*text.not_counted(findings), *study_text.own_notes(study, name)]:
        yield element("p", note)
    if pictures.has_curves(findings):
        caption = f"Each group's Kaplan-Meier curve, for {phrases.quoted(name)}."
        yield from figure(partial(pictures.trial_curves, findings), 3.3, caption)
    elif pictures.has_course(findings):
        caption = f"The interval so far, for {phrases.quoted(name)}."
        yield from figure(partial(pictures.trial_bands, findings), 2.3, caption)


def _methods(study: StudyFindings) -> str:
    """A paragraph to paste into a paper."""
    rule = _RULES.get(
        str(study.settings["testing"]), "shared that level by a graph (Bretz et al. 2009)"
    )
    sentences = [
        f"The study was monitored with safestrat {__version__}. Its claims had a one-sided "
        f"family-wise error of at most {study.alpha / 2:g}, whenever it stopped. The goals {rule}.",
        "The treatments shared the level by Holm's rule." * (len(study.scorecards) > 1),
        "Success needed every guardrail to be shown within its margin."
        * bool(study.settings["guardrails"]),
        f"Tests of each outcome for harm shared a further {study.alpha / 2:g}.",
        *(
            f"The outcome {phrases.quoted(name)} was tested by {text.method(each)}."
            for name, each in study.outcomes.items()
        ),
        "Estimates are not adjusted for early stopping, nor intervals for multiplicity.",
    ]
    return " ".join(filter(None, sentences))


def _settings(study: StudyFindings) -> str:
    """What all outcomes have in common stands once."""
    settings = dict(study.settings)
    own: dict[str, dict[str, Any]] = dict(settings.pop("goals") + settings.pop("guardrails"))
    first = next(iter(own.values()))
    shared = {k: v for k, v in first.items() if all(each.get(k) == v for each in own.values())}
    settings |= shared
    for name, given in own.items():
        settings |= {f"{name}: {k}": v for k, v in given.items() if k not in shared}
    sums = {f"checksum of the records of {k}": each.checksum for k, each in study.outcomes.items()}
    return settings_table(in_use(settings), checksum_of(study.settings), sums)
