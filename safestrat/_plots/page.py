"""A one-page summary."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from .._base import checks
from .._planning.design_result import Design
from .._procedures.safe_cmh import SafeCMH
from .._report import text
from .._report.report import Report
from . import style
from .courses import bands, evidence, power
from .forest import entries, forest

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FORMATS = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")
_PAGE_WIDTH = 8.27
_LINE_HEIGHT = 0.17


def check_target(path: str) -> None:
    """Refuses before the work is done what would be refused after it."""
    style.require_matplotlib()
    if Path(path).suffix.lower() not in _FORMATS:
        raise ValueError(
            f"a plot's file must end in one of {', '.join(_FORMATS)}, not {checks.shown(path)}"
        )
    if not Path(path).parent.is_dir():
        raise ValueError(f"there is no folder {checks.shown(str(Path(path).parent))} for the plot")


def summary(result: Report | Design) -> Figure:
    """Returns a one-page figure: a report's decision, evidence, sequences and forest plot, or a
    design and its power curve. Write it with ``savefig``."""
    style.require_matplotlib()
    if isinstance(result, Design):
        figure, (curve,) = _page(str(result).splitlines(), [4.0], "monospace")
        power(result, curve)
        return figure
    report = checks.instance(result, "result", Report)
    paragraphs = [
        text.decision(report),
        text.direction(report),
        *(f"Warning: {w}" for w in report.warnings),
    ]
    lines = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, 112)]
    figure, (first, second, third) = _page(
        lines, [2.2, 2.4, 0.8 + 0.16 * len(entries(report))], "sans-serif"
    )
    evidence(report.test, first)
    if isinstance(report.test, SafeCMH):
        bands(report.test, second).set_ylabel("Common odds ratio")
    elif report.sequences is not None:
        bands(report.sequences, second)
    forest(report, third)
    return figure


def _page(lines: list[str], heights: list[float], family: str) -> tuple[Figure, list[Axes]]:
    from matplotlib.figure import Figure

    heights = [_LINE_HEIGHT * (len(lines) + 1.5), *heights]
    figure = Figure(figsize=(_PAGE_WIDTH, sum(heights)), layout="constrained")
    top, *panels = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    top.text(
        0.02,
        0.5,
        "\n".join(map(style.literal, lines)),
        va="center",
        fontsize=9,
        family=family,
        linespacing=1.3,
    )
    return figure, [panel.subplots() for panel in panels]
