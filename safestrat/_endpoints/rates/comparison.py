"""Bets on the groups in which new events fall, and sums them up."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.findings import phrases
from ..._base.findings.fixed_test import FixedTest
from ..._base.findings.parts import Effect
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.labels import Label
from ..._base.results import Interval
from ..._core.events.tables import TABLE_TYPE, feed_tables
from ..._input.rows import EVENTS, Rows
from ..comparison import News, Setup, Standing, by_role, filled_strata
from ..conditional_test import conditional_test
from ..on_events import (
    LAG,
    OnEvents,
    PartialLikelihood,
    Tables,
    events_alone,
    fixed_test,
    unused_events,
)
from ..steps import Trace
from .summary import RatesRow, RatesSummary

# With this many at risk, a table's hypergeometric law is the binomial one.
AT_RISK = 2.0**46
_NEVER = -1e300
# What has been taken from a stratum: its last time; and the events and exposure of the control,
# the treatment and the other groups.
_TAKEN = np.dtype([("reached", float), ("events", float, 3), ("exposure", float, 3)])


def _telling(rows: Rows) -> Rows:
    """Without exposure, a row with no event says nothing."""
    return rows if "exposure" in rows.measures else rows.take(rows.measures[EVENTS] > 0)


def _periods(rows: Rows, events_before: float, planned: int) -> tuple[NDArray[Any], int]:
    """Each row's period, and how many periods have closed.

    With exposure, each time is one. Under a stated allocation all times are alike, so a period ends
    only when the events have grown by the share LAG, or reach the plan.
    """
    ranks = rows.time_ranks()
    if "exposure" in rows.measures or not len(rows):
        return ranks, len(rows)
    events = events_before + np.append(0, np.cumsum(np.bincount(ranks, rows.measures[EVENTS])))
    level = np.floor(np.minimum(events, 1 / LAG) + np.log(np.maximum(events * LAG, 1)) / LAG)
    closes = np.diff(level + (events >= planned)) > 0
    return (np.cumsum(closes) - closes)[ranks], int(closes.sum())


def _groups_take_turns(tables: Tables, strata: int) -> bool:
    """Whether most of each group's periods lack the other group, in the strata that have both."""
    is_present = [tables["na"] > 0, tables["nb"] > 0]
    periods = np.array([np.bincount(tables["stratum"], each, strata) for each in is_present])
    shared = np.count_nonzero(is_present[0] & is_present[1])
    return bool(periods[:, periods.all(axis=0)].sum(axis=1).min() > 2 * shared)


