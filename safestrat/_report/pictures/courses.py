"""Pictures against time: evidence, confidence sequences and power."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks, labels
from ..._base.hypotheses.scales import scale_of
from ..._base.wording import from_log
from ..._design.result import PlannedDesign
from ..._paper.planning.design_result import Design
from ..._paper.planning.simulation_result import Simulation
from ..._paper.procedures.base import engine_of
from ..._paper.procedures.evidence import Evidence
from ..._paper.procedures.extreme_cs import MaxCS, MinCS
from ..._paper.procedures.mean_cs import MeanCS
from ..._paper.procedures.overall_cs import OverallCS
from ..._paper.procedures.plan import Plannable
from ..._paper.procedures.safe_cmh import SafeCMH
from ..._paper.procedures.safe_heterogeneity import SafeHeterogeneity
from ..._paper.procedures.safe_test import SafeTest
from ..._paper.procedures.stratum_cs import StratumCS
from . import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BANDS = 6
_POWER_POINTS = 400


def evidence(
    test: SafeTest | SafeCMH | SafeHeterogeneity,
    ax: Axes | None = None,
    *,
    label: str | None = None,
) -> Axes:
    """Draws the e-value after each block, with the threshold at which the test rejects.

    Examples
    --------
    >>> import safestrat as ss
    >>> ax = ss.plot.evidence(ss.SafeTest().update(ss.Blocks([0, 0, 1] * 9, [1, 1, 1] * 9)))
    """
    if not isinstance(test, Evidence):
        raise TypeError(
            f"test must be a SafeTest, a SafeCMH or a SafeHeterogeneity, not {checks.shown(test)}"
        )
    log_e = np.append(0, test.history.log_e_value)
    ax = style.axes(ax)
    draw_evidence(ax, np.arange(len(log_e)), log_e, test.alpha, test.rejected_at, label)
    _mark_plan(ax, test)
    style.blocks_axis(ax, "Blocks" if isinstance(test, SafeTest) else "Tables")
    style.legend(ax)
    return ax


def draw_evidence(
    ax: Axes,
    x: NDArray[Any],
    log_e: NDArray[Any],
    alpha: float,
    rejected_at: int | None,
    label: object,
    drawstyle: str = "default",
) -> None:
    """`rejected_at` is a position in the series."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    # In powers of ten, because an e-value can be far beyond what a logarithmic axis holds.
    digits, threshold = log_e / math.log(10), -math.log10(alpha)
    shown, look = style.thinned(digits), style.next_line(ax)
    (drawn,) = ax.plot(x[shown], digits[shown], drawstyle=drawstyle, **look, **style.named(label))
    if rejected_at is not None:
        ax.plot(x[rejected_at], digits[rejected_at], "o", color=look["color"])
    ax.axhline(threshold, color=style.GREY, linestyle=":")
    ax.annotate(
        f"rejects at {from_log(-math.log(alpha))}",
        (0, threshold),
        xycoords=("axes fraction", "data"),
        xytext=(4, 3),
        textcoords="offset points",
        color=style.GREY,
        fontsize="small",
    )
    start = np.asarray(drawn.get_xydata())[0, 0]
    ax.update_datalim([(start, threshold + 0.3), (start, -0.3)])
    ax.autoscale()
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    ax.set_ylabel("e-value")


def _mark_plan(ax: Axes, procedure: object) -> None:
    """Where it falls if later blocks are as large as those so far."""
    if isinstance(procedure, Plannable) and procedure.planned and engine_of(procedure).outcomes:
        style.mark_plan(ax, procedure.planned * procedure.blocks / engine_of(procedure).outcomes)


def _power_of_ten(exponent: float, _: object) -> str:
    """The label of a tick on a logarithmic axis."""
    return f"{10**exponent:g}" if abs(exponent) <= 3 else f"$10^{{{exponent:.0f}}}$"


