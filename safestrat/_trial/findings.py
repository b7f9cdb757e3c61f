"""The findings of a look, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.caveats import Caveat, Reason, caveats_to_dict, reasons_to_dict
from .._base.findings.parts import Compared, Effect
from .._base.results import Interval, exp_or_infinity, finite
from .._base.tallies import Tally, as_tally, tallies_to_list
from .._base.version import __version__
from .._endpoints import old_pickles
from .._endpoints.outlook import Outlook
from .._endpoints.registry import BY_EFFECT
from .._endpoints.summary import Summary, Words
from .._endpoints.units import PlanUnit
from .history import EarlierLook, Looks
from .looking import Turn
from .revision import Revision
from .settings import checksum_of, plain


class AtTheDecision(NamedTuple):
    """The result when the null was rejected, if more data have come since."""

    size: int
    effect: Effect
    log_e_value: float

    def to_dict(self) -> dict[str, Any]:
        return {"size": self.size, **self.effect.to_dict(), "log_e_value": self.log_e_value}


@dataclass(frozen=True)
class Monitored(Compared):
    """One of a trial's treatments against the control."""

    summary: Summary
    words: Words
    outcomes: int
    events: int | None
    # The people and the events of the control, and of the treatment.
    by_group: tuple[tuple[int, int | None], ...]
    # The whole trial's size at the rejection, and its time; or the number of that look, if it
    # tested afresh.
    rejected_among: int | None
    rejected_on: float | None
    # None without a plan, after it, and after a rejection.
    outlook: Outlook | None
    # A bounded number of steps, with their time, seen, arrived, log_e, low and high.
    course: NDArray[np.void]
    # Among the trial's treatments.
    position: int
    # Those who were counted but not bet on, by the code of the reason.
    unused: tuple[tuple[str, Tally], ...] = ()
    is_dropped: bool = False
    at_the_decision: AtTheDecision | None = None
    # For a one-sided test: the fixed-n interval with both its ends.
    both_ends: Interval | None = None
    # In a study, which then decides whether the null is rejected: the status on its scorecard.
    status: str | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "words" not in state:
            old_pickles.complete(self.summary)
            vars(self)["words"] = BY_EFFECT[self.verdict.effect].words(self.summary, self.verdict)

    @property
    def used(self) -> int:
        return int(self.summary.used.sum())

    @property
    def is_futile(self) -> bool:
        return self.outlook is not None and self.outlook.is_futile

    @property
    def points_the_other_way(self) -> bool:
        """Whether the data lie plainly on the side of no effect that a one-sided test ignores."""
        ends, none = self.both_ends, self.verdict.scale.none
        if ends is None or self.verdict.rejected_at is not None:
            return False
        worst = (
            max(none, self.verdict.null) if self.verdict.sides[0] else min(none, self.verdict.null)
        )
        return ends.low > worst if self.verdict.sides[0] else ends.high < worst

    def to_dict(self, *, has_people: bool = True) -> dict[str, Any]:
        verdict, outlook, summary = self.verdict, self.outlook, self.summary
        labels = self.subject.control, self.subject.treatment
        groups = zip(labels, self.by_group, summary.used.sum(axis=0).tolist(), strict=True)
        return {
            "treatment": self.subject.treatment,
            "alpha": verdict.alpha,
            "rejected": verdict.rejected_at is not None,
            "rejected_at": verdict.rejected_at,
            "direction": verdict.direction,
            "dropped": self.is_dropped,
            "approximate": bool(self.words.approximate),
            "evidence_has_fallen": verdict.has_fallen,
            "log_e_value": finite(verdict.log_e_value),
            "e_value": finite(exp_or_infinity(verdict.log_e_value)),
            "p_value": exp_or_infinity(-verdict.peak),
            "outcomes": self.outcomes,
            "events": self.events,
            "used": self.used,
            "waiting": summary.total_of("waiting"),
            "set_aside": summary.total_of("set_aside"),
            "groups": [
                {
                    "group": group,
                    "people": people if has_people else None,
                    "events": events,
                    "used": int(used) if has_people else None,
                }
                for group, (people, events), used in groups
            ],
            "unused_by_group": tallies_to_list(self.unused, has_people=has_people),
            **self.overall.to_dict(),
            **summary.figures(),
            "average_effect": summary.average.to_dict(),
            "outlook": outlook and outlook.to_dict(),
            "at_the_decision": self.at_the_decision and self.at_the_decision.to_dict(),
            "strata": [row.to_dict() for row in self.rows],
            "heterogeneity": self.heterogeneity and self.heterogeneity.to_dict(),
            "fixed_n": summary.fixed_n.to_dict(),
        }


