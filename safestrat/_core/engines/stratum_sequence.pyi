from collections.abc import Sequence

from ..estimate.estimators import _Recipe
from .engine import Engine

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
