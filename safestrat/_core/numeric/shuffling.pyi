import numpy as np
from numpy.typing import NDArray

PATTERN_TYPE: list[tuple[str, str]]

def sort_blocks(
    order: NDArray[np.int32],
    starts: NDArray[np.int64],
    first: int,
    stop: int,
    keys: NDArray[np.float64],
    covariates: NDArray[np.float64],
    roles: NDArray[np.int8],
    patterns: NDArray[np.void],
) -> None: ...
def chain_seeds(seeds: NDArray[np.uint64]) -> None: ...
def shuffle_runs(
    items: NDArray[np.int32], starts: NDArray[np.int64], seeds: NDArray[np.uint64], stream: int
) -> None: ...
