"""A yes/no outcome, in any of its layouts."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.wording import Unit
from ..._input.coding import TRIAL_RULES
from ..._input.layout import Layout
from ..._input.rows import Rows
from ..endpoint import Census, Comparison, Endpoint
from ..planning.model import Model
from .comparison import BinaryComparison


class BinaryEndpoint(Endpoint):
    outcome_type = str | int | None
    effects = ("odds_ratio", "risk_difference", "risk_ratio")
    tallies = Unit("success", "successes"), Unit("failure", "failures")
    is_replayed = False
    pools_late_records = True

    @classmethod
    def checked(cls, given: Mapping[str, Any], treatments: Sequence[object]) -> Self:
        layout = Layout.checked(**{name: given[name] for name in Layout.__dataclass_fields__})
        labels = given["control"], treatments, given["success"], given["missing"]
        return cls(
            layout, layout.coding(*labels, rules=TRIAL_RULES, missing_texts=given["missing_values"])
        )

    @classmethod
    def model(cls) -> type[Model]:
        from .model import BinaryModel

        return BinaryModel

    def comparison(
        self,
        hypothesis: Hypothesis,
        planned: int | None,
        group: int,
        strata: int,
        shares: Sequence[float] | None,
    ) -> Comparison:
        return BinaryComparison(self.layout, hypothesis, planned, group, strata)

    def holds_all_strata(self, hypothesis: Hypothesis) -> bool:
        """If failures are known later than successes, each stratum that stops at its own first
        blank ends in a run of successes. Only the test of an odds ratio of 1 is blind to that."""
        return (hypothesis.effect, hypothesis.null) != ("odds_ratio", 1)

    def census(self, rows: Rows, totals: NDArray[np.float64]) -> Census:
        """Late records can be held back although their time has passed, so the rows cannot tell."""
        successes, failures = totals.sum(axis=0).T
        return Census(successes + failures, successes)
