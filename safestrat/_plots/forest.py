"""The forest plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from .._base import checks
from .._base.results import Interval
from .._base.wording import percent, span
from .._procedures.safe_cmh import SafeCMH
from .._report.report import Report
from . import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_STRATA = 60


class Entry(NamedTuple):
    name: str
    interval: Interval
    estimate: float | None = None
    is_summary: bool = False


def forest(report: Report, ax: Axes | None = None) -> Axes:
    """Draws each stratum's estimate and interval, and below them the minimum, maximum and mean.

    Of more than 60 strata, the 60 largest are drawn. An arrow marks an interval that goes on.
    """
    rows = entries(checks.instance(report, "report", Report))
    is_new, ax = ax is None, style.axes(ax)
    if is_new:
        ax.figure.set_figheight(max(2.5, 1 + 0.22 * len(rows)))  # type: ignore[union-attr]
    is_ratio = report.effect != "risk_difference"
    left, right = _view(rows, is_ratio)
    places = [i + 0.5 * row.is_summary for i, row in enumerate(rows)]
    for y, row in zip(places, rows, strict=True):
        colour = style.COLOURS[row.is_summary]
        if not row.interval.empty:
            low, high = (min(max(end, left), right) for end in row.interval)
            ax.plot(
                [low, high],
                [y, y],
                color=colour,
                linewidth=3.5 if row.is_summary else 1.5,
                solid_capstyle="butt",
            )
            for end, shown, arrow in ((row.interval.low, low, "<"), (row.interval.high, high, ">")):
                if end != shown:
                    ax.plot(shown, y, arrow, color=colour, markersize=4, clip_on=False)
        if row.estimate is not None and left <= row.estimate <= right:
            ax.plot(row.estimate, y, "s", color=colour, markersize=4)
    ax.axvline(float(is_ratio), color=style.GREY, linewidth=0.8, zorder=0)
    ax.set(
        xscale="log" if is_ratio else "linear", xlim=(left, right), ylim=(places[-1] + 0.7, -0.7)
    )
    if is_ratio:
        style.ratio_axis(ax.xaxis)
    ax.set_yticks(places, [row.name for row in rows], fontsize="small")
    numbers = ax.secondary_yaxis("right")
    numbers.set_yticks(places, [span(row.interval) for row in rows], fontsize="small")
    for each, side in ((ax, "left"), (numbers, "right")):
        each.tick_params(axis="y", length=0, pad=6)
        each.spines[side].set_visible(False)
    omitted = len(report._rows) - MOST_STRATA
    level = percent(1 - report.test.alpha)
    ax.set_xlabel(
        f"{style.SCALE_NAMES[report.effect]}, with {level} anytime-valid intervals"
        + (f" ({omitted:,} smaller strata not drawn)" if omitted > 0 else "")
    )
    return ax


def entries(report: Report) -> list[Entry]:
    by_size = sorted(report._rows, key=lambda row: -row.na - row.nb)
    drawn = {row.stratum for row in by_size[:MOST_STRATA]}
    rows = [
        Entry(style.short(row.stratum), row.interval, row.estimate)
        for row in report._rows
        if row.stratum in drawn
    ]
    summaries = {
        "Minimum": report.minimum,
        "Maximum": report.maximum,
        "Mean": report.mean if report.effect == "risk_difference" else None,
        "Common": report.test if isinstance(report.test, SafeCMH) and len(rows) > 1 else None,
    }
    return rows + [
        Entry(name, each.interval, None, True) for name, each in summaries.items() if each
    ]


def _view(rows: list[Entry], is_ratio: bool) -> tuple[float, float]:
    ends = [end for row in rows if not row.interval.empty for end in row.interval]
    if is_ratio:
        return style.ratio_view([1, *(end for end in ends if 1e-3 < end < 1e3)], 0.08)
    low, high = min([0, *ends]), max([0, *ends])
    margin = 0.05 * (high - low) or 1
    return low - margin, high + margin
