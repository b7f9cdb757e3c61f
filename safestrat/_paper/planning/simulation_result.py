"""The results of simulated trials, each with its Monte Carlo error."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks, labels
from ..._base.labels import ByStratum, Label
from ..._base.results import finite

Floats = NDArray[np.float64]


class Outcomes(NamedTuple):
    """Times by trial, with 0 for never; and sums over trials, by look and target."""

    stops: Floats
    misses: Floats
    widths: Floats
    squared_widths: Floats


class Estimate(NamedTuple):
    """A simulated figure and its Monte Carlo standard error."""

    value: float
    error: float

    def to_dict(self) -> dict[str, Any]:
        return {"value": finite(self.value), "error": finite(self.error)}

    def __repr__(self) -> str:
        return f"Estimate({self.value:.6g} +/- {self.error:.2g})"


class Simulation:
    """The result of `simulate`. Where a method takes `blocks`, the default is all of them.

    A test stops when it rejects. A sequence "stops" when an interval first leaves out no effect,
    but is followed to the end.

    Attributes
    ----------
    trials, blocks : int
    looks : tuple of int
        The numbers of blocks at which widths were recorded.
    seed : int
        As `rng`, it repeats this simulation.
    """

    trials: int
    blocks: int
    looks: tuple[int, ...]
    seed: int

    def __init__(
        self,
        name: str,
        looks: Sequence[int],
        seed: int,
        outcomes: Outcomes,
        strata: Sequence[Label] = (),
    ) -> None:
        """`strata` names the targets, if there is one for each stratum."""
        self.trials = len(outcomes.stops)
        self.looks = tuple(looks)
        self.blocks = self.looks[-1]
        self.seed = seed
        self._name = name
        self._outcomes = outcomes
        self._targets = ByStratum({label: i for i, label in enumerate(strata)})
        self._sorted_stops = np.sort(self.stopping_times)

    @property
    def stopping_times(self) -> NDArray[np.float64]:
        """For each trial; infinite where it had not stopped by the last block."""
        return _times(self._outcomes.stops)

    def power(self, blocks: int | None = None) -> Estimate:
        """The share of trials that had stopped by then."""
        stopped = np.searchsorted(self._sorted_stops, self._horizon(blocks), side="right")
        return share_of(int(stopped), self.trials)

    def blocks_for(self, power: float) -> Estimate:
        """The fewest blocks with this power; infinite if it was not reached."""
        rank = checks.number(power, "power", 0, 1, ends=False) * self.trials
        spread = 2 * math.sqrt(rank * (1 - power))
        low, value, high = (
            float(self._sorted_stops[min(max(math.ceil(place - 1e-9), 1), self.trials) - 1])
            for place in (rank - spread, rank, rank + spread)
        )
        if math.isinf(value):
            return Estimate(value, value)
        return Estimate(value, (value - low) / 2 if math.isinf(high) else (high - low) / 4)

    def expected_blocks(self, blocks: int | None = None) -> Estimate:
        """The mean number of blocks, if a trial ends when it stops or else after `blocks`."""
        used = np.minimum(self._sorted_stops, self._horizon(blocks))
        return self._mean(float(used.sum()), float((used**2).sum()))

    def coverage(self, blocks: int | None = None, *, stratum: object = None) -> Estimate:
        """The share of trials whose interval held the truth at every block until then.

        For a `StratumCS`, that of one `stratum`, or by default of all of them together.
        """
        misses = _times(self._outcomes.misses)[:, self._columns(stratum)]
        return share_of(int((misses.min(axis=1) > self._horizon(blocks)).sum()), self.trials)

    def width(self, blocks: int | None = None, *, stratum: object = None) -> Estimate:
        """The mean width at one of the `looks`. With several intervals, name the `stratum`."""
        horizon, columns = self._horizon(blocks), self._columns(stratum)
        if horizon not in self.looks:
            raise ValueError(f"widths were recorded only at the looks {checks.listed(self.looks)}")
        if len(columns) > 1:
            raise ValueError(f"name the stratum, one of {checks.listed(self._targets)}")
        place = self.looks.index(horizon), columns[0]
        return self._mean(
            float(self._outcomes.widths[place]), float(self._outcomes.squared_widths[place])
        )

    def to_dict(self) -> dict[str, list[Any]]:
        """Columns with a row for each look, and for each stratum of a `StratumCS`."""
        rows = []
        strata: list[Label | None] = [*self._targets] or [None]
        for look in self.looks:
            for stratum in strata:
                row: dict[str, Any] = {"blocks": look} | (
                    {} if stratum is None else {"stratum": stratum}
                )
                figures = {"power": self.power(look), "expected_blocks": self.expected_blocks(look)}
                if self._outcomes.misses.size:
                    figures["coverage"] = self.coverage(look, stratum=stratum)
                    figures["width"] = self.width(look, stratum=stratum)
                for name, figure in figures.items():
                    row[name], row[f"{name}_error"] = map(finite, figure)
                rows.append(row)
        return {name: [row[name] for row in rows] for name in rows[0]}

    def __repr__(self) -> str:
        figures = {"power": self.power(), "expected_blocks": self.expected_blocks()}
        if self._outcomes.misses.size:
            figures["coverage"] = self.coverage()
        if self._outcomes.misses.shape[1] == 1:
            figures["width"] = self.width()
        shown = ", ".join(
            f"{name}={value:.4g} +/- {error:.2g}" for name, (value, error) in figures.items()
        )
        return (
            f"Simulation({self._name}, {self.trials:,} trials of {self.blocks:,} blocks: {shown})"
        )

    def _horizon(self, blocks: int | None) -> int:
        """The number of blocks that was asked about; by default all."""
        return self.blocks if blocks is None else checks.whole(blocks, "blocks", 0, self.blocks)

    def _columns(self, stratum: object) -> list[int]:
        """The positions of one stratum's interval, or of all intervals."""
        if not self._outcomes.misses.size:
            raise ValueError(f"this {self._name} has no interval with a true value to cover")
        if stratum is None:
            return list(range(self._outcomes.misses.shape[1]))
        if labels.as_label(stratum) not in self._targets:
            raise ValueError(f"there is no interval for stratum {checks.shown(stratum)}")
        return [self._targets[labels.label(stratum, "stratum")]]

    def _mean(self, total: float, total_of_squares: float) -> Estimate:
        """A mean over the trials, with its standard error."""
        mean = total / self.trials
        if math.isinf(mean) or math.isinf(total_of_squares):
            return Estimate(mean, math.inf)
        return Estimate(
            mean, math.sqrt(max(total_of_squares / self.trials - mean**2, 0) / self.trials)
        )


def share_of(count: int, trials: int) -> Estimate:
    """A share of 0 or 1 is not certain: its error is the reach of Wilson's interval for z = 1."""
    share = count / trials
    return Estimate(share, math.sqrt(share * (1 - share) / trials) or 1 / (trials + 1))


def _times(recorded: Floats) -> Floats:
    """With infinity in place of the core's 0 for never."""
    return np.where(recorded == 0, np.inf, recorded)
