"""Results as R's lists, with safestats' names where it has them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.findings.parts import Effect
from .._base.labels import Label
from .._base.results import Interval, exp_or_infinity
from .._design.of_a_protocol import StudyDesign
from .._paper.analysis.report import Report, findings_of
from .._paper.planning.design_result import Design
from .._paper.procedures.base import Procedure, declared_strata, engine_of, settings_of
from .._paper.procedures.evidence import Evidence
from .._paper.procedures.mean_cs import MeanCS
from .._paper.procedures.overall_cs import OverallCS
from .._paper.procedures.safe_heterogeneity import SafeHeterogeneity
from .._paper.procedures.safe_test import SafeTest
from .._paper.procedures.stratum_cs import StratumCS
from .._report.pictures.courses import power_curve
from .._study.look import StudyLook
from .._trial import look as trial_look
from .._trial.findings import Findings
from .._trial.look import Look
from .wire import Count, Frame

_OF_A_STRATUM = (
    "treatment",
    "stratum",
    "ya",
    "na",
    "yb",
    "nb",
    "estimate",
    "low",
    "high",
    "unused",
)
_OF_AN_EARLIER_LOOK = (
    *("treatment", "number", "outcomes", "events", "planned", "eValue", "logEValue"),
    *("low", "high", "rejected", "final", "revised"),
)


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.capitalize() for word in rest)


def _texts(labels: Any) -> list[str]:
    return [str(label) for label in labels]


def of_procedure(procedure: Procedure[Any]) -> dict[str, Any]:
    """The fields of the R result for a test or a sequence."""
    engine = engine_of(procedure)
    result: dict[str, Any] = {
        "procedure": type(procedure).__name__,
        "blocks": procedure.blocks,
        "n": [engine.outcomes_a, engine.outcomes - engine.outcomes_a],
        "alpha": procedure.alpha,
    }
    if isinstance(procedure, Evidence):
        result |= _of_evidence(procedure)
    if isinstance(procedure, SafeTest):
        result |= _of_strata(procedure)
    elif not isinstance(procedure, SafeHeterogeneity):
        result |= _of_sequence(procedure)
    if planned := settings_of(procedure).get("planned"):
        result["planned"] = planned
    if settings_of(procedure)["history"]:
        history = procedure.history
        columns = {camel_case(k): _texts(v) if k == "stratum" else v for k, v in history.items()}
        result["history"] = Frame(columns, block=Count(procedure.blocks))
    return result


def _of_evidence(test: Evidence) -> dict[str, Any]:
    """The fields for the e-value and the decision."""
    return {
        "h0": settings_of(test).get("null", 0),
        "alternative": settings_of(test).get("alternative", "two-sided"),
        "eValue": test.e_value,
        "logEValue": test.log_e_value,
        "pValue": test.p_value,
        "rejected": test.rejected,
        "rejectedAt": test.rejected_at or math.nan,
    }


def _of_strata(test: SafeTest) -> dict[str, Any]:
    """The fields for each stratum's e-value."""
    logs = list(test.stratum_log_e_values.values())
    e_values = [exp_or_infinity(value) for value in logs]
    result: dict[str, Any] = {
        "strata": Frame(stratum=_texts(test.strata), eValue=e_values, logEValue=logs)
    }
    if declared_strata(test) is not None:
        result |= {"eHolm": _texts(test.e_holm()), "eBh": _texts(test.e_bh())}
    return result


def _of_sequence(sequence: Any) -> dict[str, Any]:
    """The fields for the intervals."""
    result: dict[str, Any] = {
        "effect": getattr(sequence, "effect", "odds_ratio"),
        "ciValue": 1 - sequence.alpha,
    }
    if isinstance(sequence, StratumCS) and len(sequence.strata) > 1:
        return result | {"confSeq": _intervals(sequence.intervals)}
    if isinstance(sequence, OverallCS):
        result["estimate"] = _number(sequence.estimate)
    if isinstance(sequence, MeanCS):
        result |= {"queued": sequence.queued, "waitingFor": _texts(sequence.waiting_for)}
    return result | {"confSeq": tuple(sequence.interval)}


def _intervals(intervals: Mapping[Label, Interval]) -> Frame:
    """A row for each stratum."""
    low, high = zip(*intervals.values(), strict=True)
    return Frame(stratum=_texts(intervals), low=low, high=high)


def of_report(report: Report) -> dict[str, Any]:
    """The fields of the R result for `analyze`."""
    strata = _intervals(report.intervals)
    found = findings_of(report)
    strata["blocks"] = list(found.row_blocks)
    for name in ("ya", "na", "yb", "nb"):
        strata[name] = [getattr(row, name) for row in found.rows]
    strata["estimate"] = [row.own.estimate for row in found.rows]
    strata["logEValue"] = list(found.row_log_e_values)
    strata["unused"] = [row.unused for row in found.rows]
    summaries = {name: getattr(report, name) for name in ("minimum", "maximum", "mean")}
    return {
        **of_procedure(report.test),
        "effect": report.effect,
        "strata": strata,
        "eHolm": _texts(report.e_holm),
        "eBh": _texts(report.e_bh),
        **{name: of_procedure(each) for name, each in summaries.items() if each},
        "overall": {"effect": found.overall.effect, **_of_effect(found.overall)},
        "heterogeneity": _number(report.heterogeneity),
        "fixedN": _in_camel_case(vars(report.fixed_n)),
        "warnings": report.warnings,
        "unused": report.unused,
        "text": str(report),
    }


