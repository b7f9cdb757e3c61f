from collections.abc import Sequence

from ..engines.engine import Engine
from ..estimate.estimators import _Recipe

class MeanMethod: ...

class MeanEngine(Engine):
    methods: list[MeanMethod]
    def __init__(
        self,
        alpha: float,
        history: bool,
        recipe: _Recipe,
        weights: Sequence[float],
        methods: Sequence[tuple[float, type[MeanMethod], tuple[object, ...]]],
    ) -> None: ...
