import numpy as np
from numpy.typing import NDArray

RISK_SET_TYPE: list[tuple[str, str]]
JOINS: int

def cut_cohorts(
    entries: NDArray[np.float64],
    strata: NDArray[np.int32],
    stratum_count: int,
    planned: float,
    factor: float,
    ends: NDArray[np.float64],
    cohorts: NDArray[np.int32],
    closings: NDArray[np.float64],
) -> int: ...
def form_risk_sets(
    durations: NDArray[np.float64],
    statuses: NDArray[np.int8],
    roles: NDArray[np.int8],
    layers: NDArray[np.int32],
    layer_count: int,
    risk_sets: NDArray[np.void],
) -> int: ...
def number_steps(
    releases: NDArray[np.float64],
    layers: NDArray[np.int64],
    layer_count: int,
    lag: float,
    batches: NDArray[np.int64],
    turns: NDArray[np.int64],
) -> None: ...
def round_to_digits(values: NDArray[np.float64], digits: int) -> None: ...
