"""One query in a lazy frame's own engine, for the means, squares and products of its numbers.

Only a row for each stratum, period and group reaches Python, however many people there are.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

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
from .request import Sheet, Spread
from .tally import Profile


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


def read(source: EngineFrame) -> Sheet:
    """Each row of the sheet has the means of its people, and their `spread`."""
    request, column_of = source.request, source.column_of
    assert request.moments is not None
    head, _ = source.head()
    dropped, warnings = source.filter() if request.where else ({}, [])
    amounts = [column_of[name] for name in request.amounts]
    variables = [*amounts, *(column_of[name] for name in request.moments.covariates)]
    frame = source.as_numbers(variables)
    # Any value near the mean serves as an origin, so that large values do not cancel.
    first = collected(frame.select(*variables).head(100))
    origins = {each: float(first[each].median() or 0) if len(first) else 0.0 for each in variables}
    origins = {each: 0.0 if np.isnan(value) else value for each, value in origins.items()}
    frame, keys = _one_row_each(source, frame, amounts, origins)
    table = collected(_sums(source, frame, keys, origins))

    people = table["people"].to_numpy().astype(np.int64)
    means, spread = _centred(table, variables, people)
    labels = [name for name in request.names if column_of[name] in table.columns]
    named = source.named_fields(table, labels)
    for i, name in enumerate([*request.amounts, *request.moments.covariates]):
        values = means[:, i] + origins[variables[i]]
        for flag, value in (("blank", np.nan), ("low", -1.0)):
            if (key := f"{variables[i]} {flag}") in keys:
                values[table[key].to_numpy().astype(bool)] = value
        named[name] = replace(fields_of(values, str(name)), places=Places("none"))
    groups = Spellings().column(labelled(named[request.group], MISSING_TEXTS))
    filled = Tally.of(
        parts_by_group(groups, table["filled"].to_numpy().astype(np.int64)), is_filled_in=True
    )
    if filled:
        dropped[Reason("filled_in", "with a blank number or covariate, which was filled in")] = (
            filled
        )
    strays = (
        table["stray"].to_numpy().astype(bool) if "stray" in keys else np.zeros(len(people), bool)
    )
    # A search of the whole frame for clusters would take far longer than the sums.
    suspects = [] if request.units else [head.others[i] for i in profiles.suspects(head, request)]
    found = [Profile(fields, head.named[request.group]) for fields in suspects]
    ids = None
    if request.person is not None and not request.ids_repeat:
        ids = source.profile(column_of[request.person])
    sheet = Sheet(named, head, lambda: found, dropped, people, warnings=warnings, ids=ids)
    return replace(sheet, spread=spread._replace(is_stray=strays))


def _one_row_each(
    source: EngineFrame, frame: Any, amounts: Sequence[str], origins: dict[str, float]
) -> tuple[Any, list[str]]:
    """The frame with a row for each unit, and the columns that keep such rows apart.

    What breaks a rule is kept apart too, so that Python can refuse it or count it.
    """
    request, column_of, time = source.request, source.column_of, source.earliest_time()
    assert request.moments is not None
    fills = {each: origin for each, origin in origins.items() if each not in amounts}
    fills |= dict.fromkeys(amounts if request.moments.blank_is_zero else (), 0.0)
    flags = {f"{each} blank": nw.col(each).is_null() for each in amounts if each not in fills}
    flags |= {f"{each} low": (nw.col(each) < 0).fill_null(False) for each in amounts[1:]}
    flags |= {} if time is None else source.flags_of_time(time)
    if not request.units:
        # Those with no time have a period of their own, and each key costs time.
        flags.pop("untimed", None)
    blanks = [nw.col(each).is_null().cast(nw.Int32) for each in fills]
    frame = frame.with_columns(
        *(nw.col(each).fill_null(value) for each, value in fills.items()),
        filled=sum(blanks[1:], blanks[0]) if blanks else nw.lit(0),
        **flags,
    )
    places = list(dict.fromkeys(column_of[n] for n in (request.group, *request.moments.strata)))
    if request.units:
        return _unit_totals(source, frame, places, [*flags], amounts, origins)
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
    totals = [nw.col(*amounts, "filled").sum(), nw.len().alias("rows"), nw.col(*places).min()]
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


def _sums(source: EngineFrame, frame: Any, keys: Sequence[str], origins: dict[str, float]) -> Any:
    """By the keys and the period: the people, and their sums of powers about the origins."""
    moments, time, outcome = source.request.moments, source.earliest_time(), next(iter(origins))
    if moments is not None and moments.bounds is not None:
        frame = frame.with_columns(nw.col(outcome).clip(*moments.bounds))
    frame = frame.with_columns(nw.col(each) - origin for each, origin in origins.items())
    gaps = {each: nw.col(each) for each in origins}
    terms = {f"{each} sum": gap for each, gap in gaps.items()}
    terms |= {f"{a} {b}": gaps[a] * gaps[b] for a, b in combinations_with_replacement(gaps, 2)}
    terms["cubes"] = gaps[outcome] * gaps[outcome] * gaps[outcome]
    people = nw.col("people").sum() if source.request.units else nw.len().alias("people")
    totals = [people, nw.col("filled", *terms).sum()]
    if time is not None:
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
    cubes = mean("cubes") - 3 * means[:, 0] * products[:, 0, 0] - means[:, 0] ** 3
    flat = products.reshape(len(people), len(variables) ** 2)
    return means, Spread(flat * people[:, None], cubes * people)
