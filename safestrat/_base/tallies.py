"""Numbers of records that know how they fall over the groups."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from .labels import Label

_LARGE_SHARE = 0.2
_LEAST_UNUSED = 20


class Part(NamedTuple):
    # None for records that have no group, or whose groups are not known.
    group: Label | None
    records: int
    # None if the outcomes were not read, or are no events.
    events: int | None = None


class Tally(int):
    """It is the total, so whatever needs no more than that can take it as a plain number."""

    parts: tuple[Part, ...]
    # Whether the records still count, because what they lacked was filled in.
    is_filled_in: bool

    @classmethod
    def of(cls, parts: Iterable[Part], *, is_filled_in: bool = False) -> Self:
        parts = tuple(parts)
        tally = cls(sum(part.records for part in parts))
        tally.parts, tally.is_filled_in = parts, is_filled_in
        return tally

    @property
    def is_empty(self) -> bool:
        return not any(part.records or part.events for part in self.parts)


def tallies_to_list(
    tallies: Iterable[tuple[str, int]], *, has_people: bool
) -> list[dict[str, Any]]:
    """For the JSON: an entry for each reason and group that has any people or events."""
    return [
        {
            "reason": code,
            "group": group,
            "people": records if has_people else None,
            "events": events,
        }
        for code, count in tallies
        for group, records, events in as_tally(count).parts
        if records or events
    ]


def as_tally(count: int) -> Tally:
    """A plain number belongs to no known group."""
    return count if isinstance(count, Tally) else Tally.of([Part(None, count)])


def many_unused(waiting: float, total: float, where: str) -> str | None:
    """A sentence on the unused records, if they are many; else None."""
    if waiting < max(_LEAST_UNUSED, _LARGE_SHARE * total):
        return None
    return f"{waiting:,.0f} of {total:,.0f} records ({waiting / total:.0%}) are {where}."
