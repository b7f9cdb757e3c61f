"""What the design of a planned trial needs to know about its kind of outcome."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.hypotheses.hypothesis import ALTERNATIVES, Hypothesis, checked_null, checked_reserve
from ..._base.hypotheses.scales import Scale, scale_of
from .enrolment import Enrolment
from .normal_theory import Score

_SMALL_STRATUM = 20
_MOST_STEPS = 100


class Job(Protocol):
    """Simulated trials. It holds settings and not objects, so that it can be sent to a process."""

    def run(self, first: int, count: int, cancelled: Any) -> NDArray[np.float64]:
        """For each, the share of the plan at rejection and at the first advice to stop, or 0."""


class Assumed(NamedTuple):
    """What a kind of outcome took for the truth, and what follows from that."""

    strata: int
    # Its own attributes of the design, and paragraphs of its text.
    figures: Mapping[str, float | None] = {}
    paragraphs: tuple[tuple[str, str], ...] = ()
    # For yes and no: the rates, and where the worst were sought.
    scenario: Any = None
    control_range: tuple[float, float] | None = None
    # What follows "a fixed-n", in the sentence that sets the plan beside one.
    yardstick: str = "test"


class Timeline(NamedTuple):
    """By some times from the start: the people who have entered, and the fraction of the plan."""

    time: NDArray[np.float64]
    people: NDArray[np.float64]
    fraction: NDArray[np.float64]


class Alternative(NamedTuple):
    """A change to the arguments of `design` that may need fewer people."""

    code: str
    # It takes the size that the change needs.
    sentence: str
    changes: Mapping[str, Any]


class Model(ABC):
    """Its methods take an effect's size, and a size of the trial in the unit of its plan."""

    # The deciding simulation has this many times the trials that were asked for.
    thoroughness: ClassVar[float] = 3

    def __init__(self, given: Mapping[str, Any]) -> None:
        """From the arguments of `design`."""
        self.enrolment = Enrolment.checked(given)
        self.effect, self.alpha = str(given["effect"]), checks.level(given["alpha"])
        self.margin = checked_null(given["null"] or None, self.effect)
        alternative = checks.choice(given["alternative"], "alternative", ALTERNATIVES)
        # That which each treatment is tested for.
        self.hypothesis = Hypothesis(
            self.effect,
            self.margin,
            alternative,
            self.alpha / self.enrolment.treatments,
            reserve=checked_reserve(given["reserve"], has_a_plan=given["planned_looks"] is None),
        )

    @property
    def scale(self) -> Scale:
        """That of the effect's size."""
        return scale_of(self.effect)

    def steps(self, size: float, planned: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For each step: the fraction of the plan that has arrived, and that which is bet on."""
        count = min(self.enrolment.looks or planned, planned, _MOST_STEPS)
        return (np.arange(1, count + 1) / count,) * 2

    def timeline(self, size: float, planned: int) -> Timeline | None:
        """If its own assumptions give one."""
        return None

    def checked_size(self, effect_size: object) -> float:
        """The effect size as a float, or a ValueError."""
        return scale_of(self.effect).checked_size(effect_size)

    def farthest(self, sign: int) -> float:
        """The largest distance from the margin at which an effect is sought."""
        return 1.0

    def alternatives(self, size: float, planned: int, strata: int) -> Iterator[Alternative]:
        """Those that are worth a simulation."""
        if strata > 1 and planned < _SMALL_STRATUM * strata:
            yield Alternative(
                "no_strata",
                "such small strata leave many with no one to be compared with: without them "
                "about {} would do, which is sound if all have the same treated share",
                {
                    "n_strata": None,
                    "shares": None,
                    "permuted_block": None,
                    **self.pooled(size, planned),
                },
            )

    def pooled(self, size: float, planned: int) -> dict[str, Any]:
        """Its own arguments of `design`, for all strata as one."""
        return {}

    def size_at(self, distance: float) -> float:
        """The effect at a signed distance from the null, on a scale that suits a search."""
        return self.margin * math.pow(1000, distance)

    def share_kept(self, size: float, planned: int) -> float:
        """Of the fixed-n test's information, that which the bets get."""
        return 1.0

    @abstractmethod
    def score(self, size: float, planned: int) -> Score | None:
        """That of the fixed-n test; None if there can be no such effect."""

    @abstractmethod
    def jobs(self, size: float, planned: int, seed: int) -> tuple[Job, Job]:
        """With the effect, and with the null's."""

    @abstractmethod
    def assumed(self, size: float, planned: int, stops: NDArray[np.float64]) -> Assumed:
        """`stops` are the sizes at which simulated trials with the effect ended."""
