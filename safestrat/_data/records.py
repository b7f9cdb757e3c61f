"""Decides which records are control, treatment, success or failure, and which are dropped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.labels import Label, label
from .arrays import common_length
from .column import Column, Mask, column_of, stratum_column

MISSING_RULES = ("error", "drop", "failure", "success")
_TRUTH: dict[Label | None, bool] = {
    **dict.fromkeys([1, "1", "true", "t", "yes", "y"], True),
    **dict.fromkeys([0, "0", "false", "f", "no", "n"], False),
}


def truth_of(value: Label | None) -> bool | None:
    """What 1, 0, yes, no, TRUE and the like mean; None for any other value."""
    return _TRUTH.get(value.strip().casefold() if isinstance(value, str) else value)


@dataclass(frozen=True)
class Coding:
    """What the user has said of the labels, and what the records so far have shown of the rest."""

    control: Label
    treatment: Label | None
    success: Label | None
    missing: str
    seen_treatment: Label | None = None
    seen_failure: Label | None = None

    @classmethod
    def checked(cls, control: object, treatment: object, success: object, missing: object) -> Self:
        coding = cls(
            label(control, "control"),
            None if treatment is None else label(treatment, "treatment"),
            None if success is None else label(success, "success"),
            checks.choice(missing, "missing", MISSING_RULES),
        )
        if coding.control == coding.treatment:
            raise ValueError(f"control and treatment are both {checks.shown(control)}")
        return coding

    @property
    def treated(self) -> Label | None:
        return self.seen_treatment if self.treatment is None else self.treatment


@dataclass(frozen=True)
class Records:
    """The records that are kept. `remarks` counts those dropped or filled in, by reason."""

    coding: Coding
    strata: tuple[Label, ...]
    # 2k for the control group of stratum k, and 2k + 1 for its treatment group.
    arms: NDArray[np.int32]
    outcomes: NDArray[np.uint8]
    kept: Mask
    remarks: dict[str, int]


def encode(coding: Coding, group: Any, outcome: Any, stratum: Any) -> Records:
    outcomes = column_of(outcome, "outcome")
    groups = column_of(group, "group", len(outcomes))
    strata = stratum_column(stratum, len(outcomes))
    common_length({column.name: len(column) for column in (outcomes, groups, strata)})
    kept, remarks = _kept(coding, groups, outcomes, strata)
    coding = _with_labels_seen(coding, groups, outcomes, kept)

    def is_success(value: Label | None) -> bool:
        if value is None:
            return coding.missing == "success"
        return bool(truth_of(value)) if coding.success is None else value == coding.success

    labels, indexes = strata.take(kept).as_strata()
    arms = 2 * indexes + groups.rows_where(lambda value: value != coding.control)[kept]
    successes = outcomes.rows_where(is_success)[kept].astype(np.uint8)
    return Records(coding, labels, arms.astype(np.int32), successes, kept, remarks)


def _kept(
    coding: Coding, groups: Column, outcomes: Column, strata: Column
) -> tuple[Mask, dict[str, int]]:
    kept = np.ones(len(groups), dtype=bool)
    remarks = {}
    if coding.treatment is not None:
        kept = groups.rows_where(lambda value: value in (coding.control, coding.treatment, None))
        remarks["dropped, in another group"] = int((~kept).sum())
    for column, role in ((groups, "group"), (strata, "stratum"), (outcomes, "outcome")):
        if None not in column.values:
            continue
        missing = column.missing() & kept
        if coding.missing == "drop":
            remarks[f"dropped, with no {role}"] = int(missing.sum())
            kept &= ~missing
        elif role == "outcome" and coding.missing != "error":
            remarks[f"with no outcome, counted as a {coding.missing}"] = int(missing.sum())
        else:
            rules = "drop, failure or success" if role == "outcome" else "drop"
            _blanked(column, kept).refuse_missing(f"; set the option 'missing' to {rules}")
    return kept, {reason: count for reason, count in remarks.items() if count}


def _blanked(column: Column, kept: Mask) -> Column:
    """The column with the dropped rows hidden, and the others where they were."""
    codes = np.where(kept, column.codes, len(column.values)).astype(np.int32)
    return replace(column, values=[*column.values, ""], codes=codes)


def _with_labels_seen(coding: Coding, groups: Column, outcomes: Column, kept: Mask) -> Coding:
    if coding.treatment is None:
        advice = "; to drop the other groups, set the option 'treatment'"
        seen = _the_other(groups, kept, "control", coding.control, coding.seen_treatment, advice)
        coding = replace(coding, seen_treatment=seen)
    if coding.success is not None:
        advice = "; an outcome has two values" + outcomes.hint
        seen = _the_other(outcomes, kept, "success", coding.success, coding.seen_failure, advice)
        return replace(coding, seen_failure=seen)
    present = outcomes.take(kept).present()
    for value in present:
        if truth_of(value) is None:
            raise ValueError(
                f"{outcomes.where(outcomes.first_row(value))} is {checks.shown(value)}, not 0 or 1 "
                f"(or yes or no); set the option 'success' to one of {checks.listed(present)}"
            )
    return coding


def _the_other(
    column: Column, kept: Mask, role: str, named: Label, seen: Label | None, advice: str
) -> Label | None:
    """The one value besides the named one."""
    present = column.take(kept).present()
    known: Sequence[Label] = [] if seen is None else [seen]
    others = [value for value in dict.fromkeys([*known, *present]) if value != named]
    is_misspelt = any(str(v).strip().casefold() == str(named).strip().casefold() for v in others)
    if (len(others) > 1 or is_misspelt) and named not in present and seen is None:
        raise ValueError(
            f"{role} is {checks.shown(named)}, but {column.name} has only {checks.listed(present)}"
        )
    if len(others) > 1:
        raise ValueError(
            f"{column.where(column.first_row(others[1]))} is {checks.shown(others[1])}, a third "
            f"value besides {checks.shown(named)} and {checks.shown(others[0])}{advice}"
        )
    return others[0] if others else None
