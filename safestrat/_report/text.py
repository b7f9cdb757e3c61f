"""A look in words, for a monitoring committee or a product manager."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._base import checks
from .._base.caveats import Caveat, is_in_doubt
from .._base.findings import phrases
from .._base.findings.sections import Paragraphs, Section, Table, Title
from .._base.hypotheses.scales import scale_of
from .._base.wording import counted, from_log, percent, printable, significant, span
from .._endpoints.outlook import FUTILE
from .._input.fields.times import shown_time
from .._trial.findings import Findings, Monitored
from .._trial.history import EarlierLook, Looks
from .._trial.ledger import NEVER
from .._trial.revision import Revision
from .._trial.summing_up import SAID_ELSEWHERE
from .headline import advice, finding

_MOST_LOOKS = 5


def sections(findings: Findings) -> Iterator[Section]:
    """First all that a reader must act on, and then the details."""
    is_several, first = len(findings.comparisons) > 1, findings.comparisons[0]
    top = [("Caution", phrases.IN_DOUBT)] if is_in_doubt(findings.warnings) else []
    for each in findings.comparisons:
        top += [("Finding", finding(findings, each)), ("Decision", advice(findings, each))]
    top += [] if is_several else _essentials(findings, first)
    yield Paragraphs([*top, *(("Warning", each.sentence) for each in to_tell(findings.warnings))])
    yield Title(f"{title(findings, 'Anytime-valid monitoring')}: {extent(findings)}")
    for each in findings.comparisons:
        if is_several:
            yield Title(f"--- {pair(each)}: {size_of(findings, each)} ---")
            yield Paragraphs(_essentials(findings, each))
        yield from _details(findings, each)
    if findings.revision:
        yield Paragraphs([("Revised", revision(findings.revision))])
    yield phrases.caveats(not_counted(findings), findings.notes, [])


def title(findings: Findings, otherwise: str) -> str:
    return printable(findings.settings.get("title") or otherwise)


def method(findings: Findings) -> str:
    """The test, as a paper would name it."""
    strata = ", ".join(map(str, findings.settings["stratum"] or ()))
    return findings.comparisons[0].words.method + f", stratified by {strata}" * bool(strata)


def to_tell(warnings: Sequence[Caveat]) -> list[Caveat]:
    """Doubts first, and without those that a report says in its own words."""
    kept = (each for each in warnings if each.code not in SAID_ELSEWHERE)
    return sorted(kept, key=lambda each: not each.is_doubt)


def _essentials(findings: Findings, each: Monitored) -> list[tuple[str, str]]:
    parts = {"Effect": effect, "Evidence": evidence, "Plan": plan}
    return [(heading, part(findings, each)) for heading, part in parts.items()]


def _details(findings: Findings, each: Monitored) -> Iterator[Section]:
    if table := then_and_now(findings, each):
        yield table
    yield Paragraphs([part for part in effects(findings, each) if part[0] != "Effect"])
    rest = []
    if each.rows:
        yield strata_table(each)
        rest.append(("Strata", on_the_strata(each)))
    if classical := each.words.fixed_n:
        rest.append(("Fixed n", classical))
    yield Paragraphs([*rest, ("Unused", unused(findings, each))])
    if len(findings.looks) and each.status is None:
        latest = Looks(findings.looks.rows[-_MOST_LOOKS:]).of(each.position)
        hidden = len(findings.looks) - _MOST_LOOKS
        footer = f"... after {hidden:,} more, which the JSON and to_dict() list" * (hidden > 0)
        yield looks_table(findings, each, latest)._replace(footer=footer)


def then_and_now(findings: Findings, each: Monitored) -> Table | None:
    """The result at the decision, beside that with all the data."""
    verdict, then = each.verdict, each.at_the_decision
    if then is None or each.status is not None:
        return None
    now = findings.unit.of(each.outcomes, each.events or 0), each.overall, verdict.log_e_value
    rows = [
        [
            name,
            f"{size:,}",
            phrases.estimate(found),
            span(found.interval, verdict.alternative, null=verdict.null),
            from_log(log_e),
        ]
        for name, (size, found, log_e) in (("At the decision", then), ("With all the data", now))
    ]
    unit, scale = findings.unit.many.capitalize(), verdict.scale.title.capitalize()
    return Table(
        [["Result", unit, scale, f"{percent(1 - verdict.alpha)} interval", "e-value"], *rows]
    )


def size_of(findings: Findings, counted: Findings | Monitored) -> str:
    """Such as "520 people with 301 events"."""
    return findings.unit.extent(counted.outcomes if findings.has_people else None, counted.events)


def extent(findings: Findings) -> str:
    """Such as "520 people with 301 events in 3 strata"."""
    text = size_of(findings, findings)
    if strata := max(len(each.rows) for each in findings.comparisons):
        text += f" in {counted(strata, 'stratum', 'strata')}"
    if held := sum(findings.held_back.values()):
        text += f", and {held:,} held back"
    return text


def pair(each: Monitored) -> str:
    """Which of several treatments is compared."""
    labels = each.subject.treatment, each.subject.control
    return " against ".join(phrases.quoted(str(label)) for label in labels)


def _when(findings: Findings, each: Monitored) -> str:
    """Such as ", on 2025-03-23"; or "" if the time of the rejection is not known."""
    if findings.turn is not None and each.rejected_on is not None:
        return f", at look {each.rejected_on:.0f}"
    time = moment(findings, each.rejected_on)
    if not time:
        return ""
    return f", on {time}" if findings.time_kind == "date" else f", at {time}"


def moment(findings: Findings, time: float | None) -> str:
    """Such as "2025-03-23" or "week 12"; or "" if it is not known."""
    if time is None or time == NEVER or findings.time_kind in (None, "order"):
        return ""
    if findings.time_kind == "date":
        return shown_time(time, "date")[:10]
    return f"{printable(findings.time_name)} {shown_time(time, 'number')}"


def evidence(findings: Findings, each: Monitored) -> str:
    """The paragraph on the e-value and the p-value."""
    verdict = each.verdict
    null = f"The null hypothesis, that {phrases.null_hypothesis(verdict, False)},"
    status = f"{null} has not been rejected, which does not show it to be true."
    if verdict.rejected_at is not None:
        whose = " of these two groups" * (len(findings.comparisons) > 1 and each.status is None)
        size = findings.unit.counted(verdict.rejected_at)
        status = f"{null} was rejected at alpha = {verdict.alpha:.3g} after {size}{whose}"
        status += f"{_when(findings, each)}."
    status = status if each.status is None else "This is of the outcome alone."
    if findings.planned_looks is not None:
        return (
            f"{status} The p-value, which allows for all the planned looks, is "
            f"{from_log(-verdict.peak)}. The threshold is {verdict.alpha:.3g}."
        )
    text = f"{status} {phrases.evidence(verdict)}"
    is_near_alpha = verdict.rejected_at is not None and verdict.peak < math.log(2 / verdict.alpha)
    if findings.planned is not None and is_near_alpha:
        text += " A planned test's p-value stays near alpha, unless the evidence is overwhelming."
    return text


def effects(findings: Findings, each: Monitored) -> list[tuple[str, str]]:
    """The paragraphs on each group's outcomes, on the effect, and on its course over time."""
    parts, average = [each.words.groups, ("Effect", effect(findings, each))], each.summary.average
    is_known = average.estimate is not None and len(each.course) > 1 and findings.turn is None
    if is_known and not average.has_changed and average.interval != each.overall.interval:
        bounds = span(average.interval, each.verdict.alternative)
        if each.verdict.alternative == "two-sided":
            bounds = f"from {bounds}"
        level = percent(1 - each.verdict.alpha)
        if average.is_approximate:
            level = f"approximately {level}"
        text = (
            "No change in the effect has been seen. If it does change, the average "
            f"{scale_of(average.effect).title} so far is {bounds} ({level} confidence). That is "
            "a separate interval, and decides nothing."
        )
        parts.append(("Over time", text))
    return parts


