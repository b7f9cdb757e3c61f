"""Wealth that is spent by a planned size, with an open-ended engine in reserve."""

cimport cython
from libc.math cimport INFINITY, NAN, log, sqrt

from ..base.kernels cimport LOG_ZERO, Effect, Terms, vector
from ..cells.zooming cimport hull_of
from ..counts.tallies cimport LONGEST_RUN, Run
from ..engines.engine cimport observe, write_bounds
from .outlook cimport chance_to_win, drift_for, planned_power

# A step is large if the outcomes before it are fewer than this many times its own.
cdef double LARGE_STEP = 4


cdef class Bet:
    cdef int attach(self, State state, double null) except -1:
        raise NotImplementedError

    cdef int begin(self, const Step* step, Clock clock) except -1 nogil:
        raise NotImplementedError

    cdef int prepare(self, const Step* step, Side side) except -1 nogil:
        return 0

    cdef int place(self, const Step* step, Side side) except -1 nogil:
        raise NotImplementedError

    cdef void finish(self, const Step* step) noexcept nogil:
        pass

    cdef double standard_score(self) noexcept:
        return 0

    cdef int grow(self, Py_ssize_t strata) except -1:
        return 0

    cdef bint is_consistent(self) except -1:
        return True


cdef inline double wealth_of(Hull hull, Py_ssize_t cell) noexcept nogil:
    return side_of(hull, 0).wealth[cell] + side_of(hull, 1).wealth[cell]


cdef bint holds_wealth(Hull hull) noexcept:
    cdef Side side
    cdef Py_ssize_t rising, i
    for rising in range(2):
        side = side_of(hull, rising)
        for i in range(hull.cells):
            if not (0 <= side.wealth[i] <= 1 and 0 <= side.tracked[i] <= 1e30):
                return False
    return True


