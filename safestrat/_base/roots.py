"""A root finder, because importing SciPy's takes longer than reading a million records."""

from collections.abc import Callable


def root_between(
    function: Callable[[float], float], x: float, y: float, tolerance: float = 1e-14
) -> float:
    """The signs at x and y must differ. False position, with every third step a bisection."""
    at_x, at_y = function(x), function(y)
    for step in range(300):
        if abs(y - x) <= tolerance or at_x == at_y:
            break
        middle = (x + y) / 2 if step % 3 == 0 else y - at_y * (y - x) / (at_y - at_x)
        value = function(middle)
        if value == 0:
            return middle
        x, at_x = (x, at_x / 2) if (value > 0) == (at_y > 0) else (y, at_y)
        y, at_y = middle, value
    return y
