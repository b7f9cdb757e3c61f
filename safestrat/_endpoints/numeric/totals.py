"""Sums the rows of each unit that was randomised: a cluster, or a person with several rows."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.caveats import Reason
from ..._base.tallies import Tally
from ..._base.wording import PEOPLE
from ..._core.survival.risk_sets import round_to_digits
from ..._input.layout import Layout
from ..._input.rows import EVENTS, PRODUCTS, ROWS, Rows
from ..._input.sources.tally import identities_of
from ..units import CLUSTERS
from .rows import NumericRows

# Sums are rounded to this many digits, so that the order of their terms leaves no trace.
_DIGITS = 12
_MOST_NAMED = 5


def unit_totals(rows: Rows, layout: Layout) -> NumericRows:
    """A row for each unit, at the time of its first. A cluster's people are summed before it is."""
    if PRODUCTS in rows.measures and isinstance(rows, NumericRows):
        # An engine has summed them already.
        return rows
    totals = _as_numbers(rows.in_order(), layout)
    for role in layout.units:
        if role == "cluster" and layout.is_a_mean and "denominator" not in totals.measures:
            people = np.ones(len(totals)) if "id" in layout.units else totals.measures[ROWS]
            totals = replace(totals, measures={**totals.measures, "denominator": people})
        totals = _summed(_without_conflicts(totals, role, layout), role)
    return totals


def _as_numbers(rows: Rows, layout: Layout) -> NumericRows:
    """Whatever kind of outcome they had, their measures are then those of a number or a ratio."""
    numerator, denominator = layout.fraction(rows)
    measures = {
        "covariates": np.empty((len(rows), 0)),
        ROWS: np.ones(len(rows)),
        **{k: v for k, v in rows.measures.items() if k in ("covariates", EVENTS, PRODUCTS, ROWS)},
        "outcome": numerator,
        **({} if denominator is None else {"denominator": denominator}),
    }
    own: dict[str, Any] = {each.name: getattr(rows, each.name) for each in fields(Rows)}
    own["measures"] = measures
    return NumericRows(**own, titles=getattr(rows, "titles", ()))


def _numbered(rows: Rows, role: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each unit's first row, in order; and each row's unit."""
    identities = identities_of(rows.units[role])
    _, first, unit = np.unique(identities, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[unit]


def _without_conflicts(rows: NumericRows, role: str, layout: Layout) -> NumericRows:
    """A unit was randomised once, so it has one group and one stratum, and a person one cluster."""
    first, unit = _numbered(rows, role)
    places: dict[str, NDArray[Any]] = {"groups": rows.group, "strata": rows.stratum}
    if role != "cluster" and "cluster" in rows.units:
        places["clusters"] = identities_of(rows.units["cluster"])
    strays = {name: np.unique(unit[own != own[first][unit]]) for name, own in places.items()}
    ids, noun = rows.units[role], CLUSTERS if role == "cluster" else PEOPLE
    for name, found in strays.items():
        if len(found) and layout.conflicts == "error":
            names = ", ".join(ids.shown(row) for row in first[found[:_MOST_NAMED]])
            raise ValueError(
                f"by {ids.name}, {noun.counted(len(found))} {'is' if len(found) == 1 else 'are'} "
                f"in two or more {name}: {names}{' and others' * (len(found) > _MOST_NAMED)}. Mend "
                "the data, or leave them out by setting the option 'conflicts' to drop"
                + ". A stratum should be what was known at entry"
                * (name == "strata")
            )
    is_stray = np.isin(unit, np.concatenate(list(strays.values())))
    if not is_stray.any():
        return rows
    reason = Reason(f"conflict_of_{role}", f"dropped, of a {ids.name} in several groups or strata")
    out = rows.take(is_stray)
    parts = replace(out, people=out.measures[ROWS]).by_group()
    return replace(rows.take(~is_stray), remarks={**rows.remarks, reason: Tally.of(parts)})


def _summed(rows: NumericRows, role: str) -> NumericRows:
    """A unit's covariates are the means of its rows'. It is pending if any of them is."""
    first, unit = _numbered(rows, role)

    def total(terms: NDArray[Any]) -> NDArray[np.float64]:
        return np.bincount(unit, terms, len(first)).astype(np.float64)

    sums = {name: total(each) for name, each in rows.measures.items() if name != "covariates"}
    sums["covariates"] = np.empty((len(first), len(rows.titles)))
    for i, column in enumerate(rows.measures["covariates"].T):
        sums["covariates"][:, i] = total(column * rows.measures[ROWS]) / sums[ROWS]
    for each in sums.values():
        round_to_digits(each.reshape(-1), _DIGITS)
    return replace(
        rows.take(first),
        people=np.ones(len(first), np.int8),
        has_people=True,
        measures=dict(sorted(sums.items())),
        pending=None if rows.pending is None else total(rows.pending) > 0,
    )
