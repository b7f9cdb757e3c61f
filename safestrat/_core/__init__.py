"""The compiled core. Its sources are in src_cython."""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES


def _locate() -> None:
    """In a clone, the source folder shadows the installed package, which alone is compiled."""
    # Plain strings, because pathlib is slow to import.
    for folder in [*__path__, *(f"{root or '.'}/safestrat/_core" for root in sys.path)]:
        if any(
            os.access(f"{folder}/base/kernels{suffix}", os.R_OK) for suffix in EXTENSION_SUFFIXES
        ):
            __path__[:] = [folder]
            return
    raise ImportError("safestrat's core is not compiled: run `pip install .` in the clone")


def _choose_instruction_set() -> None:
    from .base import kernels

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
