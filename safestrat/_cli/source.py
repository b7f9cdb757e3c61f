"""From a file, and the options that describe it, to Blocks."""

import argparse
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base import checks
from .._base.labels import Label
from .._data.blocks import Blocks, assemble
from .._data.column import Column
from .._data.diagnostics import table_problems
from .._data.ordering import ranks
from .._data.origin import Origin
from .._files import cells
from .._files.reader import read_columns
from .file_options import main_roles
from .options import flag_of, given


class Source:
    """The blocks of a file, and the file's own spelling of its strata."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self._strata = cells.Spellings(is_binary=False)
        self._remarks: dict[str, int] = {}
        roles = {**main_roles(args), **given(args, "stratum", "period", "order_by")}
        read = read_columns(args.file, list(roles.values()), **given(args, "encoding", "sheet"))
        if not len(read[0]):
            checks.warn("The file has a header but no rows.")
        columns = dict(zip(roles, read, strict=True))
        self.blocks = self._from_counts(columns) if args.counts else self._from_records(columns)

    def stratum(self, text: str) -> Label:
        return self._strata.label(text)

    def by_stratum(self, pairs: Iterable[tuple[str, float]], flag: str) -> dict[Label, float]:
        result: dict[Label, float] = {}
        for text, value in pairs:
            if self.stratum(text) in result:
                raise ValueError(f"{flag} names {checks.shown(text)} twice")
            result[self.stratum(text)] = value
        return result

    def _prepared(
        self, columns: dict[str, Column], spellings: dict[str, cells.Spellings]
    ) -> dict[str, Column]:
        """With their labels and missing values read, and their rows in order."""
        missing = self._args.missing_values
        spellings = {**spellings, "stratum": self._strata}
        columns = {
            role: spellings[role].column(column, missing)
            if role in spellings
            else cells.without_missing(column, missing)
            for role, column in columns.items()
        }
        # Records have a rule of their own, for all but the column that orders them.
        needed = [role for role in columns if self._args.counts or role == "order_by"]
        for role in needed if self._args.missing == "drop" else ():
            if (absent := columns[role].missing()).any():
                self._remarks[f"dropped, with no {columns[role].name}"] = int(absent.sum())
                columns = _taken(columns, ~absent)
        if "order_by" in columns:
            columns = _taken(columns, np.argsort(ranks(columns["order_by"]), kind="stable"))
        return columns

    def _from_records(self, columns: dict[str, Column]) -> Blocks:
        args = self._args
        groups, outcomes = cells.Spellings(is_binary=True), cells.Spellings(is_binary=True)
        # The user's spelling goes first, so that the report does not depend on the file's.
        options: dict[str, Any] = {
            **{
                name: groups.label(text)
                for name, text in given(args, "control", "treatment").items()
            },
            **{name: outcomes.label(text) for name, text in given(args, "success").items()},
            **given(args, "missing"),
        }
        columns = self._prepared(columns, {"group": groups, "outcome": outcomes})
        group, outcome, stratum = columns["group"], columns["outcome"], columns.get("stratum")
        if args.period is None:
            sizes = {
                name: self._sizes(name, pairs) for name, pairs in given(args, "na", "nb").items()
            }
            blocks = Blocks.from_records(group, outcome, stratum, **sizes, **options)
        else:
            is_open = bool(args.last_is_open)
            blocks = Blocks.from_periods(
                group, outcome, columns["period"], stratum, last_is_open=is_open, **options
            )
        remarks = {**self._remarks, **blocks.remarks}
        blocks._origin = blocks._origin._replace(remarks=remarks, outcome=args.outcome)
        return blocks

    def _sizes(self, name: str, pairs: list[tuple[Any, float]]) -> Any:
        if len(pairs) == 1 and pairs[0][0] is None:
            return pairs[0][1]
        if any(label is None for label, _ in pairs):
            raise ValueError(f"{flag_of(name)} takes one number, or STRATUM=N for each stratum")
        return self.by_stratum(pairs, flag_of(name))

    def _from_counts(self, columns: dict[str, Column]) -> Blocks:
        columns = self._prepared(columns, {})
        counts = {role: cells.counts(columns[role]) for role in ("ya", "na", "yb", "nb")}
        for successes, total in (("ya", "na"), ("yb", "nb")):
            if self._args.non_events:
                counts[total] = counts[total] + counts[successes]
            for row in np.flatnonzero(counts[successes] > counts[total])[:1]:
                raise ValueError(
                    f"{columns[successes].where(int(row))} is {counts[successes][row]}, more "
                    f"than the {counts[total][row]} in {columns[total].name}; if that holds "
                    "failures, add --non-events"
                )
        # Rows of many sizes, with no stratum named, are studies or periods and not planned blocks.
        are_tables = "stratum" not in columns and any(
            len(np.unique(counts[n])) > 1 for n in ("na", "nb")
        )
        stratum = columns.get("stratum")
        codes = np.zeros(len(counts["ya"]), np.int32) if stratum is None else stratum.as_strata()[1]
        origin = Origin(
            "tables" if are_tables else "counts",
            control=self._args.counts[0],
            treatment=self._args.counts[2],
            remarks=self._remarks,
            warnings=tuple(table_problems(np.column_stack(list(counts.values())), codes)),
        )
        return assemble(counts.values(), stratum, origin)


def _taken(columns: dict[str, Column], rows: Any) -> dict[str, Column]:
    return {role: column.take(rows) for role, column in columns.items()}
