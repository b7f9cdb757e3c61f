"""The prior on the two groups' rates."""

from dataclasses import dataclass

from ..._base import checks


@dataclass(frozen=True)
class BetaPrior:
    """A beta prior for each group, as imagined (successes, failures).

    It steers the bets and cannot make a procedure invalid.

    Examples
    --------
    >>> import safestrat as ss
    >>> ss.BetaPrior(a=(1, 9))
    BetaPrior(a=(1.0, 9.0), b=(0.18, 0.18))
    """

    a: tuple[float, float] = (0.18, 0.18)
    b: tuple[float, float] = (0.18, 0.18)

    def __post_init__(self) -> None:
        for group in "ab":
            given = getattr(self, group)
            pair = checks.items(given, f"prior {group}")
            if len(pair) != 2:
                raise ValueError(
                    f"prior {group} must be (successes, failures), not {checks.shown(given)}"
                )
            checked = (
                checks.number(v, f"prior {group}[{i}]", 1e-15, 1e15) for i, v in enumerate(pair)
            )
            object.__setattr__(self, group, tuple(checked))


DEFAULT_PRIOR = BetaPrior()
