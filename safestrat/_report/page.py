"""A look as one self-contained web page, for a monitoring committee."""

from collections.abc import Callable, Iterable, Iterator

from .._base.caveats import is_in_doubt
from .._base.findings import phrases
from .._base.findings.sections import Table
from .._base.version import __version__
from .._base.wording import percent
from .._trial.findings import Findings, Monitored
from .._trial.settings import checksum_of, in_use
from . import text
from .headline import headline
from .markup import document, element, figure, paragraph, settings_table, table
from .pictures import style
from .pictures import trial as pictures
from .pictures.forest import draw_forest


def page(findings: Findings) -> str:
    """A whole HTML document."""
    parts = {
        "Who was counted": _counted,
        "The evidence": _evidence,
        "The effect": _effect,
        "By stratum": _strata,
        "Earlier looks and changes of plan": _history,
        "Notes": _notes,
        "Methods": _methods,
        "Settings": _settings,
    }
    body = [*_decision(findings)]
    for heading, part in parts.items():
        if content := list(part(findings)):
            body += [element("h2", heading), *content]
    return document(text.title(findings, "Monitoring report"), body)


def _for_each(findings: Findings, part: Callable[[Monitored], Iterable[str]]) -> Iterator[str]:
    """With several treatments, each under its own heading."""
    for each in findings.comparisons:
        if len(findings.comparisons) > 1:
            yield element("h3", text.pair(each))
        yield from part(each)


def _decision(findings: Findings) -> Iterator[str]:
    """The top of the page: any doubts, and then what to do."""
    yield element("h1", text.title(findings, "Monitoring report"))
    yield paragraph("Outcome", phrases.event(findings.comparisons[0].subject))
    promise = "The decision and the trial's interval hold however often the data are looked at."
    if findings.turn is not None:
        promise = "The decision allows for all the looks."
    extent = text.extent(findings)
    if until := text.moment(findings, findings.until):
        extent += f", up to {until}"
    yield element("p", f"{extent}." if is_in_doubt(findings.warnings) else f"{extent}. {promise}")
    for each in findings.comparisons:
        yield element("p", headline(findings, each), "decision")
    for warning in text.to_tell(findings.warnings):
        yield paragraph("Doubt" if warning.is_doubt else "Warning", warning.sentence, "warning")
    if findings.revision:
        yield paragraph("Revised", text.revision(findings.revision))
    if not style.has_matplotlib():
        yield element(
            "p", "This page has no pictures, because they need the extra safestrat[plot]."
        )


def _counted(findings: Findings) -> Iterator[str]:
    """Who was counted, and who was not."""
    groups: dict[str, tuple[int, int | None]] = {}
    for each in findings.comparisons:
        groups |= dict(zip(phrases.groups(each.subject), each.by_group, strict=True))
    groups["all"] = findings.outcomes, findings.events
    columns = {"Group": [name[0].upper() + name[1:] for name in groups]}
    if findings.has_people:
        columns[findings.unit.members.many.capitalize()] = [
            f"{people:,}" for people, _ in groups.values()
        ]
    if findings.events is not None:
        columns["Events"] = [f"{events:,}" for _, events in groups.values()]
    yield table(Table([list(columns), *zip(*columns.values(), strict=True)]))
    for each in findings.comparisons:
        if unused := each.words.unused:
            whose = f" for {text.pair(each)}" if len(findings.comparisons) > 1 else ""
            yield paragraph(f"Counted, but not in the test{whose}", "; ".join(unused) + ".")
    yield paragraph(
        "Held back, dropped or filled in", " ".join(text.not_counted(findings)) or "Nobody."
    )


def _evidence(findings: Findings) -> Iterator[str]:
    """The e-value against its threshold."""
    yield from _for_each(
        findings,
        lambda each: [
            element("p", text.evidence(findings, each)),
            paragraph("Plan", text.plan(findings, each)),
        ],
    )
    caption = "The e-value so far. The null hypothesis is rejected once it reaches the threshold."
    if findings.planned_looks is not None:
        caption = "One over each look's p-value. The null is rejected if it reaches the threshold."
    yield from figure(lambda ax: pictures.trial_evidence(findings, ax), 2.2, caption)


def _effect(findings: Findings) -> Iterator[str]:
    """The estimate and its interval, now and over time."""

    def paragraphs(each: Monitored) -> Iterator[str]:
        yield from (paragraph(*part) for part in text.effects(findings, each))
        if both := text.then_and_now(findings, each):
            yield table(both)
        if classical := each.words.fixed_n:
            yield paragraph("Fixed n", classical)

    yield from _for_each(findings, paragraphs)
    if pictures.has_course(findings):
        caption = "The trial's interval so far, for an effect that does not change."
        if findings.turn is not None:
            caption = "Each look's interval, for the effect up to it."
        yield from figure(lambda ax: pictures.trial_bands(findings, ax), 2.3, caption)
    if pictures.has_curves(findings):
        yield from figure(
            lambda ax: pictures.trial_curves(findings, ax), 3.3, "Each group's Kaplan-Meier curve."
        )


