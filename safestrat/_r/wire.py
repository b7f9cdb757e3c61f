"""Values on their way to and from R.

Every vector travels as raw bytes with a tag. reticulate's own conversions lose NA, depend on the
locale, and in older versions cannot read NumPy 2 at all.
"""

import math
from typing import Any

import numpy as np

from .._data.column import Column


class Frame(dict[str, Any]):
    """Columns that R receives as a data frame."""


def decode(value: Any) -> Any:
    """Numbers become an array, texts a Column, and a list with names a dict."""
    if value is None:
        return None
    kind, data = value["kind"], value["data"]
    if kind == "list":
        items = [decode(item) for item in data]
        names = decode(value["names"])
        return items if names is None else dict(zip(plain(names), items, strict=True))
    if kind == "text":
        levels = bytes(value["levels"]).decode(errors="backslashreplace").split("\0")[:-1]
        return Column("", [None, *levels], np.frombuffer(data, np.int32))
    return data if kind == "raw" else np.frombuffer(data, _TYPES[kind])


_TYPES = {"double": np.float64, "integer": np.int32, "logical": np.bool_}


def plain(vector: Any) -> list[Any]:
    if isinstance(vector, Column):
        return [vector.values[code] for code in vector.codes.tolist()]
    return list(vector.tolist() if isinstance(vector, np.ndarray) else vector)


def simplified(value: Any) -> Any:
    """As a setting: R has no scalars, so a vector of one becomes one."""
    if isinstance(value, dict):
        return {name: simplified(item) for name, item in value.items()}
    if isinstance(value, list):
        return [simplified(item) for item in value]
    if not isinstance(value, Column | np.ndarray):
        return value
    items = plain(value)
    return items[0] if len(items) == 1 else items


def encode(value: Any) -> Any:
    if value is None:
        return None
    if isinstance(value, dict):
        kind = "frame" if isinstance(value, Frame) else "list"
        return {"kind": kind, "names": encode(list(value)), "data": [*map(encode, value.values())]}
    if isinstance(value, bytes):
        return {"kind": "raw", "data": bytearray(value)}
    values = value if isinstance(value, list | tuple | np.ndarray) else [value]
    if isinstance(values, np.ndarray) and values.dtype != object:
        return {"kind": "double", "data": bytearray(values.astype(np.float64, copy=False).data)}
    if all(isinstance(item, str) for item in values):
        texts = "".join(item.replace("\0", "\\x00") + "\0" for item in values)
        data = bytearray(texts.encode(errors="backslashreplace"))
        return {"kind": "text", "data": data, "length": len(values)}
    numbers = encode(np.array([math.nan if item is None else item for item in values], float))
    return {**numbers, "kind": "logical"} if isinstance(values[0], bool) else numbers
