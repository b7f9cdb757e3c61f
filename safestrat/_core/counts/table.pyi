from typing import Any

from numpy.typing import NDArray

MAX_COUNT: int

def pack_array(values: NDArray[Any]) -> bytes | None: ...

class Table:
    columns: tuple[bytes, bytes, bytes, bytes, bytes]
    size: int
    strata: int
    outcomes: float
    first_excess: int
    def __init__(
        self, size: int, ya: bytes, na: bytes, yb: bytes, nb: bytes, stratum: bytes
    ) -> None: ...
    def rows(self, start: int, step: int, size: int) -> tuple[Table, list[int]]: ...
