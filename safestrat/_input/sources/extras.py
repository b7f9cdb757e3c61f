"""The libraries that read each format, which are installed on request."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def library(module: str, extra: str, task: str) -> Any:
    """The module, or an ImportError that names the extra which installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.partition(".")[0].replace("_", "-")
        broken = "" if isinstance(error, ModuleNotFoundError) else f"; it fails to load ({error})"
        raise ImportError(
            f"reading {task} needs {name}, which the extra safestrat[{extra}] installs{broken}"
        ) from None


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """A library passes on whatever its own zip, XML and binary readers raise."""
    try:
        yield
    except Exception as error:
        raise ValueError(f"this is not {kind} that can be read ({error})") from error
