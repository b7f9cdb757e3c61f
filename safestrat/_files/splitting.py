"""Splits a stretch of a text file into cells all at once, if nothing in it needs a closer look."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Texts = NDArray[np.bytes_]
LONGEST_CELL = 64
_START = 2000

_NEWLINE, _RETURN, _QUOTE = b'\n\r"'
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def split(chunk: bytes, delimiter: str, width: int, positions: Sequence[int]) -> list[Texts] | None:
    """The cells at these positions. The chunk ends with a line end.

    None unless every line has `width` cells, and any quotes just wrap a cell with none inside.
    """
    letters = np.frombuffer(chunk + bytes(LONGEST_CELL), np.uint8)
    is_newline = letters == _NEWLINE
    ends = np.flatnonzero(is_newline | (letters == ord(delimiter))).astype(np.int32)
    rows = np.count_nonzero(is_newline)
    if (
        len(ends) != rows * width
        or not is_newline[ends[width - 1 :: width]].all()
        or b"\0" in chunk
    ):
        return None
    starts = np.append(np.int32(0), ends[:-1] + 1)
    if b"\r" in chunk:
        has_return = letters[ends[width - 1 :: width] - 1] == _RETURN
        if np.count_nonzero(has_return) != chunk.count(b"\r"):
            return None
        ends[width - 1 :: width] -= has_return
    if b'"' in chunk:
        is_quoted = (
            (letters[starts] == _QUOTE) & (letters[ends - 1] == _QUOTE) & (ends - starts > 1)
        )
        if 2 * np.count_nonzero(is_quoted) != chunk.count(b'"'):
            return None
        starts, ends = starts + is_quoted, ends - is_quoted
    columns = []
    for position in positions:
        first = starts[position::width]
        lengths = ends[position::width] - first
        longest = max(int(lengths.max()), 1)
        if longest > LONGEST_CELL:
            return None
        # A text of that length starts at every byte.
        everywhere: Texts = np.ndarray(len(chunk), f"S{longest}", letters, strides=(1,))
        cells = everywhere[first]
        if lengths.min() < longest:
            masks = np.tri(longest + 1, longest, -1, np.uint8).view(f"S{longest}")[:, 0]
            np.multiply(
                cells.view(np.uint8), masks[lengths].view(np.uint8), out=cells.view(np.uint8)
            )
        columns.append(cells)
    return columns


def hashed(texts: Texts) -> NDArray[np.uint64]:
    """Texts of up to 8 bytes never share a hash, and longer ones only by a chance of 2^-63."""
    words = texts.astype(f"S{-(-texts.itemsize // 8) * 8}").view(np.uint64).reshape(len(texts), -1)
    result = np.zeros(len(texts), np.uint64)
    for word in words.T:
        result = (result ^ word) * _MULTIPLIER
        result ^= result >> np.uint64(29)
    return result


def distinct(texts: Texts) -> tuple[Texts, NDArray[np.intp]]:
    """The distinct texts in the order that they come, and each row's position among them."""
    keys = hashed(texts)
    # The first rows usually hold them all.
    for start in (keys[:_START], keys):
        known, first = np.unique(start, return_index=True)
        codes = np.minimum(np.searchsorted(known, keys), len(known) - 1)
        if np.array_equal(known[codes], keys):
            break
    order = np.argsort(first)
    return texts[first[order]], np.argsort(order)[codes]