def effect(findings: Findings, each: Monitored) -> str:
    """If it seems to change over time, its average comes first."""
    verdict, found, average = each.verdict, each.overall, each.summary.average
    if found.estimate is None:
        return "Not known yet."
    title = scale_of(found.effect).title
    level = findings.turn and findings.turn.level
    shown = float(f"{level:.2g}") if level else verdict.alpha
    stated = phrases.stated(found, shown, verdict.alternative, verdict.null)
    has_changed = average.has_changed and findings.turn is None
    if has_changed:
        parts = [
            f"It seems to change over time. The average {scale_of(average.effect).title} so far, "
            "treatment against control, is "
            f"{phrases.stated(average, verdict.alpha, verdict.alternative)}. That interval "
            f"holds{' approximately' if average.is_approximate else ''} whatever changes."
        ]
        if average.interval != found.interval:
            bounds = span(found.interval, verdict.alternative, null=verdict.null)
            parts.append(
                f"The trial's own ({bounds}) assumes one {title} throughout, and may mislead."
            )
    else:
        parts = [f"{title.capitalize()}, treatment against control: {stated}."]
    if verdict.rejected_at is not None and verdict.null in tuple(found.interval):
        parts.append(f"The end at {verdict.null:g} is itself left out.")
    if level:
        parts.append("It is for the effect so far, and has this look's own level.")
    if each.heterogeneity and each.heterogeneity.differ_as_reported:
        parts.append(f"The {each.heterogeneity.units} disagree, so it may be true of none of them.")
    if not has_changed and (others := each.words.other_scales):
        parts.append(others)
    if each.both_ends is not None:
        parts.append(
            f"With both ends, approximate and valid at one look only, the "
            f"{percent(max(1 - 2 * verdict.alpha, 0))} interval is {span(each.both_ends)}."
        )
    if not (verdict.has_margin or each.points_the_other_way) and (
        warning := phrases.other_way(found, verdict)
    ):
        parts.append(warning)
    return " ".join(parts)


def _chance(value: float) -> str:
    """Such as "about 40%"."""
    if value < 0.01:
        return "under 1%"
    return "over 99%" if value > 0.99 else f"about {value:.0%}"


