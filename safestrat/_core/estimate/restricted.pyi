from enum import IntEnum

class Curve(IntEnum):
    ODDS_CURVE = 0
    DIFFERENCE_LINE = 1

def posterior(
    curve: Curve, value: float, prior: dict[str, float], counts: dict[str, float]
) -> tuple[float, float, float, float]: ...
