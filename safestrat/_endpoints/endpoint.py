"""What a trial and a design ask of a kind of outcome."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._base.by_index import sums_by
from .._base.caveats import Caveat, Reason
from .._base.findings import phrases
from .._base.findings.parts import AverageEffect, Heterogeneity, StratumRow, Subject
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.results import Interval
from .._base.tallies import Tally
from .._base.wording import EVENTS, PEOPLE, Unit
from .._input.cells.spelling import Spellings
from .._input.coding import Coding
from .._input.layout import Layout
from .._input.rows import Entries, Rows
from .outlook import Outlook
from .planning.model import Model

_AFTER_THE_CUTOFF = Reason("after_cutoff", "dropped, after the cutoff")


class Plan(NamedTuple):
    """The planned size that held up to a time."""

    planned: int | None
    until: float
    # Whether a final look ended the trial at that time.
    is_final: bool = False


class News(NamedTuple):
    """What a look gives a comparison."""

    # All that have been taken, in order of time; and what is new among their entries.
    rows: Rows
    batches: Sequence[Entries]
    # From the first to the present one, which holds without end.
    plans: Sequence[Plan]


class Census(NamedTuple):
    """By group."""

    people: NDArray[Any]
    events: NDArray[Any] | None

    def of(self, *groups: int) -> tuple[int, int | None]:
        """The people and the events of these groups, or of all."""
        which = list(groups) or slice(None)
        events = None if self.events is None else int(self.events[which].sum())
        return int(self.people[which].sum()), events


class Curves(NamedTuple):
    """Step functions of each group, for a picture, with numbers to set under its ticks."""

    x_title: str
    y_title: str
    numbers_title: str
    ticks: tuple[float, ...]
    # The control's, and the treatment's: their x, their y and their numbers.
    groups: tuple[tuple[NDArray[np.float64], NDArray[np.float64], tuple[int, ...]], ...]


class Standing(NamedTuple):
    """Where the bets stand. A mark has the fields of the core's MARK_TYPE."""

    log_e_value: float
    peak: float
    interval: Interval
    # The marks of a bounded number of steps, with the rejection and the latest among them.
    course: NDArray[np.void]
    rejection: Mapping[str, float] | None
    outlook: Outlook | None

    @property
    def rejected_on(self) -> float | None:
        """The latest time by the rejection. Held records are taken after those of later times."""
        if self.rejection is None:
            return None
        return float(self.course["time"][self.course["seen"] <= self.rejection["seen"]].max())


@dataclass(frozen=True)
class Summary(ABC):
    """What the data of two groups show. Each kind of outcome adds its own figures, and words."""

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
    # The words for each of those reasons.
    reasons: ClassVar[Mapping[str, str]] = {
        "waiting": "waiting for others of their stratum to be compared with",
        "set_aside": "set aside because the other group had no one at their time",
    }

    def total_of(self, reason: str) -> int:
        """The unused of both groups together."""
        return sum(self.unused.get(reason, ()))

    @abstractmethod
    def figures(self) -> dict[str, Any]:
        """Its own keys of the JSON."""

    @abstractmethod
    def on_the_groups(self) -> tuple[str, str]:
        """The heading and the text of the paragraph on each group's outcomes."""

    @abstractmethod
    def on_other_scales(self, alternative: str) -> str:
        """What follows the effect's interval in the report, such as a lift; or ""."""

    def on_the_strata(self) -> str:
        """What their table holds, if its counts are not successes and people."""
        return ""

    @property
    def strata_are_approximate(self) -> bool:
        """Whether their intervals lack the guarantee."""
        return False

    @abstractmethod
    def on_fixed_n(self) -> str | None:
        """The paragraph on the usual test; None if there is none yet."""

    @abstractmethod
    def on_the_method(self) -> str:
        """What was bet on, as a phrase for the methods section of a paper."""

    def on_an_estimate_outside(self) -> str:
        """The note for one that lies outside its interval."""
        return phrases.OUTSIDE

    def on_the_unused(self) -> list[str]:
        """A phrase for each reason why people or events were not bet on."""
        control, treatment = phrases.groups(self.subject)
        return [
            f"{(EVENTS if code.startswith('events') else PEOPLE).counted(a + b)}, "
            f"{self.reasons[code]}: {a:,} under {control} and {b:,} under {treatment}"
            for code, (a, b) in self.unused.items()
            if a + b
        ]

    @property
    def is_wasteful(self) -> bool:
        """Whether people who wait may never be used, as in strata that are too small."""
        return True

    def caveats(self) -> Iterator[Caveat]:
        """The warnings of this kind of outcome."""
        yield from ()

    def notes(self) -> Iterator[str]:
        """Sentences for the end of the report, which warn of nothing."""
        yield from ()

    def curves(self) -> Curves | None:
        """Each group's curve, if this kind of outcome has any."""
        return None


