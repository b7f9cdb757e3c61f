"""The test: a row of one cell, whose edges are the ends of the null."""

cimport cython

from .bet cimport bet_on_cells
from .combiner cimport Combiner
from .counts cimport Counts, learn
from .engine cimport Engine, observe
from .estimate cimport Mixture, forecast
from .kernels cimport DIFFERENCE, LOG_ZERO, Block, Rates, scalar
from .state cimport Buffer, span


@cython.final
cdef class TestEngine(Engine):
    cdef Mixture mixture
    cdef Combiner combiner
    cdef double null[2]
    # The combiner's rows for each member; and each member's own log E in each stratum.
    cdef Buffer combined
    cdef Buffer own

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

    cdef int step(self, Py_ssize_t stratum, const Block* block, double* row) except -1 nogil:
        cdef double* own = span(self.own, stratum * self.mixture.size, self.mixture.size)
        cdef double* state
        cdef double log_s, log_e, largest = LOG_ZERO
        cdef Rates estimate
        cdef int member
        for member in range(self.mixture.size):
            state = self.combined.data + member * self.combiner.rows
            if forecast(self.mixture, member, stratum, block, &estimate):
                log_s = 0
                bet_on_cells(DIFFERENCE, &estimate, block, self.null, 1, &log_s)
                own[member] += log_s
                self.combiner.absorb(state, 1, 1, stratum, &log_s, self.progress.blocks)
            if self.combiner.counts_blocks:
                self.combiner.close_block(state, 1, 1, self.progress.blocks)
            largest = max(largest, state[0])
        learn(self.mixture.counts, stratum, block)
        # A mean is at most its largest term, so without a history it is rarely needed.
        if row != NULL or largest + 1e-9 > self.progress.peak:
            log_e = self.mixed(self.combined.data, self.combiner.rows)
            observe(self, log_e)
            if row != NULL:
                row[0] = log_e
        return 0

    cdef inline double mixed(self, const double* log_e, Py_ssize_t stride) noexcept nogil:
        cdef double result
        cdef int member
        # Members that agree give exactly their value, which rounded weights would not.
        for member in range(1, self.mixture.size):
            if log_e[member * stride] != log_e[0]:
                scalar.log_sum(log_e, stride, self.mixture.size, self.mixture.log_weights, 1, 1,
                               &result)
                return result
        return log_e[0]

    cdef int grow(self, Py_ssize_t strata) except -1:
        self.mixture.counts.grow(strata)
        return self.own.resize(strata * self.mixture.size)

    cdef bint is_consistent(self) except -1:
        return self.mixture.counts.is_consistent()

    @property
    def log_e(self):
        return self.mixed(self.combined.data, self.combiner.rows)

    def stratum_log_e(self):
        cdef Py_ssize_t k
        return [self.mixed(self.own.data + k * self.mixture.size, 1) for k in range(self.strata)]
