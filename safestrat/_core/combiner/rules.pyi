from collections.abc import Sequence

from .switching import SwitchTimes

class Combiner:
    rows: int

class Product(Combiner): ...

class Average(Combiner):
    def __init__(self, weights: Sequence[float]) -> None: ...

class PseudoBayes(Combiner):
    def __init__(self, weights: Sequence[float], eta: float) -> None: ...

class Switch(Combiner):
    def __init__(self, base: PseudoBayes, times: SwitchTimes) -> None: ...
