"""The test: a row of one cell, whose edges are the ends of the null."""

cimport cython
from libc.string cimport memcpy

from ..base.kernels cimport Rates, vector
from ..base.state cimport Buffer, span
from ..bet.factor cimport bet_on_run
from ..combiner.rules cimport Combiner
from ..counts.tallies cimport LONGEST_RUN, Counts, Run
from ..estimate.estimators cimport MOST_MEMBERS, Mixture
from .engine cimport Engine, observe


cdef void add_by_stratum(double* sums, Py_ssize_t stride, const Run* run,
                         const double* terms) noexcept nogil:
    """A sum stays in a register while the stratum stays the same."""
    cdef Py_ssize_t i, stratum = run.strata[0]
    cdef double total = sums[stratum * stride]
    for i in range(run.size):
        if run.strata[i] != stratum:
            sums[stratum * stride] = total
            stratum = run.strata[i]
            total = sums[stratum * stride]
        total += terms[i]
    sums[stratum * stride] = total


@cython.final
cdef class TestEngine(Engine):
    cdef Mixture mixture
    cdef Combiner combiner
    cdef double null[2]
    # The combiner's rows for each member; and each member's own log E in each stratum.
    cdef Buffer combined
    cdef Buffer own
    # What the rounded weights make of E = 1, which must come out as exactly that.
    cdef double rounding
    # For each member and each block of the run in hand.
    cdef Rates estimates[MOST_MEMBERS * LONGEST_RUN]
    cdef bint bets[MOST_MEMBERS * LONGEST_RUN]
    cdef double log_bets[MOST_MEMBERS * LONGEST_RUN]

    def __init__(self, double alpha, bint history, recipe, Combiner combiner, double low,
                 double high):
        super().__init__(alpha, history, 1)
        self.mixture = Mixture(Counts(self.state, "counts"), recipe)
        self.combiner = combiner
        self.null = [low, high]
        self.combined = self.state.add("combined", self.mixture.size * combiner.rows)
        self.own = self.state.add("strata")
        self.cost = self.mixture.cost + 20 * self.combined.size
        combiner.allow(1)
        cdef int member
        for member in range(self.mixture.size):
            combiner.start(self.combined.data + member * combiner.rows, 1, 1)
        self.rounding = self.evidence()

    cdef int take(self, const Run* run, double* rows) except -1 nogil:
        """Each stage runs over all the blocks, which keeps its loop short and its data at hand."""
        cdef double* own = span(self.own, 0, self.strata * self.mixture.size)
        cdef double mixed[LONGEST_RUN]
        cdef double* log_e = rows if rows else &mixed[0]
        cdef double* log_s
        cdef Py_ssize_t member, members = self.mixture.size
        self.mixture.forecast_run(run, self.estimates, self.bets)
        for member in range(members):
            log_s = self.log_bets + member * LONGEST_RUN
            bet_on_run(self.estimates + member * LONGEST_RUN, self.bets + member * LONGEST_RUN, run,
                       self.null, log_s)
            add_by_stratum(own + member, members, run, log_s)
            self.combiner.follow(self.combined.data + member * self.combiner.rows, run, log_s)
        self.mix(self.log_bets, LONGEST_RUN, run.size, log_e)

        observe(self, log_e, run.size, run.before)
        self.progress.blocks += run.size
        return 0

    cdef void mix(self, const double* log_e, Py_ssize_t stride, Py_ssize_t count,
                  double* out) noexcept nogil:
        cdef Py_ssize_t i
        if self.mixture.size == 1:
            memcpy(out, log_e, count * sizeof(double))
            return
        vector.log_sum(log_e, stride, self.mixture.size, self.mixture.log_weights, 1, count, out)
        if self.rounding != 0:
            for i in range(count):
                out[i] -= self.rounding

    cdef double mixed(self, const double* log_e, Py_ssize_t stride) noexcept nogil:
        cdef double result
        self.mix(log_e, stride, 1, &result)
        return result

    cdef int grow(self, Py_ssize_t strata) except -1:
        self.mixture.counts.grow(strata)
        return self.own.resize(strata * self.mixture.size)

    cdef bint is_consistent(self) except -1:
        return self.mixture.counts.is_consistent()

    cdef double evidence(self) noexcept nogil:
        return self.mixed(self.combined.data, self.combiner.rows)

    def stratum_log_e(self):
        cdef Py_ssize_t k
        return [self.mixed(self.own.data + k * self.mixture.size, 1) for k in range(self.strata)]
