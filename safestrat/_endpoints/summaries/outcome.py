"""The public descriptions of means, and of estimates from a model of the user's own."""

from dataclasses import KW_ONLY, dataclass

from ..._base import checks
from ..._input.layout import Name, column_name


@dataclass(frozen=True)
class Means:
    """A group's mean and spread in each row, as the `outcome` of a `Trial`. It is approximate.

    The trial's `total` is the column of each row's people. With `running_totals` and
    `planned_looks`, each time in the data is a look at everyone so far. The effect is the mean
    difference, or with "mean_ratio" a lift.

    Parameters
    ----------
    mean : str
    sd, variance : str
        One of these columns.

    Examples
    --------
    >>> import safestrat as ss
    >>> outcome = ss.Means("mean", sd="sd")
    >>> trial = ss.Trial(group="arm", control="A", outcome=outcome, total="n", planned_looks=1)
    >>> data = {"arm": ["A", "B"], "n": [5000, 5000], "mean": [20.1, 21.6], "sd": [25, 26]}
    >>> round(trial.look(data).p_value, 4)
    0.0035
    """

    mean: Name
    _: KW_ONLY
    sd: Name | None = None
    variance: Name | None = None

    def __post_init__(self) -> None:
        if (self.sd is None) == (self.variance is None):
            raise ValueError("means need either the option 'sd' or the option 'variance'")
        for role, name in vars(self).items():
            if name is not None or role == "mean":
                column_name(name, role)


@dataclass(frozen=True)
class Estimated:
    """An estimate and its standard error for each look, as the `outcome` of a `Trial`.

    They come from any model of your own, and are taken to be normal, so the result is approximate.
    The data have a row for each look so far, in order, or with a `time`. It needs `planned_looks`.

    Parameters
    ----------
    estimate, error : str
    scale : {"difference", "log_ratio"}
        For a ratio, the columns are of its logarithm, and `null` and the report of the ratio.

    Examples
    --------
    >>> import safestrat as ss
    >>> trial = ss.Trial(outcome=ss.Estimated("gain", error="se"), planned_looks=3)
    >>> trial.look({"gain": [1.9, 2.2, 2.1], "se": [1.6, 1.1, 0.9]}).rejected_at
    3
    """

    estimate: Name
    _: KW_ONLY
    error: Name
    scale: str = "difference"

    def __post_init__(self) -> None:
        column_name(self.estimate, "estimate")
        column_name(self.error, "error")
        checks.choice(self.scale, "scale", ("difference", "log_ratio"))