def plan(findings: Findings, each: Monitored) -> str:
    """How far it has come, and the chance to reject by its end."""
    if findings.turn is not None and findings.turn.level is not None:
        number, planned, level = findings.turn
        later = " Later looks have far less." if findings.plan_has_ended else ""
        cut = " The final look cut the plan to that." if findings.is_final else ""
        return f"Look {number} of {planned} planned.{cut} Its own level is {level:.2g}.{later}"
    if findings.turn is not None:
        return "There is none. With planned looks, far fewer are needed."
    if findings.planned is None:
        return (
            "There is none, so data may be added without end. Where the final size can be "
            f"planned, far fewer {findings.unit.many} are needed."
        )
    whose = ", in all groups together" * (len(findings.comparisons) > 1)
    text = (
        f"{findings.size:,} of the planned {findings.unit.counted(findings.planned)} "
        f"({100 * findings.size // findings.planned}%){whose}."
    )
    if findings.is_final:
        text += " The final look cut the plan to that size."
        if first := findings.settings["planned"]:
            text += f" The first plan was for {first:,}."
    if findings.plan_has_ended and each.verdict.rejected_at is None and not each.is_dropped:
        return f"{text} More data may be added, but only much stronger evidence could reject now."
    if each.outlook is None or each.overall.estimate is None:
        return text
    meaning = f" That is below {FUTILE:.0%}, so stopping now would lose little." * each.is_futile
    assumed = "the effect that the plan has 80% power for"
    if (size := each.outlook.planned_effect) is not None:
        title = each.verdict.scale.title
        shown = significant(size, 3 if abs(size - 1) < 0.1 else 2)
        assumed = f"{'an' if title[0] == 'o' else 'a'} {title} of about {shown}, which the plan "
        assumed += "seems to have 80% power for"
    return (
        f"{text} If the effect is as estimated, the chance to reject by the end is "
        f"{_chance(each.outlook.if_as_observed)}. "
        f"For {assumed}, it is {_chance(each.outlook.if_as_planned)}.{meaning}"
    )


def strata_table(each: Monitored) -> Table:
    title, level = each.verdict.scale.title, percent(1 - each.verdict.alpha)
    return phrases.strata_table(
        each.rows, (title.capitalize(), f"{level} interval"), "two-sided", {}
    )


def on_the_strata(each: Monitored) -> str:
    """The paragraph below the table of strata."""
    parts = [phrases.heterogeneity(each.heterogeneity)] if each.heterogeneity else []
    kind = "approximate, and " if each.words.strata_are_approximate else ""
    parts += [each.words.strata, f"Each interval is {kind}for its stratum alone."]
    return " ".join(filter(None, parts))


def unused(findings: Findings, each: Monitored) -> str:
    """Those who were counted, but not bet on."""
    if parts := each.words.unused:
        return "; ".join(parts) + "."
    return "Nobody, but for the records below." if not_counted(findings) else "Nobody."


def not_counted(findings: Findings) -> list[str]:
    """A sentence for each reason why records were held back, dropped or filled in."""
    return phrases.remarks(findings.held_back, "held back, ") + phrases.remarks(findings.remarks)


def looks_table(findings: Findings, each: Monitored, looks: Sequence[EarlierLook]) -> Table:
    unit, of_looks = findings.unit.many.capitalize(), findings.planned_looks
    rows = [
        ["Earlier look", unit, "Plan", "p-value" if of_looks else "e-value", "Interval", "Decision"]
    ]
    # If the looks were planned, the course has a mark for each, with the logarithm of 1 / p.
    peaks = dict(zip(each.course["time"], np.maximum.accumulate(each.course["log_e"]), strict=True))
    for look in looks:
        marks = [name for name in ("revised", "final") if getattr(look, name)]
        assert look.interval is not None
        rows.append(
            [
                ", ".join([str(look.number), *marks]),
                f"{findings.unit.of(look.outcomes, look.events):,}",
                f"{planned:,}" if (planned := look.planned or of_looks) else "none",
                from_log(-max(peaks[look.number], 0) if of_looks else look.log_e_value),
                span(look.interval, each.verdict.alternative, null=each.verdict.null),
                "rejected" if look.rejected else "not rejected",
            ]
        )
    return Table(rows)


def changes_of(revision: Revision) -> str:
    if not revision.records_changed:
        return "No earlier record was found to have changed."
    return (
        f"At least {counted(revision.records_changed, 'earlier record')} changed, and with "
        f"that {counted(revision.counts_changed, 'count')} in the table of strata and groups."
    )


def revision(revision: Revision) -> str:
    """The paragraph on what a revised look changed."""
    changes = changes_of(revision)
    decisions = "No earlier decision changed."
    if numbers := revision.decisions_changed:
        looks = "look" if len(numbers) == 1 else "looks"
        decisions = f"An earlier decision changed: that of {looks} {checks.listed(numbers)}."
    return (
        f"The result was worked out afresh. {changes} {decisions} The guarantee assumes that "
        "corrections are blind to the groups. Over several revisions it is approximate."
    )
