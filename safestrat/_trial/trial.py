"""The front door."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from .._base import checks, labels
from .._base.stateful import Snapshot, Stateful
from .._base.wording import counted
from .._columns.spelling import Spellings
from .._intake.layout import Name
from .._settings.hypothesis import checked_replan
from .comparison import under
from .ledger import Ledger
from .look import Look
from .protocol import Protocol
from .record import Record, advance, advance_afresh
from .summing_up import KEEP_THE_TRIAL, findings_after


class Trial(Stateful):
    """A randomised trial or an A/B test. Give it all the data so far, as often as you like.

    The order of the rows never matters, and the groups' shares and the rates may change over time.
    With `time`, a look can be worked out again from the data alone. Without it, what is new at a
    look is one table for each stratum, so keep the trial between looks, with `save`.

    Parameters
    ----------
    group, outcome : str
        The columns that hold each person's group and binary outcome.
    control : label
    treatment : label or list of labels, optional
        Other groups are dropped. Each of m treatments is compared with the control at alpha / m.
    success : label, optional
        The outcome that is counted. Not needed for 0/1, True/False or yes/no.
    stratum : str or list of str, optional
        With several columns, each combination is a stratum.
    time : str, optional
        The column of the dates or numbers at which people entered.
    id : str, optional
        A column whose repeats are an error.
    count : str, optional
        The column that says how many people a row stands for.
    total : str, optional
        `outcome` then holds the successes out of this many.
    counts : four str, optional
        Instead of a group and an outcome: the columns ya, na, yb and nb of a row for each table.
    running_totals : bool
        Whether each count includes the earlier ones.
    missing : {"error", "pending", "drop", "failure", "success"}
        "pending" holds back a stratum's records from its first blank outcome on; with a margin
        or another `effect`, all strata's. The last three are for outcomes that will never be
        known.
    planned : int, optional
        The most people that are planned, in all groups together. With a plan, far fewer are needed.
    alpha : float
    alternative : {"two-sided", "greater", "less"}
    effect : {"odds_ratio", "risk_difference", "risk_ratio"}
        The scale of the test and the interval.
    null : float, optional
        A margin on that scale; by default no effect.
    allocation : float or mapping, optional
        The treated share, or each group's. A look warns if the data contradict it.
    non_events : bool
        Whether the second and fourth of `counts` hold failures, not totals.
    missing_values : list of str, optional
        The texts that are missing, besides a blank; by default NA, NULL and the like.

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
        outcome: Name | None = None,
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
        effect: str = "odds_ratio",
        null: float | None = None,
        allocation: float | Mapping[Any, float] | None = None,
        non_events: bool = False,
        missing_values: Sequence[str] | None = None,
    ) -> None:
        self._protocol = Protocol.checked(dict(locals()))
        super().__init__()
        self._record = Record((), Ledger.empty(self._protocol.comparisons + 1), {})
        self._earlier_plans: tuple[int, ...] = ()

    def look(
        self,
        data: Any,
        *,
        last_is_open: bool = False,
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> Look:
        """Takes ALL the data so far, works out what is new, and returns a printable `Look`.

        A look that fails changes nothing, and the same look twice is harmless. Earlier records that
        have changed or vanished are an error.

        Parameters
        ----------
        data : data frame, mapping of columns, or path
            A lazy frame is grouped by its own engine.
        last_is_open : bool
            Whether to hold back the last time, because more records may come for it.
        encoding, sheet : str, optional
            For a file that needs them.
        """
        with self._lock:
            protocol, record = self._protocol, self._record
            if checks.flag(last_is_open, "last_is_open") and protocol.layout.time is None:
                raise ValueError("the option 'last_is_open' needs the option 'time'")
            coding = replace(
                protocol.coding,
                seen_treatment=record.seen_treatment,
                seen_failure=record.seen_failure,
            )
            rows = protocol.layout.read(
                data,
                coding,
                Spellings(record.strata),
                needs_order=False,
                encoding=encoding,
                sheet=sheet,
            )
            was_misread = rows.time is not None and record.time_guess not in (
                None,
                rows.time.reading,
            )
            if was_misread and self._earlier_plans:
                raise ValueError(
                    f"{protocol.layout.time} was read {record.time_guess} at the last look, which "
                    "no longer fits; start a new trial, with dates such as 2024-01-31"
                )
            step = advance_afresh if was_misread else advance
            progress = step(protocol, record, rows, bool(last_is_open))
            findings = findings_after(protocol, progress)
            for message in findings.warnings:
                if message != KEEP_THE_TRIAL:
                    checks.warn(message)
            self._record = progress.record
        return Look(findings)

    @property
    def planned(self) -> int | None:
        """The planned number of people, in all groups together; None if there is no plan."""
        return self._protocol.planned

    def replan(self, outcomes: int) -> Self:
        """Changes the planned number of people from the next block on, and returns this trial.

        The guarantee holds even if the new number was chosen in the light of the results.
        """
        with self._lock:
            old = self._protocol.planned
            planned = checked_replan(outcomes, old, self._record.ledger.counts.sum())
            if old is not None and old != planned:
                self._earlier_plans += (old,)
            self._protocol = replace(self._protocol, planned=planned)
        return self

    def __repr__(self) -> str:
        seen = counted(int(self._record.ledger.counts.sum()), "outcome")
        plan = "no plan" if self.planned is None else f"{self.planned:,} planned"
        return f"Trial({seen} in {counted(self._record.looks, 'look')}, {plan})"

    def _capture(self) -> Snapshot:
        record = self._record
        learned = {
            "strata": list(record.strata),
            "treatment": record.seen_treatment,
            "failure": record.seen_failure,
            "time_kind": record.time_kind,
            "time_guess": record.time_guess,
            "has_mixed_times": record.has_mixed_times,
            "looks": record.looks,
            "earlier_plans": list(self._earlier_plans),
        }
        ledger = {f"ledger.{name}": data for name, data in record.ledger.dump().items()}
        return Snapshot(self._protocol.settings(), learned, ledger | record.buffers)

    def _resume(self, snapshot: Snapshot) -> bool:
        learned, kind = snapshot.learned, snapshot.learned["time_kind"]
        strata = labels.declared(learned["strata"]) if learned["strata"] else ()
        self._earlier_plans = tuple(
            checks.whole(n, "a plan", 1, 10**15) for n in learned["earlier_plans"]
        )
        self._record = Record(
            strata,
            Ledger.restored(
                under("ledger.", snapshot.buffers), len(strata), self._protocol.comparisons + 1
            ),
            {
                name: data
                for name, data in snapshot.buffers.items()
                if not name.startswith("ledger.")
            },
            labels.as_label(learned["treatment"]),
            labels.as_label(learned["failure"]),
            kind and checks.choice(kind, "time_kind", ("date", "number", "order")),
            checks.whole(learned["looks"], "looks", 0, 10**15),
            learned["time_guess"] and str(learned["time_guess"]),
            checks.flag(learned["has_mixed_times"], "has_mixed_times"),
        )
        return bool(self._record.comparisons(self._protocol)) and bool(
            self._record.buffers or not strata
        )


def settings_of(trial: Trial) -> dict[str, Any]:
    return trial._protocol.settings()  # noqa: SLF001


def differences(saved: Trial, wanted: Trial) -> dict[str, tuple[Any, Any]]:
    """The settings in which two trials differ. A plan that has since been changed does not."""
    old, new = map(settings_of, (saved, wanted))
    if new["planned"] in saved._earlier_plans:  # noqa: SLF001
        del new["planned"]
    return {name: (old[name], value) for name, value in new.items() if old[name] != value}
