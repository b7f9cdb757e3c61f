"""How people enter a planned trial, and how much of their information reaches its blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks, limits
from ..._core.conditional.mantel_haenszel import SUMS_TYPE
from ..._core.simulation.planned_trial import NoReserve, SimulatedTrial
from ..._core.trial.monitor import Monitor

# The share that is kept is measured on this many people, for at most this many sizes of stratum.
_PEOPLE = 30_000
_SIZES = 6


@dataclass(frozen=True)
class Enrolment:
    # The control's share of the people, and that of each treatment.
    control: float
    treated: float
    treatments: int
    permuted_block: int | None
    looks: int | None

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "Enrolment":
        """From the arguments of `design`."""
        na, nb, allocation = given["na"], given["nb"], given["allocation"]
        treatments, permuted_block, looks = map(
            given.get, ("treatments", "permuted_block", "looks")
        )
        count = checks.whole(treatments, "treatments", 1, 100)
        if not (checks.is_single(na) and checks.is_single(nb)):
            raise ValueError("a planned design has one na and one nb for all strata")
        a, b = (checks.whole(n, name, 1, limits.MAX_COUNT) for n, name in ((na, "na"), (nb, "nb")))
        if allocation is not None and (a, b) != (1, 1):
            raise ValueError("give the allocation as a share, or as na and nb, not both")
        share = (
            count * b / (a + count * b)
            if allocation is None
            else checks.number(allocation, "allocation", 1e-3, 1 - 1e-3)
        )
        enrolment = cls(
            1 - share,
            share / count,
            count,
            None
            if permuted_block is None
            else checks.whole(permuted_block, "permuted_block", 2, 10**6),
            None if looks is None else checks.whole(looks, "looks", 1, 10**9),
        )
        exact = np.array([enrolment.control, enrolment.treated]) * (enrolment.permuted_block or 0)
        if enrolment.permuted_block and not (np.abs(exact - exact.round()) < 0.02 * exact).all():
            raise ValueError(
                f"a permuted block of {permuted_block} cannot hold the groups in their shares"
            )
        return enrolment

    @property
    def places(self) -> list[float]:
        """For the control, the treatment in question and the others: in a block, or as odds."""
        shares = [self.control, self.treated, self.treated * (self.treatments - 1)]
        return (
            [round(share * self.permuted_block) for share in shares]
            if self.permuted_block
            else shares
        )

    @property
    def weight(self) -> float:
        """Of one comparison in one table, for each person in the trial."""
        return self.control * self.treated / (self.control + self.treated)

    def draw(
        self, rng: "np.random.Generator", people: int, shares: Sequence[float]
    ) -> tuple[NDArray[np.int32], NDArray[np.int16]]:
        """Each entrant's stratum and group: 0 for the control, 1 for the treatment, else 2."""
        stratum = np.searchsorted(np.cumsum(shares)[:-1], rng.random(people)).astype(np.int32)
        if not self.permuted_block:
            odds = np.cumsum(self.places)[:-1] / sum(self.places)
            return stratum, np.searchsorted(odds, rng.random(people), "right").astype(np.int16)
        block = np.repeat(np.arange(3, dtype=np.int16), [int(n) for n in self.places])
        counts = np.bincount(stratum)
        lengths = -(-counts // len(block)) * len(block)
        drawn = rng.permuted(np.tile(block, (lengths.sum() // len(block), 1)), axis=1).ravel()
        skipped = np.repeat(np.cumsum(lengths - counts) - (lengths - counts), counts)
        group = np.empty(people, np.int16)
        group[np.argsort(stratum, kind="stable")] = drawn[np.arange(people) + skipped]
        return stratum, group

    def times(self, people: int) -> NDArray[np.float64]:
        """When each enters, from 0 to 1."""
        looks = min(self.looks or people, people)
        return np.asarray(np.ceil(np.arange(1, people + 1) * looks / people) / looks)

    def shares_kept(self, sizes: NDArray[np.float64]) -> NDArray[np.float64]:
        """For strata of these expected sizes: the part of that weight which blocks get."""
        sizes = np.clip(sizes, 0.5, _PEOPLE)
        tried = np.unique(np.geomspace(sizes.min(), sizes.max(), _SIZES).round(3))
        return np.interp(np.log(sizes), np.log(tried), [self._share_kept(size) for size in tried])

    def _share_kept(self, size: float) -> float:
        """The share of the information that blocks keep, in strata of this size."""
        strata = round(_PEOPLE / max(size, 5))
        people, rates = round(strata * size), [0.0] * strata
        monitor = Monitor(NoReserve(0.5), None, True)
        is_permuted, shares = bool(self.permuted_block), range(1, strata + 1)
        trial = SimulatedTrial(monitor, rates, rates, shares, self.places, is_permuted, False)
        trial.run(0, 0, people, min(self.looks or people, people), 0, np.zeros(2))
        weights = np.frombuffer(monitor.stratum_sums(), SUMS_TYPE)["weight"]
        return min(float(weights.sum()) / (people * self.weight), 1.0)
