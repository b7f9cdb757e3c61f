from ..combiner.rules import Combiner
from ..estimate.estimators import _Recipe
from .engine import Engine

class TestEngine(Engine):
    def __init__(
        self,
        alpha: float,
        history: bool,
        recipe: _Recipe,
        combiner: Combiner,
        low: float,
        high: float,
    ) -> None: ...
    def stratum_log_e(self) -> list[float]: ...
