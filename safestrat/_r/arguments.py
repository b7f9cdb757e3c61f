"""R's arguments as Python's."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.labels import Label
from .._data.blocks import Blocks
from .._data.builder import BlockBuilder
from .._data.column import Column
from .._settings.prior import BetaPrior
from .._storage.format import from_bytes
from .._storage.values import SETTINGS
from .wire import simplified


def settings_from(given: dict[str, Any] | list[Any]) -> dict[str, Any]:
    """An empty R list has no names, and arrives as a list."""
    settings = {_snake_case(name): value for name, value in simplified(given or {}).items()}
    for name, value in settings.items():
        if name in ("combiner", "crosstalk") and isinstance(value, dict):
            kind = SETTINGS[value.pop("safestratClass")]
            settings[name] = kind(**{_snake_case(key): item for key, item in value.items()})
        elif name == "prior" and isinstance(value, dict):
            settings[name] = BetaPrior(**value)
        elif name == "alternative" and value in ("two.sided", "twoSided"):
            settings[name] = "two-sided"
        elif name == "strata" and isinstance(value, str):
            settings[name] = [value]
    return settings


def _snake_case(name: str) -> str:
    return re.sub("[A-Z]", lambda match: "_" + match[0].lower(), name)


def blocks_from(
    data: dict[str, Any], known: tuple[Label, ...] = (), *, keeps_rest: bool = False
) -> tuple[Blocks, BlockBuilder | None]:
    """The blocks, and with `keeps_rest` the builder that holds the records left over."""
    columns = {name: _column(name, values, known) for name, values in data["columns"].items()}
    options = settings_from(data["options"])
    if "ya" in columns:
        for name in ("na", "nb"):
            if len(columns[name]) == 1:
                columns[name] = columns[name][0]
        if "stratum" in columns and len(columns["stratum"]) == 1:
            columns["stratum"] = columns["stratum"].take(np.zeros(len(columns["ya"]), np.intp))
        blocks = Blocks(**columns)
        blocks._origin = blocks._origin._replace(**options)
        return blocks, None
    if "period" in columns:
        return Blocks.from_periods(**columns, **options), None
    if not keeps_rest:
        return Blocks.from_records(**columns, **options), None
    saved = data.get("builder")
    builder: Any = BlockBuilder(**options) if saved is None else from_bytes(bytes(saved), "x")
    blocks = builder.add(**columns)
    builder._warn_once()
    return blocks, builder


def _column(name: str, values: Any, known: tuple[Label, ...]) -> Any:
    """R's labels are all text, but a procedure saved from Python may know them as numbers."""
    if not isinstance(values, Column):
        return values
    by_text: dict[Any, Label] = {str(label): label for label in known if name == "stratum"}
    return replace(values, name=name, values=[by_text.get(v, v) for v in values.values])
