"""A graph of three doses, each with a primary and a secondary goal, against stored figures from
R's graphicalMCP 0.2.8."""

import numpy as np
import pytest

import safestrat as ss
from safestrat._study.claims import Rules
from safestrat._study.graph import Sharing

GOALS = ["p1", "p2", "p3", "s1", "s2", "s3"]
GRAPH = ss.Graph(
    {"p1": 1 / 3, "p2": 1 / 3, "p3": 1 / 3},
    {
        "p1": {"p2": 1 / 2, "s1": 1 / 2},
        "p2": {"p1": 1 / 3, "p3": 1 / 3, "s2": 1 / 3},
        "p3": {"p2": 1 / 2, "s3": 1 / 2},
        "s1": {"p2": 1},
        "s2": {"p1": 1 / 2, "p3": 1 / 2},
        "s3": {"p2": 1},
    },
)
RULES = Rules(GOALS, [], Sharing.of(GRAPH, GOALS), treatments=1, level=0.025)
# From graph_generate_weights: a column for each goal, and a row for each set of wins.
FIGURES = """
0.33333333 0.33333333 0.33333333 0.00000000 0.00000000 0.00000000
0.33333333 0.33333333 0.33333333 0.00000000 0.00000000        won
0.33333333 0.33333333 0.33333333 0.00000000        won 0.00000000
0.33333333 0.33333333 0.33333333 0.00000000        won        won
0.33333333 0.33333333 0.33333333        won 0.00000000 0.00000000
0.33333333 0.33333333 0.33333333        won 0.00000000        won
0.33333333 0.33333333 0.33333333        won        won 0.00000000
0.33333333 0.33333333 0.33333333        won        won        won
0.33333333 0.50000000        won 0.00000000 0.00000000 0.16666667
0.33333333 0.66666667        won 0.00000000 0.00000000        won
0.33333333 0.50000000        won 0.00000000        won 0.16666667
0.33333333 0.66666667        won 0.00000000        won        won
0.33333333 0.50000000        won        won 0.00000000 0.16666667
0.33333333 0.66666667        won        won 0.00000000        won
0.33333333 0.50000000        won        won        won 0.16666667
0.33333333 0.66666667        won        won        won        won
0.44444444        won 0.44444444 0.00000000 0.11111111 0.00000000
0.44444444        won 0.44444444 0.00000000 0.11111111        won
0.50000000        won 0.50000000 0.00000000        won 0.00000000
0.50000000        won 0.50000000 0.00000000        won        won
0.44444444        won 0.44444444        won 0.11111111 0.00000000
0.44444444        won 0.44444444        won 0.11111111        won
0.50000000        won 0.50000000        won        won 0.00000000
0.50000000        won 0.50000000        won        won        won
0.53333333        won        won 0.00000000 0.20000000 0.26666667
0.66666667        won        won 0.00000000 0.33333333        won
0.66666667        won        won 0.00000000        won 0.33333333
1.00000000        won        won 0.00000000        won        won
0.53333333        won        won        won 0.20000000 0.26666667
0.66666667        won        won        won 0.33333333        won
0.66666667        won        won        won        won 0.33333333
1.00000000        won        won        won        won        won
       won 0.50000000 0.33333333 0.16666667 0.00000000 0.00000000
       won 0.50000000 0.33333333 0.16666667 0.00000000        won
       won 0.50000000 0.33333333 0.16666667        won 0.00000000
       won 0.50000000 0.33333333 0.16666667        won        won
       won 0.66666667 0.33333333        won 0.00000000 0.00000000
       won 0.66666667 0.33333333        won 0.00000000        won
       won 0.66666667 0.33333333        won        won 0.00000000
       won 0.66666667 0.33333333        won        won        won
       won 0.66666667        won 0.16666667 0.00000000 0.16666667
       won 0.83333333        won 0.16666667 0.00000000        won
       won 0.66666667        won 0.16666667        won 0.16666667
       won 0.83333333        won 0.16666667        won        won
       won 0.83333333        won        won 0.00000000 0.16666667
       won 1.00000000        won        won 0.00000000        won
       won 0.83333333        won        won        won 0.16666667
       won 1.00000000        won        won        won        won
       won        won 0.53333333 0.26666667 0.20000000 0.00000000
       won        won 0.53333333 0.26666667 0.20000000        won
       won        won 0.66666667 0.33333333        won 0.00000000
       won        won 0.66666667 0.33333333        won        won
       won        won 0.66666667        won 0.33333333 0.00000000
       won        won 0.66666667        won 0.33333333        won
       won        won 1.00000000        won        won 0.00000000
       won        won 1.00000000        won        won        won
       won        won        won 0.33333333 0.33333333 0.33333333
       won        won        won 0.44444444 0.55555556        won
       won        won        won 0.50000000        won 0.50000000
       won        won        won 1.00000000        won        won
       won        won        won        won 0.55555556 0.44444444
       won        won        won        won 1.00000000        won
       won        won        won        won        won 1.00000000
"""
WEIGHTS = np.array(FIGURES.replace("won", "nan").split(), float).reshape(63, 6)


@pytest.mark.parametrize("order", [1, -1])
def test_the_weights_after_any_wins(order):
    for expected in WEIGHTS:
        weights = RULES.sharing.first
        for goal in np.flatnonzero(np.isnan(expected))[::order]:
            weights = weights.without(goal)
        assert weights.now == pytest.approx(np.nan_to_num(expected), abs=1e-8)


@pytest.mark.parametrize("goal", GOALS)
def test_a_goal_has_a_test_for_each_of_its_weights(goal):
    own = WEIGHTS[:, GOALS.index(goal)]
    assert RULES.levels_of(goal) == pytest.approx(0.025 * np.unique(own[own > 0]))


def test_the_wins_and_the_levels_that_are_left():
    """From graph_test_shortcut."""
    p_values = dict(zip(GOALS, [0.1, 0.008, 0.005, 0.15, 0.04, 0.006], strict=True))
    (claims,) = RULES.claims(lambda _, goal, level: p_values[goal] <= level, {})
    assert [goal for goal in GOALS if claims[goal].is_made] == ["p2", "p3", "s3"]
    left = [claims[goal].level / 0.025 for goal in ("p1", "s1", "s2")]
    assert left == pytest.approx([2 / 3, 0, 1 / 3])
