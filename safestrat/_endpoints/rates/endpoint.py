"""Counted events, as a trial and a design see them."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.wording import EVENTS
from ..._input.rows import Entries, Rows
from ..endpoint import Comparison, Endpoint
from ..planning.model import Model
from .comparison import RatesComparison
from .outcome import Events
from .reading import RatesLayout


class RatesEndpoint(Endpoint):
    outcome_type = Events
    effects = ("rate_ratio",)
    unit = EVENTS
    tallies = EVENTS, None
    is_replayed = False

    @classmethod
    def checked(cls, given: Mapping[str, Any], treatments: Sequence[object]) -> Self:
        if given["outcome"].exposure is None and given["allocation"] is None:
            raise ValueError(
                "counts of events need the groups' shares: give the option 'allocation', or their "
                "time at risk with the option 'exposure'"
            )
        return cls(*RatesLayout.with_coding(given, treatments))

    @classmethod
    def model(cls) -> type[Model]:
        from .model import RatesModel

        return RatesModel

    def comparison(
        self,
        hypothesis: Hypothesis,
        planned: int | None,
        group: int,
        strata: int,
        shares: Sequence[float] | None,
    ) -> Comparison:
        return RatesComparison(self.layout, hypothesis, planned, group, strata, shares)

    def entries(self, rows: Rows) -> Entries:
        return rows.entries()._replace(total=rows.successes)
