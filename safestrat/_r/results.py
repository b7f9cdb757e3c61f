"""Results as R's lists, with safestats' names where it has them."""

import math
from collections.abc import Mapping
from typing import Any

from .._base.labels import Label
from .._base.results import Interval, exp_or_infinity
from .._planning.design_result import Design
from .._procedures.base import Procedure
from .._procedures.evidence import Evidence
from .._procedures.mean_cs import MeanCS
from .._procedures.safe_test import SafeTest
from .._procedures.stratum_cs import StratumCS
from .._report.report import Report
from .wire import Frame


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.capitalize() for word in rest)


def _texts(labels: Any) -> list[str]:
    return [str(label) for label in labels]


def of_procedure(procedure: Procedure[Any]) -> dict[str, Any]:
    engine = procedure._engine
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
    else:
        result |= _of_sequence(procedure)
    if procedure._settings["history"]:
        history = procedure.history
        columns = {camel_case(k): _texts(v) if k == "stratum" else v for k, v in history.items()}
        result["history"] = Frame(columns)
    return result


def _of_evidence(test: Evidence[Any]) -> dict[str, Any]:
    return {
        "h0": test._settings.get("null", 0),
        "alternative": test._settings["alternative"],
        "eValue": test.e_value,
        "logEValue": test.log_e_value,
        "pValue": test.p_value,
        "rejected": test.rejected,
        "rejectedAt": test.rejected_at or math.nan,
    }


def _of_strata(test: SafeTest) -> dict[str, Any]:
    logs = list(test.stratum_log_e_values.values())
    e_values = [exp_or_infinity(value) for value in logs]
    result: dict[str, Any] = {
        "strata": Frame(stratum=_texts(test.strata), eValue=e_values, logEValue=logs)
    }
    if test._declared is not None:
        result |= {"eHolm": _texts(test.e_holm()), "eBh": _texts(test.e_bh())}
    return result


def _of_sequence(sequence: Any) -> dict[str, Any]:
    result: dict[str, Any] = {
        "effect": getattr(sequence, "effect", "odds_ratio"),
        "ciValue": 1 - sequence.alpha,
    }
    if isinstance(sequence, StratumCS) and len(sequence.strata) > 1:
        return result | {"confSeq": _intervals(sequence.intervals)}
    if isinstance(sequence, MeanCS):
        result |= {"queued": sequence.queued, "waitingFor": _texts(sequence.waiting_for)}
    return result | {"confSeq": tuple(sequence.interval)}


def _intervals(intervals: Mapping[Label, Interval]) -> Frame:
    low, high = zip(*intervals.values(), strict=True)
    return Frame(stratum=_texts(intervals), low=low, high=high)


def of_report(report: Report) -> dict[str, Any]:
    strata = _intervals(report.intervals)
    for name in ("blocks", "ya", "na", "yb", "nb", "estimate", "log_e_value", "unused"):
        strata[camel_case(name)] = [getattr(row, name) for row in report._rows]
    summaries = {name: getattr(report, name) for name in ("minimum", "maximum", "mean")}
    return {
        **of_procedure(report.test),
        "effect": report.effect,
        "strata": strata,
        "eHolm": _texts(report.e_holm),
        "eBh": _texts(report.e_bh),
        **{name: of_procedure(each) for name, each in summaries.items() if each},
        "fixedN": {camel_case(name): value for name, value in vars(report.fixed_n).items()},
        "unused": report.unused,
        "text": str(report),
    }


def of_design(plan: Design) -> dict[str, Any]:
    return {**{camel_case(k): v for k, v in plan.to_dict().items()}, "text": str(plan)}
