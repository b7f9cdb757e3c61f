"""One column of a file, and the numbers of its lines, as they grow stretch by stretch."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..fields.column import Fields, Places, factorised
from ..fields.texts import Texts
from .splitting import LONGEST_FIELD

_GROWTH = 8


class GatheredColumn:
    """Each distinct text is kept once. Where nearly all differ, the rows' own texts are kept."""

    def __init__(self) -> None:
        self.index: dict[str, int] = {}
        self._codes: list[NDArray[np.int32]] = [np.zeros(0, np.int32)]
        # With room to spare, which takes no memory until it is written to.
        self._texts: Texts | None = None
        self._rows = 0

    def add(self, texts: list[str], codes: NDArray[np.int32]) -> None:
        """Rows, as their distinct texts and each row's position among those."""
        if self._texts is not None and (short := _as_array(texts)) is not None:
            self.add_each(short[codes])
            return
        if self._texts is not None:
            so_far, self._texts = self._texts[: self._rows], None
            self.add(*_decoded(so_far))
        known = [self.index.setdefault(text, len(self.index)) for text in texts]
        self._codes.append(np.array(known, np.int32).take(codes))

    def add_each(self, texts: Texts) -> None:
        """Rows, as their own texts."""
        if self._texts is None:
            if (short := _as_array(list(self.index))) is None:
                self.add(*_decoded(texts))
                return
            self._texts = short[np.concatenate(self._codes)]
            self._rows, self._codes = len(self._texts), self._codes[:1]
        rows, length = self._rows + len(texts), max(texts.itemsize, self._texts.itemsize)
        if rows > len(self._texts) or length > self._texts.itemsize:
            so_far, self._texts = self._texts[: self._rows], np.empty(_GROWTH * rows, f"S{length}")
            self._texts[: self._rows] = so_far
        self._texts[self._rows : rows], self._rows = texts, rows

    def fields(self, name: str, places: Places, positions: NDArray[np.int32]) -> Fields:
        """`positions` count the rows. All of a file's columns share them."""
        if self._texts is None:
            return Fields(name, np.concatenate(self._codes), places, list(self.index))
        return Fields(name, positions, places, self._texts[: self._rows])


def _as_array(texts: list[str]) -> Texts | None:
    """None if one of them is long, since an array gives every text the room of the longest."""
    encoded = [text.encode(errors="backslashreplace") for text in texts]
    return np.array(encoded, "S") if max(map(len, encoded), default=0) <= LONGEST_FIELD else None


def _decoded(texts: Texts) -> tuple[list[str], NDArray[np.int32]]:
    """The distinct texts, and each row's position among them."""
    values, codes = factorised(texts.tolist())
    return [text.decode() for text in values], codes


class GatheredLines:
    def __init__(self) -> None:
        self._runs: list[Sequence[int]] = []
        self.count = 0

    def add(self, lines: Sequence[int]) -> None:
        """They rise."""
        if lines:
            is_unbroken = lines[-1] - lines[0] + 1 == len(lines)
            self._runs.append(range(lines[0], lines[-1] + 1) if is_unbroken else lines)
            self.count += len(lines)

    def numbers(self) -> NDArray[np.int64]:
        runs = [np.arange(r.start, r.stop) if isinstance(r, range) else r for r in self._runs]
        return np.concatenate([np.zeros(0, np.int64), *runs])

    def places(self) -> Places:
        """The lines as errors name them. An unbroken run needs no array."""
        if self._runs and self._runs[-1][-1] - self._runs[0][0] < self.count:
            return Places("line", first=self._runs[0][0])
        return Places("line", self.numbers())
