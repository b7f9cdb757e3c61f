"""One outcome of a study: an ordinary trial of it, and the one-sided tests that its claims need."""

import inspect
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from .._base import checks
from .._base.stateful import Snapshot, under
from .._endpoints.comparison import Standing
from .._endpoints.registry import endpoint_for
from .._input.rows import Rows
from .._trial.looking import Asked, Looked
from .._trial.memory import memory_of
from .._trial.protocol import Protocol
from .._trial.snapshots import snapshot_of, state_from
from .._trial.state import TrialState
from .._trial.steps import Replayable
from .._trial.trial import Trial
from .claims import Rules
from .roles import BETTER

DEFAULTS = {name: each.default for name, each in inspect.signature(Trial).parameters.items()}
# The study sets these for all its outcomes.
OF_THE_STUDY = ("alpha", "alternative", "treatment", "title")
_PLANS = {"planned", "planned_looks"}
_HARM = "harm"


@dataclass(frozen=True)
class Followed:
    """It never changes, so a look that fails on one outcome changes none."""

    better: str
    is_guardrail: bool
    # Two-sided and at the study's alpha, for the estimate and the interval.
    protocol: Protocol
    state: TrialState
    # Its tests by their names, and what is saved of each.
    tests: Mapping[str, Protocol] = field(default_factory=dict)
    buffers: Mapping[str, dict[str, bytes]] = field(default_factory=dict)

    @classmethod
    def checked(
        cls, own: Mapping[str, Any], shared: Mapping[str, Any], *, is_guardrail: bool
    ) -> "Followed":
        """From the arguments of a goal or a guardrail, and those of the study."""
        own = dict(own)
        better = checks.choice(own.pop("better", None), "better", BETTER)
        if is_guardrail:
            if "null" in own or own.get("margin") is None:
                raise ValueError("a guardrail needs the key 'margin', and takes no 'null'")
            own["null"] = checks.number(own.pop("margin"), "margin", -1e100, 1e100)
        for name in own:
            if checks.known(name, "setting", DEFAULTS) in OF_THE_STUDY:
                raise ValueError(f"the option '{name}' is not for one outcome: the study sets it")
        if not endpoint_for(DEFAULTS | own).layout.has_groups:
            shared = {name: shared[name] for name in shared.keys() & {"alpha", *_PLANS}}
        if own.keys() & _PLANS:
            shared = {name: value for name, value in shared.items() if name not in _PLANS}
        given = {**DEFAULTS, **shared, **own}
        if given["planned"] is None and "reserve" not in own:
            given["reserve"] = DEFAULTS["reserve"]
        protocol = Protocol.checked(given)
        hypothesis = replace(protocol.hypothesis, alpha=protocol.alpha)
        found = cls(
            better,
            is_guardrail,
            replace(protocol, hypothesis=hypothesis),
            TrialState.empty(protocol),
        )
        if is_guardrail and not found.allows_a_loss:
            side, none = "above" if better == "lower" else "below", hypothesis.scale.none
            raise ValueError(
                f"{better} is better, so a margin for the {hypothesis.scale.title} must lie {side} "
                f"{none:g}; not {hypothesis.null:g}"
            )
        if is_guardrail and hypothesis.scale.is_ratio and not 0.2 < hypothesis.null < 5:
            raise ValueError(
                f"a margin of {hypothesis.null:g} is too wide for a ratio: 1.15 allows a rise of "
                "15%, and 0.85 a fall"
            )
        return found

    @property
    def allows_a_loss(self) -> bool:
        """Whether its null is a margin on the worse side."""
        tested = self.protocol.hypothesis
        return tested.has_margin and (tested.null > tested.scale.none) == (self.better == "lower")

    def test_at(self, level: float) -> Protocol:
        """That of its claim."""
        side = "greater" if self.better == "higher" else "less"
        claim = replace(self.protocol.hypothesis, alternative=side, alpha=level)
        return replace(self.protocol, claim=claim)

    def with_tests(self, name: str, rules: Rules) -> "Followed":
        """A planned bet serves one level, so there is a test for each. Any other has a p-value."""
        levels, hypothesis = rules.levels_of(name), self.protocol.hypothesis
        if self.protocol.planned is None:
            levels = [rules.first_level_of(name)]
        side = "less" if self.better == "higher" else "greater"
        harm = replace(
            hypothesis, null=hypothesis.scale.none, alternative=side, alpha=rules.level_of_harm
        )
        tests = {repr(level): self.test_at(level) for level in levels}
        return replace(
            self, tests=tests | {_HARM: replace(self.protocol, claim=harm, planned=None)}
        )

    def arguments(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Those of its goal or guardrail, from those of its trial."""
        own = {name: value for name, value in settings.items() if name not in OF_THE_STUDY}
        if self.is_guardrail:
            own["margin"] = own.pop("null")
        return own | {"better": self.better}

    def dump(self) -> Snapshot:
        _, learned, buffers = snapshot_of(self.protocol, self.state)
        parts = {"trial": buffers, **self.buffers}.items()
        return Snapshot({}, learned, {f"{k}/{n}": v for k, own in parts for n, v in own.items()})

    def restored(self, learned: dict[str, Any], buffers: dict[str, bytes]) -> "Followed":
        """Raises ValueError unless it is sound."""
        state = state_from(self.protocol, Snapshot({}, learned, under("trial/", buffers)))
        own = {key: under(f"{key}/", buffers) for key in self.tests}
        parts = [(test, replace(state, buffers=own[key])) for key, test in self.tests.items()]
        if not all(memory_of(p).is_whole(s) for p, s in [(self.protocol, state), *parts]):
            raise ValueError("the state is not one that a Study can have")
        return replace(self, state=state, buffers=own)


class Tests:
    """One look at one outcome. A test that can be worked out later is made only if it is needed."""

    def __init__(self, before: Followed, rows: Rows, asked: Asked) -> None:
        memory = memory_of(before.protocol)
        self.before, self.rows, self.asked = before, rows, asked
        self.looked: Looked = memory.look_at(before.state, rows, asked)
        self.standings: dict[str, Sequence[Standing]] = {}
        self.buffers: dict[str, dict[str, bytes]] = {}
        for key in before.tests if memory.needs_every_look else [_HARM]:
            self._standings(key)

    @property
    def after(self) -> Followed:
        looked = self.looked
        return replace(
            self.before, protocol=looked.protocol, state=looked.state, buffers=self.buffers
        )

    def _standings(self, key: str) -> Sequence[Standing]:
        if key not in self.standings:
            state = replace(self.before.state, buffers=self.before.buffers.get(key, {}))
            memory = memory_of(self.before.tests[key], self.looked.comparisons)
            self.standings[key], self.buffers[key] = memory.test_claim(
                state, self.rows, self.asked, self.looked
            )
        return self.standings[key]

    def _keys_from(self, level: float) -> list[str]:
        """Of the tests that a claim at this level rests on, from its own upward."""
        keys = [key for key in self.before.tests if key != _HARM]
        if self.before.protocol.planned is None:
            return keys
        return [key for key in keys if float(key) >= level * (1 - 1e-8)]

    def standing(self, treatment: int, level: float) -> Standing:
        return self._standings(self._keys_from(level)[0])[treatment]

    def is_rejected(self, treatment: int, level: float) -> bool:
        """A planned test counts only if those at all higher levels have rejected too. So a higher
        level can never lose a rejection, which the graph's step-by-step rule needs."""
        if self.before.protocol.planned is None:
            return self.standing(treatment, level).peak >= -math.log(level * (1 + 1e-9))
        return all(self._standings(key)[treatment].rejection for key in self._keys_from(level))

    def replayables(self, name: str) -> list[Replayable]:
        """Of the tests that were made."""
        tests, made = self.before.tests, self.standings.items()
        return [self.looked.replayable(tests[k], own)._replace(outcome=name) for k, own in made]

    def shows_harm(self, treatment: int) -> bool:
        return self._standings(_HARM)[treatment].rejection is not None
