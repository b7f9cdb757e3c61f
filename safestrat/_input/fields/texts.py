"""Long columns of text, as arrays of UTF-8."""

import numpy as np
from numpy.typing import NDArray

from ..._core.text.fields import hash_texts, number_hashes

Texts = NDArray[np.bytes_]


def hashed(texts: Texts) -> NDArray[np.uint64]:
    """A 64-bit number for each text, which equal texts share."""
    hashes = np.empty(len(texts), np.uint64)
    hash_texts(np.ascontiguousarray(texts), hashes)
    return hashes


def distinct(texts: Texts, most: int) -> tuple[Texts, NDArray[np.int32]] | None:
    """The distinct texts in the order that they come, and each row's position among them. None if
    there are more than `most`."""
    codes, firsts = np.empty(len(texts), np.int32), np.empty(most, np.int32)
    slots = np.zeros(2 << most.bit_length(), np.int32)
    count = number_hashes(hashed(texts), codes, firsts, slots)
    return None if count is None else (texts[firsts[:count]], codes)