def _number(value: float | None) -> float:
    """R's NA, where None would drop the entry."""
    return math.nan if value is None else value


def _in_camel_case(values: Mapping[str, Any]) -> dict[str, Any]:
    return {camel_case(name): value for name, value in values.items()}


def _of_effect(found: Effect) -> dict[str, float]:
    return {
        "estimate": _number(found.estimate),
        "low": found.interval.low,
        "high": found.interval.high,
    }


def _frame(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> Frame:
    """A column without rows would be taken for text."""
    return Frame(
        {
            name: [row[name] for row in rows]
            if rows or name in ("treatment", "stratum")
            else np.zeros(0)
            for name in names
        }
    )


def _of_look_alone(look: Look) -> dict[str, Any]:
    """The fields that a look has for any number of treatments."""
    plain = ("rejected", "e_value", "log_e_value", "p_value", "outcomes", "events", "used")
    return _in_camel_case({name: _number(getattr(look, name)) for name in plain}) | {
        "rejectedAt": _number(look.rejected_at)
    }


def of_look(look: Look) -> dict[str, Any]:
    """The fields of the R result for a look."""
    findings, names = trial_look.findings_of(look), _texts(look.comparisons)
    comparisons, strata = [], []
    for name, own, each in zip(names, look.comparisons.values(), findings.comparisons, strict=True):
        more = {"alpha": each.verdict.alpha, "heterogeneity": _number(own.heterogeneity)}
        comparisons.append(
            {"treatment": name, **_of_look_alone(own), **_of_effect(each.overall), **more}
        )
        strata += [
            {
                "treatment": name,
                "stratum": str(row.stratum),
                **_in_camel_case(row.figures),
                **_of_effect(row.own),
                "unused": row.unused,
            }
            for row in each.rows
        ]
    earlier = [
        {"treatment": name, **_in_camel_case(then.to_dict()), "eValue": then.e_value}
        | (then.interval._asdict() if then.interval else {})
        for name, own in zip(names, look.comparisons.values(), strict=True)
        for then in own.looks
    ]
    courses = [each.course for each in findings.comparisons]
    columns = {"people": "arrived", "logEValue": "log_e", "low": "low", "high": "high"}
    result = {
        **_of_look_alone(look),
        "effect": findings.comparisons[0].verdict.effect,
        "planned": findings.planned,
        "comparisons": _frame(comparisons, list(comparisons[0])),
        "strata": _frame(strata, list(strata[0]) if strata else _OF_A_STRATUM),
        "history": Frame(
            treatment=[
                name for name, course in zip(names, courses, strict=True) for _ in course["seen"]
            ],
            **{
                name: np.concatenate([course[key] for course in courses])
                for name, key in columns.items()
            },
        ),
        "looks": _frame(earlier, _OF_AN_EARLIER_LOOK),
        "unit": findings.unit.many,
        "curves": _of_curves(findings),
        "final": findings.is_final,
        "revision": findings.revision and _in_camel_case(vars(findings.revision)),
        "warnings": look.warnings,
        "text": str(look),
    }
    if len(comparisons) == 1:
        result |= {name: comparisons[0][name] for name in ("estimate", "heterogeneity")}
        result |= {"confSeq": tuple(look.interval), "fixedN": _of_fixed_n(look.fixed_n)}
        average = findings.comparisons[0].summary.average
        result["averageEffect"] = _in_camel_case(average.to_dict()) | _of_effect(average)
        del result["averageEffect"]["interval"]
    return result


def of_study(look: StudyLook) -> dict[str, Any]:
    """The fields of the R result for a study's look."""
    table = look.table()
    table["treatment"] = _texts(table["treatment"])
    return {
        "decision": look.decision,
        "decisions": {str(label): each for label, each in look.decisions.items()},
        "won": {str(label): each for label, each in look.won.items()},
        "scorecard": Frame(table),
        "outcomes": {name: of_look(look[name]) for name in dict.fromkeys(table["outcome"])},
        "warnings": look.warnings,
        "text": str(look),
    }


def _of_fixed_n(result: Any) -> dict[str, Any]:
    return _in_camel_case({k: v for k, v in vars(result).items() if k != "hypothesis"})


def _of_curves(findings: Findings) -> Frame | None:
    """A row for each step of each group's curve."""
    groups: dict[str, Any] = {}
    for each in findings.comparisons:
        if curves := each.words.curves:
            groups |= dict(
                zip(
                    _texts([each.subject.control, each.subject.treatment]),
                    curves.groups,
                    strict=True,
                )
            )
    if not groups:
        return None
    x, y, _ = zip(*groups.values(), strict=True)
    names = [name for name, steps in zip(groups, x, strict=True) for _ in steps]
    return Frame(group=names, time=np.concatenate(x), survival=np.concatenate(y))


def of_design(plan: Design | StudyDesign) -> dict[str, Any]:
    """The fields of the R result for a design."""
    if isinstance(plan, StudyDesign):
        outcomes = {name: of_design(plan[name]) for name in plan.outcomes}
        return {"success": plan.success, "designs": outcomes, "text": str(plan)}
    blocks, power, _, unit = power_curve(plan)
    curve = Frame(size=blocks * unit, power=power)
    fields = _in_camel_case(plan.to_dict())
    if rows := fields.get("table"):
        columns = {camel_case(name): [row[name] for row in rows] for name in rows[0]}
        fields["table"] = Frame({k: v for k, v in columns.items() if v != [None] * len(rows)})
    return {**fields, "powerCurve": curve, "text": str(plan)}
