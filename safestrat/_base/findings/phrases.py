"""The sentences that `analyze` and a trial's report have in common."""

import math
from collections.abc import Mapping, Sequence

from .. import checks
from ..caveats import Caveat, Reason
from ..hypotheses.scales import scale_of
from ..labels import Label
from ..tallies import as_tally
from ..wording import counted, either, figure, from_log, percent, printable, significant, span
from .fixed_test import FixedTest
from .parts import Effect, Heterogeneity, StratumRow, Subject, Verdict
from .sections import Paragraphs, Table

_MOST_ROWS = 100
_MOST_NAMES = 12
_TABLES_BY = {
    "stratum": "",
    "row": ", with a table for each row",
    "time": ", with a table for each time",
    "stretch": ", with a table for each stretch of time, because the groups' shares change",
}

IN_DOUBT = "The guarantee may not hold for these data: read the warnings before you act."
OUTSIDE = (
    "An estimate lies outside its interval. Either earlier data rejected that value for good, or "
    "the tables do not share one effect. The effect may have changed over time, or the order may "
    "depend on the outcomes."
)
EMPTY = (
    "An interval is empty: every value has been rejected. That has a chance of at most alpha, "
    "unless the effect changes over time or the order depends on the outcomes."
)


def quoted(label: Label) -> str:
    return f'"{printable(label)}"'


def names(labels: Sequence[Label], last: str = "") -> str:
    """The labels in quotes, with a count of any that are too many to list.

    `last` is a word to put before the last of them.
    """
    if last and 1 < len(labels) <= _MOST_NAMES:
        return f"{names(labels[:-1])} {last} {quoted(labels[-1])}"
    more = f" and {len(labels) - _MOST_NAMES:,} more" if len(labels) > _MOST_NAMES else ""
    return (", ".join(map(quoted, labels[:_MOST_NAMES])) or "none") + more


def event(subject: Subject) -> str:
    """What is counted or measured, as a phrase."""
    if subject.measured is not None:
        return subject.measured
    value = None
    if subject.success is not None:
        value = either(map(quoted, checks.items(subject.success, "success")))
    if subject.outcome is None:
        return value or "the event"
    return f"{printable(subject.outcome)} = {value or '1 or yes'}"


def groups(subject: Subject) -> list[str]:
    """The control, and the treatment."""
    roles = (("control", subject.control), ("treatment", subject.treatment))
    return [
        role if label is None or not subject.has_labels else f"{role} ({quoted(label)})"
        for role, label in roles
    ]


def meaning(effect: str, subject: Subject) -> str:
    """A sentence that defines the effect in the data's own words."""
    control, treatment = groups(subject)
    measure = "odds" if effect == "odds_ratio" else "rate"
    operation = "minus" if effect == "risk_difference" else "divided by"
    return (
        f"{scale_of(effect).title.capitalize()}: the {measure} of {event(subject)} under "
        f"{treatment}, {operation} that under {control}."
    )


def null_hypothesis(verdict: Verdict, is_stratified: bool) -> str:
    """The clause that follows "The null hypothesis, that"."""
    if not verdict.has_margin:
        quantity = verdict.scale.quantity
        claim = {
            "two-sided": "has no effect",
            "greater": f"does not raise the {quantity}",
            "less": f"does not lower the {quantity}",
        }
        return f"treatment {claim[verdict.alternative]}" + (
            " in any stratum" if is_stratified else ""
        )
    bound = {"two-sided": "", "greater": "at most ", "less": "at least "}[verdict.alternative]
    return f"the {verdict.scale.title} is {bound}{verdict.null:g}" + (
        " in every stratum" if is_stratified else ""
    )


def direction(verdict: Verdict, subject: Subject) -> str:
    """Of a rejection."""
    if verdict.has_margin:
        side = {"higher": "above", "lower": "below"}.get(
            verdict.direction or "", "on both sides of"
        )
        return (
            f"The data pointed to {'an' if verdict.effect == 'odds_ratio' else 'a'} "
            f"{verdict.scale.title} {side} {verdict.null:g}."
        )
    how = (
        "higher in some strata and lower in others"
        if verdict.direction == "both"
        else verdict.direction
    )
    quantity = verdict.scale.quantity
    return f"The {quantity} of {event(subject)} was {how} under {groups(subject)[1]}."


def fallen(verdict: Verdict) -> str:
    """Sentences on evidence that has weakened or turned since the rejection."""
    sign = f"The evidence has since fallen to {from_log(verdict.log_e_value)}, below the threshold"
    weak = f"{sign}: the rejection stands, but later data do not bear it out."
    turned = "The data now point the other way: the effect may have changed over time."
    return " ".join(
        text for text, holds in ((weak, verdict.is_weak), (turned, verdict.has_turned)) if holds
    )


def evidence(verdict: Verdict) -> str:
    """Sentences with the e-value, its threshold and the p-value."""
    log_e, peak = verdict.log_e_value, verdict.peak
    earlier = (
        f", after a peak of {from_log(peak)}" if from_log(peak) != from_log(max(log_e, 0)) else ""
    )
    return (
        f"The e-value, which measures the evidence, is {from_log(log_e)}{earlier}; the threshold "
        "is "
        f"{1 / verdict.alpha:g}. The anytime-valid p-value is {from_log(-peak)}."
    )


