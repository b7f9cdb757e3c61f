"""Feeds yes/no outcomes to the monitor, and sums up what it holds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import limits
from ..._base.findings.fixed_test import FixedTest
from ..._base.findings.parts import AverageEffect, Effect, Heterogeneity, StratumRow, Subject
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.hypotheses.scales import ODDS_RATIO, one_sided, scale_of
from ..._base.labels import Label
from ..._base.results import Interval
from ..._base.stateful import under
from ..._core.conditional.heterogeneity import HeterogeneityEngine
from ..._core.counts.table import Table
from ..._core.engines.engine import Engine
from ..._core.events.tables import TABLE_TYPE, feed_tables
from ..._core.trial.monitor import LINE_TYPE, ROW_TYPE, Monitor
from ..._input.coding import PENDING
from ..._input.rows import Entries
from ..._input.stretches import stretches
from ..comparison import News, Setup, Standing, filled_strata
from ..conditional_test import conditional_test
from ..on_tables import MOST_FOLLOWED, OnTables
from ..one_look import periods
from ..steps import Trace
from ..variation import changes_over_time
from .estimates import MantelHaenszel, implied, sums_of
from .rows import Tables, YesNoRows
from .scores import with_both_groups
from .summary import BinarySummary
from .tables import Classical, classical_tables
from .usual import usual_analysis
from .variation import on_the_scale, residual_scores

# For the check on an effect that changes: its stretches of time, and their people in each stratum.
_MOST_STRETCHES = 100
_FEWEST_IN_A_STRETCH = 8
_ROWS_AT_ONCE = 2**15


def _whole_times(entries: Entries) -> Iterator[Entries]:
    """A few at a time, since the core's copy of them is large. No time is split."""
    starts = np.searchsorted(entries.time, entries.time[::_ROWS_AT_ONCE])
    edges = [*dict.fromkeys(starts.tolist()), len(entries.time)]
    return (entries.take(slice(*pair)) for pair in pairwise(edges))