class Comparison(ABC):
    """One treatment against the control, in the core."""

    @abstractmethod
    def take(self, news: News) -> None:
        """Places the bets on a look's data. It comes before `standing` and `summary`."""

    @abstractmethod
    def standing(self) -> Standing:
        """The evidence and the interval, now and along the way."""

    @abstractmethod
    def summary(self, rows: Rows, totals: NDArray[np.float64]) -> Summary:
        """`totals` are the entries' successes and failures, by stratum and group."""

    @property
    def grain(self) -> float:
        """How far rounding may have moved a record in time."""
        return 0.0

    def dump(self) -> dict[str, bytes]:
        """What is kept between looks, unless the endpoint `is_replayed`."""
        return {}

    def restore(self, buffers: dict[str, bytes]) -> bool:
        """Takes over what `dump` gave. Returns whether it was sound."""
        return False


@dataclass(frozen=True)
class Endpoint(ABC):
    # What a trial's `outcome` is an instance of; the names of its scales, the default first; and
    # what its plan counts.
    outcome_type: ClassVar[Any]
    effects: ClassVar[tuple[str, ...]]
    unit: ClassVar[Unit] = PEOPLE
    # What the successes and the failures of its entries stand for, if anything.
    tallies: ClassVar[tuple[Unit | None, Unit | None]]
    # Whether every look works the bets out from all the data. If not, it goes on from the last.
    is_replayed: ClassVar[bool] = True
    # Whether late records of different times are compared with one another.
    pools_late_records: ClassVar[bool] = False
    # Whether all that a look can lack belongs to its last time, which can then be left open.
    has_a_last_time: ClassVar[bool] = True
    # What was wrong with its bets in the releases that saved formats up to 3, if anything.
    correction: ClassVar[str | None] = None

    layout: Layout
    coding: Coding

    @classmethod
    @abstractmethod
    def checked(cls, given: Mapping[str, Any], treatments: Sequence[object]) -> Self:
        """From the arguments of `Trial`."""

    @classmethod
    @abstractmethod
    def model(cls) -> type[Model]:
        """How it simulates itself for a design."""

    @abstractmethod
    def comparison(
        self,
        hypothesis: Hypothesis,
        planned: int | None,
        group: int,
        strata: int,
        shares: Sequence[float] | None,
    ) -> Comparison:
        """`group` numbers the treatment from 1, and `shares` are the stated allocation."""

    def holds_all_strata(self, hypothesis: Hypothesis) -> bool:
        """Whether a pending outcome holds back every stratum, and not only its own."""
        return True

    def read(self, source: Any, coding: Coding, strata: Spellings, **options: Any) -> Rows:
        """The rows of a file, a frame or a mapping."""
        return self.layout.read(source, coding, strata, needs_order=False, **options)

    def until(self, rows: Rows, cutoff: float) -> Rows:
        """Without what came after a time."""
        is_later = rows.entries().time > cutoff
        parts = rows.take(is_later).by_group(has_events=self.tallies[0] is not None)
        later = {_AFTER_THE_CUTOFF: Tally.of(parts)} if is_later.any() else {}
        return replace(rows.take(~is_later), remarks={**rows.remarks, **later}, cutoff=cutoff)

    def entries(self, rows: Rows) -> Entries:
        """What a later look must find again, of rows that are in order."""
        return rows.entries()

    def size(self, successes: Any, total: Any) -> int:
        """Of entries, in the unit of the plan."""
        return int(np.sum(total if self.unit == PEOPLE else successes))

    def census(self, rows: Rows, totals: NDArray[np.float64]) -> Census:
        """Of the rows that were taken, whose entries have these totals."""
        people, events = (
            sums_by(rows.group, totals.shape[1], each) for each in (rows.total, rows.successes)
        )
        return Census(people, events if self.tallies[0] else None)


def roles_of(groups: NDArray[np.int16], treatment: int) -> NDArray[np.int8]:
    """0 for the control, 1 for the treatment in question, and 2 for any other."""
    is_other = (groups > 0) & (groups != treatment)
    return np.asarray((groups == treatment).view(np.int8) + np.int8(2) * is_other)


def by_role(
    strata: NDArray[Any], count: int, roles: NDArray[np.int8], terms: NDArray[Any] | None = None
) -> NDArray[Any]:
    """For each stratum and each of the 3 roles: the sum of the terms, or the number of rows."""
    return sums_by(3 * strata + roles, 3 * count, terms).reshape(count, 3)
