"""Times to an event in a design: entry that may ramp up, constant hazards, and dropout."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.roots import root_between
from ..._base.wording import significant
from ..._core.events.tables import TABLE_TYPE
from ..on_events import Tables, informative, log_rank_terms, residuals
from ..planning.events import EventsModel
from ..planning.model import Assumed, Timeline
from ..planning.scenario import stratum_shares
from ..schedule import Schedule
from .cohorts import Entrants, after, release

# Without a median, people are taken to enter for this many medians.
_USUAL_ACCRUAL = 1.5
_OF_THE_PEOPLE = ("control_median", "accrual", "follow_up", "dropout", "ramp_up", "people")
_PATTERNS = 10
_SITES = 50
_STEPS = 100
# A larger trial is simulated at this size, and only this many of its tables are bet on.
_MOST_PEOPLE = 20_000
_MOST_TABLES = 120


class SurvivalModel(EventsModel):
    has_own_times = True

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.shares, self.is_stated = stratum_shares(given), given["control_median"] is not None
        if any(given[name] is not None for name in _OF_THE_PEOPLE) and not (
            self.is_stated and given["accrual"] is not None
        ):
            raise ValueError(
                "the people and the duration need both the option 'control_median' and the "
                "option 'accrual'"
            )

        def number(name: str, default: float, low: float = 0, high: float = 1e12) -> float:
            return default if given[name] is None else checks.number(given[name], name, low, high)

        self.median = number("control_median", 1, 1e-12)
        self.accrual = number("accrual", _USUAL_ACCRUAL)
        self.follow_up = number("follow_up", self.median)
        self.dropout = number("dropout", 0, high=0.999)
        self.people = given["people"] and checks.whole(given["people"], "people", 2, 10**9)
        if given["people"] is not None and (given["follow_up"] is not None or not self.people):
            raise ValueError("the option 'people' must be positive, and sets the follow-up itself")
        # A rate that rises steadily is that of many sites, which open one after another.
        ramp_up = number("ramp_up", 0, high=self.accrual)
        self.openings = (np.arange(_SITES) + 0.5) / _SITES * ramp_up if ramp_up else np.zeros(1)
        open_for = np.maximum(self.accrual - self.openings, 1e-300)
        self.weights = open_for / open_for.sum()
        if self.accrual + self.follow_up == 0:
            raise ValueError("the option 'accrual' and the option 'follow_up' cannot both be 0")

    def _share_with_an_event(self, size: float, time: Any) -> Any:
        """Of all who will enter, by a time from the start."""
        leaving, total = -math.log1p(-self.dropout), 0.0
        time = np.maximum(np.subtract.outer(time, self.openings), 0)
        for share, ratio in ((self.enrolment.control, 1), (1 - self.enrolment.control, size)):
            hazard = ratio * math.log(2) / self.median
            accrual = np.maximum(self.accrual - self.openings, 1e-9 / hazard)
            rate, span = hazard + leaving, np.minimum(time, accrual)
            still_free = np.exp(-rate * (time - span)) * -np.expm1(-rate * span) / rate
            total += share * hazard / rate * (span - still_free) / accrual
        return total @ self.weights

    def _people(self, size: float, planned: int) -> int:
        """How many must enter for the planned events to be expected."""
        share = float(self._share_with_an_event(size, self.accrual + self.follow_up))
        return self.people or math.ceil(planned / share)

    def _end(self, size: float, planned: int) -> float:
        """When the planned events are expected."""
        if not self.people:
            return self.accrual + self.follow_up

        def excess(time: float) -> float:
            return float(self.people * self._share_with_an_event(size, time)) - planned

        latest = self.accrual + 20 * self.median / min(size, 1)
        if excess(latest) <= 0:
            raise ValueError(
                f"{self.people:,} people cannot be expected to have {planned:,} events"
            )
        return root_between(excess, 0, latest, 1e-6 * latest)

    def timeline(self, size: float, planned: int) -> Timeline | None:
        if not self.is_stated:
            return None
        times, people = np.linspace(0, self._end(size, planned), 500), self._people(size, planned)
        open_for = np.maximum(self.accrual - self.openings, 1e-300)
        entered = np.clip(np.subtract.outer(times, self.openings) / open_for, 0, 1) @ self.weights
        events = self._share_with_an_event(size, times)
        return Timeline(times, people * entered, events / events[-1])

    def steps(self, size: float, planned: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The bets lag behind the events, until those that wait are bet on at the end."""
        arrived, lags = np.arange(1, _STEPS + 1) / _STEPS, []
        for tables, _ in self.patterns(size, planned, 0):
            is_in = tables["arrived"] / tables["arrived"][-1] <= arrived[:, None] + 0.5 / len(
                tables
            )
            lags.append(is_in @ (weights := residuals(tables, 1)[1]) / max(weights.sum(), 1e-9))
        bet_on = np.maximum(np.mean(lags, axis=0), 1e-3) + 1e-6 * arrived
        # The last of them are still bet on one by one.
        last = np.linspace(bet_on[-2], 1, _STEPS // 10)[1:]
        arrived, looks = np.append(arrived[:-1], np.ones(len(last))), self.enrolment.looks
        return np.ceil(arrived * looks - 1e-9) / looks if looks else arrived, np.append(
            bet_on[:-1], last
        )

    def _tables(self, size: float, planned: int, count: int, rng: np.random.Generator) -> Tables:
        """Of one trial of so many people, followed until it has its events."""
        stratum, group = self.enrolment.draw(rng, count, self.shares)
        events = rng.exponential(self.median / math.log(2) / np.where(group > 0, size, 1))
        leaving = rng.exponential(size=count) / max(-math.log1p(-self.dropout), 1e-100)
        opened = rng.choice(self.openings, count, p=self.weights) if self.openings[0] else 0
        entry = np.sort(opened + rng.random(count) * (self.accrual - opened))
        duration = np.minimum(events, leaving)
        people = Entrants(
            entry,
            duration,
            events < leaving,
            stratum,
            group.astype(np.int8),
            after(entry, duration),
        )
        schedule = Schedule.of(max(min(planned, int(people.is_event.sum())), 1))
        times = np.sort(people.ends[people.is_event])
        end = float(times[:planned].max(initial=0))
        people = Entrants._make(column[entry <= end] for column in people).censored_at(end)
        runs = release(people, len(self.shares), schedule, end, is_timed=self.accrual > 0).runs
        return np.concatenate([np.zeros(0, TABLE_TYPE), *(tables for tables, _ in runs)])

    def patterns(self, size: float, planned: int, seed: int) -> list[tuple[Tables, float]]:
        rng, patterns = np.random.default_rng(seed), []
        self._end(size, planned)  # It refuses a plan that the people cannot fill.
        simulated = max(
            min(planned, planned * _MOST_PEOPLE // self._people(size, planned)),
            min(planned, _MOST_TABLES),
        )
        for _ in range(_PATTERNS):
            people = (
                math.ceil(self.people * simulated / planned)
                if self.people
                else self._people(size, simulated)
            )
            tables = self._tables(size, simulated, people, rng)
            if not len(tables):
                continue
            whole = log_rank_terms(informative(tables))[1].sum() * planned / simulated
            tables = tables[
                np.linspace(0, len(tables) - 1, min(len(tables), _MOST_TABLES)).astype(int)
            ]
            times = whole / max(log_rank_terms(informative(tables))[1].sum(), 1e-9)
            tables["arrived"] = tables["seen"] = np.ceil(
                tables["arrived"] * len(tables) / tables["arrived"][-1] - 1e-9
            )
            tables["stratum"] = 0
            patterns.append((tables, 1.0 if planned <= _MOST_TABLES else times))
        if not patterns:
            raise ValueError("so few people stay that simulated trials have no events")
        return patterns

    def share_kept(self, size: float, planned: int) -> float:
        score, patterns = self.score(size, planned), self.patterns(size, planned, 0)
        assert score is not None
        kept = [times * log_rank_terms(informative(tables))[1].sum() for tables, times in patterns]
        return min(float(np.mean(kept)) / score.null_deviation**2, 1.0)

    def assumed(self, size: float, planned: int, stops: NDArray[np.float64]) -> Assumed:
        end, people = self._end(size, planned), self._people(size, planned)
        share = f"{self._share_with_an_event(size, end):.0%} have the event"
        if not self.is_stated:
            advice = (
                "give the option 'control_median' and the option 'accrual' for the people and "
                "the duration"
            )
            return Assumed(
                len(self.shares),
                paragraphs=(("Follow-up", f"it is assumed that {share}; {advice}"),),
                yardstick=self.yardstick,
            )
        times = np.linspace(0, end, 500)
        expected = float(
            np.interp(stops, people * self._share_with_an_event(size, times), times).mean()
        )
        figures = {"people": people, "duration": end, "expected_duration": expected}
        text = (
            f"{people:,}, who enter over a time of {self.accrual:g}; {share} by {end:.4g}, and by "
            f"stopping at rejection the trial lasts {significant(expected)} on average"
        )
        stated = {
            "control_median": self.median,
            "accrual": self.accrual,
            "follow_up": end - self.accrual,
            "dropout": self.dropout,
        }
        return Assumed(
            len(self.shares), figures | stated, (("People", text),), yardstick=self.yardstick
        )
