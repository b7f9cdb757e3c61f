"""Anytime-valid tests and confidence sequences for stratified trials and A/B tests.

Group a is control, group b is treatment, and every effect is b relative to a. Start with
`Trial` and `design`.
"""

import ast as _ast
import importlib as _importlib
import pathlib as _pathlib

from ._base import moved as _moved
from ._base.version import __version__ as __version__

# This loads the compiled core, so that a build which does not fit is refused at once.
from ._paper.blocks.blocks import Blocks as Blocks

_moved.install()

# The public names are listed once, as the imports in __init__.pyi. Each is imported on first use,
# so that a package which depends on this one loads only what it needs.
_MODULE_OF = {
    alias.name: statement.module
    for statement in _ast.parse(_pathlib.Path(__file__).with_suffix(".pyi").read_bytes()).body
    for alias in statement.names
}
__all__ = sorted(_MODULE_OF.keys() - {"__version__"})


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'safestrat' has no attribute {name!r}")
    module = _importlib.import_module(f".{_MODULE_OF[name] or name}", __name__)
    globals()[name] = getattr(module, name) if _MODULE_OF[name] else module
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
