"""How goals share a level, and pass it on when they win (Bretz and others, 2009)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.labels import is_mapping

Floats = NDArray[np.float64]

RULES = ("holm", "in_order", "all")
MOST_LEVELS = 100
_MOST_SETS = 5000
# A smaller weight is mere rounding.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Graph:
    """How a study's goals share its level, for its `testing`.

    Parameters
    ----------
    weights : mapping
        Each goal's share at the start. They add up to at most 1, and one that is left out has 0.
    transitions : mapping of mappings
        For each goal, the shares of its weight that pass to the others when it wins.

    Examples
    --------
    >>> import safestrat as ss
    >>> ss.Graph({"pfs": 0.4, "os": 0.6}, {"pfs": {"os": 1}, "os": {"pfs": 1}}).weights
    {'pfs': 0.4, 'os': 0.6}
    """

    weights: Mapping[str, float]
    transitions: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        weights, rows = _shares(self.weights, "the weights"), self.transitions or {}
        if not any(weights.values()):
            raise ValueError("a graph must give some goal a weight above 0")
        if not is_mapping(rows):
            raise ValueError(f"transitions must map goals to mappings, not {checks.shown(rows)}")
        rows = {k: _shares(row, f"the transitions of {checks.shown(k)}") for k, row in rows.items()}
        if loops := [name for name, row in rows.items() if row.get(name)]:
            raise ValueError(f"the goal {checks.shown(loops[0])} cannot pass its weight to itself")
        vars(self).update(weights=weights, transitions=rows)


def _shares(given: Any, what: str) -> dict[str, float]:
    if not is_mapping(given):
        raise ValueError(f"{what} must map goals to numbers, not {checks.shown(given)}")
    shares = {name: checks.number(v, f"each of {what}", 0, 1) for name, v in given.items()}
    if (total := math.fsum(shares.values())) > 1 + _NEGLIGIBLE:
        raise ValueError(f"{what} add up to {total:g}, but may add up to at most 1")
    return shares


class Weights(NamedTuple):
    """A graph as numbers, with the goals by their positions."""

    now: Floats
    transitions: Floats

    def without(self, won: int) -> "Weights":
        """Once this goal has won: Algorithm 1 of Bretz and others."""
        into, out = self.transitions[:, won], self.transitions[won]
        now = self.now + self.now[won] * out
        kept = 1 - into * out
        paths = self.transitions + np.outer(into, out)
        paths *= ((kept > _NEGLIGIBLE) / np.maximum(kept, _NEGLIGIBLE))[:, None]
        now[won] = paths[won] = paths[:, won] = 0
        np.fill_diagonal(paths, 0)
        return Weights(np.where(now > _NEGLIGIBLE, np.minimum(now, 1), 0), paths)


class Sharing(NamedTuple):
    first: Weights
    # For each goal, all the weights above 0 that it can come to have.
    possible: Sequence[Iterable[float]]
    # Whether each has the whole level, and none wins alone.
    all_must_win: bool = False

    @classmethod
    def of(cls, testing: str | Graph, goals: Sequence[str]) -> "Sharing":
        """From a study's `testing`, or a ValueError."""
        count = len(goals)
        if isinstance(testing, Graph):
            first = _as_numbers(testing, goals)
            possible = _possible_weights(first)
            if idle := [name for name, own in zip(goals, possible, strict=True) if not own]:
                raise ValueError(
                    f"the graph can never give the goal {checks.shown(idle[0])} a level"
                )
            return cls(first, possible)
        if checks.choice(testing, "testing, unless it is a Graph,", RULES) == "holm":
            others = (1 - np.eye(count)) / max(count - 1, 1)
            possible = [{1 / left for left in range(1, count + 1)}] * count
            return cls(Weights(np.full(count, 1 / count), others), possible)
        if testing == "all":
            return cls(Weights(np.ones(count), np.zeros((count, count))), [{1.0}] * count, True)
        return cls(Weights(np.eye(count)[0], np.eye(count, k=1)), [{1.0}] * count)


def _as_numbers(graph: Graph, goals: Sequence[str]) -> Weights:
    rows = [graph.weights, *(graph.transitions.get(name, {}) for name in goals)]
    for name in (*graph.transitions, *(name for row in rows for name in row)):
        checks.known(name, "goal", goals)
    numbers = np.array([[row.get(name, 0.0) for name in goals] for row in rows])
    return Weights(np.where(numbers[0] > _NEGLIGIBLE, numbers[0], 0), numbers[1:])


def _possible_weights(first: Weights) -> list[set[float]]:
    """Over all the sets of goals that can have won. The order of their wins does not matter."""
    possible: list[set[float]] = [set() for _ in first.now]
    seen, to_do = {frozenset[int]()}, [(frozenset[int](), first)]
    while to_do:
        won, weights = to_do.pop()
        for goal in np.flatnonzero(weights.now).tolist():
            possible[goal].add(rounded(weights.now[goal]))
            if won | {goal} not in seen:
                seen.add(won | {goal})
                to_do.append((won | {goal}, weights.without(goal)))
        if len(seen) > _MOST_SETS or max(map(len, possible)) > MOST_LEVELS:
            raise ValueError(
                f"this graph has too many levels to run: the limits are {MOST_LEVELS} levels for a "
                f"goal, and {_MOST_SETS:,} sets of goals that can have won. Use fewer goals or "
                "transitions, or one of the named rules"
            )
    return possible


def rounded(level: float) -> float:
    """So that one level that was reached in two ways has one test."""
    return float(f"{level:.10g}")
