"""The kinds of outcome that there are."""

from .._base import checks
from .._base.wording import either
from .binary.endpoint import YES_OR_NO
from .endpoint import Endpoint
from .numeric.endpoint import NUMBER
from .rates.endpoint import COUNTS
from .survival.endpoint import TIME_TO_EVENT

ENDPOINTS = (YES_OR_NO, TIME_TO_EVENT, COUNTS, NUMBER)
# The kind that a design is for.
BY_EFFECT = {effect: kind for kind in ENDPOINTS for effect in kind.effects}
# Those that have a public class, by its name.
DESCRIBED = {kind.outcome_type.__name__: kind for kind in ENDPOINTS if kind.options}


def endpoint_for(outcome: object) -> Endpoint:
    """The kind that serves a trial's `outcome`."""
    for kind in ENDPOINTS:
        if isinstance(outcome, kind.outcome_type):
            return kind
    raise ValueError(
        f"the option 'outcome' must name a column, or be {either(DESCRIBED)}; "
        f"not {checks.shown(outcome)}"
    )
