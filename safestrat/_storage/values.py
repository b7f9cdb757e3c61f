"""Settings as JSON values, and back. Anything JSON lacks is an object with one key, its tag."""

import dataclasses
import math
from typing import Any

from .._endpoints.registry import DESCRIBED
from .._paper.settings import combiners
from .._paper.settings.crosstalk import KnownDifference, KnownOddsRatio
from .._paper.settings.prior import BetaPrior

SETTINGS: dict[str, Any] = {
    **combiners.BY_NAME,
    **{name: kind.outcome_type for name, kind in DESCRIBED.items()},
    **{kind.__name__: kind for kind in (BetaPrior, KnownDifference, KnownOddsRatio)},
}


def encode(value: Any) -> Any:
    """A setting as plain JSON values."""
    if type(value).__name__ in SETTINGS:
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {type(value).__name__: encode_all(fields)}
    if isinstance(value, dict):
        # JSON's keys are all text, and labels need not be.
        return {"mapping": [[key, encode(item)] for key, item in value.items()]}
    if isinstance(value, range):
        return {"range": [value.start, value.stop, value.step]}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    return {"infinity": None} if value == math.inf else value


def decode(value: Any) -> Any:
    """The setting that `encode` was given."""
    if isinstance(value, list):
        return [decode(item) for item in value]
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    if tag == "mapping":
        return {key: decode(item) for key, item in content}
    if tag == "range":
        return range(*content)
    return math.inf if tag == "infinity" else SETTINGS[tag](**decode_all(content))


def encode_all(named: dict[str, Any]) -> dict[str, Any]:
    return {name: encode(value) for name, value in named.items()}


def decode_all(named: dict[str, Any]) -> dict[str, Any]:
    return {name: decode(value) for name, value in named.items()}
