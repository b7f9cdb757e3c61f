"""Gives the same blocks to several procedures, side by side."""

import math
import threading
from collections.abc import Iterable
from typing import Any

from ..._base.cores import usable_cores
from ..._base.progress import progress_of
from ..._base.threads import result_of
from ..blocks.blocks import Blocks
from ..procedures import base
from ..procedures.base import Procedure, engine_of

# In nanoseconds, by the core's generous guess.
_WORTH_THREADS = 1e8


def feed_all(procedures: Iterable[Procedure[Any]], blocks: Blocks, progress: bool | None) -> None:
    """Updates each procedure once with the blocks, on threads if the work is long."""
    from concurrent.futures import CancelledError, ThreadPoolExecutor

    costs = {procedure: math.ceil(engine_of(procedure).cost) for procedure in procedures}
    total = len(blocks) * sum(costs.values())
    cancelled, reporting = threading.Event(), threading.Lock()
    with progress_of(total, "Analysing", progress) as advance:

        def feed(procedure: Procedure[Any]) -> None:
            def after_slice(done: int) -> None:
                if cancelled.is_set():
                    raise CancelledError
                with reporting:
                    advance(done * costs[procedure])

            base.feed(procedure, blocks, after_slice)

        if total < _WORTH_THREADS:
            for procedure in costs:
                feed(procedure)
            return
        with ThreadPoolExecutor(min(len(costs), usable_cores() + 1)) as pool:
            try:
                for future in [pool.submit(feed, procedure) for procedure in costs]:
                    result_of(future)
            finally:
                cancelled.set()
