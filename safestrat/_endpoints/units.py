"""What a plan counts."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeVar

from .._base import wording

T = TypeVar("T")

CLUSTERS = wording.Unit("cluster", "clusters")
_LOOKS = wording.Unit("estimate", "estimates")


@dataclass(frozen=True)
class PlanUnit(ABC):
    one: str
    many: str
    # The word for one in a trial's `repr`, and for many in a paper.
    plain: str
    formal: str
    # What was randomised.
    members: wording.Unit = wording.PEOPLE

    def counted(self, number: int) -> str:
        return wording.counted(number, self.one, self.many)

    @abstractmethod
    def of(self, people: T, events: T) -> T:
        """Whichever of the two the plan counts."""

    @abstractmethod
    def extent(self, people: int | None, events: int | None) -> str:
        """Such as "520 people with 301 events". A count that is not known is None."""


class _Entrants(PlanUnit):
    def of(self, people: T, events: T) -> T:
        return people

    def extent(self, people: int | None, events: int | None) -> str:
        return self.counted(people or 0)


class _Events(PlanUnit):
    def of(self, people: T, events: T) -> T:
        return events

    def extent(self, people: int | None, events: int | None) -> str:
        among = "" if people is None else f"{wording.PEOPLE.counted(people)} with "
        return among + self.counted(events or 0)


OF_PEOPLE: PlanUnit = _Entrants("person", "people", "outcome", "participants")
OF_CLUSTERS: PlanUnit = _Entrants(*CLUSTERS, *CLUSTERS, CLUSTERS)
OF_LOOKS: PlanUnit = _Entrants(*_LOOKS, *_LOOKS, _LOOKS)
OF_EVENTS: PlanUnit = _Events("event", "events", "event", "events")
