"""The public description of counted events."""

from dataclasses import KW_ONLY, dataclass

from ..._input.layout import Name, column_name


@dataclass(frozen=True)
class Events:
    """Counts of events, as the `outcome` of a `Trial`. Its effect is the rate ratio.

    The trial bets on the group in which each new event falls, so its `time` is the period in which
    the events happened, and its plan counts them. It needs `exposure`, or the trial's `allocation`.
    That is exact for any course of the hazard, if the shares never changed and a person has at
    most one event. A margin and the interval need rare events too. A `total` of people then serves
    only the rates and the checks.

    Parameters
    ----------
    events : str
        The column of the counts.
    exposure : str, optional
        The column of the period's time at risk. That is exact for Poisson events, which repeated
        events of one person seldom are. Durations, such as a Timedelta, count in days.

    Examples
    --------
    >>> import safestrat as ss
    >>> trial = ss.Trial(group="arm", control="placebo", outcome=ss.Events("cases"), allocation=0.5)
    >>> look = trial.look({"arm": ["placebo", "vaccine"], "cases": [162, 8]})
    >>> look.events, round(1 - look.estimate, 2), round(1 - look.interval.high, 2)
    (170, 0.95, 0.83)
    """

    events: Name
    _: KW_ONLY
    exposure: Name | None = None

    def __post_init__(self) -> None:
        column_name(self.events, "events")
        if self.exposure is not None:
            column_name(self.exposure, "exposure")
