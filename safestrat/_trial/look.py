"""The object that `Trial.look` returns."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from .._base.caveats import Caveat
from .._base.findings.printed import Printed
from .._base.findings.sections import Section
from .._base.labels import ByStratum
from .._base.results import Interval, exp_or_infinity
from .findings import Findings, Monitored
from .history import EarlierLook, log_mean
from .steps import Retracing


class Look(Printed):
    """The findings of `Trial.look`. Print it for the report; `to_dict` gives the same as data.

    With several treatments, each has a `Look` of its own in `comparisons`. This one then holds the
    test that any of them has an effect, and has no estimate.
    """

    _steps = Retracing(())

    def __init__(
        self, findings: Findings, only: Monitored | None = None, steps: Retracing = _steps
    ) -> None:
        self._whole, self._steps = findings, steps
        self._findings = findings if only is None else replace(findings, comparisons=(only,))
        self._counted: Findings | Monitored = only or findings

    @property
    def _only(self) -> Monitored:
        """The one comparison, or an AttributeError if there are several."""
        if len(self._findings.comparisons) > 1:
            raise AttributeError("there are several treatments: use comparisons[label]")
        return self._findings.comparisons[0]

    @property
    def comparisons(self) -> Mapping[Any, "Look"]:
        """A look for each treatment, by its label."""
        looks = ByStratum[Look]()
        for each in self._findings.comparisons:
            label = each.subject.treatment
            looks["treatment" if label is None else label] = Look(self._whole, each, self._steps)
        return looks

    @property
    def rejected(self) -> bool:
        return self.rejected_at is not None

    @property
    def rejected_at(self) -> int | None:
        """The size at the first rejection, in people or events as the plan counts; or None."""
        if len(self._findings.comparisons) == 1:
            return self._only.verdict.rejected_at
        return min(
            filter(None, (each.rejected_among for each in self._findings.comparisons)), default=None
        )

    @property
    def log_e_value(self) -> float:
        """The natural logarithm of the e-value; with several treatments, of their mean."""
        return float(log_mean([each.verdict.log_e_value for each in self._findings.comparisons]))

    @property
    def e_value(self) -> float:
        """The evidence against the null; infinite beyond 1e308."""
        return exp_or_infinity(self.log_e_value)

    @property
    def p_value(self) -> float:
        """One over the largest e-value so far; with several treatments, times their number."""
        peaks = [each.verdict.peak for each in self._findings.comparisons]
        return min(len(peaks) * math.exp(-max(peaks)), 1.0)

    @property
    def estimate(self) -> float | None:
        """The effect on the trial's scale, like for like; None if nothing is known of it."""
        return self._only.overall.estimate

    @property
    def interval(self) -> Interval:
        """The values on that scale that are not rejected."""
        return self._only.overall.interval

    @property
    def outcomes(self) -> int:
        """How many people have been seen, not counting those held back."""
        return self._counted.outcomes

    @property
    def events(self) -> int | None:
        """How many events or successes they have had; None for a `Numeric` outcome."""
        return self._counted.events

    @property
    def used(self) -> int:
        """How many of them are in a block."""
        return self._counted.used

    @property
    def heterogeneity(self) -> float | None:
        """The e-value against one odds ratio in all strata; None if there are none to compare."""
        found = self._only.heterogeneity
        return found.e_value if found else None

    @property
    def fixed_n(self) -> Any:
        """The classical analysis of all records. It is valid at one look only.

        Its `statistic` and `p_value` test the trial's own hypothesis, and it has an `estimate` and
        an `interval`. For yes and no it is a `FixedN`, whose `interval` is for the risk difference;
        `effect_interval` is then on the trial's scale.
        """
        return self._only.summary.fixed_n

    @property
    def looks(self) -> tuple[EarlierLook, ...]:
        """The earlier looks that brought new or corrected records, as they were reported then.

        Each has its `number`, `outcomes`, `events`, `e_value`, `log_e_value`, `interval` and
        `rejected`; the size that was `planned`; and whether it was `final` or `revised`.
        """
        return self._findings.earlier_looks

    @property
    def steps(self) -> dict[str, Any]:
        """Columns with all that is needed to check each bet, for a data frame.

        A step has a row for each of its tables. They are worked out again from the look's data.
        """
        return self._steps.steps(getattr(self._counted, "position", None))

    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values that JSON can hold. None stands for infinity, or for 0 / 0."""
        return self._findings.to_dict()

    def to_html(self, mask: object = False) -> str:
        """The report as one self-contained web page, which prints on A4.

        It has no script and loads nothing. Its pictures need the extra ``safestrat[plot]``.

        With `mask`, it is a short page that calls the arms A and B, and does not say which is the
        control. Give the label of the arm that is to be A; or True, to leave that to chance.
        """
        from .._report.masked import masked_page
        from .._report.page import page

        return page(self._findings) if mask is False else masked_page(self._findings, mask)

    def _repr_html_(self) -> str:
        return self.to_html()

    def _sections(self) -> Iterable[Section]:
        from .._report.text import sections

        return sections(self._findings)

    def _caveats(self) -> tuple[Caveat, ...]:
        return self._findings.warnings


def findings_of(look: Look) -> Findings:
    return look._findings  # noqa: SLF001
