"""Which fields are missing, and which spellings are one label."""

import re
import string
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import labels
from ..._base.by_index import looked_up
from ..._base.labels import Label
from .column import Column, Fields

# Statistical packages, databases and spreadsheets write these for a value that is not there.
MISSING_TEXTS = (
    *("NA", "N/A", "NaN", "NULL", ".", "<NA>", "NaT", "\\N"),
    *("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#GETTING_DATA", "#ERROR!"),
    *(f".{letter}" for letter in string.ascii_lowercase + "_"),
)
# A reader's mark for a field with an error, such as #REF!. It is missing, like a blank.
ERROR = "#\0"

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
# 1.0 and 1,00 are 1. With exactly three zeros it could as well be a thousand.
_WHOLE = re.compile(r"\+?(-?(?:0|[1-9]\d{0,17}))(?:[.,](?!000$)0+)?", re.ASCII)
_TRUTH: dict[Label | None, bool] = {
    **dict.fromkeys([1, "true", "t", "yes", "y"], True),
    **dict.fromkeys([0, "false", "f", "no", "n"], False),
}


def cleaned(text: str) -> str:
    """Without stray spaces, and with one spelling of each accented letter."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def folded(text: str) -> str:
    """Cleaned, and in lower case."""
    return cleaned(text).casefold()


def outline_of(label: Label) -> str:
    """What labels share that look alike, but are not sure enough to be merged."""
    return folded(unicodedata.normalize("NFKC", str(label))).strip(".,;:")


def words_of(title: str) -> str:
    """A column's title in lower case, with a space for each run of punctuation."""
    return " ".join(re.findall(r"[^\W_]+", folded(title)))


def tidied(label: Label) -> Label:
    """Whole numbers as numbers, so that they sort as numbers, and dates in one form."""
    if not isinstance(label, str):
        return label
    text = cleaned(label)
    whole = _WHOLE.fullmatch(text)
    return int(whole[1]) if whole else labels.plain_date(text)


def key_of(label: Label) -> Label:
    """What all spellings of a label share."""
    label = tidied(label)
    return label.casefold() if isinstance(label, str) else label if label % 1 == 0 else str(label)


def truth_of(value: Label | None) -> bool | None:
    """What 1, 0, yes, no, TRUE and the like mean; None for any other value."""
    key = None if value is None else key_of(value)
    if isinstance(key, str) and re.fullmatch(r"[01]([.,]0+)?(e[-+]?0+)?", key):
        key = int(key[0])
    return _TRUTH.get(key)


def missing_marks(missing_texts: Collection[str]) -> set[str]:
    """Folded."""
    return {"", ERROR, *map(folded, missing_texts)}


def are_missing(texts: NDArray[np.bytes_], missing_texts: Collection[str]) -> NDArray[np.bool_]:
    """For an array of texts, which are blank or exactly one of the missing texts."""
    marks = np.array([text.encode() for text in ("", *missing_texts)])
    could_start = np.zeros(256, dtype=bool)
    could_start[marks.view(np.uint8)[:: marks.itemsize]] = True
    result = looked_up(could_start, texts.view(np.uint8)[:: texts.itemsize])
    result[result] = np.isin(texts[result], marks)
    return result


def labelled(
    fields: Fields, missing_texts: Collection[str] = (), *, by_name: bool = True
) -> Column:
    """Each field's label as it is written. Nulls, blanks and the missing texts are None.

    Unless `by_name` is False, a code that has a value label is replaced by it.
    """
    fields, marks = fields.distinct(), missing_marks(missing_texts)
    names = _names_apart(fields, marks) if by_name and fields.value_labels else {}

    def label(value: Any) -> Label | None:
        result = labels.as_label(in_zone(value, fields.zone) if fields.zone else value)
        result = names.get(result, result)
        return None if isinstance(result, str) and folded(result) in marks else result

    return Column(fields.name, fields.codes, fields.places, [*map(label, fields.values), None])


def _names_apart(fields: Fields, marks: set[str]) -> Mapping[Any, str]:
    """The value labels of the codes that occur. Two that are alike get their codes: "Other (8)"."""
    codes = {labels.as_label(fields.values[code]) for code in np.unique(fields.codes) if code >= 0}
    names = {code: name for code, name in fields.value_labels.items() if code in codes}
    uses = Counter(folded(name) for name in names.values() if folded(name) not in marks)
    return {
        code: f"{name} ({code})" if uses[folded(name)] > 1 else name for code, name in names.items()
    }


def in_zone(moment: np.datetime64, zone: str) -> Any:
    """A time in UTC as the local time of a zone; unchanged if the zone is not known."""
    from zoneinfo import ZoneInfo

    utc = moment.astype("datetime64[us]").astype(datetime).replace(tzinfo=UTC)
    try:
        offset = re.fullmatch(r"(?:UTC)?([-+]\d\d:\d\d)", zone)
        local = datetime.fromisoformat(f"2000-01-01T00:00{offset[1]}").tzinfo if offset else None
        return utc.astimezone(local or ZoneInfo(zone))
    except (KeyError, ValueError, OSError):
        return utc


class Spellings:
    """Gives every way to write a value the same label: the first that it met."""

    def __init__(
        self, known: Iterable[Label] = (), *, is_binary: bool = False, is_cased: bool = False
    ) -> None:
        """Known labels stay as they are. In a binary column, yes, TRUE and 1 are one value too."""
        self._is_binary, self._is_cased = is_binary, is_cased
        self._known = {label: label for label in known}
        self._labels = {self._key(label): label for label in reversed(self._known)}

    def _key(self, label: Label) -> Label:
        """What the spellings that count as one value share."""
        if self._is_cased:
            return tidied(label)
        truth = truth_of(label) if self._is_binary else None
        return key_of(label) if truth is None else truth

    def label(self, value: Label) -> Label:
        """The label for this spelling, which is remembered if it is new."""
        if value in self._known:
            return self._known[value]
        return self._labels.setdefault(self._key(value), tidied(value))

    def column(self, column: Column) -> Column:
        """The same column, with one label for each value."""
        values = [None if value is None else self.label(value) for value in column.values]
        return Column(column.name, column.codes, column.places, values)
