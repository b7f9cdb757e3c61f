"""Values on their way to and from R.

Every vector travels as raw bytes with a tag. reticulate's own conversions lose NA, depend on the
locale, and in older versions cannot read NumPy 2 at all.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.labels import as_label
from .._input.fields.arrays import as_vector, fields_of
from .._input.fields.column import Fields, Places

# In seconds. R's infinite dates become this, which is refused as a time.
_ENDLESS = 1e12


class Frame(dict[str, Any]):
    """Columns that R receives as a data frame."""


class Count(NamedTuple):
    """The numbers from 1 to `length`, which R can make for itself."""

    length: int


def decode(value: Any) -> Any:
    """Numbers become an array, texts and labelled values Fields, and a list with names a dict."""
    if value is None:
        return None
    kind, data = value["kind"], value["data"]
    if kind == "list":
        items = [decode(item) for item in data]
        names = decode(value["names"])
        return items if names is None else dict(zip(plain(names), items, strict=True))
    if kind == "raw":
        return data
    vector = _text(value) if kind == "text" else np.frombuffer(data, _TYPES[kind])
    if kind == "time":
        vector = _microseconds(np.clip(vector, -_ENDLESS, _ENDLESS)).view("datetime64[us]")
        if "zone" in value:
            return replace(fields_of(vector, ""), zone=simplified(decode(value["zone"])))
    if kind == "duration":
        return vector if np.isinf(vector).any() else _microseconds(vector)
    if "labels" not in value:
        return vector
    labels = decode(value["labels"])
    names = dict(zip(map(as_label, plain(labels["codes"])), plain(labels["names"]), strict=True))
    names.pop(None, None)
    return replace(fields_of(vector, ""), value_labels=names)


_TYPES: dict[str, Any] = {
    **dict.fromkeys(["double", "time", "duration"], np.float64),
    "integer": np.int32,
    "logical": np.bool_,
}


def _microseconds(seconds: Any) -> Any:
    """With NaT for NA. R's own NA is a NaN on which arithmetic would warn."""
    return np.rint(np.where(np.isnan(seconds), np.nan, seconds) * 1e6).astype("timedelta64[us]")


def _text(value: Any) -> Any:
    """The fields of an R factor, or of text that R has coded as one."""
    levels = bytes(value["levels"]).decode(errors="backslashreplace").split(chr(0))[:-1]
    codes = np.frombuffer(value["data"], np.int32) - 1
    return Fields("", codes, Places(), levels, is_ordered=value["isOrdered"])


def plain(vector: Any) -> list[Any]:
    """An R vector as a list."""
    return list(as_vector(vector, "a setting").tolist())


def simplified(value: Any) -> Any:
    """As a setting: R has no scalars, so a vector of one becomes one."""
    if isinstance(value, dict):
        return {name: simplified(item) for name, item in value.items()}
    if isinstance(value, list):
        return [simplified(item) for item in value]
    if not isinstance(value, Fields | np.ndarray):
        return value
    items = plain(value)
    return items[0] if len(items) == 1 else items


def encode(value: Any) -> Any:
    """A result in the form that wire.R decodes."""
    if value is None:
        return None
    if isinstance(value, dict):
        kind = "frame" if isinstance(value, Frame) else "list"
        return {"kind": kind, "names": encode(list(value)), "data": [*map(encode, value.values())]}
    if isinstance(value, Count):
        return {"kind": "count", "length": value.length}
    if isinstance(value, bytes):
        return {"kind": "raw", "data": bytearray(value)}
    values = value if isinstance(value, list | tuple | np.ndarray) else [value]
    if isinstance(values, np.ndarray) and values.dtype != object:
        doubles = values.astype(np.float64, copy=False)
        has_nan = bool(np.isnan(doubles).any())
        return {"kind": "double", "data": bytearray(doubles.data), "hasNaN": has_nan}
    if all(isinstance(item, str) for item in values):
        texts = "".join(item.replace("\0", "\\x00") + "\0" for item in values)
        data = bytearray(texts.encode(errors="backslashreplace"))
        return {"kind": "text", "data": data, "length": len(values)}
    numbers = encode(np.array([math.nan if item is None else item for item in values], float))
    return {**numbers, "kind": "logical"} if isinstance(values[0], bool) else numbers
