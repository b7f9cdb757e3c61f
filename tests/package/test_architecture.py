"""Keeps the layout that docs/development.md describes."""

import ast
import graphlib
import re
from collections import Counter
from pathlib import Path

import pytest

import safestrat as ss
from safestrat._endpoints.comparison import Comparison
from safestrat._endpoints.planning.model import Model
from safestrat._endpoints.registry import ENDPOINTS
from safestrat._endpoints.summary import Summary
from safestrat._input.encoding import Reader
from safestrat._input.layout import Layout
from support import r_constructors

PACKAGE = Path(ss.__file__).parent
PACKAGES = [
    *("_core", "_base", "_input", "_endpoints", "_paper", "_trial", "_study", "_design"),
    *("_report", "_storage", "_r", "_cli"),
]
LAYERS = [*PACKAGES[:-2], "plot", *PACKAGES[-2:], "__main__", "__init__"]
TREES = {
    path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
}
KINDS = {kind.layout.__module__.split(".")[2] for kind in ENDPOINTS}
# The paper's procedures are for yes/no outcomes, and these feed them.
OF_THE_PAPER = [("_cli", name) for name in ("source", "analyze_command", "file_options")]
OF_THE_PAPER += [("_r", "arguments"), *(module for module in TREES if module[0] == "_paper")]
ABOVE_THE_KINDS = [
    module
    for module in TREES
    if module[0] not in ("_core", "_base", "_endpoints", "__init__") and module not in OF_THE_PAPER
]


def imports(module, *, when_printed=False):
    """Those of the package. A result imports its report only when it is printed."""
    tree, found = TREES[module], set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = (*module[: -node.level], *filter(None, (node.module or "").split(".")))
            is_late = module[-1] == "look" and source[0] == "_report" and node not in tree.body
            if is_late == when_printed:
                found |= {source, *((*source, name.name) for name in node.names)} & set(TREES)
    return found


def test_there_are_at_most_twelve_packages():
    assert len(PACKAGES) <= 12
    assert {module[0] for module in TREES if len(module) > 1} <= set(PACKAGES)


def test_imports_run_one_way():
    for module in TREES:
        for other in imports(module):
            assert LAYERS.index(other[0]) <= LAYERS.index(module[0]), (module, other)
            assert other[0] != "_paper" or module[0] not in ("_trial", "_study"), module


def test_no_import_runs_in_a_circle():
    assert ("_paper", "blocks", "forming") in imports(("_paper", "blocks", "blocks"))
    assert ("_report", "text") in imports(("_trial", "look"), when_printed=True)
    graphlib.TopologicalSorter({module: imports(module) for module in TREES}).prepare()


def test_only_the_registry_imports_a_kind_of_outcome():
    for module in set(TREES) - {("_endpoints", "registry"), ("__init__",), *OF_THE_PAPER}:
        kinds = {other[1] for other in imports(module) if other[0] == "_endpoints"} & KINDS
        assert kinds <= set(module[1:2]), module


def questions(tree):
    """The comparisons and type tests that would tell one kind of outcome, or unit, from another."""
    names = [kind.outcome_type.__name__ for kind in ENDPOINTS if kind.options]
    effects = [effect for kind in ENDPOINTS[1:] for effect in kind.effects]
    telling = re.compile(
        rf"\b({'|'.join([*names, *effects, 'OF_PEOPLE', 'OF_EVENTS', 'PEOPLE'])})\b"
        r"|\b(findings|protocol|endpoint|model)\.unit(\.\w+)?\s*(==|!=|is\b|in\b)"
        r"|\b(rows|endpoint)\.(kind|title|outcome_type)\b|\(\w*\.?(endpoint|outcome|summary),"
    )
    for node in ast.walk(tree):
        is_type_test = isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance"
        if (is_type_test or isinstance(node, ast.Compare)) and telling.search(ast.unparse(node)):
            yield ast.unparse(node)


def test_no_code_outside_the_endpoints_asks_which_kind_or_unit_it_has():
    assert not [(module, each) for module in ABOVE_THE_KINDS for each in questions(TREES[module])]


@pytest.mark.parametrize(
    "code",
    [
        "findings.unit != OF_EVENTS",
        "protocol.unit.many == 'events'",
        "rows.kind == 'tables'",
        "isinstance(layout.outcome, str)",
        "effect in ('hazard_ratio',)",
    ],
)
def test_such_a_question_would_be_found(code):
    assert list(questions(ast.parse(code)))


def test_a_kind_supplies_at_most_ten_functions():
    bases = Layout, Reader, Comparison, Summary, Model
    assert len([*(name for base in bases for name in base.__abstractmethods__), "words"]) <= 10


def test_a_name_means_one_class():
    classes = [n.name for tree in TREES.values() for n in tree.body if isinstance(n, ast.ClassDef)]
    assert not [name for name, n in Counter(classes).items() if n > 1 and name[0] != "_"]


def test_the_constructors_in_r_follow_the_descriptions():
    assert r_constructors.PATH.read_text() == r_constructors.code()
