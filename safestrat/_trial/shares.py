"""How planned looks share alpha. The shares add up to at most 1, whatever the looks."""

_LAST, _EARLIER, _LATER = 0.8, 0.15, 0.05


def share_of(number: int, planned: int, final: int | None = None) -> float:
    """Of the look with this number. A `final` one ends the plan, and takes what is left of it."""
    last = min(final or planned, planned)
    if number > last:
        return _LATER / ((number - last) * (number - last + 1))
    # The earlier looks have shares in proportion to their numbers.
    parts = max(planned * (planned - 1) / 2, 1)
    if number < last:
        return _EARLIER * number / parts
    return _LAST + _EARLIER * (1 - number * (number - 1) / 2 / parts)
