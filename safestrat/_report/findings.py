"""The findings of an analysis, as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._base.labels import ByStratum, Label
from .._base.results import Interval, finite
from .._data.origin import Origin
from .._procedures.extreme_cs import MaxCS, MinCS
from .._procedures.fixed_n import FixedN
from .._procedures.mean_cs import MeanCS
from .._procedures.safe_cmh import SafeCMH
from .._procedures.safe_test import SafeTest
from .._procedures.stratum_cs import StratumCS


@dataclass(frozen=True)
class StratumRow:
    stratum: Label
    blocks: int
    ya: int
    na: int
    yb: int
    nb: int
    # None where it is 0 / 0.
    estimate: float | None
    interval: Interval
    log_e_value: float
    unused: int


@dataclass(frozen=True, repr=False)
class Findings:
    blocks: int
    effect: str
    test: SafeTest | SafeCMH
    fixed_n: FixedN
    e_holm: tuple[Label, ...]
    e_bh: tuple[Label, ...]
    warnings: tuple[str, ...]
    _rows: tuple[StratumRow, ...]
    _origin: Origin
    _simultaneous: bool
    _notes: tuple[str, ...] = ()
    sequences: StratumCS | None = None
    minimum: MinCS | None = None
    maximum: MaxCS | None = None
    mean: MeanCS | None = None

    @property
    def intervals(self) -> Mapping[Any, Interval]:
        """Each stratum's interval for the `effect`."""
        return ByStratum({row.stratum: row.interval for row in self._rows})

    @property
    def unused(self) -> int:
        """How many records are in no block yet."""
        return sum(row.unused for row in self._rows)

    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values that JSON can hold. None stands for infinity, or for 0 / 0."""
        origin = self._origin
        return {
            "blocks": self.blocks,
            "effect": self.effect,
            "control": origin.control,
            "treatment": origin.treatment,
            "success": origin.success,
            "test": self.test.to_dict(),
            "strata": [_row_to_dict(row) for row in self._rows],
            "simultaneous": self._simultaneous,
            "e_holm": list(self.e_holm),
            "e_bh": list(self.e_bh),
            **{
                name: None if getattr(self, name) is None else getattr(self, name).to_dict()
                for name in ("minimum", "maximum", "mean", "fixed_n")
            },
            "unused": self.unused,
            "remarks": dict(origin.remarks),
            "warnings": list(self.warnings),
            "notes": list(self._notes),
        }


def _row_to_dict(row: StratumRow) -> dict[str, Any]:
    plain = {name: value for name, value in vars(row).items() if name != "interval"}
    estimate = None if row.estimate is None else finite(row.estimate)
    return {**plain, "estimate": estimate, **row.interval.to_dict()}
