"""A column of any data frame library, through Narwhals."""

import sys
from dataclasses import replace
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from .column import Column, Fields, Places, fields_of_array

_LONG = 5000


def fields_of_series(native: Any, name: str) -> Fields:
    series = nw.from_native(_as_series(native), series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        array = np.asarray(native)
        if array.ndim != 1:
            raise ValueError(f"{name} must have one dimension, but has shape {array.shape}")
        return fields_of_array(array, name)
    dtype, zone = series.dtype, None
    if isinstance(dtype, nw.Datetime) and (zone := dtype.time_zone):
        series = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    nulls = series.is_null().to_numpy() if series.null_count() else None
    filled = series if nulls is None else series.drop_nulls()
    # As an array, categories can turn into their codes, and decimals into floats.
    is_plain = dtype.is_integer() or dtype.is_float() or dtype.is_temporal()
    is_plain &= dtype not in (nw.Int128, nw.UInt128)
    if len(filled) > _LONG and dtype in (nw.String, nw.Categorical):
        fields = _factorised(filled, name)
    elif is_plain or dtype in (nw.Boolean, nw.String):
        fields = replace(fields_of_array(np.asarray(filled.to_numpy()), name), zone=zone)
    else:
        fields = _one_by_one(filled, name)
    if nulls is not None:
        codes = np.full(len(series), -1, np.int32)
        codes[~nulls] = fields.codes
        fields = replace(fields, codes=codes)
    if isinstance(dtype, nw.Enum):
        return in_declared_order(fields, list(dtype.categories))
    if dtype == nw.Categorical and nw.is_ordered_categorical(series):
        return in_declared_order(fields, series.cat.get_categories().to_list())
    return fields


def _one_by_one(series: Any, name: str) -> Fields:
    return fields_of_array(np.fromiter(series.to_list(), dtype=object, count=len(series)), name)


def _factorised(series: Any, name: str) -> Fields:
    """By the series' own library, which need not make an object of every label."""
    if series.implementation.is_pandas_like():
        if series.to_native().dtype == object:
            return _one_by_one(series, name)
        codes, values = series.to_native().factorize()
        return Fields(name, codes.astype(np.int32), Places(), values.tolist())
    if series.implementation.is_pyarrow() and series.dtype != nw.String:
        return _one_by_one(series, name)
    series = series.cast(nw.String)
    values = series.unique(maintain_order=True).to_list()
    codes = series.replace_strict(values, list(range(len(values))), return_dtype=nw.Int32)
    return Fields(name, codes.to_numpy(), Places(), values)


def in_declared_order(fields: Fields, categories: list[Any]) -> Fields:
    """The same fields, with codes that follow the order of the categories."""
    fields = fields.distinct()
    codes = Column(fields.name, fields.codes, Places(), [*fields.values, None]).indexes_in(
        categories
    )
    return replace(fields, codes=codes, values=categories, is_ordered=True)


def _as_series(native: Any) -> Any:
    """Narwhals knows each library's column, but not the arrays and indexes that go into one."""
    if isinstance(native, nw.Series):
        native = native.to_native()
    pandas, arrow = sys.modules.get("pandas"), sys.modules.get("pyarrow")
    # Only a pandas column that Arrow backs has this.
    arrow_type = getattr(getattr(native, "dtype", None), "pyarrow_dtype", None)
    if arrow and arrow.types.is_dictionary(arrow_type or arrow.null()):
        native = arrow.array(native)
    if arrow and isinstance(native, arrow.Array):
        return arrow.chunked_array([native])
    if pandas and isinstance(native, pandas.Index | pandas.api.extensions.ExtensionArray):
        return pandas.Series(native.to_flat_index() if hasattr(native, "levels") else native)
    return native
