"""A trial's evidence and interval against its dates or its people, its curves and its strata."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._trial.findings import Findings, Monitored
from . import style
from .courses import draw_band, draw_evidence, drawn_range, frame
from .forest import MOST_STRATA, Forest, entry, largest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A plan that is further off than this many times the people so far has no date worth guessing.
_FARTHEST_GUESS = 4


class _Axis:
    """Dates, where the trial has several and its plan is in sight; else people."""

    def __init__(self, findings: Findings) -> None:
        self.planned, course = findings.planned, findings.comparisons[0].course
        self.unit = findings.unit
        self.times, self.arrived = np.maximum.accumulate(course["time"]), course["arrived"]
        self.of_looks = findings.turn is not None
        self.planned = findings.planned_looks or self.planned
        self.is_dated = (
            findings.time_kind == "date"
            and not self.of_looks
            and len(np.unique(self.times)) > 1
            and (self.planned or 0) <= _FARTHEST_GUESS * findings.size
        )

    def of(self, each: Monitored) -> NDArray[Any]:
        """With the start of the trial first."""
        if not self.is_dated:
            return np.append(0, each.course["time" if self.of_looks else "arrived"])
        return _dates(np.maximum.accumulate(np.append(self.times[0], each.course["time"])))

    def finish(self, ax: Axes) -> None:
        """Marks the plan, and adds the axis' title and the legend."""
        from matplotlib import dates

        if self.planned is not None:
            style.mark_plan(ax, self._date_of_plan() if self.is_dated else self.planned)
        if self.is_dated:
            locator = dates.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
            is_guess = (self.planned or 0) > int(self.arrived[-1])
            ax.set_xlabel(
                "Date" + (" (the plan's is projected from the pace so far)" if is_guess else "")
            )
        else:
            title = f"{self.unit.many.capitalize()}, in all groups"
            style.blocks_axis(ax, "Look" if self.of_looks else title)
        style.legend(ax)

    def _date_of_plan(self) -> Any:
        """When the plan was reached, or will be at the pace so far."""
        pace = (self.times[-1] - self.times[0]) / (self.arrived[-1] - self.arrived[0])
        beyond = max((self.planned or 0) - self.arrived[-1], 0) * pace
        return _dates(np.interp([self.planned or 0], self.arrived, self.times) + beyond)[0]


def _dates(micros: NDArray[Any]) -> NDArray[np.datetime64]:
    return micros.astype(np.int64).astype("datetime64[us]")


def _label(findings: Findings, each: Monitored) -> object:
    """A line's name in the legend; None if there is only one."""
    return each.subject.treatment if len(findings.comparisons) > 1 else None


def trial_evidence(findings: Findings, ax: Axes) -> Axes:
    """Draws each treatment's e-value over time."""
    axis = _Axis(findings)
    for each in findings.comparisons:
        at = each.verdict.rejected_at
        place = None if at is None else 1 + int(np.searchsorted(each.course["seen"], at))
        if axis.of_looks and each.rejected_on is not None:
            place = 1 + int(np.searchsorted(each.course["time"], each.rejected_on))
        log_e = np.append(0, each.course["log_e"])
        alpha, label = each.verdict.alpha, _label(findings, each)
        draw_evidence(ax, axis.of(each), log_e, alpha, place, label, "steps-post")
    if findings.planned_looks is not None:
        ax.set_ylabel("1 / p")
    axis.finish(ax)
    return ax


