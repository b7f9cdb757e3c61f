"""Lets a pickle of an earlier release find the classes whose modules have moved."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# For a module or a package of release 1.2: where its classes are now. None is only a parent.
_NOW_IN = {
    "_analysis": "_paper.analysis",
    "_data": "_paper.blocks",
    "_data.classical": "_endpoints.binary.tables",
    "_planning": None,
    "_planning.shared": "_paper.planning",
    "_planning.shared.scenario": "_endpoints.planning.scenario",
    "_planning.trial": "_endpoints.planning",
    "_planning.trial.result": "_design.result",
    "_procedures": "_paper.procedures",
    "_report": "_base.findings",
    "_settings": "_paper.settings",
    "_settings.hypothesis": "_base.hypotheses.hypothesis",
}


class _Finder:
    """Python asks it only for modules that it has not found."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        top, _dot, old = name.partition(".")
        parent, _dot, last = old.rpartition(".")
        if top != "safestrat" or not (old in _NOW_IN or _NOW_IN.get(parent)):
            return None
        new = _NOW_IN.get(old, f"{_NOW_IN.get(parent)}.{last}")
        return ModuleSpec(name, self, loader_state=new, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__spec__ and (new := module.__spec__.loader_state):
            names = vars(importlib.import_module(f"safestrat.{new}"))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})


def install() -> None:
    sys.meta_path.append(_Finder())
