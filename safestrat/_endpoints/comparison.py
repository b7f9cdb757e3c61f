"""What a trial asks of the bets on one treatment against the control."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._base.by_index import sums_by
from .._base.findings.parts import Subject
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.labels import Label, in_order
from .._base.results import Interval
from .._base.wording import printable
from .._input.rows import Entries, Rows
from .one_look import OneLook
from .outlook import Outlook
from .schedule import Schedule
from .steps import NOT_CHECKABLE, Trace
from .summary import Summary
from .units import PlanUnit


class Setup(NamedTuple):
    """What is known of a comparison before its data."""

    layout: Any
    unit: PlanUnit
    hypothesis: Hypothesis
    planned: int | None
    # The treatment's number, from 1; the strata so far; and the stated share of each group.
    group: int
    strata: int
    shares: Sequence[float] | None
    # Whether only the test is wanted, with no interval and no summary.
    is_bare: bool = False
    outcome_name: str | None = None
    # For a study's further test: the comparison that has just had the same rows, whose work on
    # them need not be done again.
    lead: Any = None


class News(NamedTuple):
    """What a look gives a comparison."""

    # All that have been taken, in order of time and of the kind's own class.
    rows: Any
    # What is new among their entries.
    batches: Sequence[Entries]
    schedule: Schedule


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
        if "is_above" in self.rejection:
            return self.rejection["time"]
        return float(self.course["time"][self.course["seen"] <= self.rejection["seen"]].max())


class Comparison(ABC):
    def __init__(self, setup: Setup) -> None:
        self.layout, self.hypothesis, self.group = setup.layout, setup.hypothesis, setup.group
        self.members, self.is_bare = setup.unit.members, setup.is_bare
        self.outcome_name = setup.outcome_name
        self.lead: Self | None = setup.lead

    @abstractmethod
    def bet(self, news: News) -> Standing:
        """Places the bets on a look's data. It comes before `summary`."""

    @abstractmethod
    def summary(self, rows: Any, totals: NDArray[np.float64]) -> Summary:
        """`totals` are the entries' events and others, by stratum and group."""

    def test_once(self, news: News, level: float | None) -> OneLook:
        """In the place of `bet`: tests all the data afresh. Without a plan there is no `level`."""
        raise ValueError("the option 'planned_looks' does not go with this outcome")

    def trace(self, news: News) -> Trace:
        """In the place of `bet`: bets on all the rows from the start, and lists every step."""
        raise ValueError(NOT_CHECKABLE)

    def estimate_in(self, rows: Any) -> float | None:
        """In the place of `bet`: only the estimate, of the rows up to some earlier time."""
        return None

    def roles_of(self, groups: NDArray[np.int16]) -> NDArray[np.int8]:
        """0 for the control, 1 for this treatment, and 2 for any other."""
        is_other = (groups > 0) & (groups != self.group)
        return np.asarray((groups == self.group).view(np.int8) + np.int8(2) * is_other)

    def subject(self, rows: Rows, outcome: object = None, **more: Any) -> Subject:
        """The names that the report gives to the groups and the outcome."""
        coding, name = rows.coding, None if outcome is None else str(outcome)
        treatment = (*coding.groups, None)[self.group]
        more |= {"measured": printable(self.outcome_name)} if self.outcome_name else {}
        return Subject(coding.control, treatment, coding.success, name, **more)


def by_role(
    strata: NDArray[Any], count: int, roles: NDArray[np.int8], terms: NDArray[Any] | None = None
) -> NDArray[Any]:
    """For each stratum and each of the 3 roles: the sum of the terms, or the number of rows."""
    return sums_by(3 * strata + roles, 3 * count, terms).reshape(count, 3)


def filled_strata(strata: tuple[Label, ...], is_filled: Any) -> Iterator[tuple[int, Label]]:
    """The number and the label of each that has records, in the order of a report."""
    index = {label: k for k, label in enumerate(strata) if is_filled[k]}
    return ((index[label], label) for label in in_order(index))
