"""Decides which labels are control, treatment, success and failure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from .._base import checks
from .._base.labels import Label, in_order, label
from .fields.column import Column, Fields
from .fields.condition import refuse_unmatched
from .fields.spelling import MISSING_TEXTS, Spellings, key_of, labelled, tidied, truth_of

MISSING_RULES = ("error", "drop", "failure", "success")
PENDING = "pending"
ZERO = "zero"
CENSORED = "censored"
_A_LIST = "the option 'success' is given several values (or the same one twice)"
_IF_COUNTS = "; or if it counts successes, name the column of their totals with the option 'total'"
_IF_NUMBERS = ". To compare its means, make the outcome Numeric (--numeric in the shell)"


@dataclass(frozen=True)
class Coding:
    """What the user has said of the labels, and what the records so far have shown of the rest."""

    control: Label
    # If none is named, there is one: the other group.
    treatments: tuple[Label, ...]
    # Beside one label there may be one other. Beside a tuple of them, all others are failures.
    success: Label | tuple[Label, ...] | None
    missing: str
    missing_texts: tuple[str, ...] = MISSING_TEXTS
    # Labels that can be read as they are written, are. `Blocks` and saved builders rely on that.
    is_literal: bool = False
    seen_treatment: Label | None = None
    seen_failure: Label | None = None
    # Whether the `success` was taken from a convention, and not from the user.
    is_inferred: bool = False

    @classmethod
    def checked(
        cls,
        control: object,
        treatments: Sequence[object],
        success: object,
        missing: object,
        *,
        rules: Sequence[str] = MISSING_RULES,
        missing_texts: Any = None,
        is_literal: bool = False,
    ) -> Self:
        """From the user's arguments, or a ValueError."""

        def read(value: object, name: str) -> Label:
            return label(value, name) if is_literal else tidied(label(value, name))

        groups = [read(control, "control"), *(read(each, "treatment") for each in treatments)]
        keys = groups if is_literal else [key_of(group) for group in groups]
        if keys[0] in keys[1:]:
            raise ValueError(f"control and treatment are both {checks.shown(control)}")
        if len(set(keys)) < len(keys):
            raise ValueError(f"treatment lists a group twice: {checks.listed(groups[1:])}")
        counted: Label | tuple[Label, ...] | None = None
        if not checks.is_single(success):
            counted = tuple(
                dict.fromkeys(read(v, "success") for v in checks.items(success, "success"))
            )
            if not counted:
                raise ValueError("success is an empty list: name the outcomes that are counted")
        elif success is not None:
            counted = read(success, "success")
        texts = (
            MISSING_TEXTS
            if missing_texts is None
            else checks.items(missing_texts, "missing_values")
        )
        return cls(
            groups[0],
            tuple(groups[1:]),
            counted,
            checks.choice(missing, "missing", rules),
            tuple(map(str, texts)),
            is_literal,
        )

    @classmethod
    def literal(cls, control: object, treatment: object, success: object, missing: object) -> Self:
        """For `Blocks`, whose labels are taken as they are written."""
        treatments = [] if treatment is None else [treatment]
        return cls.checked(control, treatments, success, missing, is_literal=True)

    @property
    def groups(self) -> tuple[Label, ...]:
        """The control first, and then the treatments that are known."""
        seen = () if self.seen_treatment is None else (self.seen_treatment,)
        return (self.control, *(self.treatments or seen))

    @property
    def successes(self) -> tuple[Label, ...]:
        """The labels that are named as successes."""
        if self.success is None:
            return ()
        return self.success if isinstance(self.success, tuple) else (self.success,)

    @property
    def names_success(self) -> bool:
        """Whether the user has said what is counted."""
        return self.success is not None and not self.is_inferred

    def read_groups(self, fields: Fields) -> Column:
        """The fields as labels, with one spelling for each group."""
        return self._read(fields, self.groups)

    def read_outcomes(self, fields: Fields) -> Column:
        """The fields as labels, with one spelling for each outcome."""
        if self.success is not None:
            return self._read(
                fields, [v for v in (*self.successes, self.seen_failure) if v is not None]
            )
        names, codes = (labelled(fields, self.missing_texts, by_name=x) for x in (True, False))
        if fields.value_labels:
            pairs = zip(map(truth_of, names.values), map(truth_of, codes.values), strict=True)
            if any(None not in pair and pair[0] != pair[1] for pair in pairs):
                raise ValueError(
                    f"the codes of {fields.name} say the opposite of their labels; set the option "
                    "'success' to the label that is counted"
                )
            is_coded = all(truth_of(code) is not None for code in codes.present())
            return codes if is_coded else names
        return names

    def _read(self, fields: Fields, known: Sequence[Label]) -> Column:
        """The known labels keep their spelling. One may be a code, where the others have names."""
        named = set(map(key_of, fields.value_labels.values()))
        by_code = {key_of(each) for each in known} - named
        names = {
            code: text for code, text in fields.value_labels.items() if key_of(code) not in by_code
        }
        fields = replace(fields, value_labels=names)
        if self.is_literal:
            exact = labelled(fields)
            present = exact.present()
            is_unconfirmed = len(known) == 1 and known[0] not in present
            if is_unconfirmed or len({*known, *present}) <= 2:
                return exact
        spared = set(map(key_of, known))
        column = labelled(
            fields, [text for text in self.missing_texts if key_of(text) not in spared]
        )
        # Two labels such as N and F, or T and Y, are two groups although they read as one answer.
        keys = set(map(key_of, column.present()))
        is_binary = len(keys | spared) > 2 or key_of(known[0]) not in keys
        return Spellings(known, is_binary=is_binary).column(column)

    def having_seen_groups(self, groups: Column) -> Self:
        """With the other group learned. A third is an error."""
        if self.treatments:
            return self
        advice = "; to drop the other groups, set the option 'treatment'"
        seen = _the_other(groups, "control", self.control, self.seen_treatment, advice)
        return replace(self, seen_treatment=seen)

    def having_seen_outcomes(self, outcomes: Column) -> Self:
        """With the other outcome learned. A third is an error, unless the successes are a list."""
        if isinstance(self.success, tuple):
            return self
        if self.success is not None:
            advice = f"; an outcome has two values, unless {_A_LIST}{outcomes.hint}"
            seen = _the_other(outcomes, "success", self.success, self.seen_failure, advice)
            return replace(self, seen_failure=seen)
        present = outcomes.present()
        for value in present:
            if truth_of(value) is None:
                shown = tidied(value)
                is_count = isinstance(shown, int) and len(present) > 2
                raise ValueError(
                    f"{outcomes.where(outcomes.first_row(value))} is {checks.shown(shown)}, "
                    "not 0 or "
                    "1 (or yes or no); set the option 'success' to one of "
                    + checks.listed(in_order(set(map(tidied, present))))
                    + (", or to several of them" if len(present) > 2 else "")
                    + (_IF_COUNTS if is_count else "")
                    + (_IF_NUMBERS if str(shown).lstrip("-$")[:1].isdigit() else "")
                )
        return self

    def refuse_absent_successes(self, fields: Fields) -> None:
        """A misspelt one among a list would count as a failure.

        A run of whole numbers is a stretch of a scale, and needs only one of them to occur.
        """
        if not isinstance(self.success, tuple):
            return
        outcomes = self.read_outcomes(fields)
        present = outcomes.present()
        absent = [value for value in self.success if value not in present]
        numbers = sorted(value for value in map(tidied, self.success) if isinstance(value, int))
        is_run = len(numbers) == len(self.success) and numbers[-1] - numbers[0] < len(numbers)
        if present and absent and not (is_run and len(absent) < len(numbers)):
            refuse_unmatched("success", absent[0], outcomes)

    def is_success(self, value: Label | None) -> bool:
        """For a blank, that depends on the rule for missing outcomes."""
        if value is None:
            return self.missing == "success"
        return bool(truth_of(value)) if self.success is None else value in self.successes


def _the_other(
    column: Column, role: str, named: Label, seen: Label | None, advice: str
) -> Label | None:
    """The one value besides the named one."""
    present = column.present()
    known: Sequence[Label] = [] if seen is None else [seen]
    others = [value for value in dict.fromkeys([*known, *present]) if value != named]
    is_misspelt = any(key_of(value) == key_of(named) for value in others)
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
