"""ISO timestamps and whole numbers, read from an array of text all at once."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.threads import in_slices
from ..._core.text.digits import FIELDS, read_form
from .texts import Texts

_FORM = re.compile(
    rb"(?P<number>\d{1,18})|(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)"
    rb"(?:[T ](?P<hour>\d\d):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.(?P<fraction>\d{1,6})\d*)?)?"
    rb"(?P<zone>Z| UTC| ?(?P<sign>[-+])(?P<east>\d\d)(?::?(?P<east_minutes>\d\d))?)?)?"
)
_MOST_FORMS = 40
_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


def read_at_once(texts: Texts) -> NDArray[Any] | None:
    """Whole numbers, or times in UTC; None unless every text is of one of these plain kinds."""
    texts, values = np.ascontiguousarray(texts), np.empty(len(texts), np.int64)
    kinds = set[str]().union(*in_slices(lambda rows: _read(texts[rows], values[rows]), len(texts)))
    if kinds == {"number"}:
        return values
    return values.view("datetime64[us]") if kinds in ({"zoned"}, {"local"}) else None


def _read(texts: Texts, values: NDArray[np.int64]) -> set[str]:
    """Fills the values, form by form. Returns the kinds of text that there are."""
    is_read, kinds = np.zeros(len(texts), bool), set[str]()
    for _ in range(_MOST_FORMS):
        if is_read.all():
            return kinds
        form = bytes(texts[is_read.argmin()]).translate(_AS_ZEROS)
        if (match := _FORM.fullmatch(form)) is None:
            break
        spans, sign = [match.span(name) for name in FIELDS], -1 if match["sign"] == b"-" else 1
        if not read_form(texts, np.array([form], texts.dtype), spans, sign, values, is_read):
            break
        kinds.add("number" if match["number"] else "zoned" if match["zone"] else "local")
    return {"other"}
