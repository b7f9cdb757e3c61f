"""Works out which records are new, from counts and fingerprints whose size is bounded."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.by_index import distinct_values
from .._base.threads import side_by_side, slices
from .._input.fields.column import Mask
from .._input.rows import EVENTS, Entries, Rows

Floats = NDArray[np.float64]
# A time before all others, which a saved file can hold.
NEVER = -1e300
_MOST_SPANS = 32
_MOST_COUNTS = 4096
_MIXERS = (np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9))


class Change(NamedTuple):
    """How earlier records differ: by the events and other entries that they had, and have now."""

    stratum: int
    group: int
    # The last time of the span that it lies in, if that is known.
    until: float | None
    before: tuple[int, int]
    now: tuple[int, int]
    # The last time of the span before, if there is one.
    since: float | None = None


def pair(values: Floats) -> tuple[int, int]:
    """The events and the others, as whole numbers."""
    return int(values[0]), int(values[1])


class Arrivals(NamedTuple):
    # Records that have come since the last look, for times that it had passed: by span of time.
    late: dict[int, Entries]
    fresh: Entries
    ledger: "Ledger"


@dataclass(frozen=True)
class Ledger:
    # For each stratum, the last time that has been taken.
    reached: Floats
    # Events and other entries by span of time, stratum and group. All spans but the last have ends.
    ends: Floats
    counts: Floats
    # For each stratum and group: a sum over its records that any change of times would alter.
    prints: Floats

    @classmethod
    def empty(cls, groups: int) -> "Ledger":
        return cls(np.zeros(0), np.zeros(0), np.zeros((1, 0, groups, 2)), np.zeros((0, groups)))

    def widened(self, strata: int, reached: float) -> "Ledger":
        """With room for this many strata. The new ones have `reached` as their last time."""
        more = strata - len(self.reached)
        return Ledger(
            np.append(self.reached, [reached] * more),
            self.ends,
            np.pad(self.counts, [(0, 0), (0, more), (0, 0), (0, 0)]),
            np.pad(self.prints, [(0, more), (0, 0)]),
        )

    @property
    def latest(self) -> float:
        """The last time that has been taken in any stratum, or NEVER."""
        return float(self.reached.max(initial=NEVER))

    @property
    def totals(self) -> Floats:
        return np.asarray(self.counts.sum(axis=0))

    def arrivals(
        self, entries: Entries, hold_from: Floats, refuse: Callable[[Change], Exception]
    ) -> Arrivals:
        """Each stratum's records are held back from its time in `hold_from` on."""
        is_old = entries.are_by(self.reached)
        old = entries.take(is_old)
        counts = self._count(old, self.ends)
        if change := self._change(counts, self._print(old)):
            raise refuse(change)
        is_held = hold_from <= self.reached
        late = counts - self.counts
        has_held = is_held & late.any(axis=(0, 2, 3))
        late[:, is_held] = 0
        arrived = {i: self._as_entries(span) for i, span in enumerate(late) if span.any()}
        is_fresh = ~is_old & entries.are_by(np.nextafter(hold_from, -np.inf))
        fresh, reached = entries.take(is_fresh), np.maximum(self.reached, entries.until)
        np.maximum.at(reached, fresh.stratum, fresh.time)
        after = self._after(entries.take(is_old | is_fresh), reached, has_held)
        return Arrivals(arrived, fresh, after)

    def recounted(self, entries: Entries) -> tuple[Floats, bool]:
        """The counts of the times that were taken, as they are now; and whether the prints fit."""
        old = entries.take(entries.are_by(self.reached))
        return self._count(old, self.ends), np.array_equal(self._print(old), self.prints)

    def _as_entries(self, counts: Floats) -> Entries:
        """One span's counts, as entries at the last time that was taken."""
        stratum, group = np.nonzero(counts.sum(axis=2))
        return Entries(
            np.full(len(stratum), self.latest),
            stratum.astype(np.int32),
            group.astype(np.int16),
            counts[stratum, group].sum(axis=1),
            counts[stratum, group, 0],
        )

    def _after(self, taken: Entries, reached: Floats, has_held: Mask) -> "Ledger":
        """Held late records cannot be told from the old, so their strata keep their sums."""
        spans = 1 if has_held.any() else min(_MOST_COUNTS // max(self.prints.size, 1), _MOST_SPANS)
        is_last = taken.time[1:] != taken.time[:-1]
        times = taken.time[:-1] if is_last.all() else taken.time[:-1][is_last]
        if len(taken.time) and taken.until > taken.time[-1]:
            times = np.append(times, taken.time[-1])
        # The last time is a span of its own, because most late records are for it.
        picks = np.arange(1, spans) * len(times) // max(spans - 1, 1)
        ends = distinct_values(times[np.maximum(picks - 1, 0)]) if len(times) else times
        prints, counts = side_by_side(
            len(taken.time), lambda: self._print(taken), lambda: self._count(taken, ends)
        )
        counts[0, has_held], prints[has_held] = self.totals[has_held], self.prints[has_held]
        return Ledger(reached, ends, counts, prints)

    def _arms(self, entries: Entries) -> NDArray[np.intp]:
        """A number for each entry's stratum and group."""
        return np.asarray(entries.stratum.astype(np.intp) * self.prints.shape[1] + entries.group)

    def _count(self, entries: Entries, ends: Floats) -> Floats:
        """The events and other entries by span of time, stratum and group."""
        size = (len(ends) + 1) * self.prints.size
        events, total = np.zeros((2, size))
        for some in map(entries.take, slices(len(entries.time))):
            lengths = np.diff([0, *np.searchsorted(some.time, ends, "right"), len(some.time)])
            spans = np.repeat(np.arange(len(lengths)), lengths)
            layers = spans * self.prints.size + self._arms(some)
            total += np.bincount(layers, some.size, size)
            if some.events is not None:
                events += np.bincount(layers, some.events, size)
        counts = np.stack([events, total - events], -1)
        return counts.reshape(len(ends) + 1, *self.prints.shape, 2)

    def _print(self, entries: Entries) -> Floats:
        """A checksum of the entries of each stratum and group, whatever their order."""
        sums = np.zeros(self.prints.size, np.uint64)
        for some in map(entries.take, slices(len(entries.time), 2**14)):
            bits, terms = (some.time + 0.0).view(np.uint64), np.zeros(len(some.time), np.uint64)
            if some.mark is not None:
                bits = bits ^ (some.mark + 0.0).view(np.uint64) * _MIXERS[1] >> np.uint64(7)
            for mixer, counts in zip(_MIXERS, (some.events, some.size), strict=True):
                bits = (bits ^ (bits >> np.uint64(31))) * mixer
                if counts is not None:
                    terms += (bits ^ (bits >> np.uint64(29))) * counts.astype(np.uint64)
            np.add.at(sums, self._arms(some), terms)
        return (sums % np.uint64(2**52)).astype(np.float64).reshape(self.prints.shape)

    def _change(self, counts: Floats, prints: Floats) -> Change | None:
        """The first sign that earlier records have changed; None if there is none."""
        if len(found := np.argwhere(counts < self.counts)):
            span, k, g, _ = found[0].tolist()
            until = float(min([*self.ends[span:], self.reached[k]]))
            since = float(self.ends[span - 1]) if span else None
            before, now = pair(self.counts[span, k, g]), pair(counts[span, k, g])
            return Change(k, g, until, before, now, since)
        has_moved = (counts == self.counts).all(axis=(0, 3)) & (prints != self.prints)
        if len(found := np.argwhere(has_moved)):
            k, g = found[0].tolist()
            return Change(k, g, None, pair(self.totals[k, g]), pair(self.totals[k, g]))
        return None

    def checksum(self, rows: Rows) -> str:
        """Of the rows that were taken. Neither their order nor their format changes it."""
        digest, totals = hashlib.sha256(), self.totals
        for label, k in sorted((str(label), k) for k, label in enumerate(rows.strata)):
            if totals[k].any():
                digest.update(ascii([label, totals[k].tolist(), self.prints[k].tolist()]).encode())
        for column in (each for name, each in rows.measures.items() if name != EVENTS):
            total = 0
            for some in slices(len(rows)):
                # Single precision is what every format keeps.
                with np.errstate(over="ignore"):
                    bits = column[some].astype(np.float32).view(np.uint32).T
                total += int((bits * (rows.group[some] + 1).astype(np.uint32)).sum(dtype=np.uint64))
            digest.update(str(total).encode())
        return digest.hexdigest()[:16]

    def dump(self) -> dict[str, bytes]:
        return {name: np.ascontiguousarray(values).tobytes() for name, values in vars(self).items()}

    @classmethod
    def restored(cls, buffers: dict[str, bytes], strata: int, groups: int) -> "Ledger":
        """Raises ValueError unless the buffers are sound."""
        reached, ends, counts, prints = (
            np.frombuffer(buffers[k]) for k in ("reached", "ends", "counts", "prints")
        )
        is_finite = all(np.isfinite(each).all() for each in (reached, ends, counts, prints))
        if not (
            is_finite
            and (np.diff(ends) > 0).all()
            and ((counts >= 0) & (counts <= 2e15) & (counts % 1 == 0)).all()
        ):
            raise ValueError("its ledger is not sound")
        shape = (len(ends) + 1, strata, groups, 2)
        return cls(
            reached.reshape(strata), ends, counts.reshape(shape), prints.reshape(strata, groups)
        )