def bands(
    sequence: StratumCS | MinCS | MaxCS | MeanCS | OverallCS | SafeCMH,
    ax: Axes | None = None,
    *,
    strata: Iterable[Any] | None = None,
    label: str | None = None,
) -> Axes:
    """Draws a confidence sequence as a band.

    A `StratumCS` gets a band for each of `strata`: by default the six with the most blocks.
    """
    if not isinstance(sequence, StratumCS | MinCS | MaxCS | MeanCS | OverallCS | SafeCMH):
        raise TypeError(f"sequence must be a confidence sequence, not {checks.shown(sequence)}")
    courses = list(_courses(sequence, strata, label))
    ax = style.axes(ax)
    effect = "odds_ratio" if isinstance(sequence, SafeCMH) else sequence.effect
    is_ratio, limits = scale_of(effect).is_ratio, drawn_range(effect)
    settled = [1.0 if is_ratio else 0.0]
    for name, block, low, high in courses:
        shown = style.thinned(low, high)
        # Each interval stands until the next; an empty one leaves a gap.
        x = np.concatenate([block[:1] - 1 if len(block) else [0], block[shown], [sequence.blocks]])
        ends = np.where(low <= high, np.clip([low, high], *limits), np.nan)[:, shown]
        ends = np.column_stack([limits, ends])
        lower, upper = np.column_stack([ends, ends[:, -1]])
        draw_band(ax, x, lower, upper, name)
        later = ends[:, max(np.searchsorted(x, sequence.blocks / 4, side="right") - 1, 0) :]
        settled += [
            end
            for end in later.flat
            if limits[0] < end < limits[1] or (abs(end) == 1 and not is_ratio)
        ]
    frame(ax, settled, effect)
    _mark_plan(ax, sequence)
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
    """The name, blocks, lower ends and upper ends of each interval that is drawn."""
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


def drawn_range(effect: str) -> tuple[float, float]:
    """The least and the most of this scale that a picture shows."""
    scale = scale_of(effect)
    return style.RATIO_LIMITS if scale.is_ratio else scale.whole_range


def draw_band(ax: Axes, x: NDArray[Any], lower: Any, upper: Any, name: object) -> str:
    """Returns its colour."""
    look = style.next_line(ax)
    ax.fill_between(x, lower, upper, step="post", color=look["color"], alpha=0.12, linewidth=0)
    ax.step(x, lower, where="post", linewidth=1.2, **look, **style.named(name))
    ax.step(x, upper, where="post", linewidth=1.2, **look)
    return str(look["color"])


def frame(ax: Axes, values: list[float], effect: str) -> None:
    """Frames the later intervals, and those of earlier calls: the first ones would dwarf them."""
    values = vars(ax)["safestrat_framed"] = [*values, *vars(ax).get("safestrat_framed", ())]
    low, high, scale = min(values), max(values), scale_of(effect)
    ax.axhline(scale.none, color=style.GREY, linewidth=0.8)
    ax.set_ylabel(style.scale_name(effect))
    if scale.is_ratio:
        ax.set_yscale("log")
        ax.set_ylim(style.ratio_view(values, 0.15))
        style.ratio_axis(ax.yaxis)
    else:
        margin = 0.15 * (high - low) or 1
        edge = 1.02 * scale.whole_range.high
        ax.set_ylim(max(low - margin, -edge), min(high + margin, edge))


def power_curve(
    result: Simulation | Design,
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], float]:
    """Blocks, the power and its error; and the people in a block, if people are counted."""
    simulation = result.simulation if isinstance(result, Design) else result
    last = checks.instance(simulation, "simulations", Simulation).blocks
    if isinstance(result, Design):
        last = min(last, 2 * result.blocks)
    blocks = np.unique(np.linspace(0, last, _POWER_POINTS).astype(np.int64))
    value, error = np.array([simulation.power(int(each)) for each in blocks]).T
    return (
        blocks,
        value,
        error,
        result.outcomes / result.blocks if isinstance(result, PlannedDesign) else 1,
    )


def power(
    simulations: Simulation | Design | Mapping[Any, Simulation | Design], ax: Axes | None = None
) -> Axes:
    """Draws power against blocks, within two standard errors. A mapping gives labelled curves."""
    curves = simulations if isinstance(simulations, Mapping) else {None: simulations}
    ax = style.axes(ax)
    for name, result in curves.items():
        blocks, value, error, unit = power_curve(result)
        x, look = blocks * unit, style.next_line(ax)
        ax.plot(x, value, **look, **style.named(name))
        ax.fill_between(
            x, value - 2 * error, value + 2 * error, color=look["color"], alpha=0.15, linewidth=0
        )
        if isinstance(result, Design):
            ax.plot(result.blocks * unit, result.power.value, "o", color=look["color"])
    is_planned = [isinstance(result, PlannedDesign) for result in curves.values()]
    # A smaller plan would have more power than a larger one has part way.
    ax.set(ylabel="Chance to have rejected by then" if any(is_planned) else "Power", ylim=(0, 1.02))
    if any(is_planned) and not all(is_planned):
        raise ValueError("a planned design counts people and the others blocks: draw them apart")
    units = (each.to_dict()["unit"] for each in curves.values() if isinstance(each, PlannedDesign))
    style.blocks_axis(ax, " or ".join(dict.fromkeys(units)).capitalize() or "Blocks")
    style.legend(ax)
    return ax