def estimate(found: Effect) -> str:
    """The figure alone, as a table has it."""
    if found.estimate is None:
        return "-"
    return "infinite" if math.isinf(found.estimate) else figure(found.estimate, found.interval)


def stated(found: Effect, alpha: float, alternative: str = "two-sided", null: float = 1) -> str:
    """Such as "2.20 (95% interval: 1.44 to 3.75)"."""
    kind = "interval" if alternative == "two-sided" else "one-sided bound"
    ends = f"{percent(1 - alpha)} {kind}: {span(found.interval, alternative, null=null)}"
    if found.estimate is None and found.interval == scale_of(found.effect).whole_range:
        return "not known yet"
    return f"{'no estimate' if found.estimate is None else estimate(found)} ({ends})"


def other_way(found: Effect, verdict: Verdict) -> str | None:
    """What a one-sided test does not look for must still be seen."""
    none = scale_of(found.effect).none
    if found.estimate is None or verdict.alternative == "two-sided" or found.estimate == none:
        return None
    if (found.estimate > none) == (verdict.alternative == "greater"):
        return None
    how = "higher" if found.estimate > none else "lower"
    return (
        f"The {scale_of(found.effect).quantity} is {how} under treatment, which is the direction "
        "that this one-sided test cannot reject in."
    )


def strata_table(
    rows: Sequence[StratumRow],
    headings: tuple[str, str],
    alternative: str,
    more: Mapping[str, Sequence[str]],
) -> Table:
    """`headings` are those of the estimates and the intervals, and `more` holds further columns."""
    columns = (
        {**more, "Unused": [f"{row.unused}" for row in rows]}
        if any(r.unused for r in rows)
        else more
    )
    cells = [["Stratum", "Control", "Treatment", *headings, *columns]]
    cells += [
        [
            printable(row.stratum),
            *row.cells,
            estimate(row.own),
            span(row.own.interval, alternative),
            *(column[i] for column in columns.values()),
        ]
        for i, row in enumerate(rows[:_MOST_ROWS])
    ]
    rest = f"... and {len(rows) - _MOST_ROWS:,} more strata, which the JSON and to_dict() list"
    return Table(cells, rest if len(rows) > _MOST_ROWS else "")


def heterogeneity(found: Heterogeneity) -> str:
    """The paragraph on whether the strata differ."""
    units, scale = found.units, found.scale
    evidence = (
        f"(the e-value against one {scale} in all is {from_log(found.log_e_value)}; the threshold "
        f"is {1 / found.alpha:g})"
    )
    if found.other_scale is not None:
        verb = "differ" if found.differ else "have not been shown to differ"
        aside = f"Their {scale}s {verb} {evidence}."
        if found.differ_on_other_scale:
            return (
                f"The {units} disagree, by an approximate check of their {found.other_scale}s. An "
                f"overall effect hides that. {aside}"
            )
        return f"The {units} have not been seen to differ in their {found.other_scale}s. {aside}"
    if found.differ:
        return (
            f"The {units} disagree: their effects differ {evidence}. An overall effect hides that."
        )
    if found.seem_to_differ:
        return (
            f"The {units} seem to disagree {evidence}. If their effects differ, an overall one "
            "hides that."
        )
    return f"The {units} have not been shown to differ {evidence}."


def for_comparison(tables_by: str) -> str:
    return f"For comparison, approximate and valid at one look only{_TABLES_BY[tables_by]}"


def fixed_test(result: FixedTest, tables_by: str = "stratum") -> str | None:
    """The paragraph on the usual test of a trial; None if there is none."""
    if result.estimate is None:
        return None
    hypothesis = result.hypothesis
    sides = "" if hypothesis.alternative == "two-sided" else ", one-sided,"
    null = f"the margin {hypothesis.null:g}" if hypothesis.has_margin else "no effect"
    found = Effect(hypothesis.effect, result.estimate, result.interval)
    return (
        f"{for_comparison(tables_by)}: {result.test} {significant(result.statistic)}, "
        f"p {p_value(result.p_value)}{sides} for {null}; {result.method} "
        f"{stated(found, hypothesis.alpha, hypothesis.alternative, hypothesis.null)}."
    )


def p_value(value: float) -> str:
    """What follows "p"."""
    return f"= {value:.3g}" if value > 1e-300 else "< 1e-300"


def by_group(count: int) -> str:
    """Such as ': 0 in "old", 50 in "new"'; or "" if the groups are not known."""
    tally = as_tally(count)
    if all(part.group is None for part in tally.parts):
        return ""
    parts = [
        f"{records if tally else events or 0:,} in {'no group' if group is None else quoted(group)}"
        for group, records, events in tally.parts[:_MOST_NAMES]
    ]
    return ": " + ", ".join(parts) + (", and others" if len(tally.parts) > _MOST_NAMES else "")


def remarks(counts: Mapping[Reason, int], what: str = "") -> list[str]:
    """A sentence for each reason why records were dropped or filled in, or else `what`."""
    return [
        f"{counted(count, 'record')} {what}{why.phrase}{by_group(count)}."
        for why, count in counts.items()
    ]


def caveats(records: Sequence[str], notes: Sequence[str], warnings: Sequence[Caveat]) -> Paragraphs:
    """The end of a report."""
    parts = [("Records", " ".join(records))] if records else []
    parts += [("Note", note) for note in notes]
    return Paragraphs(parts + [("Warning", warning.sentence) for warning in warnings])
