"""The front door."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from .._base import checks
from .._base.caveats import Caveat
from .._base.hypotheses.hypothesis import RESERVE
from .._base.progress import ticking
from .._base.stateful import Snapshot, Stateful
from .._base.wording import counted
from .._input.layout import Name
from .amending import replanned, with_dropped
from .look import Look
from .looking import KEEP_THE_TRIAL, Asked, read
from .memory import memory_of
from .protocol import Protocol
from .snapshots import snapshot_of, state_from
from .state import TrialState
from .steps import Retracing
from .summing_up import SAID_ELSEWHERE, findings_after


class Trial(Stateful):
    """A randomised trial or an A/B test. Give it all the data so far, as often as you like.

    The order of the rows never matters, and the groups' shares and the rates may change over time.
    With `time`, a look can be worked out again from the data alone, unless records come late or
    outcomes are pending: the result then depends on the earlier looks. Without `time`, what is new
    at a look is one table for each stratum. In these cases keep the trial, with `save`.

    Parameters
    ----------
    group : str
        The column that holds each person's group.
    outcome : str, TimeToEvent, Events, Numeric, Ratio, Means or Estimated
        A column of yes and no, or a description of another kind of outcome.
    control : label
    treatment : label or list of labels, optional
        Other groups are dropped. Each of m treatments is compared with the control at alpha / m.
    success : label or list of labels, optional
        The outcome that is counted. Not needed for 0/1, True/False or yes/no. Beside a list, all
        other values are failures.
    stratum : str or list of str, optional
        With several columns, each combination is a stratum.
    time : str, optional
        The column of the dates or numbers at which people entered.
    id : str, optional
        The column that tells people apart; see `repeats`.
    count : str, optional
        The column that says how many people a row stands for.
    total : str, optional
        `outcome` then holds the successes out of this many.
    counts : four str, optional
        Instead of a group and an outcome: the columns ya, na, yb and nb of a row for each table.
    running_totals : bool
        Whether each count includes the earlier ones.
    missing : {"error", "pending", "drop", "failure", "success", "zero", "censored"}
        "pending" holds back a stratum's records from its first blank outcome on; with a margin
        or another `effect`, all strata's. "zero" is for a blank number or count, and "censored"
        for a blank status. The other three are for outcomes that will never be known.
    planned : int, optional
        The most people that are planned, in all groups together; or for `TimeToEvent` and `Events`,
        the most events. With a plan, far fewer are needed.
    alpha : float
    alternative : {"two-sided", "greater", "less"}
    effect : str, optional
        The scale of the test and the interval. For yes and no it is "odds_ratio", "risk_difference"
        or "risk_ratio". The others have "hazard_ratio", "rate_ratio", and "mean_difference" or
        "mean_ratio".
    null : float, optional
        A margin on that scale; by default no effect.
    allocation : float or mapping, optional
        The treated share, or each group's. A look warns if the data contradict it.
    non_events : bool
        Whether the second and fourth of `counts` hold failures, not totals.
    missing_values : list of str, optional
        The texts that are missing, besides a blank; by default NA, NULL and the like.
    where : mapping, optional
        Keeps the rows in which each of these columns has this value, or any of a list.
    repeats : {"error", "first", "any", "sum"}
        For rows with one `id`: refuse them, keep the first, count a success in any of them, or add
        them up to one total for each person.
    cluster : str, optional
        The column of the units that were randomised, such as clinics. Their rows are added up, and
        `planned` counts them.
    conflicts : {"error", "drop"}
        For a cluster or a person whose summed rows are in two groups or two strata.
    planned_looks : int, optional
        Instead of `planned`: how many looks there will be. Each tests all the data as they stand,
        so outcomes may grow, and records may change. With `running_totals`, each time is a look.
    approximate : bool
        Whether to use the normal approximation. A lazy frame's own engine then does all the sums of
        a number or a ratio.
    reserve : float
        The share of alpha that a plan keeps for after its end. Less of it needs fewer people.
    title, outcome_name : str, optional
        What reports call the trial, and its outcome, such as "death".

    References
    ----------
    Ville (1939), Étude critique de la notion de collectif, for the guarantee.

    Koning and van Meer (2026), Anytime validity is free: inducing sequential tests. Journal of the
    Royal Statistical Society B 88, for tests that use a plan. The bets are our own.

    Examples
    --------
    >>> import safestrat as ss
    >>> trial = ss.Trial(group="arm", outcome="cured", control="placebo", time="day", planned=200)
    >>> data = {"day": [1, 1, 2, 2, 3, 3] * 20, "arm": ["placebo", "drug"] * 60}
    >>> look = trial.look(data | {"cured": [0, 1, 0, 1, 1, 1, 0, 0] * 15})
    >>> look.rejected, look.rejected_at, round(look.estimate, 1)
    (True, 80, 9.0)
    """

    def __init__(
        self,
        *,
        group: Name | None = None,
        outcome: Any = None,
        control: object = None,
        treatment: object = None,
        success: object = None,
        stratum: Name | Sequence[Name] | None = None,
        time: Name | None = None,
        id: Name | None = None,
        count: Name | None = None,
        total: Name | None = None,
        counts: Sequence[Name] | None = None,
        running_totals: bool = False,
        missing: str = "error",
        planned: int | None = None,
        alpha: float = 0.05,
        alternative: str = "two-sided",
        effect: str | None = None,
        null: float | None = None,
        allocation: float | Mapping[Any, float] | None = None,
        non_events: bool = False,
        missing_values: Sequence[str] | None = None,
        where: Mapping[Any, Any] | None = None,
        repeats: str = "error",
        cluster: Name | None = None,
        conflicts: str = "error",
        planned_looks: int | None = None,
        approximate: bool = False,
        reserve: float = RESERVE,
        title: str | None = None,
        outcome_name: str | None = None,
    ) -> None:
        self._protocol = Protocol.checked(dict(locals()))
        super().__init__()
        self._state = TrialState.empty(self._protocol)
        self._steps: Any = None

    def look(
        self,
        data: Any,
        *,
        last_is_open: bool = False,
        encoding: str | None = None,
        sheet: str | None = None,
        final: bool = False,
        revised: bool = False,
        cutoff: object = None,
        number: int | None = None,
    ) -> Look:
        """Takes ALL the data so far, works out what is new, and returns a printable `Look`.

        A look that fails changes nothing, and the same look twice is harmless. Earlier records that
        have changed or vanished are an error, unless the look is `revised`.

        Parameters
        ----------
        data : data frame, mapping of columns, or path
            A lazy frame is grouped by its own engine.
        last_is_open : bool
            Whether to hold back the last time, because more records may come for it.
        encoding, sheet : str, optional
            For a file that needs them.
        final : bool
            Whether the trial ends here, short of its plan. The plan is then cut to the people
            who are in, from the previous look on. Decide that before you see the new records.
        revised : bool
            Whether earlier records were corrected. The result is then worked out afresh, each
            stretch under the plan that it had. Corrections must be blind to the groups.
        cutoff : date, duration or number, optional
            Whatever came later is ignored. A date is a whole day, in the zone of the times.
        number : int, optional
            Which of the `planned_looks` this is, for a job that does not keep the trial.
        """
        asked = Asked(last_is_open, final, revised, number).checked()
        with self._lock:
            protocol, state = self._protocol, self._state
            with ticking("Looking"):
                rows = read(protocol, state, data, asked, cutoff, encoding=encoding, sheet=sheet)
                looked = memory_of(protocol).look_at(state, rows, asked)
                findings = findings_after(looked)
            warn_of(findings.warnings)
            self._protocol, self._state = looked.protocol, looked.state
            steps = Retracing([looked.replayable(looked.protocol, looked.standings)])
            self._steps = steps.replacing(self._steps)
        return Look(findings, None, steps)

    @property
    def planned(self) -> int | None:
        """The planned people or events, in all groups together; None if there is no plan."""
        return self._protocol.planned

    def replan(self, outcomes: int) -> Self:
        """Changes the planned size from the next block on, and returns this trial.

        The new number may be chosen in the light of the results. Events and numbers that a look
        has shown, but not yet bet on, are first bet on under the old plan. For a time to an event,
        a choice in the light of another outcome is not exact: that may foretell its next events.
        """
        with self._lock:
            self._protocol, self._state = replanned(self._protocol, self._state, outcomes)
        return self

    def drop(self, treatment: object) -> Self:
        """Notes that one of several treatments gets no more people, and returns this trial.

        It may be chosen in the light of the results. Keep its records in the data. The others keep
        their levels and their plan, and the check on allocation follows the shares that remain.
        """
        with self._lock:
            self._state = with_dropped(self._protocol, self._state, treatment)
        return self

    def __repr__(self) -> str:
        seen = counted(self._state.size(self._protocol), self._protocol.unit.plain)
        plan = "no plan" if self.planned is None else f"{self.planned:,} planned"
        if looks := self._protocol.planned_looks:
            plan = f"{counted(looks, 'look')} planned"
        return f"Trial({seen} in {counted(self._state.looks.count, 'look')}, {plan})"

    def _capture(self) -> Snapshot:
        return snapshot_of(self._protocol, self._state)

    def _resume(self, snapshot: Snapshot) -> bool:
        self._state = state_from(self._protocol, snapshot)
        return memory_of(self._protocol).is_whole(self._state)


def warn_of(caveats: Iterable[Caveat]) -> None:
    """In Python a trial is kept without being told to."""
    for caveat in caveats:
        if caveat.code not in (KEEP_THE_TRIAL.code, *SAID_ELSEWHERE):
            checks.warn(caveat.sentence)


def parts_of(trial: Trial) -> tuple[Protocol, TrialState]:
    return trial._protocol, trial._state  # noqa: SLF001
