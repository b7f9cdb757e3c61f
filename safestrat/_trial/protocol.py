"""A trial's settings, checked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._base import checks, labels
from .._base.hypotheses.hypothesis import (
    ALTERNATIVES,
    Hypothesis,
    checked_null,
    checked_plan,
    checked_reserve,
)
from .._base.labels import Label
from .._endpoints.comparison import Comparison, Setup
from .._endpoints.endpoint import Endpoint
from .._endpoints.registry import endpoint_for
from .._endpoints.units import PlanUnit
from .._input.coding import Coding
from .._input.fields.spelling import key_of
from .._input.layout import Layout

_MOST_TREATMENTS = 100
_OF_THE_HYPOTHESIS = ("alternative", "effect", "null", "reserve")


class Names(NamedTuple):
    """What reports call the trial, and its outcome."""

    title: str | None
    outcome_name: str | None


@dataclass(frozen=True)
class Protocol:
    endpoint: Endpoint
    layout: Layout
    coding: Coding
    # Of each comparison, whose alpha is its share of the trial's.
    hypothesis: Hypothesis
    alpha: float
    planned: int | None
    # The treated share; or the share of each group, by its label.
    allocation: float | Mapping[Label, float] | None
    names: Names
    # A study tests the same data against further nulls, and at further levels.
    claim: Hypothesis | None = None

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "Protocol":
        """From the arguments of `Trial`, or a ValueError."""
        treatments = (
            [] if given["treatment"] is None else checks.items(given["treatment"], "treatment")
        )
        if len(treatments) > _MOST_TREATMENTS:
            raise ValueError(
                f"a trial may have {_MOST_TREATMENTS} treatments, not {len(treatments):,}"
            )
        endpoint = endpoint_for(given)
        layout = endpoint.layout.checked(**given)
        named = given["control"], treatments, given["success"], given["missing"]
        coding = layout.coding(*named, rules=layout.rules, missing_texts=given["missing_values"])
        effect = endpoint.effects[0] if given["effect"] is None else given["effect"]
        effect = checks.choice(effect, "effect", endpoint.effects)
        alpha = checks.level(given["alpha"])
        hypothesis = Hypothesis(
            effect,
            checked_null(given["null"], effect),
            checks.choice(given["alternative"], "alternative", ALTERNATIVES),
            alpha / max(len(treatments), 1),
            reserve=checked_reserve(given["reserve"], has_a_plan=given["planned"] is not None),
        )
        allocation = _checked_allocation(given["allocation"], coding)
        planned = checked_plan(given["planned"])
        names = Names(*(given[k] and checks.instance(given[k], k, str) for k in Names._fields))
        protocol = cls(endpoint, layout, coding, hypothesis, alpha, planned, allocation, names)
        if protocol.is_afresh:
            protocol.check_the_looks()
        return protocol

    def check_the_looks(self) -> None:
        if self.planned is not None:
            raise ValueError(
                "the option 'planned' does not go with the option 'planned_looks', or with an "
                "approximate test: their plan is a number of looks"
            )
        if self.planned_looks is None and not self.endpoint.is_approximate:
            raise ValueError("here the option 'approximate' needs the option 'planned_looks'")
        scale, is_exact = self.hypothesis.scale, not self.layout.approximate
        if is_exact and self.hypothesis.has_margin and scale in self.endpoint.margins_of_bets_only:
            raise ValueError(
                f"with the option 'planned_looks', a margin on the {scale.title} has no exact "
                "test. Set the option 'approximate' to use the usual one"
            )

    @property
    def tested(self) -> Hypothesis:
        return self.claim or self.hypothesis

    @property
    def planned_looks(self) -> int | None:
        return self.layout.planned_looks

    @property
    def is_afresh(self) -> bool:
        """Whether each look tests all the data as they stand."""
        return bool(self.planned_looks or self.layout.approximate or self.endpoint.is_approximate)

    @property
    def comparisons(self) -> int:
        return max(len(self.coding.treatments), 1)

    @property
    def unit(self) -> PlanUnit:
        return self.endpoint.unit

    @property
    def strata_wait_alone(self) -> bool:
        """Whether a pending outcome holds back its own stratum, and no other."""
        return self.endpoint.strata_wait_alone_for == (self.hypothesis.effect, self.hypothesis.null)

    def comparisons_for(
        self, planned: int | None, strata: int, leads: Sequence[Comparison] = ()
    ) -> list[Comparison]:
        """A new one for each treatment. `leads` are those that have just had the same rows."""
        is_bare = self.claim is not None
        setup = Setup(
            self.layout,
            self.unit,
            self.tested,
            planned,
            1,
            strata,
            self.shares,
            is_bare,
            self.names.outcome_name,
        )
        pairs = enumerate(leads or [None] * self.comparisons, 1)
        return [self.endpoint.comparison(setup._replace(group=k, lead=lead)) for k, lead in pairs]

    @property
    def shares(self) -> list[float] | None:
        """The stated share of the control, and of each treatment."""
        if self.allocation is None:
            return None
        if not isinstance(self.allocation, Mapping):
            return [1 - self.allocation, *[self.allocation / self.comparisons] * self.comparisons]
        stated = {key_of(label): share for label, share in self.allocation.items()}
        control, *treatments = (stated[key_of(group)] for group in self.coding.groups)
        shares = [control, *(treatments or [1 - control])]
        return [share / sum(shares) for share in shares]

    def settings(self) -> dict[str, Any]:
        """Arguments that give this protocol, in one spelling."""
        coding, has_labels = self.coding, self.layout.group is not None
        return {
            **self.layout.settings(),
            "control": coding.control if has_labels else None,
            "treatment": coding.treatments if has_labels and coding.treatments else None,
            "success": coding.success,
            "missing": coding.missing,
            "missing_values": coding.missing_texts,
            "planned": self.planned,
            "alpha": self.alpha,
            **{name: getattr(self.hypothesis, name) for name in _OF_THE_HYPOTHESIS},
            **self.names._asdict(),
            "allocation": self.allocation,
        }


def _checked_allocation(given: Any, coding: Coding) -> float | dict[Label, float] | None:
    """The treated share, or each group's, scaled to add up to 1."""
    if given is None:
        return None
    if not labels.is_mapping(given):
        return checks.number(given, "allocation, the treated share,", 0, 1, ends=False)
    shares = labels.by_label(
        given, "allocation", lambda v, name: checks.number(v, name, 0, 1e15, ends=False)
    )
    named, keys = set(map(key_of, coding.groups)), set(map(key_of, shares))
    if not named <= keys or (not coding.treatments and len(keys) != 2):
        raise ValueError(
            "allocation must give a share to the control and to each treatment, but has "
            f"{checks.listed(shares)}"
        )
    total = math.fsum(shares.values())
    return (
        shares
        if math.isclose(total, 1)
        else {label: share / total for label, share in shares.items()}
    )
