"""The scale on which an effect is measured, and the cells that it is cut into."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from .. import checks
from ..limits import MAX_CELLS
from .scales import scale_of

DEFAULT_CELLS = 256


class Grid(NamedTuple):
    # The core's name for it.
    code: int
    of_rates: Callable[[float, float], float]
    # The edge that lies i / n of the way along.
    edge: Callable[[int, int], float]


def ratio(top: float, bottom: float) -> float:
    """NaN for 0 / 0, which callers must report."""
    return top / bottom if bottom else math.inf if top else math.nan


SCALES = {
    "risk_difference": Grid(0, lambda a, b: b - a, lambda i, n: (2 * i - n) / n),
    "risk_ratio": Grid(1, lambda a, b: ratio(b, a), lambda i, n: ratio(i, n - i)),
}


def odds_ratio(a: float, b: float) -> float:
    """Of the rate b against the rate a."""
    return ratio(b * (1 - a), a * (1 - b))


def checked_cells(cells: object) -> int:
    return checks.whole(cells, "cells", 2, MAX_CELLS)


def checked_settings(effect: object, cells: object, grid: Any) -> dict[str, Any]:
    """The arguments that the sequences on a grid share."""
    name = checks.choice(effect, "effect", SCALES)
    scale = scale_of(name).whole_range
    if grid is not None:
        given = checks.items(grid, "grid", MAX_CELLS + 1)
        if not 2 <= len(given) <= MAX_CELLS + 1:
            raise ValueError(
                f"grid must have from 2 to {MAX_CELLS + 1:,} edges, not {len(given):,}"
            )
        grid = [
            checks.number(edge, f"grid[{i}]", scale.low, scale.high) for i, edge in enumerate(given)
        ]
        for i, (before, edge) in enumerate(pairwise(grid), 1):
            if edge <= before:
                raise ValueError(f"grid[{i}] is {edge}, but the edges must increase")
        for i, edge in enumerate(grid):
            if name == "risk_ratio" and 0 < edge < math.inf:
                checks.number(edge, f"grid[{i}]", 1e-20, 1e20)
    return {"effect": name, "cells": checked_cells(cells), "grid": grid}


def even_edges(effect: str, cells: int) -> list[float]:
    """The edges of this many cells, which cover the whole scale."""
    edge = SCALES[effect].edge
    return [edge(i, cells) for i in range(cells + 1)]


def for_core(settings: dict[str, Any]) -> tuple[int, list[float], bool]:
    """The scale's code, the first edges, and whether they zoom."""
    scale, grid = SCALES[settings["effect"]], settings["grid"]
    if grid is None:
        return scale.code, even_edges(settings["effect"], settings["cells"]), True
    # A grid that stops short gets a cell at each end, or it would not cover every effect.
    low, high = scale_of(settings["effect"]).whole_range
    return scale.code, [low, *(edge for edge in grid if low < edge < high), high], False
