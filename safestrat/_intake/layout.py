"""Which column of a source has which role, and the reading of a source with that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base import checks
from .._columns.counts import count_in
from .._columns.spelling import Spellings, folded, key_of, missing_marks, truth_of
from .._files import profiles, reader
from .._files.request import Request
from . import suspicions
from .coding import Coding
from .encoding import Columns, encode
from .rows import Rows

Name = str | int


def _name(value: object, role: str) -> Name:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(f"the option '{role}' must name a column, not {checks.shown(value)}")
    return value


@dataclass(frozen=True)
class Layout:
    group: Name | None = None
    outcome: Name | None = None
    stratum: tuple[Name, ...] = ()
    time: Name | None = None
    id: Name | None = None
    count: Name | None = None
    total: Name | None = None
    counts: tuple[Name, ...] = ()
    non_events: bool = False
    running_totals: bool = False

    @classmethod
    def checked(cls, **given: Any) -> "Layout":
        options: dict[str, Any] = {}
        for role, value in given.items():
            if role in ("non_events", "running_totals"):
                options[role] = checks.flag(value, role)
            elif value is not None and role in ("stratum", "counts"):
                options[role] = tuple(_name(each, role) for each in checks.items(value, role))
            elif value is not None:
                options[role] = _name(value, role)
        layout = cls(**options)
        layout._check_roles()
        return layout

    def _check_roles(self) -> None:
        if self.counts:
            if len(self.counts) != 4:
                raise ValueError("the option 'counts' must name four columns: ya, na, yb and nb")
            for role in ("group", "outcome", "count", "total"):
                if getattr(self, role) is not None:
                    raise ValueError(f"the option '{role}' does not go with the option 'counts'")
            return
        if self.non_events:
            raise ValueError("the option 'non_events' needs the option 'counts'")
        if self.count is not None and self.total is not None:
            raise ValueError("the option 'count' does not go with the option 'total'")
        if self.running_totals and self.count is None and self.total is None:
            raise ValueError(
                "the option 'running_totals' needs the option 'total', the option 'count' or the "
                "option 'counts'"
            )
        roles = {
            "group": self.group,
            "outcome": self.outcome,
            "count": self.count,
            "total": self.total,
        }
        seen: dict[str, str] = {}
        for role, name in [*roles.items(), *(("stratum", each) for each in self.stratum)]:
            if name is not None and (other := seen.setdefault(folded(str(name)), role)) != role:
                raise ValueError(
                    f"the option '{other}' and the option '{role}' name the same column"
                )

    def coding(
        self,
        control: object,
        treatments: Sequence[object],
        success: object,
        missing: object,
        **more: Any,
    ) -> Coding:
        """The labels and rules that go with this layout, checked."""
        if (self.counts or self.total is not None) and missing in ("failure", "success"):
            raise ValueError(f"a missing count cannot be a {missing}: change the option 'missing'")
        labels = {"control": control, "treatment": treatments or None, "success": success}
        if self.counts:
            for role in (role for role, value in labels.items() if value is not None):
                raise ValueError(f"the option '{role}' does not go with the option 'counts'")
            coding = Coding.checked(0, [], None, missing, **more)
            return replace(coding, control=self.counts[0], treatments=(self.counts[2],))
        needed = {"group": self.group, "outcome": self.outcome, "control": control}
        if absent := [f"the option '{role}'" for role, value in needed.items() if value is None]:
            raise ValueError(
                f"give {', '.join(absent)} for a row for each person, or else the option 'counts'"
            )
        if self.total is not None and success is not None:
            raise ValueError("the option 'success' does not go with the option 'total'")
        return Coding.checked(control, treatments, success, missing, **more)

    @property
    def _keys(self) -> list[Name]:
        return list(self.counts) or [
            each for each in (self.group, self.outcome) if each is not None
        ]

    def read(
        self,
        source: Any,
        coding: Coding,
        strata: Spellings | None,
        *,
        needs_order: bool,
        time_name: str = "",
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> Rows:
        """Unless it `needs_order`, a data frame's own engine may count the equal rows."""
        rest = (*self.stratum, self.time, self.id, self.count, self.total)
        names = [*self._keys, *(each for each in rest if each is not None)]
        request = Request(
            names,
            self._keys,
            lambda keys: self._fits(keys, coding),
            suspicions.is_suspect
            if self.count is self.total is None and not self.counts
            else lambda _: False,
            self.id,
            not needs_order,
            encoding,
            sheet,
            self.counts or [self.outcome] * (self.total is not None),
        )
        found = reader.read(source, request)
        cells, repeats = dict(found.columns), found.repeats
        if self.id in cells and repeats is None:
            profiles.refuse_repeats(cells[self.id])
        if repeats is not None and (self.counts or self.running_totals):
            each = np.repeat(np.arange(len(repeats)), repeats)
            cells, repeats = {name: column.take(each) for name, column in cells.items()}, None
        columns = Columns(
            group=cells.get(self.group),
            outcome=cells.get(self.outcome),
            count=cells.get(self.count),
            total=cells.get(self.total),
            counts=[cells[name] for name in self.counts],
            strata=[cells[name] for name in dict.fromkeys(self.stratum)],
            time=cells.get(self.time),
            repeats=repeats,
            non_events=self.non_events,
            running_totals=self.running_totals,
        )
        rows = encode(columns, coding, strata, time_name)
        twins = () if strata is None else suspicions.of_strata(rows)
        return replace(rows, warnings=(*found.warnings, *twins)).doubting(
            *suspicions.of_other_columns(rows, found.others, has_id=self.id is not None),
            *(
                ()
                if self.running_totals
                else suspicions.of_counts(rows, by_outcome=self.count is not None)
            ),
        )

    def _fits(self, keys: Sequence[Sequence[str]], coding: Coding) -> bool:
        marks = missing_marks(coding.missing_texts)
        texts = [{text for text in column if folded(text) not in marks} for column in keys]
        if not self.counts:
            groups, outcomes = (set(map(key_of, each)) for each in texts)
            if key_of(coding.control) not in groups or len(groups) > 10:
                return False
            if self.total is None:
                is_binary = all(truth_of(outcome) is not None for outcome in outcomes)
                return is_binary if coding.success is None else key_of(coding.success) in outcomes
        try:
            return all(count_in(text) >= 0 for each in texts[not self.counts :] for text in each)
        except ValueError:
            return False
