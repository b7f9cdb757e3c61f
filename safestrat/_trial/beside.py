"""Figures that help to read a decision, and have no part in it."""

import math
from contextlib import suppress

from .._base.findings.fixed_test import FixedTest, critical_value
from .._base.findings.parts import Effect
from .._base.results import Interval
from .._endpoints.outlook import Outlook
from .findings import AtTheDecision
from .looking import Looked


def at_the_decision(looked: Looked, position: int) -> AtTheDecision | None:
    """None unless more data have come since the rejection."""
    protocol, rows, standing = looked.protocol, looked.counted.taken, looked.standings[position]
    then, time = standing.rejection, standing.rejected_on
    if then is None or time is None or looked.turn or then["arrived"] >= looked.size:
        return None
    estimate, hypothesis = None, protocol.hypothesis
    if rows.time is not None:
        # A ratio may not have had a value yet.
        with suppress(ValueError):
            estimate = looked.comparisons[position].estimate_in(rows.until(time))
    interval = hypothesis.one_sided(Interval(then["low"], then["high"]))
    return AtTheDecision(
        int(then["seen"]), Effect(hypothesis.effect, estimate, interval), then["log_e"]
    )


def both_ends(usual: FixedTest) -> Interval | None:
    hypothesis, error = usual.hypothesis, usual.error
    if all(hypothesis.sides) or usual.estimate is None or error is None:
        return None
    centre, reach = hypothesis.scale.position(usual.estimate), critical_value(hypothesis) * error
    return Interval(*map(hypothesis.scale.effect_at, (centre - reach, centre + reach)))


def with_its_effect(
    outlook: Outlook | None, usual: FixedTest, share: float, *, is_above: bool | None = None
) -> Outlook | None:
    """The effect that the plan has 80% power for, from the standard error at this share of it."""
    hypothesis, error = usual.hypothesis, usual.error
    if outlook is None or usual.estimate is None or error is None:
        return outlook
    if is_above is None:
        is_above = (
            usual.estimate > hypothesis.null if all(hypothesis.sides) else hypothesis.sides[1]
        )
    reach = outlook.planned_drift * error * math.sqrt(share)
    position = hypothesis.scale.position(hypothesis.null) + (reach if is_above else -reach)
    return outlook._replace(planned_effect=hypothesis.scale.effect_at(position))
