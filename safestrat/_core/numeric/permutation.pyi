from collections.abc import Iterable, Sequence

class Permutations:
    def of(
        self, blocks: Iterable[tuple[Sequence[float], Sequence[bool]]]
    ) -> tuple[float, list[float], float]: ...
