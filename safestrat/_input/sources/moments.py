"""One query in a lazy frame's own engine, for the means, squares and products of its numbers.

Only a row for each stratum, period and group reaches Python, however many people there are.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import narwhals.stable.v2 as nw
import numpy as np

from ..._base.caveats import Reason
from ..._base.tallies import Tally
from ..fields.arrays import fields_of
from ..fields.by_group import parts_by_group
from ..fields.column import Places
from ..fields.spelling import MISSING_TEXTS, Spellings, labelled
from ..periods import period_width
from . import profiles
from .grouping import EngineFrame, collected
from .request import MomentsWanted, Request, Sheet, Spread
from .tally import Profile

_FILLED_IN = Reason("filled_in", "with a blank number or covariate, which was filled in")


def can_read(source: EngineFrame) -> bool:
    """Text must first be read by the rules for numbers and dates, which only Python has."""
    request = source.request
    if request.moments is None or len(request.units) > 1 or not request.amounts:
        return False
    names = [*request.amounts, *request.moments.covariates]
    return (
        all(source.schema[source.column_of[name]].is_numeric() for name in names)
        and (request.time is None or source.earliest_time() is not None)
        and (not request.ids_repeat or request.person in request.units)
    )


class _Variables(NamedTuple):
    """One request's numbers. Each is a copy of its column, which others may treat otherwise."""

    request: Request
    wanted: MomentsWanted
    # By the names of the copies: first the amounts, and then the covariates.
    columns: dict[str, str]

    @classmethod
    def of(cls, request: Request, source: EngineFrame, number: int) -> "_Variables":
        assert request.moments is not None
        names = [*request.amounts, *request.moments.covariates]
        columns = {f"v{number}_{i}": source.column_of[name] for i, name in enumerate(names)}
        return cls(request, request.moments, columns)

    @property
    def amounts(self) -> list[str]:
        return list(self.columns)[: len(self.request.amounts)]

    @property
    def outcome(self) -> str:
        return self.amounts[0]

    @property
    def filled_in(self) -> list[str]:
        """Those whose blanks are filled in."""
        return [k for k in self.columns if self.wanted.blank_is_zero or k not in self.amounts]

    @property
    def flags(self) -> dict[str, Any]:
        """What breaks a rule is kept apart, so that Python can refuse it or count it."""
        blank = {f"{k} blank": nw.col(k).is_null() for k in self.amounts if k not in self.filled_in}
        return blank | {f"{k} low": (nw.col(k) < 0).fill_null(False) for k in self.amounts[1:]}


def read(source: EngineFrame, requests: Sequence[Request]) -> list[Sheet] | None:
    """A sheet for each request, whose rows have the means of their people and their `spread`.

    The requests differ only in their numbers, and the source's own names them all. It returns None
    if they cannot share a query after all.
    """
    shared = source.request
    sets = [_Variables.of(each, source, number) for number, each in enumerate(requests)]
    head, _ = source.head()
    dropped, warnings = source.filter() if shared.where else ({}, [])
    copies = {name: column for own in sets for name, column in own.columns.items()}
    frame = source.as_numbers([*dict.fromkeys(copies.values())])
    frame = frame.with_columns(**{name: nw.col(column) for name, column in copies.items()})
    origins = _origins(frame, [*copies])
    frame, keys = _one_row_each(source, frame, sets, origins)
    table = collected(_sums(source, frame, keys, sets, origins))
    # A row that one outcome keeps apart from its unit would be missing from the others' totals.
    has_flags = any(table[flag].to_numpy().any() for own in sets for flag in own.flags)
    if shared.units and has_flags and len(sets) > 1:
        return None

    # A search of the whole frame for clusters would take far longer than the sums.
    suspects = [] if shared.units else [head.others[i] for i in profiles.suspects(head, shared)]
    found = [Profile(fields, head.named[shared.group]) for fields in suspects]
    ids = None
    if shared.person is not None and not shared.ids_repeat:
        ids = source.profile(source.column_of[shared.person])
    labels = [name for name in shared.names if source.column_of[name] in table.columns]
    people = table["people"].to_numpy().astype(np.int64)
    named = source.named_fields(table, labels)
    sheet = Sheet(named, head, lambda: found, dropped, people, warnings=warnings, ids=ids)
    return [_with_means(sheet, table, own, origins) for own in sets]


