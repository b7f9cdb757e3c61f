from collections.abc import Sequence

from ..combiner.rules import Combiner
from ..estimate.estimators import _Recipe
from .engine import Engine

class ExtremeEngine(Engine):
    def __init__(
        self,
        alpha: float,
        history: bool,
        recipe: _Recipe,
        effect: int,
        edges: Sequence[float],
        zooms: bool,
        combiner: Combiner,
        strata: int,
        is_minimum: bool,
        wants_low: bool,
        wants_high: bool,
    ) -> None: ...
