"""The public descriptions of a number and of a ratio."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ..._base import checks
from ..._input.layout import Name, column_name


@dataclass(frozen=True)
class Numeric:
    """A number for each person, as the `outcome` of a `Trial`. Its effect is the mean difference,
    or with "mean_ratio" a lift.

    The test of no effect is a permutation test, exact for any distribution. Without `bounds`,
    the interval is exact for an effect that shifts or multiplies all outcomes alike. With them, and
    beyond 4,000 people, the bets follow a shuffle that the data seed, and are exact on average.

    Parameters
    ----------
    column : str
    covariates : list of str
        Columns of numbers or categories that were known before randomisation. The better they
        predict the outcome, the fewer people are needed.
    bounds : (float, float), optional
        Outcomes are cut to these, and the interval is then exact for the effect on their means,
        whatever else differs. Fix them before the data, and no wider than they must be.

    References
    ----------
    Waudby-Smith and Ramdas (2024), Estimating means of bounded random variables by betting.
    Journal of the Royal Statistical Society B 86. The bets on the groups are our own.

    Examples
    --------
    >>> import numpy as np, safestrat as ss
    >>> rng, is_new = np.random.default_rng(0), np.arange(200) % 2
    >>> before = rng.normal(140, 15, 200)
    >>> after = before - 5 * is_new + rng.normal(0, 8, 200)
    >>> outcome = ss.Numeric("after", covariates=["before"])
    >>> trial = ss.Trial(group="new", control=0, outcome=outcome, planned=200)
    >>> look = trial.look({"new": is_new, "before": before, "after": after})
    >>> look.rejected, look.interval.low < -5 < look.interval.high
    (True, True)
    """

    column: Name
    _: KW_ONLY
    covariates: Sequence[Name] = ()
    bounds: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        column_name(self.column, "numeric")
        vars(self).update(covariates=_checked(self.covariates), bounds=checked_bounds(self.bounds))


@dataclass(frozen=True)
class Ratio:
    """A ratio of two sums, such as orders per session, as the `outcome` of a `Trial`.

    Each row is a person, unless the trial's `repeats` or `cluster` sums them. The effect is the
    treatment's ratio over the control's, or with "mean_difference" their difference. The test of no
    effect on either column is exact. The interval and a margin hold in large samples.

    Parameters
    ----------
    numerator, per : str
        The columns. The second may be 0, but not negative.
    covariates : list of str
        As in `Numeric`.

    Examples
    --------
    >>> import numpy as np, safestrat as ss
    >>> rng, is_new = np.random.default_rng(0), np.arange(2000) % 2
    >>> sessions = 1 + rng.poisson(2, 2000)
    >>> orders = rng.binomial(sessions, 0.2 + 0.06 * is_new)
    >>> trial = ss.Trial(group="new", control=0, outcome=ss.Ratio("orders", per="sessions"))
    >>> look = trial.look({"new": is_new, "orders": orders, "sessions": sessions})
    >>> look.rejected, look.interval.low < 1.3 < look.interval.high
    (True, True)
    """

    numerator: Name
    _: KW_ONLY
    per: Name
    covariates: Sequence[Name] = ()

    def __post_init__(self) -> None:
        column_name(self.numerator, "ratio")
        column_name(self.per, "per")
        vars(self).update(covariates=_checked(self.covariates))


def _checked(covariates: Any) -> tuple[Name, ...]:
    names = () if covariates is None else checks.items(covariates, "covariates")
    return tuple(dict.fromkeys(column_name(name, "covariates") for name in names))


def checked_bounds(bounds: Any) -> tuple[float, float] | None:
    """The lower and the upper bound as floats, or a ValueError."""
    if bounds is None:
        return None
    ends = [checks.number(end, "a bound", -1e100, 1e100) for end in checks.items(bounds, "bounds")]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise ValueError(f"bounds must be a lower and a higher number, not {checks.shown(bounds)}")
    return ends[0], ends[1]
