"""How goals and treatments share a level."""

from types import SimpleNamespace

import numpy as np
import pytest

import safestrat as ss
from safestrat._study.claims import Rules
from safestrat._study.graph import Sharing
from safestrat._study.outcome import Tests as OneLookAtAnOutcome
from support.studies import closed_test


def rules(testing, goals, guardrails=(), treatments=1, level=0.025):
    return Rules(list(goals), list(guardrails), Sharing.of(testing, list(goals)), treatments, level)


def claims(rules, p_values, dropped=None):
    """For each treatment, a p-value for each outcome."""
    return rules.claims(lambda t, name, level: p_values[t][name] <= level, dropped or {})


def random_graph(rng, names):
    """Each goal passes something to the next, so all can be reached."""
    count = len(names)
    weights = rng.dirichlet(np.ones(count)) * np.append(1, rng.random(count - 1) < 0.6)
    edges = rng.random((count, count)) * (rng.random((count, count)) < 0.5) + np.eye(count, k=1)
    np.fill_diagonal(edges, 0)
    edges /= np.maximum(edges.sum(axis=1, keepdims=True), 1e-9) * rng.choice([1, 1.2], (count, 1))
    rows = {k: dict(zip(names, row, strict=True)) for k, row in zip(names, edges, strict=True)}
    return ss.Graph(dict(zip(names, weights, strict=True)), rows), weights, edges


@pytest.mark.parametrize("seed", range(60))
def test_the_decisions_are_those_of_the_closed_test(seed):
    """The tests at a goal's levels reject at random, and so often not in order."""
    rng = np.random.default_rng(seed)
    names = "abcde"[: rng.integers(2, 6)]
    graph, weights, edges = random_graph(rng, names)
    own = rules(graph, names)
    for _ in range(10):
        tests, p_values = {}, np.ones(len(names))
        for i, name in enumerate(names):
            rejects = {level: rng.random() < 0.85 for level in own.levels_of(name)}
            for level in sorted(rejects, reverse=True):
                if not rejects[level]:
                    break
                p_values[i] = level
            tests[name] = look = object.__new__(OneLookAtAnOutcome)
            look.standings = {repr(k): [SimpleNamespace(rejection=v)] for k, v in rejects.items()}
            look.before = SimpleNamespace(tests=look.standings, protocol=SimpleNamespace(planned=1))
        (found,) = own.claims(lambda t, k, level, tests=tests: tests[k].is_rejected(t, level), {})
        won = {i for i, name in enumerate(names) if found[name].is_made}
        assert won == closed_test(p_values, weights, edges, 0.025)


def test_the_example_of_holms_rule_in_bretz_and_others():
    """Their Figure 3: H3 falls at alpha / 3, then H1 at alpha / 2, and H2 stands at alpha."""
    graph = ss.Graph(
        dict.fromkeys("123", 1 / 3), {k: {j: 0.5 for j in "123" if j != k} for k in "123"}
    )
    for testing in (graph, "holm"):
        (found,) = claims(rules(testing, "123", level=0.05), [{"1": 0.02, "2": 0.055, "3": 0.012}])
        assert [each.level for each in found.values()] == pytest.approx([0.025, 0.05, 0.05 / 3])
        assert [each.is_made for each in found.values()] == [True, False, True]


def test_in_order_and_all():
    p_values = [{"a": 0.02, "b": 0.03, "c": 0.001}]
    (in_order,), (together,) = (claims(rules(k, "abc"), p_values) for k in ("in_order", "all"))
    assert list(in_order.values()) == [
        (0.025, True, True),
        (0.025, False, False),
        (0, False, False),
    ]
    assert [(c.is_shown, c.is_made) for c in together.values()] == [(1, 0), (0, 0), (1, 0)]


def test_only_a_treatment_that_has_won_everything_passes_its_share():
    own, second = rules("holm", "a", "g", treatments=2), {"a": 0.02, "g": 0.02}
    assert claims(own, [{"a": 0.01, "g": 0.01}, second])[1]["a"] == (0.025, True, True)
    assert claims(own, [{"a": 0.01, "g": 0.02}, second])[1]["a"] == (0.0125, False, False)
    assert claims(own, [{"a": 0.01, "g": 0.01}, second], {0: {"a": 0.0125}})[1]["a"].level == 0.0125
    assert claims(own, [{"a": 0, "g": 0}, second], {0: {"a": 0.0125, "g": 0.0125}})[1]["a"].is_made


@pytest.mark.parametrize(
    ("weights", "transitions", "cause"),
    [
        ({"a": 0.6, "b": 0.6}, {}, "add up to 1.2"),
        ({"a": 1}, {"a": {"a": 1}}, "to itself"),
        ({"a": 1}, {"a": {"bb": 1}}, "did you mean 'b'"),
        ({"a": 1}, {}, "never give the goal 'b' a level"),
        ({"a": 0}, {}, "above 0"),
        ({"a": -1}, {}, "from 0 to 1"),
    ],
)
def test_an_unsound_graph_is_refused(weights, transitions, cause):
    with pytest.raises(ValueError, match=cause):
        rules(ss.Graph(weights, transitions), "ab")


def test_a_graph_with_too_many_levels_is_refused():
    names = [f"g{i}" for i in range(30)]
    goals = {name: ss.Goal(name, better="higher") for name in names}
    graph = random_graph(np.random.default_rng(0), names)[0]
    with pytest.raises(ValueError, match="too many levels to run: the limits are 100 levels"):
        ss.Study(group="arm", control=0, goals=goals, testing=graph)
