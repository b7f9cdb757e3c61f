from ..engines.engine import Engine

class ConditionalEngine(Engine):
    def __init__(
        self,
        alpha: float,
        history: bool,
        prior_scale: float,
        below: bool,
        above: bool,
        null: float = 1,
    ) -> None: ...
