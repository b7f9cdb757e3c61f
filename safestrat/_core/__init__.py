"""The compiled core. Its sources are in src_cython."""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def _locate() -> None:
    """In a clone, the source folder shadows the installed package, which alone is compiled."""
    for folder in [Path(__file__).parent, *(Path(root, "safestrat", "_core") for root in sys.path)]:
        if any((folder / f"kernels{suffix}").exists() for suffix in EXTENSION_SUFFIXES):
            __path__[:] = [str(folder)]
            return
    raise ImportError("safestrat's core is not compiled: run `pip install .` in the clone")


def _choose_instruction_set() -> None:
    from . import kernels

    wanted = os.environ.get("SAFESTRAT_INSTRUCTION_SET")
    if wanted and wanted not in kernels.available():
        raise ImportError(
            f"SAFESTRAT_INSTRUCTION_SET is {wanted!r}, but this processor runs "
            + ", ".join(kernels.available())
        )
    if wanted:
        kernels.activate(wanted)


_locate()
_choose_instruction_set()
