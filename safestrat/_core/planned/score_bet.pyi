from .engine import Bet

class ScoreBet(Bet):
    def __init__(self, effect: int) -> None: ...
