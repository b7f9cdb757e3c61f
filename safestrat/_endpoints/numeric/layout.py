"""Which columns hold a number or a ratio, and its covariates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from ..._base import checks
from ..._base.wording import printable
from ..._input.coding import PENDING, ZERO, Coding
from ..._input.layout import Layout, Name
from ..._input.rows import Rows
from ..._input.sources.request import MomentsWanted, Request
from .outcome import Numeric, Ratio
from .reading import Numbers


class NumericLayout(Layout):
    reader_type = Numbers
    rules = ("error", "drop", PENDING, ZERO)
    takes = ("count", "last_is_open")
    is_a_mean = True
    outcome: Numeric | Ratio

    @property
    def amounts(self) -> dict[str, Name]:
        if isinstance(self.outcome, Numeric):
            return {"outcome": self.outcome.column}
        return {"outcome": self.outcome.numerator, "denominator": self.outcome.per}

    @property
    def measures(self) -> Mapping[str, Name]:
        return self.amounts | {f"covariate {name!r}": name for name in self.outcome.covariates}

    def check(self, given: Mapping[str, Any]) -> None:
        super().check(given)
        if not isinstance(self.outcome, Numeric) or self.outcome.bounds is None:
            return
        (low, high), null = self.outcome.bounds, checks.as_float(given["null"])
        if self.cluster is not None:
            raise ValueError("the option 'bounds' does not go with the option 'cluster'")
        if given["effect"] == "mean_ratio" and low < 0:
            raise ValueError("for a ratio of means, the lower bound cannot be negative")
        if given["effect"] != "mean_ratio" and abs(null) >= high - low:
            raise ValueError(f"no means within the bounds can differ by the margin {null:g}")

    def fraction(self, rows: Rows) -> tuple[NDArray[Any], NDArray[Any] | None]:
        return rows.measures["outcome"], rows.measures.get("denominator")

    def title(self, coding: Coding) -> str:
        return " per ".join(map(printable, self.amounts.values()))

    def request(self, coding: Coding) -> Request:
        amounts = [*self.amounts.values()] if self.count is None else []
        request = replace(super().request(coding), amounts=amounts)
        # An engine does not hold records back, and knows no clusters' people.
        if not self.approximate or coding.missing == PENDING or self.cluster is not None:
            return request
        bounds, is_zero = getattr(self.outcome, "bounds", None), coding.missing == ZERO
        wanted = MomentsWanted(self.outcome.covariates, self.stratum, bounds, is_zero)
        return replace(request, moments=wanted)
