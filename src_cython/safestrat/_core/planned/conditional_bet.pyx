"""The planned bet on the odds ratio: on the treatment successes of a step, given its margins."""

cimport cython
from libc.math cimport INFINITY, sqrt

from ..base.kernels cimport Law, kernels_for
from ..base.state cimport Buffer, State, scratch
from ..conditional.convolution cimport Convolution
from ..engines.engine cimport Step
from .engine cimport Bet, Clock, Side

# How nearly the bet has its intended shape. Its mean is exact either way, but where cells are split
# after the step is seen, the payment must fall as the null rises, to the last digits.
cdef double ROUGHLY = 3e-3
cdef double EXACTLY = 1e-10
cdef double LEAST_TO_COME = 0.01


cdef struct NullScore:
    # Of the treatment successes less their mean, and of their variances, under the null.
    double score, variance


@cython.final
cdef class ConditionalBet(Bet):
    """A side tracks the variance so far under each cell's own null."""

    cdef double null
    cdef Clock clock
    cdef Buffer ledger
    cdef NullScore* sums
    # The step under the null, and under other odds ratios.
    cdef Convolution at_null, elsewhere
    cdef Buffer tilts, to_come

    def __init__(self):
        self.at_null, self.elsewhere = Convolution(), Convolution()
        self.tilts, self.to_come = scratch(0), scratch(0)
        self.cost = 500

    cdef int attach(self, State state, double null) except -1:
        self.null = null
        self.ledger = state.add("plan.sums", 2)
        self.sums = <NullScore*>self.ledger.data
        return 0

    cdef int begin(self, const Step* step, Clock clock) except -1 nogil:
        self.clock = clock
        self.at_null.fill(step, self.null)
        self.says_nothing = self.at_null.variance == 0
        return 0

    cdef int place(self, const Step* step, Side side) except -1 nogil:
        cdef double ahead = ((self.clock.remaining - step.elapsed)
                             / (self.clock.elapsed + step.elapsed))
        cdef Py_ssize_t i, stop, start = 0
        self.tilts.resize(side.cells)
        self.to_come.resize(side.cells)
        cdef double* to_come = self.to_come.data
        cdef double variance = self.at_null.variance, least = LEAST_TO_COME
        for i in range(side.cells):
            to_come[i] = max(ahead * (side.tracked[i] + variance), least)
        while start < side.cells:
            stop = start + 1
            if 0 < side.edges[start] < INFINITY:
                stop = self.place_near(step, side, start, ahead > 0)
            start = stop
        return 0

    cdef Py_ssize_t place_near(self, const Step* step, Side side, Py_ssize_t start,
                               bint more_to_come) except -1 nogil:
        """Bets on the cells from `start` that one distribution serves. Returns the next cell."""
        cdef double base = self.null, reach = self.at_null.reach()
        cdef Law law = self.at_null.law(side.rising)
        if not base / reach <= side.edges[start] <= base * reach:
            base = side.edges[start]
            self.elsewhere.fill(step, base)
            law, reach = self.elsewhere.law(side.rising), self.elsewhere.reach()
        cdef Py_ssize_t i, stop = side.cells
        cdef double* tilts = self.tilts.data
        while side.edges[stop - 1] > base * reach:
            stop -= 1
        if side.rising:
            for i in range(start, stop):
                tilts[i] = side.edges[i] / base
        else:
            for i in range(start, stop):
                tilts[i] = base / side.edges[i]
        if side.terms:
            law.terms = &side.terms.distance
            side.terms.variance = self.to_come.data[0] if more_to_come else 0
        kernels_for(stop - start).conditional_bets(
            &law, self.tilts.data + start, self.to_come.data + start if more_to_come else NULL,
            EXACTLY if self.clock.is_large_step else ROUGHLY, stop - start, side.wealth + start,
            side.tracked + start,
        )
        return stop

    cdef void finish(self, const Step* step) noexcept nogil:
        self.sums.score += self.at_null.observed - self.at_null.mean
        self.sums.variance += self.at_null.variance

    cdef double standard_score(self) noexcept:
        return self.sums.score / sqrt(self.sums.variance) if self.sums.variance > 0 else 0
