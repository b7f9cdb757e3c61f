"""Which queries a frame's own engine is given. Requests share one wherever they can."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from . import grouping, moments
from .grouping import EngineFrame
from .request import Prepared, Request, Sheet

# Each yes/no outcome, and each number with blanks, may double the rows that a query returns.
_MOST_IN_A_QUERY = 8


class Queries(Prepared):
    """The frame has plain titles in the place of these."""

    def __init__(self, frame: Any, titles: Sequence[Any], requests: Sequence[Request] = ()) -> None:
        """Only the `requests` that are named here can share."""
        self.frame, self.titles = frame, titles
        self.waiting = [(each, self._shape(each)) for each in requests]
        self.ready: list[tuple[Request, Sheet]] = []

    def sheet(self, request: Request) -> Sheet:
        if all(request != each for each, _ in self.ready):
            requests = [request, *self._take_those_like(request)]
            self.ready += zip(requests, self._read(requests), strict=True)
        return self.ready.pop([each for each, _ in self.ready].index(request))[1]

    def _shape(self, request: Request) -> tuple[Any, ...] | None:
        """What requests must agree in to share a query; None for one that needs its own."""
        rows = request.where, request.group, request.time, request.person, request.sizes
        if moments.can_read(EngineFrame(self.frame, self.titles, request)):
            assert request.moments is not None
            return "moments", *rows, request.ids_repeat, request.units, request.moments.strata
        if request.ids_repeat or request.units or list(request.names).count(request.person) > 1:
            return None
        return "rows", *rows, request.may_group

    def _take_those_like(self, request: Request) -> list[Request]:
        """The other requests that wait, and can share its query."""
        own = next((i for i, (each, _) in enumerate(self.waiting) if each == request), None)
        if own is None or (shape := self.waiting.pop(own)[1]) is None:
            return []
        alike = [i for i, (_, each) in enumerate(self.waiting) if each == shape]
        taken = [self.waiting.pop(i)[0] for i in reversed(alike[: _MOST_IN_A_QUERY - 1])]
        return [replace(each, cutoff=request.cutoff) for each in taken]

    def _read(self, requests: Sequence[Request]) -> list[Sheet]:
        first, *others = requests
        more = dict.fromkeys(k for each in others for k in each.names if k not in first.names)
        source = EngineFrame(self.frame, self.titles, replace(first, names=[*first.names, *more]))
        if moments.can_read(source):
            return moments.read(source, requests) or [self._read([each])[0] for each in requests]
        sheet = grouping.read(source)
        return [
            replace(sheet, columns={k: v for k, v in sheet.columns.items() if k in each.names})
            for each in requests
        ]