def _origins(frame: Any, variables: Sequence[str]) -> dict[str, float]:
    """Any value near the mean serves as an origin, so that large values do not cancel."""
    first = collected(frame.select(*variables).head(100))
    medians = {each: float(first[each].median() or 0) if len(first) else 0.0 for each in variables}
    return {each: 0.0 if np.isnan(value) else value for each, value in medians.items()}


def _with_means(sheet: Sheet, table: Any, own: _Variables, origins: dict[str, float]) -> Sheet:
    """One request's, from a sheet of the labels."""
    request = own.request
    means, spread = _centred(table, [*own.columns], sheet.frequency)
    named = {name: fields for name, fields in sheet.columns.items() if name in request.names}
    names = [*request.amounts, *own.wanted.covariates]
    for i, (name, each) in enumerate(zip(names, own.columns, strict=True)):
        values = means[:, i] + origins[each]
        # Rounding must not lift a mean of negative values to 0.
        for flag, most in ((f"{each} blank", np.nan), (f"{each} low", -1e-300)):
            if flag in table.columns:
                np.minimum(values, most, out=values, where=table[flag].to_numpy().astype(bool))
        named[name] = replace(fields_of(values, str(name)), places=Places("none"))
    groups = Spellings().column(labelled(named[request.group], MISSING_TEXTS))
    blanks = table[f"{own.outcome} filled"].to_numpy().astype(np.int64)
    dropped = dict(sheet.dropped)
    if filled := Tally.of(parts_by_group(groups, blanks), is_filled_in=True):
        dropped[_FILLED_IN] = filled
    strays = table["stray"].to_numpy() if request.units else np.zeros(len(means))
    spread = spread._replace(is_stray=strays.astype(bool))
    return replace(sheet, columns=named, dropped=dropped, spread=spread)


def _one_row_each(
    source: EngineFrame, frame: Any, sets: Sequence[_Variables], origins: dict[str, float]
) -> tuple[Any, list[str]]:
    """The frame with a row for each unit, and the columns that keep such rows apart."""
    request, column_of, time = source.request, source.column_of, source.earliest_time()
    flags = {name: flag for own in sets for name, flag in own.flags.items()}
    flags |= {} if time is None else source.flags_of_time(time)
    if not request.units:
        # Those with no time have a period of their own, and each key costs time.
        flags.pop("untimed", None)
    fills, counts = dict[str, Any](), dict[str, Any]()
    for own in sets:
        values = origins | dict.fromkeys(own.amounts, 0.0)
        fills |= {each: nw.col(each).fill_null(values[each]) for each in own.filled_in}
        blanks = [nw.col(each).is_null().cast(nw.Int32) for each in own.filled_in]
        counts[f"{own.outcome} filled"] = sum(blanks[1:], blanks[0]) if blanks else nw.lit(0)
    frame = frame.with_columns(**fills, **counts, **flags)
    places = list(dict.fromkeys(column_of[n] for n in (request.group, *sets[0].wanted.strata)))
    if request.units:
        summed = [*(each for own in sets for each in own.amounts), *counts]
        return _unit_totals(source, frame, places, [*flags], summed, origins)
    return frame, [*places, *flags]