@dataclass(frozen=True)
class Findings:
    comparisons: tuple[Monitored, ...]
    alpha: float
    planned: int | None
    # Every planned size that the trial has had, in order.
    plans: tuple[int, ...]
    unit: PlanUnit
    # Over all groups. The size is in the unit of the plan. Without people, events stand for them.
    size: int
    outcomes: int
    events: int | None
    has_people: bool
    used: int
    time_name: str
    # "date", "number" or "order"; None without times.
    time_kind: str | None
    # The latest time that is counted.
    until: float
    # People who are not counted yet, by reason; and those dropped or filled in.
    held_back: Mapping[Reason, int]
    remarks: Mapping[Reason, int]
    allocation_log_e: float | None
    notes: tuple[str, ...]
    warnings: tuple[Caveat, ...]
    looks: Looks
    is_final: bool
    revision: Revision | None
    # The arguments that the trial began with, and a checksum of the records that were counted.
    settings: Mapping[str, Any]
    checksum: str
    # The events that are left out although their people count, by the code of the reason.
    events_left_out: tuple[tuple[str, Tally], ...] = ()
    turn: Turn | None = None
    cutoff: str | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, unit=old_pickles.plan_unit(state["unit"]))

    @property
    def plan_has_ended(self) -> bool:
        if self.turn is not None and self.turn.planned is not None:
            return self.turn.number >= self.turn.planned
        return self.planned is not None and self.size >= self.planned

    @property
    def planned_looks(self) -> int | None:
        """As a final look may have cut them."""
        return None if self.turn is None else self.turn.planned

    @property
    def earlier_looks(self) -> tuple[EarlierLook, ...]:
        return self.looks.of(self.comparisons[0].position if len(self.comparisons) == 1 else None)

    def to_dict(self) -> dict[str, Any]:
        first, has_people = self.comparisons[0], self.has_people
        listed = [(why.code, as_tally(n)) for why, n in {**self.remarks, **self.held_back}.items()]
        filled_in = [(code, tally) for code, tally in listed if tally.is_filled_in]
        left_out = [(code, tally) for code, tally in listed if not tally.is_filled_in]
        return {
            "rejected": any(each.verdict.rejected_at is not None for each in self.comparisons),
            **first.subject.to_dict(),
            "alpha": self.alpha,
            **{name: getattr(first.verdict, name) for name in ("effect", "null", "alternative")},
            "planned": self.planned,
            "planned_looks": self.planned_looks,
            "number": self.looks.count + 1 if self.turn is None else self.turn.number,
            "level": None if self.turn is None else self.turn.level,
            "plan_has_ended": self.plan_has_ended,
            "outcomes": self.outcomes,
            "events": self.events,
            "used": self.used,
            "comparisons": [each.to_dict(has_people=has_people) for each in self.comparisons],
            **reasons_to_dict("held_back", self.held_back),
            **reasons_to_dict("remarks", self.remarks),
            "left_out_by_group": tallies_to_list(
                [*left_out, *self.events_left_out], has_people=has_people
            ),
            "filled_in_by_group": tallies_to_list(filled_in, has_people=has_people),
            "allocation_log_e_value": self.allocation_log_e,
            **caveats_to_dict(self.warnings),
            "notes": list(self.notes),
            "checksum": self.checksum,
            "cutoff": self.cutoff,
            "settings": plain(self.settings),
            "settings_checksum": checksum_of(self.settings),
            "version": __version__,
            "final": self.is_final,
            "revision": self.revision and self.revision.to_dict(),
            "looks": [look.to_dict() for look in self.earlier_looks],
        }
