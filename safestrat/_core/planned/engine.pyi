from collections.abc import Sequence

from ..engines.engine import Engine

class Bet: ...

class PlannedEngine(Engine):
    reserve: Engine
    planned: float
    def __init__(
        self,
        alpha: float,
        history: bool,
        reserve: Engine,
        bet: Bet,
        planned: float,
        null: float,
        below: bool,
        above: bool,
        is_test: bool,
        effect: int,
        edges: Sequence[float] | None,
        reserve_share: float,
    ) -> None: ...
    def position(self) -> tuple[tuple[float, float], float, float]: ...
    def standard_score(self) -> float: ...

class PlannedTestEngine(PlannedEngine): ...

def chance_of_winning(wealth: float, drift: float) -> float: ...
