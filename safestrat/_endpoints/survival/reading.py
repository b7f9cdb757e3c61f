"""Reads each person's follow-up, and whether it ended in the event."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.by_index import first_true
from ..._base.caveats import Caveat
from ..._base.labels import Label, in_order
from ..._input.coding import CENSORED, Coding
from ..._input.encoding import Columns, Exclusions
from ..._input.fields.column import Mask
from ..._input.fields.durations import converted, unit_named
from ..._input.fields.numbers import amounts_of, blanks_as_zeros, numbers_of
from ..._input.fields.spelling import tidied, truth_of
from ..._input.fields.times import Times, times_of
from ..._input.layout import Clues, Layout, Name
from ..._input.people import PeopleReader
from ..._input.rows import Rows
from ..._input.suspicions.censoring import days_of
from .cohorts import DURATION_DIGITS, after, rounded
from .outcome import TimeToEvent
from .rows import SurvivalRows
from .status import is_called_censored, reversed_status
from .units import better_unit, misread_follow_up, too_long

Floats = NDArray[np.float64]

# pandas reads the 0 of a SAS transport file as 5.4e-79.
_ZERO = 1e-70


class _FollowUp(PeopleReader):
    def __init__(self, layout: Any, columns: Columns, coding: Coding) -> None:
        super().__init__(layout, columns, coding)
        self.outcome: TimeToEvent = layout.outcome
        self.lengths, self.status = columns.measures.values()
        self.notes: tuple[str, ...] = ()
        self.has_own_unit = False
        # The value that was taken for the event, if the user has not named it and it may surprise.
        self.inferred_event: Label | None = None

    def exclude(self, exclusions: Exclusions, time: Times | None) -> None:
        if time is not None and time.kind == "order":
            raise ValueError("a time to an event needs dates or numbers as the option 'time'")
        self.durations = self._durations(time, exclusions.kept)
        exclusions.need(self.lengths, np.isnan(self.durations), "outcome", self.lengths.name)
        self._refuse(
            exclusions.kept & (self.durations < 0),
            "before the entry" if self.outcome.end else "negative",
        )
        read = self._events if self.outcome.censored is None else self._not_censored
        self.is_event, is_blank = read(exclusions.kept)
        self.events = self.is_event * self.people
        exclusions.fill(self.status, is_blank, CENSORED, "outcome", self.status.name)
        if time is not None and self.outcome.end is None:
            self._refuse_another_unit(time, exclusions.kept)

    def measured(self, rows: Rows, kept: Mask) -> Rows:
        coding, time = rows.coding, rows.time
        if self.inferred_event is not None:
            coding = replace(coding, success=self.inferred_event, is_inferred=True)
        if time is not None and (time.unit or not time.unit_of_numbers):
            time = replace(time, unit_of_numbers=self.outcome.unit)
        rows = replace(rows, coding=coding, time=time, notes=self.notes)
        durations = rounded(blanks_as_zeros(self.durations), DURATION_DIGITS)
        rows = self.one_each(rows, kept, events=self.is_event.view(np.int8), duration=durations)
        ends = after(rows.clock, rows.measures["duration"])
        rows = replace(rows, measures={**rows.measures, "ends": ends})
        return SurvivalRows(**vars(rows), has_own_unit=self.has_own_unit)

    def _refuse(self, rows: Mask, why: str) -> None:
        """Raises ValueError for the duration in the first of these rows, if there are any."""
        if (row := first_true(rows)) is not None:
            raise ValueError(
                f"{self.lengths.where(row)} is {self.lengths.shown(row)}, which is {why}"
            )

    def _durations(self, time: Times | None, kept: Mask) -> Floats:
        """In the unit of the times' keys, and with NaN for a blank."""
        texts, unit = self.coding.missing_texts, self.outcome.unit
        if self.outcome.end is not None:
            assert time is not None
            ends, is_blank = times_of(self.lengths, texts)
            if (ends.kind, ends.unit) != (time.kind, time.unit) and not is_blank.all():
                kind = "duration" if time.unit == "seconds" else time.kind
                self._refuse(kept & ~is_blank, f"not a {kind}, as the times of entry are")
            return np.where(is_blank, np.nan, ends.keys.astype(float) - time.keys)
        try:
            durations, self.has_own_unit = amounts_of(self.lengths, texts, unit)
        except ValueError:
            if days_of(self.lengths) is None:
                raise
            raise ValueError(
                f"{self.lengths.name} holds dates, and not durations; give it as the option 'end'"
            ) from None
        return converted(durations, unit, time.unit) if time and time.unit else durations

    def _not_censored(self, kept: Mask) -> tuple[Mask, Mask]:
        """Who had the event, and whose status is blank."""
        if self.coding.success is not None:
            raise ValueError(
                "the option 'success' goes with the option 'event', and not with the option "
                "'censored'"
            )
        marks = numbers_of(self.status, self.coding.missing_texts)
        marks = np.where(np.abs(marks) < _ZERO, 0.0, marks)
        if (row := first_true(kept & ((marks < 0) | ((marks > 0) & (marks < 1))))) is not None:
            what = "negative" if marks[row] < 0 else self.status.shown(row)
            raise ValueError(
                f"{self.status.where(row)} is {what}, but must be 0 for an event and 1 or more "
                "otherwise"
            )
        has_no_event = not (marks[kept] == 0).any() and not is_called_censored(self.status.name)
        if has_no_event and set(np.unique(marks[kept & (marks > 0)])) == {1, 2}:
            raise ValueError(
                f"{self.status.name} holds 1 and 2, as a status does in R, but the option "
                "'censored' takes 0 for an event; give the column as the option 'event'"
            )
        return marks == 0, np.isnan(marks)

    def _events(self, kept: Mask) -> tuple[Mask, Mask]:
        """Who had the event, and whose status is blank."""
        coding = self.coding
        column = coding.read_outcomes(self.status)
        present = in_order(set(map(tidied, column.take(kept).present())))
        if coding.success is not None:
            coding.refuse_absent_successes(self.status)
            others = [
                value
                for value in in_order(column.take(kept).present())
                if value not in coding.successes
            ]
            if len(others) > 1:
                self.notes = (
                    f"These values of {column.name} count as censored: "
                    f"{checks.listed(others, 20)}.",
                )
            return column.rows_where(lambda value: value in coding.successes), column.missing()
        if present in ([1, 2], [2]):
            self.inferred_event = 2
            self.notes = (
                f"As in R, {column.name} is taken to be 1 for the censored and 2 for an event. "
                "If the event is 1, set the option 'success' to 1.",
            )
            return column.rows_where(
                lambda value: value is not None and tidied(value) == 2
            ), column.missing()
        if any(truth_of(value) is None for value in present):
            raise ValueError(
                f"{column.name} holds {checks.listed(present)}; name those that are the event with "
                "the option 'success', and the rest count as censored"
            )
        return column.rows_where(lambda value: bool(truth_of(value))), column.missing()

    def _refuse_another_unit(self, time: Times, kept: Mask) -> None:
        """Raises ValueError if the durations do not fit the times of entry."""
        stated, advice = self.outcome.unit, "set the option 'unit'"
        is_censored = kept & ~self.is_event
        better = better_unit(time.as_floats[is_censored], self.durations[is_censored], stated)
        if time.unit is None:
            self._refuse_two_units(time.unit_of_numbers, ends_say_so=better is not None)
        elif not self.has_own_unit:
            entries, durations = (
                converted(each, time.unit, "microseconds")
                for each in (np.where(kept, time.as_floats, 0), self.durations)
            )
            is_absurd = kept & too_long(entries, durations)
            self._refuse(is_absurd, f"too long in {stated} to fit the dates; {advice}")
            if better is not None:
                self._refuse(
                    is_censored, f"in {better} by the dates, and not in {stated}; {advice}"
                )

    def _refuse_two_units(self, of_entry: str | None, *, ends_say_so: bool) -> None:
        """Bare numbers have no unit to convert from, so entry and follow-up must share one."""
        assert self.columns.time is not None
        is_stated = self.outcome.unit != "days" or self.has_own_unit
        own = self.outcome.unit if is_stated else unit_named(self.lengths.name)
        if ends_say_so or (of_entry and own and of_entry != own):
            why = "by when the censored end" if ends_say_so else f"in {of_entry} and in {own}"
            raise ValueError(
                f"{self.columns.time.name} and {self.lengths.name} seem to be in different units, "
                f"{why}. Bare numbers cannot be converted: give both in one unit, or "
                "give the option 'time' dates"
            )


class SurvivalLayout(Layout):
    reader_type = _FollowUp
    rules = ("error", "drop", CENSORED)
    takes = ("success", "count")
    outcome: TimeToEvent

    @property
    def measures(self) -> Mapping[str, Name]:
        roles = ("duration", "end", "event", "censored")
        return {role: name for role in roles if (name := getattr(self.outcome, role)) is not None}

    def check(self, given: Mapping[str, Any]) -> None:
        super().check(given)
        if self.outcome.end is not None and self.time is None:
            raise ValueError("the option 'end' needs the option 'time', for when people entered")
        if self.time in self.measures.values():
            raise ValueError("the option 'time' is when people entered, and not their follow-up")

    def doubts(self, rows: Rows, clues: Clues) -> Iterator[Caveat]:
        assert isinstance(rows, SurvivalRows)
        yield from super().doubts(rows, clues)
        yield from reversed_status(self.outcome, rows, is_named=rows.coding.names_success)
        if self.time is not None and rows.time and rows.time.unit and self.outcome.end is None:
            yield from misread_follow_up(self.outcome, self.time, rows, clues.sheet.head)
