"""The design of the trial or the study in a protocol file."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .._base import checks
from .._base.findings.sections import Paragraphs, Table, as_text
from .._base.wording import printable
from .._input.sources import reader
from .._study.protocol_file import in_the_file, read_with_assumptions
from .._study.study import Study, about, outcomes_of
from .._trial.protocol import Protocol
from .._trial.trial import parts_of
from .result import PlannedDesign, timing_of

_USUAL_POWER = 0.8
# The protocol's own settings give these.
_SETTLED = (
    "effect",
    "null",
    "alpha",
    "alternative",
    "treatments",
    "planned",
    "planned_looks",
    "reserve",
)


class Planned(NamedTuple):
    role: str
    # One-sided, for each treatment. A goal that must wait has it once another has won.
    level: float
    must_wait: bool
    design: PlannedDesign


@dataclass(frozen=True, repr=False)
class StudyDesign:
    """The result of `design` for a study's protocol. ``design["os"]`` is one outcome's design."""

    outcomes: Mapping[str, Planned]
    all_must_win: bool

    def __getitem__(self, name: str) -> PlannedDesign:
        return self.outcomes[name].design

    @property
    def success(self) -> float:
        """About the least that a treatment's chance of success can be, however the outcomes depend
        on one another. It is Bonferroni's bound, from the simulated powers."""
        goals, guardrails = (
            [
                1 - o.design.power.value
                for o in self.outcomes.values()
                if o.role == role and not o.must_wait
            ]
            for role in ("goal", "guardrail")
        )
        return max(1 - (sum(goals) if self.all_must_win else min(goals)) - sum(guardrails), 0.0)

    def to_dict(self) -> dict[str, Any]:
        outcomes = {
            name: {"role": role, "level": level, "must_wait": must_wait, **design.to_dict()}
            for name, (role, level, must_wait, design) in self.outcomes.items()
        }
        return {"success": self.success, "outcomes": outcomes}

    def __repr__(self) -> str:
        rows = [["Outcome", "Role", "Assumed effect", "Level", "Size", "Power"]]
        for name, (role, level, must_wait, design) in self.outcomes.items():
            size = f"{design.planned:,} {design.to_dict()['unit']}"
            level_text = f"{level:.3g}{' later' * must_wait}"
            effect = f"{design.effect.replace('_', ' ')} {design.effect_size:.4g}"
            rows.append(
                [printable(name), role, effect, level_text, size, f"{design.power.value:.2f}"]
            )
        error = max(each.design.power.error for each in self.outcomes.values())
        success = (
            f"Its chance is about {self.success:.2f} or more for each treatment, however the "
            "outcomes depend on one another."
        )
        basis = (
            "Levels are one-sided, and rise as other goals win. A goal whose level comes later has "
            "its power only once an earlier goal has won. Sizes are of all groups together, "
            "and are those of the protocol where it has any. "
            f"Powers are simulated, with a standard error of up to {error:.3f}."
        )
        more = (each for k, own in self.outcomes.items() for each in timing_of(own.design, k))
        return as_text([Table(rows), Paragraphs([("Success", success), ("Basis", basis)]), *more])


def design_of(
    path: str | os.PathLike[str],
    design: Callable[..., Any],
    keys: list[str],
    more: Mapping[str, Any],
) -> PlannedDesign | StudyDesign:
    """`keys` are the arguments of `design`, and `more` those that were given beside the file."""
    described, assumed = read_with_assumptions(path)
    for key in (key for own in (*assumed.values(), more.keys() - {"planned"}) for key in own):
        if checks.known(key, "key of a design", keys) in _SETTLED:
            raise ValueError(f"a design takes {checks.shown(key)} from the protocol's own settings")

    def planned(protocol: Protocol, own: Mapping[str, Any]) -> PlannedDesign:
        given = {**assumed[None], **own, **more}
        if isinstance(pilot := given.get("pilot"), list) and [*map(type, pilot)] == [str, str]:
            given["pilot"] = reader.read_column(Path(path).parent / pilot[0], pilot[1])
        with in_the_file(path):
            return checks.instance(design(**_arguments(protocol, given)), "design", PlannedDesign)

    if not isinstance(described, Study):
        return planned(parts_of(described)[0], {})
    (outcomes, rules), found = outcomes_of(described), {}
    for name, each in outcomes.items():
        level, role = rules.first_level_of(name), "guardrail" if each.is_guardrail else "goal"
        # A guardrail is planned for no effect, unless another is assumed.
        usual = {"effect_size": each.protocol.hypothesis.scale.none} if each.is_guardrail else {}
        with about(name):
            own = planned(each.test_at(level), usual | dict(assumed[name]))
        found[name] = Planned(role, level, rules.must_wait(name), own)
    return StudyDesign(found, rules.sharing.all_must_win)


def _arguments(protocol: Protocol, assumed: dict[str, Any]) -> dict[str, Any]:
    """With a planned size, the power is sought. Otherwise the size is, unless one is assumed."""
    tested, treatments = protocol.tested, protocol.comparisons
    if assumed.get("effect_size") is None:
        raise ValueError("a design needs the effect that it assumes, as the key 'effect_size'")
    size, power = assumed.get("outcomes", protocol.planned), assumed.get("power", _USUAL_POWER)
    return {
        "allocation": protocol.shares and 1 - protocol.shares[0],
        **assumed,
        "outcomes": size,
        "power": None if size else power,
        "effect": tested.effect,
        "null": tested.null if tested.has_margin else 0,
        "alternative": tested.alternative,
        "alpha": tested.alpha * treatments,
        "treatments": treatments,
        "planned": True,
        "reserve": tested.reserve,
        "planned_looks": protocol.planned_looks,
    }