def trial_bands(findings: Findings, ax: Axes) -> Axes:
    """Draws each treatment's interval over time."""
    axis, verdict = _Axis(findings), findings.comparisons[0].verdict
    none, limits = verdict.scale.none, drawn_range(verdict.effect)
    if np.isinf(limits).any():
        # An endless band must end somewhere, far out of view.
        known = np.concatenate(
            [each.course[end] for each in findings.comparisons for end in ("low", "high")]
        )
        reach = 100 * (np.abs([verdict.null, *known[np.isfinite(known)]]).max() or 1)
        limits = -reach, reach
    framed = [none, verdict.null]
    for each in findings.comparisons:
        low, high, x = each.course["low"], each.course["high"], axis.of(each)[1:]
        ends = np.where(low <= high, np.clip([low, high], *limits), np.nan)
        if verdict.alternative != "two-sided":
            far = int(verdict.alternative == "greater")
            ends[far] = limits[far]
        colour = draw_band(ax, x, ends[0], ends[1], _label(findings, each))
        ax.plot([*x[-1:], *x[-1:]], ends[:, -1:].ravel(), color=colour, linewidth=2.5)
        later = [
            *ends[:, each.course["arrived"] >= findings.size / 4].flat,
            each.overall.estimate or 0,
        ]
        framed += [end for end in later if limits[0] < end < limits[1]]
        ax.plot(axis.of(each)[:1], [verdict.null], alpha=0)
    if verdict.has_margin:
        ax.axhline(verdict.null, color=style.GREY, linewidth=0.8, linestyle="--")
        ax.text(
            0.01, verdict.null, "margin", transform=ax.get_yaxis_transform(), **style.MARGIN_TEXT
        )
    axis.finish(ax)
    frame(ax, framed, verdict.effect)
    return ax


def trial_curves(findings: Findings, ax: Axes) -> Axes:
    """The outcome's own curves for each group, with their numbers under the axis."""
    groups: dict[object, Any] = {}
    for each in findings.comparisons:
        if curves := each.words.curves:
            names = each.subject.control, each.subject.treatment
            groups |= dict(zip(names, curves.groups, strict=True))
            ax.set(xticks=curves.ticks, ylim=(0, 1.02), ylabel=curves.y_title)
            ax.set_xlabel(curves.x_title)
            ticks, title = curves.ticks, curves.numbers_title

    def write(text: object, x: float, line: int, **look: Any) -> None:
        place = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
        offset = (-22 if look.get("ha") == "right" else 0, -44 - 11 * line)
        ax.annotate(str(text), (x, 0), offset, **place, fontsize="small", **{"ha": "center"} | look)  # type: ignore[arg-type]

    write(title, 0, 0, ha="right", color=style.GREY)
    for line, (name, (x, y, numbers)) in enumerate(groups.items(), 1):
        look = style.next_line(ax)
        ax.step(x, y, where="post", **look, **style.named(name))
        write(style.short(name), 0, line, ha="right", color=look["color"])
        for tick, number in zip(ticks, numbers, strict=True):
            write(f"{number:,}", tick, line, color=look["color"])
    ax.set_xlim(0, max(ticks[-1], *(x[-1] for x, _, _ in groups.values())) or 1)
    style.legend(ax, loc="lower left")
    return ax


def trial_forest(findings: Findings) -> Forest:
    """Each treatment's largest strata, and then its overall effect."""
    comparisons = findings.comparisons
    verdict, most, entries = comparisons[0].verdict, MOST_STRATA // len(comparisons), []
    for i, each in enumerate(comparisons):
        own = [*largest(each.rows, most), entry("Overall", each.overall, True, verdict.alternative)]
        if len(comparisons) > 1:
            arm = style.short(each.subject.treatment)
            own = [row._replace(name=f"{row.name}: {arm}", series=i) for row in own]
        entries += own
    omitted = sum(max(len(each.rows) - most, 0) for each in comparisons)
    is_approximate = any(each.rows and each.words.strata_are_approximate for each in comparisons)
    return Forest(entries, verdict.effect, verdict.alpha, verdict.null, omitted, is_approximate)


def has_course(findings: Findings) -> bool:
    """A single step has no course of the interval to show."""
    return any(len(each.course) > 1 for each in findings.comparisons)


def has_curves(findings: Findings) -> bool:
    return any(each.words.curves for each in findings.comparisons)
