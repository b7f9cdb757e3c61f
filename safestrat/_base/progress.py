"""Progress on standard error: a bar if tqdm is installed, and a percentage if not."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import checks

# Work that ends sooner shows nothing.
QUIET_SECONDS = 0.5

Advance = Callable[[int], object]


@contextmanager
def progress_of(total: int, task: str, wanted: bool | None) -> Iterator[Advance]:
    """Gives a function to call with each amount done. None means "if on a terminal"."""
    if wanted is None:
        wanted = sys.stderr is not None and sys.stderr.isatty()
    if not checks.flag(wanted, "progress") or total <= 0:
        yield lambda _: None
        return
    try:
        from tqdm import tqdm
    except ImportError:
        yield from _percentage(total, task)
        return
    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(total=total, desc=task, delay=QUIET_SECONDS, leave=False, bar_format=layout) as bar:
        yield bar.update


def _percentage(total: int, task: str) -> Iterator[Advance]:
    start, done, line = time.monotonic(), 0, ""

    def advance(amount: int) -> None:
        nonlocal done, line
        done += amount
        if time.monotonic() - start >= QUIET_SECONDS:
            line = f"{task} {100 * done // total:3d}%"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield advance
    finally:
        if line:
            print("\r" + " " * len(line) + "\r", end="", file=sys.stderr, flush=True)
