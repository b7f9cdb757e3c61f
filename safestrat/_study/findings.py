"""A study's scorecard and its decisions, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.caveats import Caveat, caveats_to_dict
from .._base.labels import Label
from .._base.results import finite
from .._base.version import __version__
from .._trial.findings import Findings, Monitored
from .._trial.settings import checksum_of, plain

GOAL, GUARDRAIL = "goal", "guardrail"


@dataclass(frozen=True)
class Mark:
    """A row of the scorecard: one outcome, for one treatment."""

    outcome: str
    role: str
    better: str
    level: float
    # Whether the goal has won, or the guardrail holds; and whether harm stands.
    is_made: bool
    is_harm: bool
    # Whether it has a plan, and whether that has ended.
    has_a_plan: bool
    has_ended: bool
    found: Monitored

    @property
    def status(self) -> str:
        assert self.found.status is not None
        return self.found.status

    def to_dict(self) -> dict[str, Any]:
        found = self.found
        return {
            "treatment": found.subject.treatment,
            **{name: getattr(self, name) for name in ("outcome", "role", "better")},
            "effect": found.overall.effect,
            "null": found.verdict.null,
            "estimate": found.overall.estimate,
            **found.overall.interval._asdict(),
            "level": self.level,
            "status": self.status,
            "approximate": bool(found.words.approximate),
        }


@dataclass(frozen=True)
class Scorecard:
    """Of one treatment."""

    marks: tuple[Mark, ...]
    all_must_win: bool

    @property
    def treatment(self) -> Label:
        label = self.marks[0].found.subject.treatment
        return "treatment" if label is None else label

    @property
    def is_dropped(self) -> bool:
        return self.marks[0].found.is_dropped

    def names(self, role: str, *, is_made: bool) -> tuple[str, ...]:
        return tuple(m.outcome for m in self.marks if (m.role, m.is_made) == (role, is_made))

    def is_barred_by(self, *statuses: str) -> bool:
        """Whether success needs an outcome that has one of these statuses."""
        goals = [m.status in statuses for m in self.marks if m.role == GOAL and m.level > 0]
        guardrails = [m.status in statuses for m in self.marks if m.role == GUARDRAIL]
        return any(guardrails) or (any if self.all_must_win else all)(goals)

    @property
    def decision(self) -> str:
        """The first that applies."""
        if any(mark.is_harm for mark in self.marks):
            return "harm"
        if self.names(GOAL, is_made=True) and not self.names(GUARDRAIL, is_made=False):
            return "success"
        have_ended = all(m.has_ended for m in self.marks if m.has_a_plan and not m.is_made)
        if self.is_dropped or (have_ended and self.is_barred_by("ended")):
            return "ended"
        return "futile" if self.is_barred_by("ended", "futile") else "continue"


@dataclass(frozen=True)
class StudyFindings:
    title: str | None
    alpha: float
    scorecards: Sequence[Scorecard]
    outcomes: Mapping[str, Findings]
    warnings: tuple[Caveat, ...]
    # The arguments that the study began with.
    settings: Mapping[str, Any]

    @property
    def marks(self) -> list[Mark]:
        return [mark for card in self.scorecards for mark in card.marks]

    @property
    def decision(self) -> str:
        """Harm to any treatment that is still given comes first. A study ends once all have."""
        found = {c.decision for c in self.scorecards if not c.is_dropped or c.decision == "success"}
        return next(d for d in ("harm", "success", "continue", "futile", "ended") if d in found)

    def to_dict(self) -> dict[str, Any]:
        rows = [mark.to_dict() for mark in self.marks]
        for row, name in ((row, name) for row in rows for name in ("estimate", "low", "high")):
            row[name] = row[name] and finite(row[name])
        return {
            "title": self.title,
            "decision": self.decision,
            "approximate": any(row["approximate"] for row in rows),
            "alpha": self.alpha,
            "treatments": [
                {
                    "treatment": card.treatment,
                    "decision": card.decision,
                    "won": list(card.names(GOAL, is_made=True)),
                    "dropped": card.is_dropped,
                }
                for card in self.scorecards
            ],
            "scorecard": rows,
            **caveats_to_dict(self.warnings),
            "outcomes": {name: each.to_dict() for name, each in self.outcomes.items()},
            "settings": plain(self.settings),
            "settings_checksum": checksum_of(self.settings),
            "version": __version__,
        }
