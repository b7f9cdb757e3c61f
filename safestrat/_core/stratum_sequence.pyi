from collections.abc import Sequence

from .engine import Engine
from .estimate import _Recipe

class StratumEngine(Engine):
    def __init__(
        self,
        alpha: float,
        history: bool,
        recipe: _Recipe,
        effect: int,
        edges: Sequence[float],
        zooms: bool,
    ) -> None: ...
