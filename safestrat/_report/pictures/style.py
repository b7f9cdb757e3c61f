"""What all pictures share."""

from __future__ import annotations

import importlib.util
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._base.hypotheses.scales import scale_of
from ..._base.wording import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
GREY = "#666666"
MARGIN_TEXT: dict[str, Any] = {"color": GREY, "fontsize": "small", "va": "bottom"}
# The view of a ratio, whose interval can reach 0 and infinity.
RATIO_LIMITS = (1e-4, 1e4)

_LONGEST_LABEL = 28
_BINS = 1000


def has_matplotlib() -> bool:
    return importlib.util.find_spec("matplotlib") is not None


def require_matplotlib() -> None:
    if not has_matplotlib():
        raise ImportError("plots need Matplotlib, which the extra safestrat[plot] installs")


def axes(ax: Axes | None) -> Axes:
    """The given axes, or new ones, in our style."""
    if ax is None:
        require_matplotlib()
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def scale_name(effect: str) -> str:
    return scale_of(effect).title.capitalize()


def line(index: int) -> dict[str, Any]:
    """Lines differ in their dashes as well as in their colour."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def next_line(ax: Axes) -> dict[str, Any]:
    """The look of one more series on these axes."""
    index = vars(ax)["safestrat_series"] = vars(ax).get("safestrat_series", -1) + 1
    return line(index)


def mark_plan(ax: Axes, x: Any) -> None:
    ax.axvline(x, color=GREY, linestyle="--", linewidth=0.9)
    ax.annotate(
        "plan",
        (x, 1),
        xycoords=("data", "axes fraction"),
        xytext=(0, 2),
        textcoords="offset points",
        ha="center",
        color=GREY,
        fontsize="small",
    )
    ax.autoscale(axis="x")


def literal(text: object) -> str:
    """Text that Matplotlib shows as it is, and never takes for a formula."""
    return printable(text).replace("$", r"\$")


def short(label: object) -> str:
    """A label with its middle cut out if it is long, and safe to draw."""
    text = str(label)
    half = _LONGEST_LABEL // 2
    return literal(text if len(text) <= _LONGEST_LABEL else f"{text[:half]}...{text[3 - half :]}")


def legend(ax: Axes, **options: Any) -> None:
    """Labels are passed by hand, or those that start with an underscore would be left out."""
    lines = [each for each in ax.get_lines() if each.get_gid() == "named"]
    if lines:
        ax.legend(
            lines,
            [f"\u200b{each.get_label()}" for each in lines],
            frameon=False,
            fontsize="small",
            **options,
        )


def named(label: object | None) -> dict[str, Any]:
    """The arguments that put a line in the legend, if it has a label."""
    return {} if label is None else {"label": short(label), "gid": "named"}


def blocks_axis(ax: Axes, unit: str) -> None:
    """Makes the horizontal axis a count of this unit."""
    from matplotlib.ticker import MaxNLocator, StrMethodFormatter

    ax.set_xlabel(unit)
    ax.set_xlim(left=0)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def ratio_view(values: list[float], margin: float) -> tuple[float, float]:
    """From the least to the greatest, and that share of the distance more on a log scale."""
    factor = (max(values) / min(values)) ** margin if max(values) > min(values) else 10
    return min(values) / factor, max(values) * factor


def ratio_axis(axis: Any) -> None:
    """Plain numbers on a logarithmic axis."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

    low, high = axis.get_view_interval()
    wide = LogLocator(subs=(1, 2, 5) if high / low < 500 else (1,))
    axis.set_major_locator(wide if high / low > 8 else MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(NullLocator())


def thinned(*series: NDArray[Any]) -> NDArray[np.intp]:
    """Positions that keep the look of long series: the ends, and each stretch's extremes."""
    size = len(series[0])
    if size <= 4 * _BINS:
        return np.arange(size)
    width = size // _BINS
    starts = np.arange(0, size - width + 1, width)
    kept = [np.arange(min(width, _BINS)), np.arange(starts[-1] + width - 1, size)]
    for values in series:
        stretches = values[: len(starts) * width].reshape(-1, width)
        kept += [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
    return np.unique(np.concatenate(kept))
