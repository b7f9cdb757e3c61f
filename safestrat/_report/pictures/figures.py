"""The pictures that take any kind of result: a forest plot, and a one-page summary."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from ..._base import checks
from ..._base.findings import phrases
from ..._paper.analysis import report, text
from ..._paper.analysis.report import Report
from ..._paper.planning.design_result import Design
from ..._paper.procedures.safe_cmh import SafeCMH
from ..._trial import look
from ..._trial.look import Look
from .. import text as trial_text
from ..headline import headline
from . import style
from .courses import bands, evidence, power
from .forest import Forest, draw_forest, report_forest
from .trial import has_course, has_curves, trial_bands, trial_curves, trial_evidence, trial_forest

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


def forest(report: Report | Look, ax: Axes | None = None) -> Axes:
    """Draws each stratum's estimate and interval, and below them the overall effect.

    Of more than 60 strata, the 60 largest are drawn. An arrow marks an interval that goes on.
    """
    return draw_forest(_forest_of(report), ax)


def _forest_of(result: Report | Look) -> Forest:
    if isinstance(result, Look):
        return trial_forest(look.findings_of(result))
    return report_forest(checks.instance(result, "report", Report))


def summary(result: Look | Report | Design) -> Figure:
    """Returns a one-page figure: a look's or a report's decision, evidence, intervals and forest
    plot, or a design and its power curve. Write it with ``savefig``."""
    style.require_matplotlib()
    if isinstance(result, Design):
        figure, (curve,) = _page(str(result).splitlines(), [4.0], "monospace")
        power(result, curve)
        return figure
    if not isinstance(result, Look | Report):
        raise TypeError(
            f"result must be a Look, a Report or a Design object, not {checks.shown(result)}"
        )
    paragraphs = [*_headlines(result), *(f"Warning: {warning}" for warning in result.warnings)]
    lines = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, 112)]
    heights = [2.2]
    if isinstance(result, Report) or has_course(look.findings_of(result)):
        heights.append(2.4)
    if isinstance(result, Look) and has_curves(look.findings_of(result)):
        heights.append(3.2)
    heights.append(0.8 + 0.16 * len(_forest_of(result).entries))
    figure, (first, *middle, last) = _page(lines, heights, "sans-serif")
    if isinstance(result, Look):
        findings = look.findings_of(result)
        trial_evidence(findings, style.axes(first))
        if has_course(findings):
            trial_bands(findings, style.axes(middle[0]))
        if has_curves(findings):
            trial_curves(findings, style.axes(middle[-1]))
    else:
        evidence(result.test, first)
        if isinstance(result.test, SafeCMH):
            bands(result.test, *middle).set_ylabel("Common odds ratio")
        elif result.sequences is not None:
            bands(result.sequences, *middle)
    forest(result, last)
    return figure


def _headlines(result: Look | Report) -> list[str]:
    """The sentences above the pictures."""
    if isinstance(result, Report):
        found = report.findings_of(result)
        differ = [found.heterogeneity]
        parts = [
            text.decision(found),
            text.overall(found),
            phrases.meaning(found.effect, found.subject),
        ]
    else:
        findings = look.findings_of(result)
        first = findings.comparisons[0]
        differ = [each.heterogeneity for each in findings.comparisons]
        parts = [headline(findings, each) for each in findings.comparisons]
        parts += [trial_text.effect(findings, first)] * (len(differ) == 1)
    return parts + [
        phrases.heterogeneity(each)
        for each in differ
        if each and (each.seem_to_differ or each.differ_as_reported)
    ]


def _page(lines: list[str], heights: list[float], family: str) -> tuple[Figure, list[Axes]]:
    """A figure with these lines at its top, and the axes of a panel for each height."""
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
