"""Pins everything that users may rely on. The list may grow, but nothing may leave it."""

import inspect
import re
from pathlib import Path

import pytest

import safestrat as ss
from safestrat._cli.main import parser
from support.samples import FIXTURES


def described(name, obj):
    if not callable(obj) or (isinstance(obj, type) and issubclass(obj, dict | Warning)):
        return name
    signature = inspect.signature(obj)
    plain = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return f"{name}{signature.replace(parameters=plain, return_annotation=signature.empty)}"


def members(kind):
    inherited = (
        {*dir(tuple), *dir(dict), *dir(Warning)} - {"__init__"}
        if issubclass(kind, tuple | dict | Warning)
        else set()
    )
    fields = {name for base in kind.__mro__ for name in inspect.get_annotations(base)}
    return sorted(name for name in {*dir(kind), *fields} - inherited if not name.startswith("_"))


def public_interface():
    # Only functions make these, so their constructors are not public.
    results = (ss.Design, ss.FixedN, ss.Look, ss.PlannedDesign, ss.Report, ss.Simulation)
    for name in ss.__all__:
        obj = getattr(ss, name)
        yield name if obj in results else described(name, obj)
        for member in members(obj) if isinstance(obj, type) else getattr(obj, "__all__", ()):
            yield described(f"{name}.{member}", getattr(obj, member, None))
    (commands,) = (action.choices for action in parser()._actions if action.choices)
    for name, command in commands.items():
        yield from (
            f"safestrat {name} {action.option_strings[-1]}"
            for action in command._actions
            if action.option_strings
        )
    code = "".join(path.read_text() for path in Path(ss.r_package()).glob("R/*.R"))
    yield from (
        f"R {name}" for name in sorted(re.findall(r"^(safestrat\w+) <-", code, re.MULTILINE))
    )


def test_names_signatures_and_flags():
    assert list(public_interface()) == (FIXTURES / "public_interface.txt").read_text().splitlines()


def test_nothing_is_public_by_accident():
    assert sorted(name for name in dir(ss) if not name.startswith("_")) == sorted(ss.__all__)
    assert [path.name for path in Path(ss.__file__).parent.glob("[a-z]*.py")] == ["plot.py"]


def arguments(line):
    """Those that may be given in order, and those that must be named."""
    ordered, _, named = line.partition("(")[2].removesuffix(")").partition("*, ")
    return [part for part in ordered.split(", ") if part], set(named.split(", ")) - {""}


@pytest.mark.parametrize("release", ["released", "released_1_2"])
def test_all_that_was_released_is_still_there(release):
    """A signature may only have gained arguments with defaults: at its end, or keyword-only."""
    now = {line.partition("(")[0]: line for line in public_interface()}
    for line in (FIXTURES / release / "public_interface.txt").read_text().splitlines():
        (ordered, named), (ordered_now, named_now) = map(
            arguments, (line, now[line.partition("(")[0]])
        )
        assert ordered_now[: len(ordered)] == ordered, line
        assert named <= named_now, line
        assert all("=" in added for added in [*ordered_now[len(ordered) :], *named_now - named])
