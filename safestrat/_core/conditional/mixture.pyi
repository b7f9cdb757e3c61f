from ..engines.engine import Engine

class ConditionalEngine(Engine):
    log_e: float
    def __init__(
        self, alpha: float, history: bool, prior_scale: float, below: bool, above: bool
    ) -> None: ...