class RatesComparison(OnEvents):
    def __init__(self, setup: Setup) -> None:
        self.taken = np.zeros(0, _TAKEN)
        # Each group's events that were taken without the other group. Older files do not say.
        self.alone: NDArray[Any] = np.zeros(2)
        self.lacks_alone = False
        super().__init__(setup)
        self.shares = setup.shares and (setup.shares[0], setup.shares[setup.group])

    def widen(self, strata: int) -> None:
        super().widen(strata)
        new = np.zeros(strata - len(self.taken), _TAKEN)
        new["reached"] = _NEVER
        self.taken = np.append(self.taken, new)

    def bet(self, news: News) -> Standing:
        rows = _telling(news.rows)
        self.widen(len(rows.strata))
        if self.lacks_alone:
            old = rows.take(rows.are_by(self.taken["reached"]))
            taken = self.taken["events"][:, :2].sum(axis=0)
            self.alone = np.minimum(events_alone(self._by_period(old, old.time_ranks())), taken)
        for pause in news.schedule.changes:
            self._take_new(rows, int(news.schedule.planned_at(pause)), pause)
        self._take_late(rows, news.schedule.planned or 0)
        self._take_new(rows, news.schedule.planned or 0, math.inf)
        return self.standing()

    def trace(self, news: News) -> Trace:
        self.monitor.start_tracing()
        self.bet(news)
        traced, rows = self.traced(), _telling(news.rows)
        traced["na"] /= AT_RISK
        traced["nb"] /= AT_RISK
        first = last = traced["time"]
        if "exposure" not in rows.measures:
            previous = np.append(-np.inf, last)[np.searchsorted(last, last)]
            first = rows.clock[np.searchsorted(rows.clock, previous, "right")]
        return Trace.of_both(traced, first, last)

    def _take_late(self, rows: Rows, planned: int) -> None:
        """What is new for times that had passed is one table for each stratum."""
        taken, strata = self.taken, len(rows.strata)
        old = rows.take(rows.are_by(taken["reached"]))
        events, exposure = self._sums(old, old.stratum, strata)
        if (events < taken["events"]).any():
            raise ValueError("the state is not one that a Trial can have")
        gained = exposure - taken["exposure"]
        has_gained = gained[:, :2] > 1e-9 * exposure[:, :2]
        # Events that were reported late bring no exposure of their own.
        sizes = np.where(has_gained.all(axis=1, keepdims=True), gained, exposure)
        late = self._tables(events - taken["events"], sizes, np.arange(strata), rows)
        # Where one group's rows came late, the other's for that time have been taken without them.
        lacks_a_group = has_gained[:, 0] != has_gained[:, 1]
        late["na"][lacks_a_group] = late["nb"][lacks_a_group] = 0
        late["time"] = taken["reached"].max(initial=_NEVER)
        self._bet(late, planned)
        taken["events"], taken["exposure"] = events, exposure

    def _take_new(self, rows: Rows, planned: int, pause: float) -> None:
        """Bets on the periods that have closed, or at a pause on all up to it."""
        taken = self.taken
        new = rows.take(~rows.are_by(taken["reached"]) & (rows.clock <= pause))
        periods, closed = _periods(new, taken["events"].sum(), planned)
        if pause == math.inf:
            new, periods = new.take(periods < closed), periods[periods < closed]
        self._bet(self._by_period(new, periods), planned)
        events, exposure = self._sums(new, new.stratum, len(taken))
        taken["events"] += events
        taken["exposure"] += exposure
        np.maximum.at(taken["reached"], new.stratum, new.clock)

    def _bet(self, tables: Tables, planned: int) -> None:
        tables = tables[tables["ya"] + tables["yb"] + tables["others"] > 0]
        before = self.taken["events"].sum(axis=0)
        tables["seen"] = before[:2].sum() + np.cumsum(tables["ya"] + tables["yb"])
        tables["arrived"] = tables["seen"] + before[2] + np.cumsum(tables["others"])
        self.alone = self.alone + events_alone(tables)
        # Events with nobody at risk count toward the plan, as those of other treatments do.
        empty = np.flatnonzero(tables["na"] + tables["nb"] == 0)
        tables["others"][empty] += tables["ya"][empty] + tables["yb"][empty]
        tables["ya"][empty] = tables["yb"][empty] = 0
        feed_tables(self.monitor, tables, planned)

    def _sums(
        self, rows: Rows, layers: NDArray[Any], count: int
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """The events and the exposure, by layer and role."""
        roles, exposure = self.roles_of(rows.group), rows.measures.get("exposure")
        events = by_role(layers, count, roles, rows.measures[EVENTS])
        return events, 0 * events if exposure is None else by_role(layers, count, roles, exposure)

    def _by_period(self, rows: Rows, periods: NDArray[Any]) -> Tables:
        """A table for each period and stratum. A period is one step."""
        strata = max(len(rows.strata), 1)
        keys, layers = np.unique(periods * strata + rows.stratum, return_inverse=True)
        tables = self._tables(*self._sums(rows, layers, len(keys)), keys % strata, rows)
        tables["step"] = keys // strata
        tables["time"] = rows.clock[np.searchsorted(periods, tables["step"], "right") - 1]
        return tables

    def _tables(
        self, events: NDArray[Any], exposure: NDArray[Any], strata: NDArray[Any], rows: Rows
    ) -> Tables:
        """Tables whose numbers at risk are huge, and in the ratio of the groups' shares."""
        sizes = (
            exposure[:, :2]
            if "exposure" in rows.measures
            else np.tile(self.shares or (), (len(events), 1))
        )
        if len(found := np.argwhere((events[:, :2] > 0) & (sizes <= 0))):
            layer, role = found[0].tolist()
            group = checks.shown(rows.coding.groups[role and self.group])
            raise ValueError(
                f"the group {group} has events in a period without exposure, in the stratum "
                f"{checks.shown(rows.strata[strata[layer]])}"
            )
        at_risk = np.rint(AT_RISK * sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300))
        tables = np.zeros(len(events), TABLE_TYPE)
        tables["ya"], tables["yb"], tables["others"] = events.T
        tables["na"], tables["nb"] = np.maximum(at_risk, events[:, :2]).T
        tables["stratum"] = strata
        return tables

    def usual_test(self, rows: Rows, hypothesis: Hypothesis) -> FixedTest:
        tables = self._all_tables(rows)
        names = "score chi-square", "Poisson rate ratio"
        return fixed_test(hypothesis, tables, PartialLikelihood(tables), *names)

    def exact_test(self, rows: Rows, hypothesis: Hypothesis) -> tuple[float, float, Interval]:
        tables = self._all_tables(rows)
        counts = np.column_stack([tables[name] for name in ("ya", "na", "yb", "nb")])
        return conditional_test(counts, hypothesis, hypothesis.null)

    def _all_tables(self, rows: Rows) -> Tables:
        telling = _telling(rows)
        return self._by_period(telling, _periods(telling, 0, 0)[0])

    def summary(self, rows: Rows, totals: NDArray[np.float64]) -> RatesSummary:
        count, telling = len(rows.strata), _telling(rows)
        tables = self._all_tables(rows)
        events, exposure = (each[:, :2] for each in self._sums(telling, telling.stratum, count))
        people = by_role(rows.stratum, count, self.roles_of(rows.group), rows.people)
        people = people[:, :2].astype(np.int64)
        own = (
            list(self.own_effects(tables, tables["stratum"], count)) if self.layout.stratum else []
        )
        per = "exposure" if "exposure" in rows.measures else "people" if rows.has_people else None

        def row(k: int, label: Label) -> RatesRow:
            (ya, yb), (na, nb) = events[k].astype(int).tolist(), people[k].tolist()
            return RatesRow(label, ya, na, yb, nb, own[k], 0, per, tuple(exposure[k].tolist()))

        shown = filled_strata(rows.strata, (events + people + exposure).any(axis=1)) if own else ()
        (ya, yb), (na, nb) = events.sum(axis=0).astype(int).tolist(), people.sum(axis=0).tolist()
        name = phrases.quoted(self.layout.outcome.events)
        estimate, taken = PartialLikelihood(tables).ratio(), self.taken["events"][:, :2].sum(axis=0)
        if self.once is not None:
            taken, self.alone = events.sum(axis=0), events_alone(tables)
        overall = Effect(self.hypothesis.effect, estimate, self.interval)
        return RatesSummary(
            subject=self.subject(rows, measured=name),
            estimate=estimate,
            average=self.average(estimate, tables, tables["step"]),
            rows=tuple(row(*each) for each in shown),
            heterogeneity=self.heterogeneity(),
            fixed_n=self.usual_test(rows, self.hypothesis),
            used=people,
            unused=unused_events(events.sum(axis=0), taken, self.alone),
            whole=RatesRow(
                "", ya, na, yb, nb, overall, 0, per, tuple(exposure.sum(axis=0).tolist())
            ),
            afresh=self.afresh,
            exposure_name=str(self.layout.outcome.exposure),
            groups_take_turns=_groups_take_turns(tables, count),
        )

    def dump(self) -> dict[str, bytes]:
        own = {"taken": self.taken, "alone": self.alone}
        return super().dump() | {f"{self.group}.{k}": each.tobytes() for k, each in own.items()}

    def restore(self, buffers: dict[str, bytes]) -> bool:
        self.taken = (
            np.frombuffer(buffers[f"{self.group}.taken"], _TAKEN).reshape(self.taken.shape).copy()
        )
        saved = buffers.get(f"{self.group}.alone")
        self.lacks_alone = saved is None
        self.alone = np.zeros(2) if saved is None else np.frombuffer(saved).reshape(2)
        events = np.append(self.taken["events"], self.alone)
        is_sound = (
            np.isfinite(np.append(self.taken.view(float), self.alone)).all()
            and ((events >= 0) & (events % 1 == 0)).all()
            and (self.alone <= self.taken["events"][:, :2].sum(axis=0)).all()
        )
        return bool(is_sound) and super().restore(buffers)
