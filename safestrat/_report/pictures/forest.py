"""The forest plot."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from ..._base.findings.parts import Effect, StratumRow
from ..._base.hypotheses.scales import Scale, one_sided, scale_of
from ..._base.wording import percent, span
from ..._paper.analysis import report, text
from ..._paper.analysis.report import Report
from . import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_STRATA = 60


class Entry(NamedTuple):
    name: str
    found: Effect
    is_summary: bool = False
    alternative: str = "two-sided"
    # Which of several treatments it belongs to.
    series: int | None = None


class Forest(NamedTuple):
    entries: list[Entry]
    effect: str
    alpha: float
    # A margin, or no effect.
    null: float
    omitted: int
    strata_are_approximate: bool = False


def draw_forest(forest: Forest, ax: Axes | None) -> Axes:
    rows, effect, alpha, null, omitted, strata_are_approximate = forest
    is_new, ax = ax is None, style.axes(ax)
    if is_new:
        ax.figure.set_figheight(max(2.5, 1 + 0.22 * len(rows)))  # type: ignore[union-attr]
    is_ratio = scale_of(effect).is_ratio
    left, right = _view(rows, scale_of(effect), null)
    gaps = [i > 0 and row.is_summary != rows[i - 1].is_summary for i, row in enumerate(rows)]
    places = list(accumulate(1 + 0.5 * gap for gap in gaps))
    for y, row in zip(places, rows, strict=True):
        colour = style.COLOURS[
            row.is_summary if row.series is None else row.series % len(style.COLOURS)
        ]
        if not row.found.interval.empty:
            low, high = (min(max(end, left), right) for end in row.found.interval)
            ax.plot(
                [low, high],
                [y, y],
                color=colour,
                linewidth=3.5 if row.is_summary else 1.5,
                solid_capstyle="butt",
            )
            for end, shown, arrow in (
                (row.found.interval.low, low, "<"),
                (row.found.interval.high, high, ">"),
            ):
                if end != shown:
                    ax.plot(shown, y, arrow, color=colour, markersize=4, clip_on=False)
        if row.found.estimate is not None and left <= row.found.estimate <= right:
            ax.plot(
                row.found.estimate,
                y,
                "D" if row.is_summary else "s",
                color="black" if row.is_summary else colour,
                markersize=4,
            )
    ax.axvline(float(is_ratio), color=style.GREY, linewidth=0.8, zorder=0)
    if null != float(is_ratio):
        ax.axvline(null, color=style.GREY, linewidth=0.8, linestyle="--", zorder=0)
        ax.text(
            null, 1, "margin", transform=ax.get_xaxis_transform(), ha="center", **style.MARGIN_TEXT
        )
    ax.set(xscale="log" if is_ratio else "linear", xlim=(left, right), ylim=(places[-1] + 0.7, 0.3))
    if is_ratio:
        style.ratio_axis(ax.xaxis)
    ax.set_yticks(places, [row.name for row in rows], fontsize="small")
    numbers = ax.secondary_yaxis("right")
    numbers.set_yticks(
        places,
        [span(row.found.interval, row.alternative) for row in rows],
        fontsize="small",
    )
    for each, side in ((ax, "left"), (numbers, "right")):
        each.tick_params(axis="y", length=0, pad=6)
        each.spines[side].set_visible(False)
    level = percent(1 - alpha)
    title = f"{style.scale_name(effect)}, with {level} anytime-valid intervals"
    if strata_are_approximate:
        title += "; those of the strata are approximate"
    if omitted > 0:
        title += f"\n({omitted:,} smaller strata are not drawn)"
    ax.set_xlabel(title)
    return ax


def largest(rows: Sequence[StratumRow], most: int, alternative: str = "two-sided") -> list[Entry]:
    """The entries of the largest strata, in their own order."""
    drawn = {row.stratum for row in sorted(rows, key=lambda row: -row.na - row.nb)[:most]}
    return [entry(row.stratum, row.own, False, alternative) for row in rows if row.stratum in drawn]


def entry(name: object, found: Effect, is_summary: bool, alternative: str) -> Entry:
    shown = Effect(
        found.effect, found.estimate, one_sided(found.interval, found.effect, alternative)
    )
    return Entry(style.short(name), shown, is_summary, alternative)


def report_forest(result: Report) -> Forest:
    found = report.findings_of(result)
    effect, sides, verdict = found.effect, text.sides_of(found), found.verdict
    entries = largest(found.rows, MOST_STRATA, sides) + [
        Entry(name.capitalize(), Effect(effect, None, interval), True)
        for name, interval in found.summaries.items()
        if name != "mean" or effect == "risk_difference"
    ]
    if found.overall.effect == effect:
        entries.append(entry("Overall", found.overall, True, sides))
    elif found.odds_ratio:
        entries.append(Entry("Overall", found.odds_ratio, True))
    null = verdict.null if verdict.effect == effect else scale_of(effect).none
    return Forest(entries, effect, verdict.alpha, null, len(found.rows) - MOST_STRATA)


def _view(rows: list[Entry], scale: Scale, null: float) -> tuple[float, float]:
    """The limits of the horizontal axis."""
    ends = [end for row in rows if not row.found.interval.empty for end in row.found.interval]
    ends += [row.found.estimate for row in rows if row.found.estimate is not None]
    # The ends of the whole range would dwarf the rest.
    ends = [end for end in ends if abs(end) < scale.whole_range.high] or [-1, 1]
    if scale.is_ratio:
        return style.ratio_view([1, null, *(end for end in ends if 1e-3 < end < 1e3)], 0.08)
    low, high = min([0, null, *ends]), max([0, null, *ends])
    margin = 0.05 * (high - low) or 1
    return low - margin, high + margin
