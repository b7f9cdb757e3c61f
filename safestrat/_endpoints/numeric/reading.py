"""Reads each row's number or ratio, and its covariates."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.by_index import combined, first_true
from ..._base.caveats import Reason
from ..._base.labels import in_order
from ..._base.wording import PEOPLE
from ..._input.coding import PENDING, ZERO
from ..._input.encoding import Exclusions
from ..._input.fields.column import Fields, Mask
from ..._input.fields.durations import seconds_of
from ..._input.fields.numbers import amounts_of, blanks_as_zeros, share_of_numbers
from ..._input.fields.spelling import Spellings, labelled, words_of
from ..._input.fields.times import Times
from ..._input.people import PeopleReader
from ..._input.rows import CUBES, PRODUCTS, Rows
from .rows import NumericRows

Floats = NDArray[np.float64]

_MOST_COLUMNS = 200
# A covariate with at least this share of numbers is meant to hold nothing else.
_MOSTLY_NUMBERS = 0.5
_SAMPLE = 2000
_MOST_BANDS = 10
# With more values than this that have no label, the labels only mark a few, as 90 for "90 or over".
_UNNAMED_FOR_EACH_LABEL = 3
_SPREAD = re.compile(r"(.* )?(sd|std|stdev|stddev|se|sem|stderr|var|variance|deviation)( .*)?")
_MEAN = re.compile(r"(.* )?(mean|avg|average)( .*)?")
_IF_NOT_ZERO = (
    "; or to pending, if the number is still to come. Set it to drop only for numbers that will "
    "never be known"
)
_MEANS_ARE_REFUSED = (
    "The exact test needs each person's own number. Export a row for each person, or for each "
    "value with its count; or make the outcome Means (--mean in the shell), which is approximate"
)


class Numbers(PeopleReader):
    def exclude(self, exclusions: Exclusions, time: Times | None) -> Mask | None:
        columns, is_pending = self.columns.measures, self.coding.missing == PENDING
        self.fields, self.notes = columns["outcome"], list[str]()
        self.amounts = {k: self._amounts(columns[k], exclusions.kept) for k in self.layout.amounts}
        for role, values in self.amounts.items() if not is_pending else ():
            exclusions.fill(columns[role], np.isnan(values), ZERO, role, advice=_IF_NOT_ZERO)
        if "denominator" in self.amounts:
            fields, is_negative = columns["denominator"], self.amounts["denominator"] < 0
            if (row := first_true(is_negative & exclusions.kept)) is not None:
                raise ValueError(
                    f"{fields.where(row)} is {fields.shown(row)}, but a denominator cannot be "
                    "negative"
                )
        if (spread := self.columns.spread) is not None and spread.is_stray.any():
            self._exclude_strays(spread.is_stray, exclusions)
        is_blank = np.any([np.isnan(each) for each in self.amounts.values()], axis=0)
        covariates = [fields for role, fields in columns.items() if role not in self.amounts]
        self.times = np.zeros(len(is_blank)) if time is None else time.keys
        self.design = [
            column for fields in covariates for column in self._columns_of(fields, exclusions)
        ]
        if len(self.design) > _MOST_COLUMNS:
            raise ValueError(
                f"the covariates make {len(self.design):,} columns, but the limit is "
                f"{_MOST_COLUMNS}"
            )
        return np.asarray(is_blank) if is_pending else None

    def _exclude_strays(self, is_stray: Mask, exclusions: Exclusions) -> None:
        """An engine has found these in several groups or strata."""
        if self.layout.conflicts == "error" and (is_stray & exclusions.kept).any():
            raise ValueError(
                f"by {self.layout.id}, two or more groups or strata share "
                f"{PEOPLE.counted(int(self.people[is_stray].sum()))}. Mend the data, or leave them "
                "out by setting the option 'conflicts' to drop"
            )
        exclusions.drop(is_stray, "conflict_of_id", "of a person in several groups or strata")

    def _amounts(self, fields: Fields, kept: Mask) -> Floats:
        """With NaN for a blank, and for a row that is not kept."""
        known, has_unit = amounts_of(fields.take(kept), self.coding.missing_texts, "seconds")
        if has_unit:
            self.notes.append(f"The durations in {fields.name} are counted in seconds.")
        if kept.all():
            return known
        values = np.full(len(fields), np.nan)
        values[kept] = known
        return values

    def measured(self, rows: Rows, kept: Mask) -> Rows:
        self._refuse_means(rows, kept)
        titles, columns = [title for title, _ in self.design], [each for _, each in self.design]
        if len(columns) == 1:
            covariates = columns[0][:, None]
        else:
            covariates = np.column_stack([np.empty((len(rows), 0)), *columns])
        measures = {**rows.measures, "covariates": np.ascontiguousarray(covariates)}
        rows = replace(rows, measures=measures, notes=tuple(self.notes))
        rows = NumericRows(**vars(rows), titles=tuple(titles))
        amounts = {role: blanks_as_zeros(values) for role, values in self.amounts.items()}
        if (spread := self.columns.spread) is None:
            return self.one_each(rows, kept, **amounts)
        amounts |= {PRODUCTS: spread.products, CUBES: spread.cubes}
        measures = {role: values[kept] for role, values in amounts.items()}
        return replace(rows, measures={**measures, **rows.measures}, units={})

    def _refuse_means(self, rows: Rows, kept: Mask) -> None:
        """Such rows come one for each time, stratum and group."""
        has_spread = any(_SPREAD.fullmatch(words_of(each.name)) for each in self.columns.others)
        is_mean = bool(_MEAN.fullmatch(words_of(self.fields.name)))
        has_counts = self.columns.count is not None and len(rows) > 1 and rows.people.min() > 1
        if not (has_counts or has_spread) or len(rows) < 2 or rows.units or self.columns.spread:
            return
        ranks = np.unique(self.times[kept], return_inverse=True)[1]
        is_one_each = combined(ranks, rows.stratum, rows.group).max() + 1 == len(rows)
        is_tabulated = is_one_each and 2 * (ranks.max() + 1) <= len(rows)
        if (is_tabulated and (has_counts or is_mean)) or (has_spread and is_mean and has_counts):
            raise ValueError(
                f"each row seems to hold the mean {self.fields.name} of several people. "
                f"{_MEANS_ARE_REFUSED}"
            )

    def _columns_of(self, fields: Fields, exclusions: Exclusions) -> Iterator[tuple[str, Floats]]:
        """For the rows that are kept. If any are blank, a further column marks them."""
        kept, texts = exclusions.kept, self.coding.missing_texts
        fields, is_blank = fields.take(kept), np.zeros(len(kept), bool)
        if (values := _as_numbers(fields, texts)) is not None:
            is_blank[kept] = np.isnan(values)
            yield fields.name, _filled(values, self.times if kept.all() else self.times[kept])
        else:
            column = Spellings().column(labelled(fields, texts))
            levels = in_order(column.present())
            if len(levels) > _MOST_COLUMNS:
                raise ValueError(
                    f"the covariate {checks.shown(fields.name)} has {len(levels):,} categories, "
                    f"but the limit is {_MOST_COLUMNS}; is it an id or a date?"
                )
            is_blank[kept], codes = column.missing(), column.indexes_in(levels)
            yield from (
                (fields.name, (codes == level).astype(float)) for level in range(len(levels))
            )
        if is_blank.any():
            exclusions.note(
                is_blank,
                Reason("covariate_filled_in", f"with no {fields.name}, which was filled in"),
            )
            yield fields.name, is_blank[kept].astype(float)


def _as_numbers(fields: Fields, missing_texts: Collection[str]) -> Floats | None:
    """A covariate's numbers; None if it holds categories."""
    if fields.is_ordered:
        return None
    sample = labelled(fields.first(_SAMPLE), missing_texts, by_name=False)
    if names := fields.value_labels:
        unnamed = set(labelled(fields, missing_texts, by_name=False).present()) - set(names)
        if len(unnamed) <= _UNNAMED_FOR_EACH_LABEL * len(names):
            return None
    if share_of_numbers(sample) > _MOSTLY_NUMBERS or not sample.present():
        return amounts_of(fields, missing_texts, "seconds")[0]
    # Bands such as "3 months" and "over a year" are categories.
    is_worded = isinstance(fields.values[0], str | bytes) and ":" not in str(sample.present()[0])
    if is_worded and len(sample.present()) <= _MOST_BANDS:
        return None
    with suppress(ValueError):
        return seconds_of(fields, missing_texts)
    return None


def _filled(values: Floats, times: NDArray[Any]) -> Floats:
    """With the median of the first that were known, which later records cannot change."""
    is_known = ~np.isnan(values)
    if is_known.all() or not is_known.any():
        return blanks_as_zeros(values)
    first = values[is_known & (times == times[is_known].min())]
    return np.where(is_known, values, np.median(first))
