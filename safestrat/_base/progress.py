"""Progress on standard error: a bar if tqdm is installed, and a percentage if not."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import checks

# Work that ends sooner shows nothing.
QUIET_SECONDS = 0.5
# Work whose share cannot be told shows its seconds, this often.
TICK_SECONDS = 1.0

Advance = Callable[[int], object]

# The task that has the terminal's last line is the last of these.
_tasks: list[object] = []


def _is_a_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _overwrite(line: str) -> None:
    print(f"\r{line}", end="", file=sys.stderr, flush=True)


def _clear(line: str) -> None:
    if line:
        _overwrite(" " * len(line) + "\r")


@contextmanager
def _on_the_line() -> Iterator[object]:
    _tasks.append(task := object())
    try:
        yield task
    finally:
        _tasks.remove(task)


@contextmanager
def ticking(task: str) -> Iterator[None]:
    """On a terminal, counts the seconds of work whose length is not known."""
    if not _is_a_terminal():
        yield
        return
    start, is_done = time.monotonic(), threading.Event()

    def tick(own: object) -> None:
        line = ""
        while not is_done.wait(TICK_SECONDS):
            if _tasks[-1] is own:
                _overwrite(line := f"{task} {time.monotonic() - start:.0f} s")
        _clear(line)

    with _on_the_line() as own:
        clock = threading.Thread(target=tick, args=(own,), daemon=True)
        clock.start()
        try:
            yield
        finally:
            is_done.set()
            clock.join()


@contextmanager
def progress_of(total: int, task: str, wanted: bool | None) -> Iterator[Advance]:
    """Gives a function to call with each amount done. None means "if on a terminal"."""
    if wanted is None:
        wanted = _is_a_terminal()
    if not checks.flag(wanted, "progress") or total <= 0:
        yield lambda _: None
        return
    with _on_the_line():
        yield from _bar(total, task)


def _bar(total: int, task: str) -> Iterator[Advance]:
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
            _overwrite(line)

    try:
        yield advance
    finally:
        _clear(line)
