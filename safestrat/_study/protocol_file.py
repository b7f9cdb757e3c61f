"""A protocol in TOML: all the settings of a trial or a study, and what its design assumes."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from .._base import checks
from .._base.wording import with_options
from .._endpoints.registry import DESCRIBED
from .._trial.trial import Trial
from .graph import Graph
from .outcome import DEFAULTS
from .study import SHARED, Study, about

_ROLES = {"goals": ("better",), "guardrails": ("better", "margin")}
# What the design assumes: of each outcome by its name, and under None of all.
Assumptions = dict[str | None, Mapping[str, Any]]


def read_protocol(path: str | os.PathLike[str]) -> Any:
    """Returns the `Study` that a file in TOML describes; or a `Trial`, if it has no goals.

    Its keys are the names of their arguments. An outcome other than yes or no is a table of its
    `kind` and that class's arguments. A table `design` holds arguments of `design`.

    Examples
    --------
    >>> import safestrat as ss
    >>> ss.read_protocol("examples/checkout.toml")
    Study(2 goals, 2 guardrails, 0 looks)
    """
    return read_with_assumptions(path)[0]


def read_with_assumptions(path: str | os.PathLike[str]) -> tuple[Trial | Study, Assumptions]:
    import tomllib

    with in_the_file(path):
        return _described(tomllib.loads(Path(path).read_text(encoding="utf-8-sig")))


@contextmanager
def in_the_file(path: str | os.PathLike[str]) -> Iterator[None]:
    """An error names the file, and speaks of its keys."""
    try:
        yield
    except UnicodeError as error:
        raise ValueError(f"{os.fspath(path)} is not in UTF-8, as TOML must be") from error
    except (ValueError, TypeError, RecursionError) as error:
        message = with_options(str(error), "the key '{}'".format)
        raise ValueError(f"in {os.fspath(path)}: {message}") from error


def _described(keys: dict[str, Any]) -> tuple[Trial | Study, Assumptions]:
    assumed: Assumptions = {None: _table(keys.pop("design", {}), "design")}
    known = {*DEFAULTS, *_ROLES, "testing", "title", "design"}
    for key in keys:
        checks.known(key, "key", known)
    if "goals" not in keys:
        if others := keys.keys() - DEFAULTS.keys():
            raise ValueError(f"the key {checks.shown(min(others))} is for a study, which has goals")
        return Trial(**_with_an_outcome(keys)), assumed
    for role, own in _ROLES.items():
        for name, given in _table(keys.get(role, {}), role).items():
            with about(name):
                assumed[name] = _table(_table(given, "an outcome").pop("design", {}), "design")
                for key in given:
                    if key == "testing":
                        raise ValueError("the key 'testing' must come before the first table")
                    checks.known(key, "key", {*DEFAULTS, *own, "design"})
                keys[role][name] = _with_an_outcome(given)
    if others := keys.keys() & (DEFAULTS.keys() - {*SHARED}):
        raise ValueError(f"the key {checks.shown(min(others))} is not for a whole study")
    if isinstance(keys.get("testing"), dict):
        keys["testing"] = _made(Graph, keys["testing"])
    return Study(**keys), assumed


def _table(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{what} must be a table of keys, not {checks.shown(value)}")
    return value


def _with_an_outcome(keys: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(given := keys.get("outcome"), dict):
        return keys
    kind = checks.known(given.pop("kind", None), "kind of outcome", DESCRIBED)
    return keys | {"outcome": _made(DESCRIBED[kind].outcome_type, given)}


def _made(kind: Any, keys: Mapping[str, Any]) -> Any:
    for key in keys:
        checks.known(key, "key", [each.name for each in fields(kind)])
    for each in fields(kind):
        if each.name not in keys and each.default is each.default_factory is MISSING:
            raise ValueError(f"{kind.__name__} needs the key {checks.shown(each.name)}")
    return kind(**keys)
