"""A number for each person, as a trial and a design see it."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from ..._base import checks
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.wording import PEOPLE
from ..._input.cells.spelling import Spellings
from ..._input.coding import Coding
from ..._input.people import one_each
from ..._input.rows import Entries, Rows
from ..endpoint import Comparison, Endpoint
from ..planning.model import Model
from .comparison import NumericComparison
from .outcome import Numeric
from .reading import NumericLayout


class NumericEndpoint(Endpoint):
    outcome_type = Numeric
    effects = ("mean_difference",)
    tallies = None, PEOPLE
    correction = "whose test of a number could reject too often"

    @classmethod
    def checked(cls, given: Mapping[str, Any], treatments: Sequence[object]) -> Self:
        bounds, null = given["outcome"].bounds, checks.as_float(given["null"])
        if bounds is not None and abs(null) >= bounds[1] - bounds[0]:
            raise ValueError(f"no means within the bounds can differ by the margin {null:g}")
        return cls(*NumericLayout.with_coding(given, treatments))

    @classmethod
    def model(cls) -> type[Model]:
        from .model import NumericModel

        return NumericModel

    def comparison(
        self,
        hypothesis: Hypothesis,
        planned: int | None,
        group: int,
        strata: int,
        shares: Sequence[float] | None,
    ) -> Comparison:
        return NumericComparison(self.layout, hypothesis, group)

    def read(self, source: Any, coding: Coding, strata: Spellings, **options: Any) -> Rows:
        return one_each(super().read(source, coding, strata, **options))

    def entries(self, rows: Rows) -> Entries:
        """A number is known by its first seven digits, which every format keeps."""
        bits = (rows.values["outcome"] + 0.0).view(np.uint64)
        bits += np.uint64(2**28)
        bits >>= np.uint64(29)
        return rows.entries()._replace(mark=bits)
