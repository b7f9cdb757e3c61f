"""Long work on several cores. The core and NumPy release the GIL, so threads are enough."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

from .cores import usable_cores

if TYPE_CHECKING:
    from concurrent.futures import Future

T = TypeVar("T")
R = TypeVar("R")

# Work on fewer rows than this is not worth a thread.
_MANY_ROWS = 2**17
_MOST_THREADS = 4


def result_of(future: "Future[T]") -> T:
    """Waits in short spells, because on Windows a long wait is deaf to Ctrl-C."""
    while True:
        try:
            return future.result(timeout=0.2)
        except TimeoutError:
            if future.done():
                return future.result()


def mapped(function: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    """The results in order. Threads work on the next few items, which must each be short work."""
    items = iter(items)
    first = list(islice(items, 2))
    threads = min(usable_cores(), _MOST_THREADS) if len(first) > 1 else 1
    if threads == 1:
        yield from map(function, chain(first, items))
        return
    from concurrent.futures import ThreadPoolExecutor

    pool, futures = ThreadPoolExecutor(threads), deque[Any]()
    try:
        for item in chain(first, items):
            futures.append(pool.submit(function, item))
            if len(futures) > 2 * threads:
                yield result_of(futures.popleft())
        while futures:
            yield result_of(futures.popleft())
    finally:
        # Ctrl-C need not wait for the work in hand, whose results nobody will read.
        pool.shutdown(wait=False, cancel_futures=True)


def side_by_side(rows: int, first: Callable[[], T], second: Callable[[], R]) -> tuple[T, R]:
    """The results of two jobs that each go over this many rows, and change nothing they share.

    The first runs in this thread, which alone hears Ctrl-C, so it should be the longer.
    """
    if rows < _MANY_ROWS or usable_cores() == 1:
        return first(), second()
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(1)
    future = pool.submit(second)
    pool.shutdown(wait=False)
    return first(), result_of(future)


def slices(rows: int, length: int = 2**16) -> list[slice]:
    """At least one. Temporary arrays of this length stay in the processor's cache."""
    return [slice(start, start + length) for start in range(0, max(rows, 1), length)]


def in_slices(function: Callable[[slice], R], rows: int) -> list[R]:
    """The function's result for each slice of the rows."""
    return list(mapped(function, slices(rows, _MANY_ROWS)))
