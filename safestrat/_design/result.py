"""The result of the design of a planned trial."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._base.findings.sections import Paragraphs, as_text
from .._base.hypotheses.hypothesis import Hypothesis
from .._base.hypotheses.scales import scale_of
from .._base.wording import counted
from .._endpoints import old_pickles
from .._endpoints.planning.enrolment import Enrolment
from .._endpoints.planning.model import Assumed
from .._endpoints.units import OF_PEOPLE, PlanUnit
from .._paper.planning.design_result import Design, stated
from .._paper.planning.simulation_result import Estimate


class Futility(NamedTuple):
    """What it costs and saves to stop when that is first advised."""

    power_lost: Estimate
    expected_outcomes_without_effect: Estimate


class Cheaper(NamedTuple):
    """Another choice, and the size at which it has the same power."""

    code: str
    planned: int
    sentence: str


@dataclass(frozen=True, repr=False)
class PlannedDesign(Design):
    """The result of `design` with `planned=True`. Sizes are of all groups together.

    They count people, clusters or events, as the trial's plan does. Only yes and no have a
    `scenario`.

    Attributes
    ----------
    outcomes, planned : int
        What to give a `Trial` as `planned`.
    trial_settings : dict
        That, and the other arguments of the `Trial` that this design is for.
    fixed_outcomes, open_ended_outcomes : int or None
        What a fixed-n test, and a `Trial` without a plan, need for the same power, by the normal
        approximation. None if the power is no more than alpha.
    expected_outcomes, expected_outcomes_without_effect : Estimate
        The mean size of a trial that stops when it rejects.
    futility
        The `power_lost` by following the advice on futility, and the
        `expected_outcomes_without_effect` then.
    cheaper : tuple
        Other choices that need clearly fewer people, each with a `code`, its size as `planned`, and
        a `sentence`.
    """

    planned: int
    fixed_outcomes: int | None
    open_ended_outcomes: int | None
    expected_outcomes: Estimate
    expected_outcomes_without_effect: Estimate
    futility: Futility
    cheaper: tuple[Cheaper, ...]
    _tested: Hypothesis
    _enrolment: Enrolment
    _assumed: Assumed
    _unit: PlanUnit = OF_PEOPLE
    _per_day: float | None = None
    planned_looks: int | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _unit=old_pickles.plan_unit(state["_unit"]))

    @property
    def people(self) -> int | None:
        """How many must enter. For events, that needs `control_median` and `accrual`."""
        people = self._assumed.figures.get("people", self._unit.of(self.planned, None))
        return None if people is None else int(people)

    @property
    def days(self) -> int | None:
        """How long they take to enter, at the people `per_day`."""
        return math.ceil(self.people / self._per_day) if self.people and self._per_day else None

    @property
    def expected_duration(self) -> float | None:
        """The mean length of a trial of times to an event that stops when it rejects."""
        return self._assumed.figures.get("expected_duration")

    def _assumptions(self) -> dict[str, Any]:
        rates = super()._assumptions() if self._assumed.scenario else {}
        return {**rates, "unit": self._unit.many, "days": self.days, **self._assumed.figures}

    @property
    def outcomes(self) -> int:
        return self.planned

    @property
    def trial_settings(self) -> dict[str, Any]:
        """The arguments of a `Trial` that runs this plan."""
        # Ratios of means, and those of clusters, are not the scale that a trial takes by default.
        is_ratio_of_means = "sd" in self._assumed.figures and scale_of(self.effect).is_ratio
        return {
            "planned_looks" if self.planned_looks else "planned": self.planned_looks
            or self.planned,
            **({"alpha": self.alpha} if self.alpha != 0.05 else {}),
            **({"alternative": self.alternative} if self.alternative != "two-sided" else {}),
            **({"effect": self.effect} if self._tested.has_margin or is_ratio_of_means else {}),
            **({"null": self.null} if self._tested.has_margin else {}),
            "allocation": round(1 - self._enrolment.control, 6),
        }

    @property
    def _flags(self) -> str:
        return " ".join(f"--{name} {value}" for name, value in self.trial_settings.items()).replace(
            "planned_looks", "planned-looks"
        )

    def to_dict(self) -> dict[str, Any]:
        figures = {
            "expected_outcomes": self.expected_outcomes,
            "expected_outcomes_without_effect": self.expected_outcomes_without_effect,
            **{f"futility_{name}": value for name, value in self.futility._asdict().items()},
        }
        return {
            **super().to_dict(),
            **{
                name: getattr(self, name)
                for name in ("planned", "fixed_outcomes", "open_ended_outcomes", "trial_settings")
            },
            **{name: figure.value for name, figure in figures.items()},
            **{f"{name}_error": figure.error for name, figure in figures.items()},
            **{
                name: getattr(self._enrolment, name)
                for name in ("treatments", "permuted_block", "looks")
            },
            "cheaper": {each.code: each.planned for each in self.cheaper},
            "monitor_flags": self._flags,
        }

    def __repr__(self) -> str:
        # The flags stay on one line, to be copied.
        return (
            f"{as_text([Paragraphs(list(self._paragraphs()))])}\nMonitor    safestrat monitor "
            f"FILE ... {self._flags}"
        )

    def _paragraphs(self) -> Iterator[tuple[str, str]]:
        """The heading and the text of each printed paragraph."""
        enrolment, people, unit = self._enrolment, self.planned, self._unit.many
        error = self.blocks_error * people / self.blocks
        size = f"{people:,} +/- {error:,.0f}" if error >= 0.5 else f"{people:,}"
        yield "Plan for", f"{size} {unit}, in all groups together"
        yield "Effect", f"{scale_of(self.effect).title} {self.effect_size:.4g}"
        each = (
            f", for each of {enrolment.treatments} treatments" if enrolment.treatments > 1 else ""
        )
        sides = "two-sided" if self.alternative == "two-sided" else "one-sided"
        yield "Power", f"{stated(self.power)} at alpha = {self.alpha:g}, {sides}{each}"
        if self._tested.has_margin:
            yield "Claim", self._claim(self._assumed.strata)
        if self.fixed_outcomes and self.open_ended_outcomes:
            yield (
                "Beside",
                f"a fixed-n {self._assumed.yardstick} needs {self.fixed_outcomes:,}, so the plan "
                f"is {people / self.fixed_outcomes:.2f} "
                f"times that; an open-ended trial needs about {self.open_ended_outcomes:,}",
            )
        yield from (("Cheaper", each.sentence) for each in self.cheaper)
        null = "at the margin" if self._tested.has_margin else "with no effect"
        yield (
            "Expect",
            f"{self.expected_outcomes.value:,.0f} {unit} on average with this effect, by "
            "stopping at rejection, "
            f"and {self.expected_outcomes_without_effect.value:,.0f} {null}",
        )
        lost, idle = self.futility
        if self.planned_looks:
            yield (
                "Looks",
                f"{self.planned_looks}, each with as much new information. The size and the "
                "outcome are those at the last. The figures are by the normal approximation",
            )
        else:
            yield (
                "Futility",
                f"stopping when that is advised costs {stated(lost)} of the power, and ends a "
                f"trial {null} after {idle.value:,.0f} {unit} on average",
            )
        yield from self._assumed.paragraphs
        if self.days:
            yield "Days", f"{self.days:,} for all to enter, at {self._per_day:,g} people a day"
        if self._assumed.scenario:
            yield "Rates", self._rates()
        kind = (
            f"permuted blocks of {enrolment.permuted_block}"
            if enrolment.permuted_block
            else "simple randomisation"
        )
        when = f"at {counted(enrolment.looks, 'time')}" if enrolment.looks else "one by one"
        strata = counted(self._assumed.strata, "stratum", "strata")
        yield (
            "Enrolment",
            f"{1 - enrolment.control:.1%} treated, by {kind} in {strata}; records come {when}",
        )
        trials = counted(self.simulation.trials, "simulated trial")
        yield "Basis", f"{trials}, seed {self.simulation.seed}; +/- is one standard error"


def strata_of(plan: PlannedDesign) -> int:
    """How many the plan was made for."""
    return plan._assumed.strata  # noqa: SLF001
