from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

STEP_TYPE: list[tuple[str, str]]
WEALTH_TYPE: list[tuple[str, str]]

class Bets:
    log_reserve_share: float
    planned_drift: float
    def __init__(
        self,
        orders: Sequence[tuple[NDArray[np.void], NDArray[np.void] | None]],
        starts: NDArray[np.int64],
        steps: NDArray[np.void],
        whole_steps: int,
        is_rough: bool,
        reserve: float,
        alpha: float,
        sides: int,
    ) -> None: ...
    def rejecting_step(
        self, difference: float, rising: bool, wealth: float | None = None
    ) -> int | None: ...
    def fill_courses(
        self,
        difference: float,
        are_rising: Sequence[bool],
        courses: NDArray[np.void],
        notes: NDArray[np.void] | None = None,
    ) -> None: ...
