"""A source that has been read once, for several requests."""

from collections.abc import Sequence
from dataclasses import dataclass

from .request import Head, Prepared, Request, Sheet
from .selection import sheet_of


def joined(requests: Sequence[Request]) -> Request:
    """For all their columns, with every row as it is."""
    first = requests[0]
    return Request(
        names=[*dict.fromkeys(name for each in requests for name in each.names)],
        keys=first.keys,
        fits=first.fits,
        counts=first.counts,
        group=first.group,
        person=first.person if all(each.person == first.person for each in requests) else None,
    )


@dataclass(frozen=True)
class Held(Prepared):
    """The sheet of some requests' `joined` one."""

    whole: Sheet
    requests: Sequence[Request]

    def sheet(self, request: Request) -> Sheet:
        whole, head, suspects = self.whole, Head(), []
        if request.group is not None:
            # What one outcome names as its people or clusters, another may have forgotten.
            units = {name for each in self.requests for name in (each.person, *each.units)}
            head, suspects = whole.head, [each.fields for each in whole.profiles()]
            suspects += [c for name, c in whole.columns.items() if name in units - {*request.names}]
        named = {name: whole.columns[name] for name in request.names}
        return sheet_of(named, head, suspects, request, whole.warnings)
