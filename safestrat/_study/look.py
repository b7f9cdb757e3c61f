"""The object that `Study.look` returns."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._base import checks
from .._base.caveats import Caveat
from .._base.findings.printed import Printed
from .._base.findings.sections import Section
from .._base.labels import ByStratum
from .._trial.look import Look
from .._trial.steps import Retracing
from .findings import GOAL, StudyFindings


class StudyLook(Printed):
    """The findings of `Study.look`. Print it for the report; `to_dict` gives the same as data.

    ``look["revenue"]`` is the `Look` of one outcome. Its `rejected` says whether the study has made
    its claim. Its e-value, p-value and interval are two-sided, and for that outcome alone.
    """

    def __init__(self, findings: StudyFindings, steps: Retracing) -> None:
        self._findings, self._steps = findings, steps

    @property
    def decision(self) -> str:
        """One of "harm", "success", "ended", "futile" and "continue".

        With several treatments: harm or success if any has it, and else the most hopeful.
        """
        return self._findings.decision

    @property
    def decisions(self) -> Mapping[Any, str]:
        """The same for each treatment, by its label."""
        return ByStratum({card.treatment: card.decision for card in self._findings.scorecards})

    @property
    def won(self) -> Mapping[Any, tuple[str, ...]]:
        """For each treatment, the names of its goals that have won."""
        cards = self._findings.scorecards
        return ByStratum({card.treatment: card.names(GOAL, is_made=True) for card in cards})

    def __getitem__(self, name: str) -> Look:
        if name not in self._findings.outcomes:
            outcomes = checks.listed(self._findings.outcomes)
            raise KeyError(f"there is no outcome {checks.shown(name)}; the study has {outcomes}")
        return Look(self._findings.outcomes[name])

    def table(self) -> dict[str, list[Any]]:
        """The scorecard as columns, for a data frame: a row for each treatment and outcome."""
        rows = [mark.to_dict() for mark in self._findings.marks]
        return {name: [row[name] for row in rows] for name in rows[0]}

    @property
    def steps(self) -> dict[str, Any]:
        """As `Look.steps`, for each test that the decision rests on, and with their `outcome`."""
        return self._steps.steps()

    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values that JSON can hold. None stands for infinity, or for 0 / 0."""
        return self._findings.to_dict()

    def to_html(self) -> str:
        """The report as one self-contained web page, which prints on A4."""
        from .._report.study_page import page

        return page(self._findings)

    def _repr_html_(self) -> str:
        return self.to_html()

    def _sections(self) -> Iterable[Section]:
        from .._report.study_text import sections

        return sections(self._findings)

    def _caveats(self) -> tuple[Caveat, ...]:
        return self._findings.warnings