def _unit_totals(
    source: EngineFrame,
    frame: Any,
    places: Sequence[str],
    flags: Sequence[str],
    amounts: Sequence[str],
    variables: Iterable[str],
) -> tuple[Any, list[str]]:
    """A unit is a stray if its least and its greatest group or stratum differ."""
    unit, time = source.column_of[source.request.units[0]], source.earliest_time()
    coded = [each for each in places if source.schema[each] in (nw.Categorical, nw.Enum)]
    blanks = {f"{each} unnamed": nw.col(each).is_null() for each in ("id", *places)}
    frame = source.with_clean_ids(unit, frame)
    frame = frame.with_columns(*(nw.col(each).cast(nw.String) for each in coded), **blanks)
    totals = [nw.col(*amounts).sum(), nw.len().alias("rows"), nw.col(*places).min()]
    totals += [nw.col(each).max().alias(f"{each} last") for each in places]
    totals += [nw.col(each).mean() for each in variables if each not in amounts]
    totals += [] if time is None else [nw.col(time).min()]
    units = frame.group_by("id", *blanks, *flags).agg(*totals)
    if frame.implementation.is_dask():
        # Dask's optimiser fails on a second grouping, unless it forgets the keys of the first.
        units = nw.from_native(units.to_native().map_partitions(copy))
    is_apart = nw.any_horizontal(*blanks, *flags, ignore_nulls=True)
    differ = (nw.col(each) != nw.col(f"{each} last") for each in places)
    units = units.with_columns(
        # One id stands for the rest, and is blank only where theirs are.
        nw.when(~nw.col("id unnamed")).then(1).alias(unit),
        stray=nw.any_horizontal(*differ, ignore_nulls=True) & ~is_apart,
        # What will be dropped is counted by its rows.
        people=nw.when(is_apart).then("rows").otherwise(1),
    )
    return units, [*places, *flags, unit, "stray"]


def _sums(
    source: EngineFrame,
    frame: Any,
    keys: Sequence[str],
    sets: Sequence[_Variables],
    origins: dict[str, float],
) -> Any:
    """By the keys and the period: the people, and their sums of powers about the origins."""
    values, terms = {each: nw.col(each) for each in origins}, dict[str, Any]()
    for own in sets:
        if own.wanted.bounds is not None:
            values[own.outcome] = values[own.outcome].clip(*own.wanted.bounds)
        gaps, outcome = {each: nw.col(each) for each in own.columns}, nw.col(own.outcome)
        terms |= {f"{each} sum": gap for each, gap in gaps.items()}
        terms |= {f"{a} {b}": gaps[a] * gaps[b] for a, b in combinations_with_replacement(gaps, 2)}
        terms[f"{own.outcome} cubes"] = outcome * outcome * outcome
    frame = frame.with_columns(values[each] - origin for each, origin in origins.items())
    people = nw.col("people").sum() if source.request.units else nw.len().alias("people")
    totals = [people, nw.col(*(f"{own.outcome} filled" for own in sets), *terms).sum()]
    if (time := source.earliest_time()) is not None:
        frame, keys = frame.with_columns(period=_period(source, time)), [*keys, "period"]
        totals.append(nw.col(time).min())
    return frame.with_columns(**terms).group_by(*keys).agg(*totals)


def _period(source: EngineFrame, time: str) -> Any:
    dtype, column = source.schema[time], nw.col(time)
    if not dtype.is_numeric():
        return column.dt.truncate("1d") if dtype == nw.Datetime else column
    low, high = collected(source.frame.select(low=column.min(), high=column.max())).row(0)
    width = period_width("number", float(high - low) if low is not None else 0.0)
    return (
        column if dtype.is_integer() and width <= 1 else (column.cast(nw.Float64) / width).floor()
    )


def _centred(table: Any, variables: Sequence[str], people: Any) -> tuple[Any, Spread]:
    """The means about the origins, and the sums of powers about the means."""

    def mean(name: str) -> Any:
        return table[name].to_numpy().astype(np.float64) / people

    means = np.column_stack([mean(f"{each} sum") for each in variables])
    products = np.empty((len(people), len(variables), len(variables)))
    for (i, a), (j, b) in combinations_with_replacement(enumerate(variables), 2):
        products[:, i, j] = products[:, j, i] = mean(f"{a} {b}") - means[:, i] * means[:, j]
    cubes = mean(f"{variables[0]} cubes") - 3 * means[:, 0] * products[:, 0, 0] - means[:, 0] ** 3
    flat = products.reshape(len(people), len(variables) ** 2)
    return means, Spread(flat * people[:, None], cubes * people)
