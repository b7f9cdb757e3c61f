"""The kinds of outcome that there are."""

from collections.abc import Mapping
from typing import Any

from .._base import checks
from .._base.wording import either
from .binary.endpoint import YES_OR_NO
from .endpoint import Endpoint
from .numeric.endpoint import NUMBER, RATIO, of_totals
from .rates.endpoint import COUNTS
from .survival.endpoint import TIME_TO_EVENT

ENDPOINTS = (YES_OR_NO, TIME_TO_EVENT, COUNTS, NUMBER, RATIO)
# The kind that a design is for.
BY_EFFECT = {effect: kind for kind in ENDPOINTS if kind is not RATIO for effect in kind.effects}
# Those that have a public class, by its name.
DESCRIBED = {kind.outcome_type.__name__: kind for kind in ENDPOINTS if kind.options}


def endpoint_of_a_design(given: Mapping[str, Any]) -> Endpoint:
    """From the arguments of `design`."""
    kind = BY_EFFECT[checks.choice(given["effect"], "effect", BY_EFFECT)]
    if given["cluster_size"] is None:
        return kind
    kind = of_totals(kind, in_clusters=True)
    checks.choice(given["effect"], "the effect, in clusters,", kind.effects)
    return kind


def endpoint_for(outcome: object, *, cluster: object = None, repeats: object = None) -> Endpoint:
    """The kind that serves a trial's `outcome`."""
    for kind in ENDPOINTS:
        if isinstance(outcome, kind.outcome_type):
            is_summed = cluster is not None or (isinstance(repeats, str) and repeats == "sum")
            return of_totals(kind, in_clusters=cluster is not None) if is_summed else kind
    raise ValueError(
        f"the option 'outcome' must name a column, or be {either(DESCRIBED)}; "
        f"not {checks.shown(outcome)}"
    )
