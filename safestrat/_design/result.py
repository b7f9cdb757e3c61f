"""The result of the design of a planned trial."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._base.findings.sections import Paragraphs, Section, Title, as_text
from .._base.hypotheses.hypothesis import RESERVE, Hypothesis
from .._base.hypotheses.scales import scale_of
from .._base.roots import root_between
from .._base.version import __version__
from .._base.wording import counted, printable
from .._core.planned.engine import chance_of_winning
from .._endpoints import old_pickles
from .._endpoints.planning.enrolment import Enrolment
from .._endpoints.planning.model import Assumed
from .._endpoints.units import OF_PEOPLE, PlanUnit
from .._paper.planning.design_result import Design, stated
from .._paper.planning.simulation_result import Estimate
from .meetings import Meeting, Operating

_LITTLE_RESERVE = 0.02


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
    paragraph : str
        For the analysis plan.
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
    _operating: Operating | None = None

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

    def table(self) -> dict[str, list[Any]]:
        """The table for the protocol, as columns. It needs `fractions` or `meetings`."""
        if self._operating is None:
            raise ValueError("a table needs a design with the option 'fractions' or 'meetings'")
        columns = zip(*self._operating.meetings, strict=True)
        return dict(zip(Meeting._fields, map(list, columns), strict=True))

    @property
    def paragraph(self) -> str:
        tested, unit, scale = self._tested, self._unit.formal, scale_of(self.effect)
        sides = "two-sided" if self.alternative == "two-sided" else "one-sided"
        null = f"a {scale.title} of {self.null:g}" if tested.has_margin else "no effect"
        rule = (
            f"The null will be rejected once its e-value reaches {1 / tested.alpha:g}, which keeps "
            f"the {sides} type I error at or below {tested.alpha:.3g} however often the data are "
            f"examined. A share of {tested.reserve:g} of that is kept for data after the plan. "
            "Advice to stop for futility is not binding."
        )
        if self.planned_looks:
            rule = (
                f"All the data will be tested at each of {self.planned_looks} looks, which share a "
                f"{sides} type I error of {tested.alpha:.3g} by Bonferroni's inequality."
            )
        return (
            f"The null hypothesis of {null} will be monitored with safestrat {__version__}, for a "
            f"planned maximum of {self.planned:,} {unit}. {rule} In simulation, the power is "
            f"{self.power.value:.0%} if the {scale.title} is {self.effect_size:.4g}, and the trial "
            f"then stops after {self.expected_outcomes.value:,.0f} {unit} on average. The interval "
            "will invert the same test. The point estimate will not be adjusted for early stopping."
        )

    @property
    def _size_with_little_reserve(self) -> int:
        """By normal theory, if the plan keeps only a small share of alpha."""
        power, tested = min(max(self.power.value, 0.2), 0.999), self._tested

        def drift(reserve: float) -> float:
            wealth = (1 - reserve) * tested.alpha / sum(tested.sides)
            return root_between(lambda x: chance_of_winning(wealth, x) - power, -10, 60, 1e-6)

        return math.ceil(self.planned * (drift(_LITTLE_RESERVE) / drift(tested.reserve)) ** 2)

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
            **({"reserve": self._tested.reserve} if self._tested.reserve != RESERVE else {}),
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
            "paragraph": self.paragraph,
            "table": self._operating and [each._asdict() for each in self._operating.meetings],
            "mean_estimate": self._operating and self._operating.mean_estimate,
            "coverage": self._operating and self._operating.coverage,
        }

    def __repr__(self) -> str:
        # The flags stay on one line, to be copied.
        text = as_text([Paragraphs(list(self._paragraphs()))])
        text += f"\nMonitor    safestrat monitor FILE ... {self._flags}"
        if self._operating is None:
            return text
        table = self._operating.sections(scale_of(self.effect).title, self.effect_size)
        return f"{text}\n\n{as_text([*table, Paragraphs([('Protocol', self.paragraph)])])}"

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
        if not self.planned_looks and self._tested.reserve > _LITTLE_RESERVE:
            yield (
                "Reserve",
                f"{self._tested.reserve:g} of alpha is kept for after the plan. With "
                f"{_LITTLE_RESERVE:g}, about {self._size_with_little_reserve:,} {unit} would do, "
                f"but later data would need {self._tested.reserve / _LITTLE_RESERVE:.2g} times "
                "the evidence",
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


def timing_of(plan: PlannedDesign, outcome: str) -> Iterator[Section]:
    """For one outcome of a study: its people, its days and its table, if it has any."""
    parts = [part for part in plan._paragraphs() if part[0] in ("People", "Days")]  # noqa: SLF001
    table = plan._operating  # noqa: SLF001
    if parts or table:
        yield Title(f"--- {printable(outcome)} ---")
    if parts:
        yield Paragraphs(parts)
    if table:
        yield from table.sections(scale_of(plan.effect).title, plan.effect_size)
