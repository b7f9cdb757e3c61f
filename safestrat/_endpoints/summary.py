"""What the data of two groups show: as numbers, and in words."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.caveats import Caveat
from .._base.findings import phrases
from .._base.findings.fixed_test import FixedTest
from .._base.findings.parts import AverageEffect, Heterogeneity, StratumRow, Subject
from .._base.wording import EVENTS, PEOPLE, Unit


class Curves(NamedTuple):
    """Step functions of each group, for a picture, with numbers to set under its ticks."""

    x_title: str
    y_title: str
    numbers_title: str
    ticks: tuple[float, ...]
    # The control's, and the treatment's: their x, their y and their numbers.
    groups: tuple[tuple[NDArray[np.float64], NDArray[np.float64], tuple[int, ...]], ...]


@dataclass(frozen=True)
class Summary(ABC):
    """Each kind of outcome adds its own numbers."""

    subject: Subject
    estimate: float | None
    average: AverageEffect
    rows: tuple[StratumRow, ...]
    heterogeneity: Heterogeneity | None
    fixed_n: Any
    # The people in blocks, by stratum and group.
    used: NDArray[np.int64]
    # The control's and the treatment's people who were not bet on, by the code of the reason.
    # A code that begins with "events" counts those.
    unused: Mapping[str, Sequence[int]]
    # If it was tested afresh: "exact", or "approximate" if that was asked for.
    afresh: str | None = field(default=None, kw_only=True)

    @property
    def usual(self) -> FixedTest:
        """The fixed-n test, in the form that all kinds of outcome share."""
        return self.fixed_n  # type: ignore[no-any-return]

    def total_of(self, reason: str) -> int:
        """The unused of both groups together."""
        return sum(self.unused.get(reason, ()))

    @abstractmethod
    def figures(self) -> dict[str, Any]:
        """Its own keys of the JSON."""


@dataclass(frozen=True)
class Words:
    """What a kind of outcome adds to every way out."""

    # The heading and the text of the paragraph on each group's outcomes.
    groups: tuple[str, str]
    # What follows the effect's interval, such as a lift.
    other_scales: str
    # What was bet on, as a phrase for the methods section of a paper.
    method: str
    # The paragraph on the usual test; None if there is none yet.
    fixed_n: str | None
    # A phrase for each reason why people or events were not bet on.
    unused: Sequence[str]
    # What the table of strata holds, and whether its intervals lack the guarantee.
    strata: str = ""
    strata_are_approximate: bool = False
    # Whether people who wait may never be used, as in strata that are too small.
    is_wasteful: bool = False
    # Which value is the event, for a decision that does not name it otherwise.
    event: str = ""
    # Why the decision is only approximate, if it is.
    approximate: str = ""
    # The note for an estimate that lies outside its interval.
    outside: str = phrases.OUTSIDE
    notes: Sequence[str] = ()
    caveats: Sequence[Caveat] = ()
    curves: Curves | None = None


BY_THE_NORMAL_LAW = "The decision and the interval are approximate: they need a large sample."
IN_BLOCKS = {
    "waiting": "waiting for others of their stratum to be compared with",
    "set_aside": "set aside because the other group had no one at their time",
}


def on_the_unused(
    summary: Summary, reasons: Mapping[str, str] = IN_BLOCKS, members: Unit = PEOPLE
) -> list[str]:
    """A phrase for each of the reasons that applies."""
    names, parts = phrases.groups(summary.subject), []
    for code, counts in summary.unused.items():
        if sum(counts):
            unit = EVENTS if code.startswith("events") else members
            each = " and ".join(f"{n:,} under {name}" for n, name in zip(counts, names))  # noqa: B905
            by_group = f": {each}" if len(counts) > 1 else ""
            parts.append(f"{unit.counted(sum(counts))}, {reasons[code]}{by_group}")
    return parts
