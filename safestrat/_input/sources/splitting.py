"""Splits a stretch of a text file into fields all at once, if nothing in it needs a closer look."""

from collections.abc import Sequence

import numpy as np

from ..._core.text.fields import Lines
from ..fields.texts import Texts

LONGEST_FIELD = 64
# The core counts bytes in 32 bits.
_LONGEST_STRETCH = 2**30


def split(chunk: bytes, delimiter: str, width: int, positions: Sequence[int]) -> list[Texts] | None:
    """The fields at these positions. None unless the chunk ends with a line end, every line has
    `width` fields, and any quotes just wrap a field with none inside."""
    if len(chunk) > _LONGEST_STRETCH:
        return None
    lines = Lines(chunk, ord(delimiter), width, np.empty(len(chunk), np.int32))
    lengths = [max(lines.longest(position), 1) for position in positions]
    if not lines.count or max(lengths) > LONGEST_FIELD:
        return None
    columns = [np.zeros(lines.count, f"S{length}") for length in lengths]
    for position, texts in zip(positions, columns, strict=True):
        lines.copy(position, texts)
    return columns
