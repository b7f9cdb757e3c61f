"""The command `safestrat`, which `python -m safestrat` runs too."""

import gc
import os


def run() -> int:
    # Modules live as long as the process. Searching them for garbage, as they load and again at the
    # exit, would take a tenth of a small look's time.
    gc.disable()
    from ._cli.main import INTERRUPTED, main

    gc.freeze()
    gc.enable()
    if (status := main()) == INTERRUPTED:
        # Python would wait for the threads, whose results nobody will read.
        os._exit(status)
    return status


if __name__ == "__main__":
    raise SystemExit(run())
