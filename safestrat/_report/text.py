"""A report in words, fit to paste into an email."""

import math
import textwrap
from collections.abc import Iterable, Iterator

from .._base.labels import UNSTRATIFIED, Label
from .._base.results import Interval
from .._base.wording import counted, decimals_for, from_log, percent, printable, span, table
from .._procedures.safe_cmh import SafeCMH
from .findings import Findings, StratumRow

_WIDTH = 92
_INDENT = 11
_MOST_ROWS = 100
_MOST_NAMES = 12


def render(findings: Findings) -> str:
    rows = findings._rows
    outcomes = sum(row.na + row.nb for row in rows)
    title = (
        f"Anytime-valid analysis: {counted(findings.blocks, _unit(findings))}, "
        f"{counted(outcomes, 'outcome')}, {counted(len(rows), 'stratum', 'strata')}"
    )
    sections = [
        [title],
        _paragraphs(_verdict(findings)),
        _strata_table(findings),
        _paragraphs(_summaries(findings)),
        _paragraphs(_caveats(findings)),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def decision(findings: Findings) -> str:
    test = findings.test
    hypothesis = f"The null hypothesis, that {_null(findings)},"
    if test.rejected_at is None:
        return (
            f"Not rejected. {hypothesis} stands so far at alpha = {test.alpha:g}. That does not "
            "show it to be true; more data may be added."
        )
    rejected = (
        f"Rejected. {hypothesis} was rejected at alpha = {test.alpha:g} after "
        f"{counted(test.rejected_at, _unit(findings))}."
    )
    if len(findings._rows) > 1 and test._settings.get("null"):
        return f"{rejected} That shows it to fail in at least one stratum, not in each of them."
    return rejected


def direction(findings: Findings) -> str:
    origin = findings._origin
    event = "the event" if origin.success is None else _quoted(origin.success)
    if origin.outcome is not None:
        event = printable(origin.outcome) + f" = {'1 or yes' if origin.success is None else event}"
    treatment, control = (
        role if label is None else f"{role} ({_quoted(label)})"
        for role, label in (("treatment", origin.treatment), ("control", origin.control))
    )
    name, measure, operation = {
        "risk_difference": ("Risk difference", "rate", "minus"),
        "risk_ratio": ("Risk ratio", "rate", "divided by"),
        "odds_ratio": ("Odds ratio", "odds", "divided by"),
    }[findings.effect]
    return f"{name}: the {measure} of {event} under {treatment}, {operation} that under {control}."


def _unit(findings: Findings) -> str:
    return "table" if isinstance(findings.test, SafeCMH) else "block"


def _quoted(label: Label) -> str:
    return f'"{printable(label)}"'


def _names(labels: tuple[Label, ...]) -> str:
    more = f" and {len(labels) - _MOST_NAMES:,} more" if len(labels) > _MOST_NAMES else ""
    return (", ".join(map(printable, labels[:_MOST_NAMES])) or "none") + more


def _null(findings: Findings) -> str:
    settings = findings.test._settings
    null, alternative = settings.get("null", 0), settings["alternative"]
    is_stratified = [row.stratum for row in findings._rows] != [UNSTRATIFIED]
    if null == 0:
        claim = {
            "two-sided": "has no effect",
            "greater": "does not raise the rate",
            "less": "does not lower the rate",
        }
        return f"treatment {claim[alternative]}" + " in any stratum" * is_stratified
    bound = {"two-sided": "", "greater": "at most ", "less": "at least "}[alternative]
    return f"the risk difference is {bound}{null:g}" + " in every stratum" * is_stratified


def _paragraphs(parts: Iterable[tuple[str, str]]) -> list[str]:
    return [
        textwrap.fill(
            text,
            _WIDTH,
            initial_indent=heading.ljust(_INDENT),
            subsequent_indent=" " * _INDENT,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for heading, text in parts
    ]


def _verdict(findings: Findings) -> Iterator[tuple[str, str]]:
    test = findings.test
    yield "Decision", decision(findings)
    peak = test._engine.peak
    earlier = f", after a peak of {from_log(peak)}" if peak > max(test.log_e_value, 0) else ""
    yield (
        "Evidence",
        (
            f"The e-value is {from_log(test.log_e_value)} (log {test.log_e_value:.6f}){earlier}; "
            f"the threshold is {1 / test.alpha:g}. The anytime-valid p-value is {from_log(-peak)}."
        ),
    )
    yield "Effect", direction(findings)


def _estimate(row: StratumRow) -> str:
    if row.estimate is None:
        return "-"
    return (
        "infinite" if math.isinf(row.estimate) else f"{row.estimate:.{decimals_for(row.interval)}f}"
    )


def _strata_table(findings: Findings) -> list[str]:
    rows, level = findings._rows, percent(1 - findings.test.alpha)
    if not rows:
        return []
    kind = "simultaneous" if findings._simultaneous else "interval"
    cells = [
        ["Stratum", "Control", "Treatment", "Estimate", f"{level} {kind}", "e-value", "Unused"]
    ]
    cells += [
        [
            printable(row.stratum),
            f"{row.ya}/{row.na}",
            f"{row.yb}/{row.nb}",
            _estimate(row),
            span(row.interval),
            from_log(row.log_e_value),
            str(row.unused),
        ]
        for row in rows[:_MOST_ROWS]
    ]
    lines = table(cells if findings.unused else [row[:-1] for row in cells])
    if len(rows) > _MOST_ROWS:
        lines.append(
            f"... and {len(rows) - _MOST_ROWS:,} more strata, which the JSON and to_dict() list"
        )
    return lines


def _summaries(findings: Findings) -> Iterator[tuple[str, str]]:
    level = percent(1 - findings.test.alpha)

    def stated(interval: Interval) -> str:
        return f"{span(interval)} ({level} interval)"

    if isinstance(findings.test, SafeCMH):
        yield "Overall", f"Odds ratio, if all tables share one: {stated(findings.test.interval)}."
    if findings.minimum and findings.maximum:
        yield (
            "Smallest",
            f"The smallest effect of any stratum: {stated(findings.minimum.interval)}.",
        )
        yield "Largest", f"The largest effect of any stratum: {stated(findings.maximum.interval)}."
    if mean := findings.mean:
        waiting = ""
        if mean.queued:
            waiting = (
                f" Queued for the next round: {counted(mean.queued, 'block')}, "
                f"waiting for {_names(mean.waiting_for)}."
            )
        yield "Mean", f"The weighted mean risk difference: {stated(mean.interval)}.{waiting}"
    if len(findings._rows) > 1:
        yield (
            "Strata",
            (
                f"Those that depart from the null, by e-Holm (family-wise error): "
                f"{_names(findings.e_holm)}. By e-BH (false discovery rate): "
                f"{_names(findings.e_bh)}."
            ),
        )
    classical = findings.fixed_n
    if classical.risk_difference is not None:
        yield (
            "Fixed n",
            (
                "For comparison, and valid at one look only: Cochran-Mantel-Haenszel statistic "
                f"{classical.statistic:.4f}, p {_p_value(classical.p_value)}; "
                "Mantel-Haenszel risk difference "
                f"{classical.risk_difference:.{decimals_for(classical.interval)}f}, "
                f"Miettinen-Nurminen {stated(classical.interval)}."
            ),
        )


def _p_value(value: float) -> str:
    return f"= {value:.4g}" if value > 1e-300 else "< 1e-300"


def _caveats(findings: Findings) -> Iterator[tuple[str, str]]:
    origin = findings._origin
    if origin.kind in ("records", "periods") or origin.remarks:
        remarks = "".join(f" {counted(n, 'record')} {why}." for why, n in origin.remarks.items())
        where = (
            "waiting for their block to fill" if origin.kind == "records" else "in the open period"
        )
        unused = f"{counted(findings.unused, 'record')} not yet used, {where}."
        yield "Records", (unused if findings.unused else "None is left unused.") + remarks
    yield from (("Note", note) for note in findings._notes)
    yield from (("Warning", warning) for warning in findings.warnings)
