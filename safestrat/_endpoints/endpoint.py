"""The description of a kind of outcome, from which all else learns of it."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .._base.hypotheses.hypothesis import Hypothesis
from .._base.hypotheses.scales import Scale
from .._base.wording import Unit
from .._input.layout import Layout
from .._input.rows import Rows
from .comparison import Comparison, Setup
from .summary import Words
from .units import PlanUnit

if TYPE_CHECKING:
    from .planning.model import Model


class Option(NamedTuple):
    """An argument in Python and R, and its flag in the shell."""

    name: str
    help: str
    # What the shell's help shows for its value, or for each of its values. "COL", "FILE", "NAME"
    # and "WHEN" are text, and all else is a number. One that ends in "..." may be repeated.
    values: tuple[str, ...] = ("COL",)
    # Its flag, if that is not its name.
    flag: str | None = None
    # R's expression for its value, if that is left out.
    in_r: str | None = None

    @property
    def dest(self) -> str:
        return self.flag or self.name


@dataclass(frozen=True, kw_only=True)
class Endpoint:
    # The public class that describes it, a title for that, and its arguments. A trial's `outcome`
    # is an instance, and the first argument is the one that chooses this kind in the shell.
    outcome_type: Any
    title: str
    options: tuple[Option, ...]
    # The default comes first.
    scales: tuple[Scale, ...]
    # Those that it has when each cluster's or person's rows are summed; none if they cannot be.
    scales_of_totals: tuple[Scale, ...] = ()
    unit: PlanUnit
    # What the events of its entries stand for, if anything; and what the other entries do.
    tallies: tuple[Unit | None, Unit | None]

    layout: type[Layout]
    # From the rows up to a look's cutoff, those that the trial counts.
    gather: Callable[[Rows, Layout], Rows] = lambda rows, _: rows
    comparison: Callable[[Setup], Comparison]
    words: Callable[[Any, Hypothesis], Words]
    # The name of its `Model`, within this package, and the arguments of `design` that are its own.
    model_name: str
    design_options: tuple[Option, ...] = ()

    # Whether its bets can be saved and gone on from. If not, each look replays all the data.
    keeps_bets: bool = False
    # Whether it has no exact test; and the effects whose margins have none in one look.
    is_approximate: bool = False
    margins_of_bets_only: tuple[Scale, ...] = ()
    # Whether a final look has anything to bet on, if there is no plan.
    waits_without_a_plan: bool = True
    # The effect and the null whose test lets each stratum wait for its own pending outcomes alone.
    strata_wait_alone_for: tuple[str, float] | None = None
    # What a reader should know once its plan has been changed.
    on_a_new_plan: str | None = None
    # What was wrong with its bets in the releases that saved formats up to 3, if anything.
    correction: str | None = None

    @property
    def effects(self) -> list[str]:
        return [scale.name for scale in self.scales]

    def model(self) -> "type[Model]":
        """It is imported only for a design."""
        module, _, name = self.model_name.rpartition(".")
        return getattr(importlib.import_module(f".{module}", __package__), name)  # type: ignore[no-any-return]
