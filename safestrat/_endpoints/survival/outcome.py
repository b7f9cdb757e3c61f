"""The public description of a time to an event."""

from dataclasses import KW_ONLY, dataclass

from ..._base import checks
from ..._input.fields.durations import DAYS_IN
from ..._input.layout import Name, column_name


@dataclass(frozen=True)
class TimeToEvent:
    """A time to an event, as the `outcome` of a `Trial`. Its effect is the hazard ratio.

    The test is an exact, stratified log-rank test, and the trial's plan counts events. The trial's
    `time` is when each person entered. Give it the whole export at every look, with everyone's
    follow-up so far. Censoring must be independent of the event.

    Parameters
    ----------
    duration, end : str
        One of these columns: the time from entry to the event or to censoring, or the date of that.
    event, censored : str
        One of these columns. `event` holds 1 or yes for an event, or R's 1 and 2; for other values,
        name the events with the trial's `success`. `censored` is 0 for an event and 1 or more
        otherwise, as CDISC's CNSR is.
    unit : {"days", "seconds", "minutes", "hours", "weeks", "months", "years"}
        Of durations that are bare numbers, and of the report. If `time` holds bare numbers too,
        both must be in one unit.

    References
    ----------
    Cox (1972), Regression models and life-tables. Journal of the Royal Statistical Society B 34.

    ter Schure, Pérez-Ortiz, Ly and Grünwald (2024), The anytime-valid logrank test.
    doi:10.51387/24-NEJSDS65. The strata, the cohorts and the plan are our own.

    Examples
    --------
    >>> import safestrat as ss
    >>> outcome = ss.TimeToEvent("days", event="died")
    >>> trial = ss.Trial(group="arm", control="old", outcome=outcome, planned=40)
    >>> days = [*range(1, 21), *range(15, 35)]
    >>> look = trial.look({"arm": ["old"] * 20 + ["new"] * 20, "days": days, "died": [1] * 40})
    >>> look.rejected, look.events, look.estimate < 1
    (True, 40, True)
    """

    duration: Name | None = None
    _: KW_ONLY
    end: Name | None = None
    event: Name | None = None
    censored: Name | None = None
    unit: str = "days"

    def __post_init__(self) -> None:
        for one, other in (("duration", "end"), ("event", "censored")):
            given = [role for role in (one, other) if getattr(self, role) is not None]
            if len(given) != 1:
                raise ValueError(
                    f"a time to an event needs either the option '{one}' or the option '{other}'"
                )
            column_name(getattr(self, given[0]), given[0])
        checks.choice(self.unit, "unit", DAYS_IN)
