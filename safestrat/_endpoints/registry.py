"""The kinds of outcome that there are."""

from collections.abc import Mapping
from typing import Any

from .._base import checks
from .._base.wording import either
from .binary.endpoint import YES_OR_NO
from .endpoint import Endpoint
from .numeric.endpoint import NUMBER, RATIO, of_totals
from .rates.endpoint import COUNTS
from .summaries.endpoint import ESTIMATED, MEANS, OF_A_LOG_RATIO, approximated
from .survival.endpoint import TIME_TO_EVENT

ENDPOINTS = (YES_OR_NO, TIME_TO_EVENT, COUNTS, NUMBER, RATIO, MEANS, ESTIMATED)
# The kind that a design is for.
BY_EFFECT = {effect: kind for kind in ENDPOINTS[:4] for effect in kind.effects}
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


def endpoint_for(given: Mapping[str, Any]) -> Endpoint:
    """The kind that serves the arguments of a `Trial`."""
    outcome, in_clusters = given["outcome"], given["cluster"] is not None
    kind = next((kind for kind in ENDPOINTS if isinstance(outcome, kind.outcome_type)), None)
    if kind is None:
        raise ValueError(
            f"the option 'outcome' must name a column, or be {either(DESCRIBED)}; "
            f"not {checks.shown(outcome)}"
        )
    if in_clusters or str(given["repeats"]) == "sum":
        kind = of_totals(kind, in_clusters=in_clusters)
    if checks.flag(given["approximate"], "approximate") and kind.comparison is NUMBER.comparison:
        return approximated(kind)
    return OF_A_LOG_RATIO if kind is ESTIMATED and outcome.scale == "log_ratio" else kind
