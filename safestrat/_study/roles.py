"""The roles that an outcome can have in a study."""

from typing import Any

from .._base import checks

BETTER = ("higher", "lower")


class _Role:
    def __init__(self, outcome: Any, better: str, **settings: Any) -> None:
        self.arguments = {"outcome": outcome, "better": checks.choice(better, "better", BETTER)}
        self.arguments |= settings

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self.arguments.items())
        return f"{type(self).__name__}({given})"


class Goal(_Role):
    """An outcome that a `Study` hopes to improve.

    Parameters
    ----------
    outcome
        As in `Trial`.
    better : {"higher", "lower"}
        The direction of the effect that favours treatment.
    **settings
        Any of `Trial`'s for this outcome alone, such as `planned`, `effect` or `where`.
    """

    def __init__(self, outcome: Any = None, *, better: str, **settings: Any) -> None:
        super().__init__(outcome, better, **settings)


class Guardrail(_Role):
    """An outcome that a `Study` must show to be no worse than a margin.

    Parameters
    ----------
    outcome, better, **settings
        As in `Goal`.
    margin : float
        The worst effect that is acceptable, on the scale of `effect`. For a ratio that is better
        lower, 1.05 allows a rise of 5%.
    """

    def __init__(self, outcome: Any = None, *, better: str, margin: float, **settings: Any) -> None:
        super().__init__(outcome, better, margin=margin, **settings)