class BinaryComparison(OnTables):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        # The open-ended sequence for the risk difference holds for the average, whatever changes.
        self.average = replace(self.hypothesis, effect="risk_difference", null=0.0).open_engine()
        self.planned, self.monitor.average = setup.planned, None if self.is_bare else self.average
        self.widen(setup.strata)

    def bet(self, news: News) -> Standing:
        self.widen(len(news.rows.strata))
        for entries in news.batches:
            self._feed(self.monitor, entries)
        if self.monitor.average is None and not self.is_bare:
            catching_up = Monitor(self.average, None, False)
            catching_up.set_strata(len(news.rows.strata))
            self._feed(catching_up, news.rows.entries())
            self.monitor.average = self.average
        return self.standing()

    def trace(self, news: News) -> Trace:
        if self.hypothesis.scale is not ODDS_RATIO:
            return super().trace(news)
        rows, start = news.rows, -np.inf
        entries = rows.entries()
        self.monitor.start_tracing()
        for planned, until, _ in news.schedule.plans:
            feed_tables(self.monitor, np.zeros(0, TABLE_TYPE), planned or 0)
            self._feed(self.monitor, entries.take((entries.time > start) & (entries.time <= until)))
            start = max(start, until)
        # Each group of a stratum leaves its queue in order of time.
        traced, rows = self.traced(), rows.of_two_groups(self.group)
        queue = 2 * rows.stratum + rows.group
        order = np.argsort(queue, kind="stable")
        sizes = np.bincount(queue, rows.people, 2 * len(rows.strata))
        before = (np.cumsum(sizes) - sizes).reshape(-1, 2)[traced["stratum"].astype(np.intp)]
        last = before + traced["passed"]
        first = last - np.column_stack([traced["na"], traced["nb"]]) + 1
        places = np.searchsorted(np.cumsum(rows.people[order]), [first, last])
        return Trace(traced, *rows.clock[order][places])

    def _by_period(self, rows: YesNoRows) -> tuple[Tables, NDArray[np.int32]]:
        """The tables of a look that tests afresh, and their strata."""
        rows = rows.of_two_groups(self.group)
        if rows.kind == "tables":
            return rows.each_table(), rows.stratum[::2]
        return rows.tables_by(rows.time_ranks() if rows.kind == "counts" else periods(rows))

    def usual_test(self, rows: YesNoRows, hypothesis: Hypothesis) -> FixedTest:
        return usual_analysis(self._by_period(rows)[0], hypothesis)[1]

    def exact_test(self, rows: YesNoRows, hypothesis: Hypothesis) -> tuple[float, float, Interval]:
        """No effect is the same on every scale. Only the odds ratio has an exact interval."""
        if hypothesis.scale is ODDS_RATIO:
            return conditional_test(self._by_period(rows)[0], hypothesis, hypothesis.null)
        below, above, _ = conditional_test(self._by_period(rows)[0], hypothesis, 1)
        return below, above, self.usual_test(rows, hypothesis).interval

    def _feed(self, monitor: Monitor, entries: Entries) -> None:
        for some in _whole_times(entries):
            monitor.feed(self._for_the_core(some))

    def _for_the_core(self, entries: Entries) -> NDArray[np.void]:
        """The entries as an array of ROW_TYPE."""
        new = np.empty(len(entries.time), ROW_TYPE)
        new["time"], new["stratum"] = entries.time, entries.stratum
        new["successes"], new["records"] = entries.events, entries.size
        new["role"] = self.roles_of(entries.group)
        return new

    def _parts(self) -> dict[str, Any]:
        own = {} if self.monitor.average is None else {f"{self.group}.average.": self.average}
        return super()._parts() | own

    def restore(self, buffers: dict[str, bytes]) -> bool:
        """A file of format 2 has no average, which the next look then works out from its data."""
        if not under(f"{self.group}.average.", buffers):
            self.monitor.average = None
        return super().restore(buffers)

    def summary(self, rows: YesNoRows, totals: NDArray[np.float64]) -> BinarySummary:
        hypothesis, effect = self.hypothesis, self.hypothesis.effect
        everyone, rows = rows, rows.of_two_groups(self.group)
        successes, failures = np.moveaxis(totals[:, [0, self.group]], 2, 0)
        counts = np.stack([successes, successes + failures], -1).reshape(-1, 4).astype(np.int64)
        lines = np.frombuffer(self.monitor.lines(), LINE_TYPE).reshape(-1, 2)
        classical = classical_tables(rows, by_time=True)
        if self.once is not None:
            tables, strata = self._by_period(everyone)
            classical = Classical(tables, strata, "stratum" if rows.time is None else "time")
            lines = np.zeros_like(lines)
            is_used = with_both_groups(tables)[:, None]
            np.add.at(lines["used"], strata, tables[:, 1::2] * is_used)
            np.add.at(lines["set_aside"], strata, tables[:, 1::2] * ~is_used)
        # Without times, only the blocks know which records came at the same look.
        sums = (
            [MantelHaenszel(*each) for each in self.sums().tolist()]
            if rows.time is None and self.once is None
            else sums_of(classical.tables, classical.strata, len(counts))
        )
        total = MantelHaenszel.total(sums)
        interval = hypothesis.one_sided(self.interval)
        overall = Effect(effect, total.estimate(effect), interval)
        settled, settled_sums = self._settled(rows, counts.sum(axis=0), total)
        by_stratum = (
            self._own_tables(counts) if self.layout.has_own_tables else self.monitor.by_stratum
        )
        fixed_n, fixed_test = usual_analysis(classical.tables, hypothesis)

        def row(k: int, label: Label) -> StratumRow:
            interval = scale_of(effect).whole_range
            if by_stratum is not None:
                odds_ratio = Effect("odds_ratio", None, Interval(*by_stratum.interval(k)))
                interval = implied(
                    odds_ratio, effect, sums[k], counts[k, 1::2], hypothesis.alpha
                ).interval
            ya, na, yb, nb = counts[k].tolist()
            unused = int((lines["set_aside"][k] + lines["waiting"][k]).sum())
            return StratumRow(
                label, ya, na, yb, nb, Effect(effect, sums[k].estimate(effect), interval), unused
            )

        shown = filled_strata(rows.strata, counts.any(axis=1))
        arrivals = self.standing().course["arrived"][:1]
        return BinarySummary(
            subject=self._subject(rows),
            estimate=overall.estimate,
            average=self._average(rows, settled_sums),
            rows=tuple(
                row(*each) for each in shown if self.layout.stratum or self.layout.has_own_tables
            ),
            heterogeneity=self._heterogeneity(by_stratum, classical),
            fixed_n=fixed_n,
            used=lines["used"].astype(np.int64),
            unused={
                why: lines[why].sum(axis=0).astype(int).tolist() for why in ("waiting", "set_aside")
            },
            afresh=self.afresh,
            effect=effect,
            counts=tuple(counts.sum(axis=0).tolist()),
            settled=tuple(settled.tolist()),
            rates=settled_sums.rates,
            difference=implied(
                overall, "risk_difference", settled_sums, settled[1::2], hypothesis.alpha
            ),
            ratio=implied(overall, "risk_ratio", settled_sums, settled[1::2], hypothesis.alpha),
            fixed_test=fixed_test,
            fixed_n_by=classical.by,
            first_share=float(arrivals.sum()) / self.planned if self.planned else 0,
        )

    def _subject(self, rows: YesNoRows) -> Subject:
        """Where a row holds a count of successes, its column's name says what they are."""
        layout = self.layout
        if layout.counts or layout.total is not None:
            return replace(self.subject(rows), success=layout.outcome, has_labels=not layout.counts)
        return self.subject(rows, layout.outcome)

    def _settled(
        self, rows: YesNoRows, counts: NDArray[np.int64], sums: MantelHaenszel
    ) -> tuple[NDArray[np.int64], MantelHaenszel]:
        """The counts and sums of those who entered before the first outcome that is still to come.

        Later ones count only as far as their stratum's outcomes are known, so they are rich in
        whichever outcome is known sooner.
        """
        if rows.pending_from == math.inf:
            return counts, sums
        settled = rows.take(rows.clock < rows.pending_from)
        tables = classical_tables(settled, by_time=True).tables
        return tables.sum(axis=0), sums_of(tables)[0]

    def _average(self, rows: YesNoRows, sums: MantelHaenszel) -> AverageEffect:
        """The average risk difference so far, and whether the effect seems to change."""
        places = stretches(rows, _MOST_STRETCHES, _FEWEST_IN_A_STRETCH)
        tables = rows.tables(
            places * len(rows.strata) + rows.stratum, (places.max(initial=0) + 1) * len(rows.strata)
        )
        times = np.arange(len(tables)) // max(len(rows.strata), 1)
        interval = Interval(*self.average.interval(0))
        return AverageEffect(
            "risk_difference",
            sums.estimate("risk_difference"),
            one_sided(interval, "risk_difference", self.hypothesis.alternative),
            # Strata that are held back unevenly bias a difference.
            is_approximate=rows.coding.missing == PENDING and len(rows.strata) > 1,
            has_changed=changes_over_time(*residual_scores(self.hypothesis.effect, tables, times)),
        )

    def _heterogeneity(
        self, by_stratum: Engine | None, classical: Classical
    ) -> Heterogeneity | None:
        """Whether the strata differ; None unless two of them can be compared."""
        if by_stratum is None or np.count_nonzero(self.sums()["weight"]) < 2:
            return None
        units = "tables" if self.layout.has_own_tables else "strata"
        found = Heterogeneity(by_stratum.log_e, self.hypothesis.alpha, units)
        return on_the_scale(self.hypothesis.effect, found, classical.tables, classical.strata)

    def _own_tables(self, counts: NDArray[np.int64]) -> Engine | None:
        """Each stratum is one whole table, so nothing need be kept between looks."""
        if len(counts) > MOST_FOLLOWED:
            return None
        if counts.max(initial=0) > limits.MAX_COUNT:
            raise ValueError(f"a table's group has more than {limits.MAX_COUNT:,} people")
        engine, strata = (
            HeterogeneityEngine(self.hypothesis.alpha, False, False),
            range(len(counts)),
        )
        engine.set_strata(len(counts))
        columns = (np.array(each, np.int32).tobytes() for each in (*counts.T, strata))
        engine.update(Table(len(counts), *columns), strata)
        return engine
