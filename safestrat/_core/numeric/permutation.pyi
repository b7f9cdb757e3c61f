from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

class Permutations:
    def of(
        self, blocks: Iterable[tuple[Sequence[float], Sequence[bool]]]
    ) -> tuple[float, list[float], float]: ...

def tails(
    scores: NDArray[np.float64], is_treated: NDArray[np.bool_], starts: NDArray[np.int64]
) -> tuple[float, float]: ...
