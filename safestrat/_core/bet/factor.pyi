from collections.abc import Sequence

def log_bets(
    effect: int, estimate: Sequence[float], block: dict[str, float], edges: Sequence[float]
) -> list[float]: ...
