"""Pictures against time: evidence, confidence sequences and power."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks, labels
from .._base.wording import from_log
from .._planning.design_result import Design
from .._planning.simulation_result import Simulation
from .._procedures.evidence import Evidence
from .._procedures.extreme_cs import MaxCS, MinCS
from .._procedures.mean_cs import MeanCS
from .._procedures.safe_cmh import SafeCMH
from .._procedures.safe_test import SafeTest
from .._procedures.stratum_cs import StratumCS
from . import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BANDS = 6
_POWER_POINTS = 400


def evidence(test: SafeTest | SafeCMH, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """Draws the e-value after each block, with the threshold at which the test rejects.

    Examples
    --------
    >>> import safestrat as ss
    >>> ax = ss.plot.evidence(ss.SafeTest().update(ss.Blocks([0, 0, 1] * 9, [1, 1, 1] * 9)))
    """
    if not isinstance(test, Evidence):
        raise TypeError(f"test must be a SafeTest or a SafeCMH, not {checks.shown(test)}")
    # In powers of ten, because an e-value can be far beyond what a logarithmic axis holds.
    digits = np.append(0, test.history.log_e_value) / math.log(10)
    ax = style.axes(ax)
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    shown, look = style.thinned(digits), style.line(_drawn(ax))
    ax.plot(shown, digits[shown], **look, **style.named(label))
    if test.rejected_at is not None:
        ax.plot(test.rejected_at, digits[test.rejected_at], "o", color=look["color"])
    threshold = -math.log10(test.alpha)
    ax.axhline(threshold, color=style.GREY, linestyle=":")
    ax.annotate(
        f"rejects at {from_log(-math.log(test.alpha))}",
        (1, threshold),
        xycoords=("axes fraction", "data"),
        xytext=(0, 3),
        textcoords="offset points",
        ha="right",
        color=style.GREY,
        fontsize="small",
    )
    ax.update_datalim([(0, threshold + 0.3), (1, -0.3)])
    ax.autoscale()
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    ax.set_ylabel("e-value")
    style.blocks_axis(ax, "Tables" if isinstance(test, SafeCMH) else "Blocks")
    style.legend(ax)
    return ax


def _power_of_ten(exponent: float, _: object) -> str:
    return f"{10**exponent:g}" if abs(exponent) <= 3 else f"$10^{{{exponent:.0f}}}$"


def _drawn(ax: Axes) -> int:
    """How many of our series the axes have, and counts one more."""
    count: int = getattr(ax, "_safestrat_series", 0)
    ax._safestrat_series = count + 1  # type: ignore[attr-defined]
    return count


def bands(
    sequence: StratumCS | MinCS | MaxCS | MeanCS | SafeCMH,
    ax: Axes | None = None,
    *,
    strata: Iterable[Any] | None = None,
    label: str | None = None,
) -> Axes:
    """Draws a confidence sequence as a band.

    A `StratumCS` gets a band for each of `strata`: by default the six with the most blocks.
    """
    if not isinstance(sequence, StratumCS | MinCS | MaxCS | MeanCS | SafeCMH):
        raise TypeError(f"sequence must be a confidence sequence, not {checks.shown(sequence)}")
    courses = list(_courses(sequence, strata, label))
    ax = style.axes(ax)
    effect = "odds_ratio" if isinstance(sequence, SafeCMH) else sequence.effect
    is_ratio = effect != "risk_difference"
    limits = style.RATIO_LIMITS if is_ratio else (-1, 1)
    settled = [1.0 if is_ratio else 0.0]
    for name, block, low, high in courses:
        shown = style.thinned(low, high)
        # Each interval stands until the next; an empty one leaves a gap.
        x = np.concatenate([block[:1] - 1 if len(block) else [0], block[shown], [sequence.blocks]])
        ends = np.where(low <= high, np.clip([low, high], *limits), np.nan)[:, shown]
        ends = np.column_stack([limits, ends])
        lower, upper = np.column_stack([ends, ends[:, -1]])
        look = style.line(_drawn(ax))
        ax.fill_between(x, lower, upper, step="post", color=look["color"], alpha=0.12, linewidth=0)
        ax.step(x, lower, where="post", linewidth=1.2, **look, **style.named(name))
        ax.step(x, upper, where="post", linewidth=1.2, **look)
        later = ends[:, max(np.searchsorted(x, sequence.blocks / 4, side="right") - 1, 0) :]
        settled += [
            end
            for end in later.flat
            if limits[0] < end < limits[1] or (abs(end) == 1 and not is_ratio)
        ]
    ax.axhline(settled[0], color=style.GREY, linewidth=0.8)
    _frame(ax, settled, is_ratio)
    ax.set_ylabel(style.SCALE_NAMES[effect])
    style.blocks_axis(ax, "Tables" if isinstance(sequence, SafeCMH) else "Blocks")
    left_out = (
        isinstance(sequence, StratumCS) and strata is None and len(sequence.strata) > len(courses)
    )
    title = f"the {len(courses)} largest of {len(sequence.strata):,} strata" if left_out else None
    style.legend(ax, loc="upper left", bbox_to_anchor=(1, 1), title=title, title_fontsize="small")
    return ax


def _courses(
    sequence: Any, strata: Any, label: str | None
) -> Iterator[tuple[object, NDArray[Any], NDArray[Any], NDArray[Any]]]:
    history = sequence.history
    if not isinstance(sequence, StratumCS):
        yield label, history.block, history.low, history.high
        return
    if strata is None:
        sizes = Counter(history.stratum.tolist())
        largest = set(sorted(sequence.strata, key=lambda each: -sizes[each])[:MOST_BANDS])
        strata = [each for each in sequence.strata if each in largest]
    else:
        strata = labels.declared(strata)
    for stratum in strata:
        if stratum not in sequence.strata:
            raise ValueError(f"there is no stratum {checks.shown(stratum)}")
        own = history.stratum == stratum
        name = stratum if label is None else label if len(strata) == 1 else f"{label}, {stratum}"
        yield (
            None if name == labels.UNSTRATIFIED else name,
            history.block[own],
            history.low[own],
            history.high[own],
        )


def _frame(ax: Axes, values: list[float], is_ratio: bool) -> None:
    """Frames the later intervals, and those of earlier calls: the first ones would dwarf them."""
    values = ax._safestrat_framed = [*values, *getattr(ax, "_safestrat_framed", ())]  # type: ignore[attr-defined]
    low, high = min(values), max(values)
    if is_ratio:
        ax.set_yscale("log")
        ax.set_ylim(style.ratio_view(values, 0.15))
        style.ratio_axis(ax.yaxis)
    else:
        margin = 0.15 * (high - low) or 1
        ax.set_ylim(max(low - margin, -1.02), min(high + margin, 1.02))


def power(
    simulations: Simulation | Design | Mapping[Any, Simulation | Design], ax: Axes | None = None
) -> Axes:
    """Draws power against blocks, within two standard errors. A mapping gives labelled curves."""
    curves = simulations if isinstance(simulations, Mapping) else {None: simulations}
    ax = style.axes(ax)
    for name, result in curves.items():
        simulation = result.simulation if isinstance(result, Design) else result
        last = checks.instance(simulation, "simulations", Simulation).blocks
        if isinstance(result, Design):
            last = min(last, 2 * result.blocks)
        x = np.unique(np.linspace(0, last, _POWER_POINTS).astype(np.int64))
        value, error = np.array([simulation.power(int(blocks)) for blocks in x]).T
        look = style.line(_drawn(ax))
        ax.plot(x, value, **look, **style.named(name))
        ax.fill_between(
            x, value - 2 * error, value + 2 * error, color=look["color"], alpha=0.15, linewidth=0
        )
        if isinstance(result, Design):
            ax.plot(result.blocks, result.power.value, "o", color=look["color"])
    ax.set(ylabel="Power", ylim=(0, 1.02))
    style.blocks_axis(ax)
    style.legend(ax)
    return ax
