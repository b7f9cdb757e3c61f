from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def fit_difference(
    tables: NDArray[np.float64], difference: float, out: NDArray[np.float64]
) -> None: ...
def fit_odds_ratio(
    tables: NDArray[np.float64], odds_ratio: float, out: NDArray[np.float64]
) -> None: ...
def project(
    effect: int, estimate: Sequence[float], na: float, nb: float, values: Sequence[float]
) -> list[tuple[float, float, float, float]]: ...
