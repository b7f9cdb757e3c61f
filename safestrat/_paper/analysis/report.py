"""The object that `analyze` returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..._base.caveats import Caveat, caveats_to_dict, reasons_to_dict
from ..._base.findings.parts import Effect
from ..._base.findings.printed import Printed
from ..._base.findings.sections import Section
from ..._base.labels import ByStratum, Label
from ..._base.results import Interval
from ..._endpoints.binary.fixed_n import FixedN
from ..procedures.extreme_cs import MaxCS, MinCS
from ..procedures.mean_cs import MeanCS
from ..procedures.safe_cmh import SafeCMH
from ..procedures.safe_test import SafeTest
from ..procedures.stratum_cs import StratumCS
from .analysis import Analysis
from .text import sections


@dataclass(frozen=True, repr=False)
class Report(Printed):
    """The findings of `analyze`. Print it for the text; `to_dict` gives the same as data.

    Attributes
    ----------
    blocks, unused : int
        The blocks analysed, and the records that are compared with none.
    test : SafeTest or SafeCMH
    overall
        The overall effect's scale `effect`, its `estimate` and its `interval`.
    heterogeneity : float or None
        The e-value against one odds ratio in all strata.
    effect : str
        The scale of `intervals`; "odds_ratio" with the conditional test.
    intervals : dict
        Each stratum's interval.
    sequences, minimum, maximum, mean : StratumCS, MinCS, MaxCS, MeanCS or None
    e_holm, e_bh : tuple
        The strata chosen with a bound on the family-wise error, and on the false discovery rate.
    fixed_n : FixedN
    warnings : tuple of str
    """

    blocks: int
    effect: str
    test: SafeTest | SafeCMH
    fixed_n: FixedN
    e_holm: tuple[Label, ...]
    e_bh: tuple[Label, ...]
    _findings: Analysis
    sequences: StratumCS | None = None
    minimum: MinCS | None = None
    maximum: MaxCS | None = None
    mean: MeanCS | None = None

    @property
    def overall(self) -> Effect:
        return self._findings.overall

    @property
    def heterogeneity(self) -> float | None:
        found = self._findings.heterogeneity
        return found.e_value if found else None

    @property
    def intervals(self) -> Mapping[Any, Interval]:
        """Each stratum's interval for the `effect`."""
        return ByStratum({row.stratum: row.own.interval for row in self._findings.rows})

    @property
    def unused(self) -> int:
        """How many records are compared with none."""
        return self._findings.unused

    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values that JSON can hold. None stands for infinity, or for 0 / 0."""
        found, origin = self._findings, self._findings.origin
        rows = zip(found.rows, found.row_blocks, found.row_log_e_values, strict=True)
        parts = {
            **{name: getattr(found, name) for name in ("overall", "odds_ratio", "heterogeneity")},
            **{name: getattr(self, name) for name in ("minimum", "maximum", "mean", "fixed_n")},
        }
        return {
            "blocks": self.blocks,
            "effect": self.effect,
            **found.subject.to_dict(),
            "treatment": origin.treatment,
            "test": self.test.to_dict(),
            "direction": found.verdict.direction,
            "evidence_has_fallen": found.verdict.has_fallen,
            "strata": [row.to_dict() | {"blocks": n, "log_e_value": e} for row, n, e in rows],
            "simultaneous": found.simultaneous,
            "e_holm": list(self.e_holm),
            "e_bh": list(self.e_bh),
            **{name: None if part is None else part.to_dict() for name, part in parts.items()},
            "unused": self.unused,
            **reasons_to_dict("remarks", origin.remarks),
            **caveats_to_dict(found.warnings),
            "notes": list(found.notes),
        }

    def _sections(self) -> Iterable[Section]:
        return sections(self._findings)

    def _caveats(self) -> tuple[Caveat, ...]:
        return self._findings.warnings


def findings_of(report: Report) -> Analysis:
    return report._findings  # noqa: SLF001
