"""The findings of `analyze` in words, fit to paste into an email."""

from collections.abc import Iterator

from ..._base.caveats import is_in_doubt
from ..._base.findings import phrases
from ..._base.findings.sections import Paragraphs, Section, Title
from ..._base.hypotheses.scales import scale_of
from ..._base.labels import UNSTRATIFIED
from ..._base.wording import counted, figure, from_log, percent, significant, span
from ..._endpoints.binary.fixed_n import FixedN
from .analysis import Analysis

_SUMMARIES = {
    "minimum": ("Smallest", "The smallest effect of any stratum"),
    "maximum": ("Largest", "The largest effect of any stratum"),
    "mean": ("Mean", "The weighted mean risk difference"),
}


def sections(findings: Analysis) -> Iterator[Section]:
    """The report, from its title to its warnings."""
    rows, verdict = findings.rows, findings.verdict
    outcomes = sum(row.na + row.nb for row in rows)
    yield Title(
        f"Anytime-valid analysis: {counted(findings.blocks, _unit(findings))}, "
        f"{counted(outcomes, 'outcome')}, {counted(len(rows), 'stratum', 'strata')}"
    )
    yield Paragraphs(
        [
            ("Decision", decision(findings)),
            ("Evidence", phrases.evidence(verdict)),
            ("Overall", overall(findings)),
            ("Effect", phrases.meaning(findings.effect, findings.subject)),
        ]
    )
    sides = sides_of(findings)
    kind = (
        "simultaneous" if findings.simultaneous else "interval" if sides == "two-sided" else "bound"
    )
    e_values = {"e-value": [from_log(value) for value in findings.row_log_e_values]}
    headings = "Estimate", f"{percent(1 - verdict.alpha)} {kind}"
    yield phrases.strata_table(rows, headings, sides, e_values)
    yield Paragraphs(list(_summaries(findings)))
    yield phrases.caveats(_records(findings), findings.notes, findings.warnings)


def sides_of(findings: Analysis) -> str:
    """Only the conditional test's intervals follow its alternative."""
    return findings.verdict.alternative if findings.is_conditional else "two-sided"


def decision(findings: Analysis) -> str:
    """The paragraph that says whether the null hypothesis is rejected."""
    verdict = findings.verdict
    is_stratified = [row.stratum for row in findings.rows] != [UNSTRATIFIED]
    hypothesis = f"The null hypothesis, that {phrases.null_hypothesis(verdict, is_stratified)},"
    parts = [phrases.IN_DOUBT] if is_in_doubt(findings.warnings) else []
    if verdict.rejected_at is None:
        parts.append(
            f"Not rejected. {hypothesis} stands so far at alpha = {verdict.alpha:g}. That does not "
            "show it to be true; more data may be added."
        )
        return " ".join(parts)
    parts += [
        f"Rejected. {hypothesis} was rejected at alpha = {verdict.alpha:g} after "
        f"{counted(verdict.rejected_at, _unit(findings))}.",
        phrases.direction(verdict, findings.subject),
    ]
    if len(findings.rows) > 1 and verdict.has_margin:
        parts.append("That shows it to fail in at least one stratum, not in each of them.")
    if verdict.has_fallen:
        parts.append(phrases.fallen(verdict))
    return " ".join(parts)


def overall(findings: Analysis) -> str:
    found, common, verdict = findings.overall, findings.odds_ratio, findings.verdict
    sides = sides_of(findings) if found.effect == "odds_ratio" else "two-sided"
    scope = (
        "on average over the blocks"
        if found.effect == "risk_difference"
        else f"if all {_unit(findings)}s share one"
    )
    parts = [
        f"{scale_of(found.effect).title.capitalize()}, {scope}: "
        f"{phrases.stated(found, verdict.alpha, sides)}."
    ]
    if warning := phrases.other_way(found, verdict):
        parts.append(warning)
    if common and found.effect != "odds_ratio":
        parts.append(
            f"Odds ratio, if all tables share one: {phrases.stated(common, verdict.alpha)}."
        )
    elif common and warning:
        parts.append(f"The two-sided interval is {span(common.interval)}.")
    return " ".join(parts)


def _unit(findings: Analysis) -> str:
    """What the report calls a block."""
    return "table" if findings.is_conditional and findings.origin.kind != "records" else "block"


def _summaries(findings: Analysis) -> Iterator[tuple[str, str]]:
    """The heading and the text of each paragraph below the table of strata."""
    if findings.heterogeneity:
        yield "Differ?", phrases.heterogeneity(findings.heterogeneity)
    for name, interval in findings.summaries.items():
        heading, what = _SUMMARIES[name]
        text = f"{what}: {span(interval)} ({percent(1 - findings.verdict.alpha)} interval)."
        if name == "mean" and findings.queue.blocks:
            text += (
                f" Queued for the next round: {counted(findings.queue.blocks, 'block')}, waiting "
                f"for the strata {phrases.names(findings.queue.waiting_for)}."
            )
        yield heading, text
    if len(findings.rows) > 1:
        yield (
            "Strata",
            (
                "Those that depart from the null, by e-Holm (family-wise error): "
                f"{phrases.names(findings.e_holm)}. By e-BH (false discovery rate): "
                f"{phrases.names(findings.e_bh)}."
            ),
        )
    if classical := _fixed_n(findings.fixed_n, findings.fixed_n_by):
        yield "Fixed n", classical


def _records(findings: Analysis) -> list[str]:
    """Sentences on the records that were not used, and on their order."""
    origin, parts = findings.origin, []
    if origin.kind == "records" and findings.unused:
        parts.append(
            f"{counted(findings.unused, 'record')} not yet used, waiting for their block to fill."
        )
    elif findings.unused:
        lonely = findings.unused - origin.open_records
        counts = {"in tables that lack a group": lonely, "in the open period": origin.open_records}
        reasons = [f"{count:,} {where}" for where, count in counts.items() if count]
        parts.append(f"{counted(findings.unused, 'record')} unused: {', and '.join(reasons)}.")
    elif origin.kind in ("records", "periods") or origin.remarks:
        parts.append("None is left unused.")
    parts += phrases.remarks(origin.remarks)
    if origin.kind == "records" and not origin.is_timed:
        parts.append(
            "Records are taken in the order given, so each look must extend the last: the same "
            "rows in the same order, with new ones only at the end."
        )
    return parts


def _fixed_n(result: FixedN, tables_by: str) -> str | None:
    """The paragraph on the usual test; None if there is none."""
    if result.risk_difference is None:
        return None
    p_value = phrases.p_value(result.p_value)
    return (
        f"{phrases.for_comparison(tables_by)}: "
        f"Cochran-Mantel-Haenszel statistic {significant(result.statistic)}, p {p_value} for no "
        "effect; "
        "Mantel-Haenszel risk difference "
        f"{figure(result.risk_difference, result.interval)}, Miettinen-Nurminen "
        f"{span(result.interval)} ({percent(1 - result.alpha)} interval)."
    )
