"""R's arguments as Python's."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import checks
from .._base.labels import Label
from .._endpoints.binary.layout import YesNoLayout
from .._endpoints.binary.rows import YesNoRows
from .._input.coding import Coding
from .._input.fields.arrays import fields_of
from .._input.fields.column import Fields
from .._input.sources.frames import Titled
from .._paper.blocks import forming
from .._paper.blocks.blocks import Blocks, assemble, origin_of, with_origin
from .._paper.blocks.builder import BlockBuilder, add_rows
from .._paper.settings.prior import BetaPrior
from .._storage.format import from_bytes
from .._storage.values import SETTINGS
from .wire import plain, simplified


def settings_from(given: dict[str, Any] | list[Any]) -> dict[str, Any]:
    """An empty R list has no names, and arrives as a list."""
    settings = {_snake_case(name): value for name, value in simplified(given or {}).items()}
    for name, value in settings.items():
        if name in ("combiner", "crosstalk", "outcome") and isinstance(value, dict):
            kind = SETTINGS[value.pop("safestratClass")]
            settings[name] = kind(**{_snake_case(key): item for key, item in value.items()})
        elif name == "prior" and isinstance(value, dict):
            settings[name] = BetaPrior(**value)
        elif name == "alternative" and value in ("two.sided", "twoSided"):
            settings[name] = "two-sided"
        elif name == "where" and value == []:
            settings[name] = None
        elif name == "strata" and isinstance(value, str):
            settings[name] = [value]
    return settings


def _snake_case(name: str) -> str:
    return re.sub("[A-Z]", lambda match: "_" + match[0].lower(), name)


def blocks_from(
    data: dict[str, Any], known: tuple[Label, ...] = (), *, keeps_rest: bool = False
) -> tuple[Blocks, BlockBuilder | None]:
    """The blocks, and with `keeps_rest` the builder that holds the records left over."""
    options = settings_from(data["options"])
    if "frame" in data:
        return _from_frame(data, options, known, keeps_rest)
    columns = {name: named(name, values, known) for name, values in data["columns"].items()}
    for name in ("na", "nb"):
        if len(columns[name]) == 1:
            columns[name] = columns[name][0]
    if "stratum" in columns and len(columns["stratum"]) == 1:
        columns["stratum"] = columns["stratum"].take(np.zeros(len(columns["ya"]), np.intp))
    blocks = Blocks(**columns)
    return with_origin(blocks, origin_of(blocks)._replace(**options)), None


def _from_frame(
    data: dict[str, Any], options: dict[str, Any], known: tuple[Label, ...], keeps_rest: bool
) -> tuple[Blocks, BlockBuilder | None]:
    """The blocks of an R data frame; and if it `keeps_rest`, a builder with the other records."""
    roles = simplified(data["roles"])
    # An error names a column by its role, except where there are several.
    role_of = {name: role for role, name in roles.items() if isinstance(name, str)}
    frame = frame_from(data["frame"], role_of, known)
    layout = YesNoLayout.checked(
        time=roles.pop("period", None),
        **{
            name: options.pop(name)
            for name in ("running_totals", "where", "repeats")
            if name in options
        },
        **roles,
    )
    last_is_open = checks.flag(options.pop("last_is_open", False), "last_is_open")
    if last_is_open and layout.time is None:
        raise ValueError("last_is_open needs a period")

    if layout.repeats == "any" and "success" in options:
        options["success"] = checks.items(options["success"], "success")

    def read(coding: Coding) -> YesNoRows:
        return layout.read_in_order(frame, coding, None, time_name="period")

    is_tabulated = (layout.time, layout.count, layout.total) != (None, None, None)
    if keeps_rest and not is_tabulated:
        saved = data.get("builder")
        builder: Any = BlockBuilder(**options) if saved is None else from_bytes(bytes(saved), "x")
        return add_rows(builder, read), builder
    control, treatment, success = map(options.get, ("control", "treatment", "success"))
    rows = read(Coding.literal(control, treatment, success, options.get("missing", "error")))
    if is_tabulated:
        return assemble(*forming.tabulated(rows, last_is_open=last_is_open)), None
    return assemble(*forming.paired(rows, options.get("na", 1), options.get("nb", 1))), None


def frame_from(
    frame: dict[str, Any], roles: Mapping[str, str] = {}, known: tuple[Label, ...] = ()
) -> Titled:
    """R's names may repeat, so they come apart from the columns."""
    titles = plain(frame["titles"]) if frame else []
    columns = zip(titles, frame.get("columns", ()), strict=True)
    return Titled(titles, [named(roles.get(title, title), each, known) for title, each in columns])


def named(name: str, values: Any, known: tuple[Label, ...] = ()) -> Any:
    """R's labels are all text, but a procedure saved from Python may know them as numbers."""
    if not isinstance(values, Fields):
        return values if name in ("ya", "na", "yb", "nb") else fields_of(values, name)
    by_text: dict[Any, Label] = {str(label): label for label in known if name == "stratum"}
    return replace(
        values,
        name=name,
        values=[by_text.get(v, v) for v in values.values] if by_text else values.values,
    )
