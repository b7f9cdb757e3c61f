from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..engines.engine import Engine

class Population:
    def __init__(
        self,
        a: Sequence[float],
        b: Sequence[float],
        na: Sequence[int],
        nb: Sequence[int],
        cumulative_arrivals: Sequence[float],
        exhausts: bool,
    ) -> None: ...

class Trials:
    def __init__(
        self,
        engine: Engine,
        population: Population,
        merges_strata: bool,
        is_test: bool,
        looks: Sequence[int],
        truths: Sequence[float],
        no_effect: float,
        leeway: float,
        moves: bool,
    ) -> None: ...
    def run(
        self,
        seed: int,
        first: int,
        cancelled: NDArray[np.uint8],
        stops: NDArray[np.float64],
        misses: NDArray[np.float64],
        intervals: NDArray[np.float64],
    ) -> None: ...
