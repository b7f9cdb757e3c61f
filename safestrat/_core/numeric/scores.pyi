import numpy as np
from numpy.typing import NDArray

PERSON_TYPE: list[tuple[str, str]]
FORECAST_TYPE: list[tuple[str, str]]

class Scorer:
    def __init__(
        self,
        outcomes: NDArray[np.float64],
        groups: NDArray[np.int8],
        covariates: NDArray[np.float64],
        order: NDArray[np.int32],
        starts: NDArray[np.int64],
        people: NDArray[np.void],
        slopes: NDArray[np.float64] | None = None,
    ) -> None: ...
    def score_shifts(self, steps: NDArray[np.int64], whole_steps: int) -> None: ...
    def score_means(
        self, strata: NDArray[np.int64], stratum_count: int, forecasts: NDArray[np.void]
    ) -> None: ...
