from ..engines.engine import Engine

class OverallEngine(Engine):
    rates: tuple[float, float] | None
    def __init__(
        self, alpha: float, history: bool, effect: int, null: float, below: bool, above: bool
    ) -> None: ...

def stake_prior() -> tuple[list[float], list[float]]: ...