cdef class PlannedEngine(Engine):
    """A row of the history holds log E if it `is_test`, and then the bounds if it has `edges`."""

    def __init__(self, double alpha, bint history, Engine reserve, Bet bet, double planned,
                 double null, bint below, bint above, bint is_test, Effect effect, edges,
                 double reserve_share):
        super().__init__(alpha, history, is_test + 2 * (edges is not None), reserve)
        self.reserve, self.bet, self.planned, self.is_test = reserve, bet, planned, is_test
        self.alpha, self.null, self.sides = alpha, [null, null], [below, above]
        self.account_buffer = self.state.add("plan.account", sizeof(Account) // sizeof(double))
        self.account = <Account*>self.account_buffer.data
        self.test = Hull(&self.null[0], NULL, &self.account.rows[0], 1, 1)
        bet.attach(self.state, null)
        cdef Hull[2] hulls = [self.test, Hull(NULL, NULL, NULL, 0, 0)]
        if edges is not None:
            self.cells = Cells(self.state, "plan.cells", effect, edges, True, ROWS)
            self.cells.grow(1)
            hulls[1] = hull_of(self.cells, 0)
        cdef double first = (1 - reserve_share) * alpha / (below + above)
        self.log_share = log(reserve_share)
        self.planned_drift = drift_for(first, planned_power())
        cdef Py_ssize_t k, rising, i
        for k in range(2):
            for rising in range(2):
                for i in range(hulls[k].cells * self.sides[rising]):
                    side_of(hulls[k], rising).wealth[i] = first
        self.cost = reserve.cost + bet.cost * (1 + hulls[1].cells / 4)

    cdef int advance(self, const Step* step, double* row) except -1 nogil:
        self.reserve.advance(step, NULL)
        self.spend(step)
        cdef double log_e
        if self.is_test:
            log_e = self.evidence()
            observe(self, &log_e, 1, self.progress.blocks - 1)
            if row != NULL:
                row[0] = log_e
        if row != NULL and self.cells is not None:
            write_bounds(self, 0, row + self.is_test)
        return 0

    cdef int spend(self, const Step* step) except -1 nogil:
        cdef double elapsed = self.account.elapsed
        cdef bint is_large_step = elapsed < LARGE_STEP * step.elapsed
        cdef Clock clock = Clock(elapsed, self.planned - elapsed, is_large_step)
        cdef Py_ssize_t rising
        cdef double wealth
        for rising in range(2):
            wealth = side_of(self.test, rising).wealth[0]
            self.terms[rising] = Terms(wealth, NAN, NAN, NAN, NAN, wealth)
        self.bet.begin(step, clock)
        if not self.bet.says_nothing:
            self.place_bets(step, clock)
        self.bet.finish(step)
        self.account.elapsed += step.elapsed
        return 0

    cdef int place_bets(self, const Step* step, Clock clock) except -1 nogil:
        cdef Py_ssize_t rising
        cdef Side test
        for rising in range(2 if clock.remaining > 0 else 0):
            if self.sides[rising]:
                test = side_of(self.test, rising)
                test.terms = &self.terms[rising]
                self.bet.prepare(step, test)
                self.bet.place(step, test)
                test.terms.after = test.wealth[0]
                if self.cells is not None:
                    self.bet.prepare(step, side_of(hull_of(self.cells, 0), rising))
        if self.cells is not None:
            # The bet on a cell is no better than that on any part of it, so the parts that the
            # reserve leaves standing may be found first.
            if clock.is_large_step:
                self.trim(False)
            for rising in range(2 if clock.remaining > 0 else 0):
                if self.sides[rising]:
                    self.bet.place(step, side_of(hull_of(self.cells, 0), rising))
            self.trim(True)
        return 0

    cdef double combined(self, Hull hull, Py_ssize_t cell, double log_reserve) noexcept nogil:
        cdef double wealth = wealth_of(hull, cell)
        self.combine(&wealth, &log_reserve, 1)
        return log_reserve

    cdef void combine(self, double* wealth, double* log_e, Py_ssize_t count) noexcept nogil:
        """Replaces the reserve's log E by the whole, for at most a run of values."""
        cdef double parts[2 * LONGEST_RUN]
        cdef double[2] offsets = [self.level, self.log_share]
        cdef Py_ssize_t i
        for i in range(count):
            parts[i], parts[count + i] = 0 if wealth[i] > 0 else LOG_ZERO, max(log_e[i], LOG_ZERO)
            wealth[i] = max(wealth[i], 1e-300)
        vector.add_logs(wealth, count, parts)
        vector.log_sum(parts, count, 2, offsets, 1, count, log_e)

    cdef void trim(self, bint by_wealth) noexcept nogil:
        """Drops rejected cells from both ends and zooms, until the end cells stand."""
        cdef Hull hull
        cdef Py_ssize_t i, outward, dropped = 1
        cdef double log_e
        while dropped:
            hull, dropped = hull_of(self.cells, 0), 0
            for outward in range(-1, 2, 2):
                i = 0 if outward < 0 else hull.cells - 1
                while 0 <= i < hull.cells:
                    log_e = self.reserve.evidence_within(Bounds(hull.edges[i], hull.edges[i + 1]))
                    log_e = self.combined(hull, i, log_e) if by_wealth else log_e + self.log_share
                    if not log_e >= self.level:
                        break
                    hull.marks[i] = dropped = 1
                    i -= outward
            if dropped:
                self.cells.settle(0)

    cdef double evidence(self) noexcept nogil:
        if self.account.elapsed == 0:
            return 0
        return self.combined(self.test, 0, self.reserve.evidence())

    cdef Bounds bounds(self, Py_ssize_t target) noexcept nogil:
        return Bounds(-INFINITY, INFINITY) if self.cells is None else self.cells.bounds(0)

    cpdef double cost_for(self, double outcomes) noexcept:
        return (self.cost - self.reserve.cost) * outcomes ** 0.5 + self.reserve.cost_for(outcomes)

    cdef int grow(self, Py_ssize_t strata) except -1:
        self.reserve.set_strata(strata)
        return self.bet.grow(strata)

    cdef bint is_consistent(self) except -1:
        return (0 <= self.account.elapsed <= 2e15 and holds_wealth(self.test)
                and self.reserve.is_consistent() and self.bet.is_consistent()
                and (self.cells is None
                     or self.cells.is_consistent() and holds_wealth(hull_of(self.cells, 0))))

    cdef void forget(self) noexcept nogil:
        self.reserve.forget()

    cdef double share_ahead(self) noexcept nogil:
        return max(1 - self.account.elapsed / self.planned, 0.0)

    cdef double outlook(self) noexcept nogil:
        cdef double drift = self.planned_drift * sqrt(self.share_ahead()), best = 0
        cdef int rising
        for rising in range(2 if drift > 0 else 0):
            best = max(chance_to_win(side_of(self.test, rising).wealth[0], drift), best)
        return best

    def position(self):
        """The two sides' wealths, the share of the plan ahead, and the planned effect's drift."""
        wealths = side_of(self.test, 0).wealth[0], side_of(self.test, 1).wealth[0]
        return wealths, self.share_ahead(), self.planned_drift

    def standard_score(self):
        """Of all that has been bet on."""
        return self.bet.standard_score()


def chance_of_winning(double wealth, double drift):
    """About the chance that a side's wealth reaches 1, if the score to come has this mean."""
    return chance_to_win(wealth, drift)


@cython.final
cdef class PlannedTestEngine(PlannedEngine):
    """For a reserve that takes a whole run of blocks at once, as the paper's test does."""

    cdef int take(self, const Run* run, double* rows) except -1 nogil:
        cdef double room[LONGEST_RUN]
        cdef double* log_e = rows if rows else &room[0]
        cdef Step step
        cdef double wealth[LONGEST_RUN]
        cdef Py_ssize_t i, idle = 0
        self.reserve.take(run, log_e)
        for i in range(run.size):
            step = Step(&run.blocks[i], &run.strata[i], 1, run.blocks[i].na + run.blocks[i].nb)
            self.spend(&step)
            wealth[i] = wealth_of(self.test, 0)
            idle += self.account.elapsed == 0
        self.combine(wealth, log_e, run.size)
        for i in range(idle):
            log_e[i] = 0
        observe(self, log_e, run.size, run.before)
        self.progress.blocks += run.size
        return 0
