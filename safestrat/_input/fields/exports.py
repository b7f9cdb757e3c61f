"""One value as different programs export it: True as 1, 0.1 as a float32, a time in UTC."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import UTC, datetime

import numpy as np

from ..._base.labels import Label
from .spelling import key_of, truth_of

# Between the parts of a stratum that several columns make.
JOINT = " / "

_DECIMAL = re.compile(r"[-+]?\d+([.,]\d+)?(e[-+]?\d+)?", re.ASCII)
_LARGEST_SINGLE = 1e38


def value_of(label: Label) -> object:
    """What all exports of a value share."""
    text = str(key_of(label))
    if JOINT in text:
        return tuple(map(value_of, text.split(JOINT)))
    if (truth := truth_of(label)) is not None:
        return float(truth)
    if _DECIMAL.fullmatch(text):
        number = float(text.replace(",", "."))
        is_fraction = abs(number) < _LARGEST_SINGLE and not number.is_integer()
        return float(np.float32(number)) if is_fraction else number
    try:
        moment = datetime.fromisoformat(text.upper())
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return text


def as_before(labels: Sequence[Label], known: Collection[Label]) -> list[Label]:
    """Each label; or, if it is new, the one known label with its value that has gone."""
    gone = set(known) - set(labels)
    if not gone:
        return list(labels)
    old = {value_of(label): label for label in gone}
    new = {label: value_of(label) for label in set(labels) - set(known)}
    uses = Counter([*map(value_of, gone), *new.values()])
    renamed = {
        label: old[value] for label, value in new.items() if value in old and uses[value] == 2
    }
    return [renamed.get(label, label) for label in labels]
