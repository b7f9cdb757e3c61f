"""A yes/no outcome in a design: its rates, and the worst of them where they are not known."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses import grid
from ..._base.hypotheses.scales import scale_of
from ..planning.model import Alternative, Assumed, Job, Model
from ..planning.normal_theory import Score, score_of
from ..planning.scenario import Scenario
from .effects import EFFECTS
from .rates import Rates
from .simulation import jobs_for

_FEW_LOOKS = 10


def _effect_of(effect: str, control: float, treated: float) -> float:
    """The effect that two rates have on this scale."""
    if effect == "odds_ratio":
        return grid.ratio(treated * (1 - control), control * (1 - treated))
    return grid.SCALES[effect].of_rates(control, treated)


class BinaryModel(Model):
    def __init__(self, given: Mapping[str, Any]) -> None:
        self.rates = Rates.checked(given)
        super().__init__(given)
        # Without a margin, the conditional bet tests the same null and needs the fewest people.
        if not self.hypothesis.has_margin:
            self.hypothesis = replace(self.hypothesis, effect="odds_ratio", null=1.0)

    def checked_size(self, effect_size: object) -> float:
        return self.rates.checked_size(effect_size)

    def farthest(self, sign: int) -> float:
        return self.rates.farthest(self.margin, sign)

    def size_at(self, distance: float) -> float:
        return self.rates.effect.away(self.margin, distance)

    def score(self, size: float, planned: int) -> Score | None:
        return self._worst(size, planned)[1] if self.rates.scenarios(size) else None

    def jobs(self, size: float, planned: int, seed: int) -> tuple[Job, Job]:
        return jobs_for(
            self.hypothesis, self._worst(size, planned)[0], self.enrolment, planned, seed
        )

    def pooled(self, size: float, planned: int) -> dict[str, Any]:
        rate, treated = self._mean_rates(size, planned)
        own = _effect_of(self.effect, rate, treated)
        return {"control_rate": rate, "control_range": None, "effect_size": own}

    def alternatives(self, size: float, planned: int, strata: int) -> Iterator[Alternative]:
        yield from super().alternatives(size, planned, strata)
        if (
            self.hypothesis.effect == "odds_ratio"
            or (self.enrolment.looks or math.inf) > _FEW_LOOKS
        ):
            return
        yield Alternative(
            "own_times",
            f"so few times are costly on the {scale_of(self.effect).title}: if each record has "
            f"its own time of entry, about {{}} would do, however seldom you look",
            {"looks": None},
        )
        rate, treated = self._mean_rates(size, planned)
        at_margin = EFFECTS[self.effect].treated(rate, self.margin)
        if min(rate, treated, at_margin) > 0 and max(rate, treated, at_margin) < 1:
            null, own = (_effect_of("odds_ratio", rate, each) for each in (at_margin, treated))
            yield Alternative(
                "odds_ratio",
                f"with an odds ratio of {null:.3g} as the margin, which is the same at a control "
                f"rate of {rate:.3g}, about {{}} would do",
                {
                    "effect": "odds_ratio",
                    "null": null,
                    "effect_size": own,
                    "control_rate": rate,
                    "control_range": None,
                    "n_strata": strata,
                },
            )

    def _mean_rates(self, size: float, planned: int) -> tuple[float, float]:
        """The control and treated rates of all strata together."""
        case = self._worst(size, planned)[0]
        control, treated = np.average([case.control_rate, case.treatment_rate], 1, case.shares)
        return float(control), float(treated)

    def share_kept(self, size: float, planned: int) -> float:
        sizes = planned * np.array(self._worst(size, planned)[0].shares)
        return float(np.average(self.enrolment.shares_kept(sizes), weights=sizes))

    def assumed(self, size: float, planned: int, stops: NDArray[np.float64]) -> Assumed:
        scenario = self._worst(size, planned)[0]
        return Assumed(
            len(scenario.strata), scenario=scenario, control_range=self.rates.searched(size)
        )

    def _worst(self, size: float, planned: int) -> tuple[Scenario, Score]:
        """The scenario in which this effect is hardest to find, and its score."""

        def score(case: Scenario) -> Score:
            sizes = planned * np.maximum(case.shares, 1e-12)
            groups = sizes * self.enrolment.control, sizes * self.enrolment.treated
            return score_of(self.hypothesis, case.control_rate, case.treatment_rate, *groups)

        cases = [(scenario, score(scenario)) for scenario in self.rates.scenarios(size)]
        return min(cases, key=lambda case: case[1].mean / case[1].null_deviation)