def _strata(findings: Findings) -> Iterator[str]:
    """The forest plot and the table of strata."""
    if not any(each.rows for each in findings.comparisons):
        return
    forest = pictures.trial_forest(findings)
    height = min(0.9 + 0.17 * len(forest.entries), 8.6)
    yield from figure(
        lambda ax: draw_forest(forest, ax), height, "Each stratum's estimate and interval."
    )
    yield from _for_each(
        findings,
        lambda each: [element("p", text.on_the_strata(each)), table(text.strata_table(each))],
    )


def _history(findings: Findings) -> Iterator[str]:
    """The earlier looks, and the changes of plan."""
    if not len(findings.looks):
        yield element("p", "The trial has kept no earlier look.")
    else:
        yield from _for_each(
            findings,
            lambda each: [table(_dated_looks(findings, each))],
        )
    if len(findings.plans) > 1:
        first, *later = (f"{size:,}" for size in findings.plans)
        yield element(
            "p",
            f"The plan was for {first} {findings.unit.many}, and was changed to "
            f"{', then to '.join(later)}.",
        )


def _dated_looks(findings: Findings, each: Monitored) -> Table:
    """The table of earlier looks, with the latest time of each if that is known."""
    looks = text.looks_table(findings, each, findings.looks.of(each.position))
    times = [text.moment(findings, time) for time in findings.looks.rows["until"][:, 0].tolist()]
    if not any(times):
        return looks
    return Table(
        [[row[0], time, *row[1:]] for row, time in zip(looks.rows, ["Up to", *times], strict=True)]
    )


def _notes(findings: Findings) -> Iterator[str]:
    return (element("p", note) for note in findings.notes)


def _methods(findings: Findings) -> Iterator[str]:
    """A paragraph to paste into a paper."""
    first = findings.comparisons[0]
    if first.status is not None:
        return
    verdict = first.verdict
    sides = "two-sided" if verdict.alternative == "two-sided" else "one-sided"
    sentences = [
        f"The trial was monitored with an anytime-valid test (safestrat {__version__}), which "
        "builds on Turner and Grünwald (2023).",
        f"The null hypothesis was that {phrases.null_hypothesis(verdict, False)}.",
        f"The evidence against it was an e-value from {text.method(findings)}.",
        f"The null was to be rejected once the e-value reached {1 / verdict.alpha:g}. By Ville's "
        f"inequality, that keeps the {sides} "
        f"type I error at or below {verdict.alpha:.3g}, however often the data are examined and "
        "whenever the trial stops.",
    ]
    if findings.planned_looks is not None:
        sentences[2:] = [
            f"At each of {findings.planned_looks} planned looks, all the data were tested by "
            f"{text.method(findings)}.",
            f"The looks shared a {sides} type I error of {verdict.alpha:.3g} by Bonferroni's "
            "inequality, which holds however they depend on one another.",
        ]
    sentences += filter(None, [first.words.approximate])
    if len(findings.comparisons) > 1:
        sentences.append(
            f"Each of {len(findings.comparisons)} treatments was compared with the control at "
            f"that level, for a family-wise error of at most {findings.alpha:g}."
        )
    if findings.plans:
        unit = findings.unit.formal
        changed = (
            f", which was later changed to {findings.planned:,}" if len(findings.plans) > 1 else ""
        )
        sentences.append(
            f"The test was tuned to a planned maximum of {findings.plans[0]:,} {unit}{changed}."
        )
    if findings.is_final:
        sentences.append(
            "The trial was ended early; the test assumes that this was decided before the last "
            "records were seen."
        )
    if findings.revision or findings.looks.rows["revised"].any():
        sentences.append(
            "Earlier records were corrected and the test was recomputed, which assumes that the "
            "corrections were blind to the groups."
        )
    interval = f"the {percent(1 - verdict.alpha)} confidence sequence that inverts this test"
    if findings.planned_looks is not None:
        interval = "an interval at the last look's own level"
    sentences.append(
        f"The {verdict.scale.title} is reported with {interval}. Its point estimate is not "
        "adjusted for early stopping."
    )
    if is_in_doubt(findings.warnings):
        yield element("p", phrases.IN_DOUBT, "warning")
    yield element("p", " ".join(sentences))


def _settings(findings: Findings) -> Iterator[str]:
    more = {"checksum of the counted records": findings.checksum}
    more |= {"cutoff": findings.cutoff} if findings.cutoff else {}
    yield settings_table(in_use(findings.settings), checksum_of(findings.settings), more)
