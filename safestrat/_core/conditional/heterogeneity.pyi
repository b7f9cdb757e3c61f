from ..engines.engine import Engine

class HeterogeneityEngine(Engine):
    def __init__(self, alpha: float, history: bool, watches: bool) -> None: ...
