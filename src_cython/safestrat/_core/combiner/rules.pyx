"""The product, the average, pseudo-Bayes and the switch."""

from libc.math cimport log

from ..base.kernels cimport LOG_ZERO, kernels_for
from ..base.state cimport buffer_of, scratch
from .switching cimport SwitchTimes

# Strata whose log E differ by less are tied, and the one declared first is chosen.
cdef double TIE = 1e-12


cdef inline double log_or_zero(double value) noexcept nogil:
    return log(value) if value > 0 else LOG_ZERO


cdef inline void add_row(double* row, const double* terms, Py_ssize_t cells) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(cells):
        row[i] += terms[i]


cdef class Combiner:
    def __cinit__(self):
        self.rows = 1

    cdef int allow(self, Py_ssize_t cells) except -1:
        self.work = scratch(3 * cells)
        return 0

    cdef void start(self, double* state, Py_ssize_t stride, Py_ssize_t cells) noexcept nogil:
        pass

    cdef void absorb(self, double* state, Py_ssize_t stride, Py_ssize_t cells, Py_ssize_t stratum,
                     const double* log_s, double block) noexcept nogil:
        pass

    cdef void close_block(self, double* state, Py_ssize_t stride, Py_ssize_t cells,
                          double block) noexcept nogil:
        pass

    cdef void follow(self, double* state, const Run* run, double* log_s) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(run.size):
            if log_s[i] != 0:
                self.absorb(state, 1, 1, run.strata[i], log_s + i, run.before + i + 1)
            self.close_block(state, 1, 1, run.before + i + 1)
            log_s[i] = state[0]


cdef class Product(Combiner):
    def __cinit__(self):
        self.only_adds = True

    cdef void absorb(self, double* state, Py_ssize_t stride, Py_ssize_t cells, Py_ssize_t stratum,
                     const double* log_s, double block) noexcept nogil:
        add_row(state, log_s, cells)

    cdef void follow(self, double* state, const Run* run, double* log_s) noexcept nogil:
        cdef double log_e = state[0]
        cdef Py_ssize_t i
        for i in range(run.size):
            log_e += log_s[i]
            log_s[i] = log_e
        state[0] = log_e


cdef class Average(Combiner):
    cdef Buffer log_odds

    def __init__(self, weights):
        self.log_odds = buffer_of([log_or_zero(w) - log_or_zero(1 - w) for w in weights])

    cdef void absorb(self, double* state, Py_ssize_t stride, Py_ssize_t cells, Py_ssize_t stratum,
                     const double* log_s, double block) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(cells):
            self.work.data[i] = self.log_odds.data[stratum]
        kernels_for(cells).add_shared_bets(self.work.data, log_s, cells, state)


cdef class PseudoBayes(Combiner):
    """Rows: log E, then each stratum's own log E."""

    cdef Buffer log_weights
    cdef Py_ssize_t strata
    cdef double eta

    def __init__(self, weights, double eta):
        self.log_weights = buffer_of([log_or_zero(weight) for weight in weights])
        self.strata, self.eta = len(weights), eta
        self.rows = 1 + self.strata

    cdef void absorb(self, double* state, Py_ssize_t stride, Py_ssize_t cells, Py_ssize_t stratum,
                     const double* log_s, double block) noexcept nogil:
        cdef double* own = state + (1 + stratum) * stride
        cdef double* log_odds = self.work.data
        cdef double log_weight = self.log_weights.data[stratum]
        cdef Py_ssize_t i
        # The others are summed afresh: subtracting a dominant stratum would leave no digits.
        self.log_weights.data[stratum] = LOG_ZERO
        kernels_for(cells).log_sum(state + stride, stride, self.strata, self.log_weights.data,
                                   self.eta, cells, log_odds)
        self.log_weights.data[stratum] = log_weight
        for i in range(cells):
            log_odds[i] = log_weight + self.eta * own[i] - log_odds[i]
        kernels_for(cells).add_shared_bets(log_odds, log_s, cells, state)
        add_row(own, log_s, cells)


cdef class Switch(Combiner):
    """Rows: log E; for each stratum the part of E that has switched to it; then the base's."""

    cdef PseudoBayes base
    cdef SwitchTimes times
    cdef Buffer offsets
    cdef Py_ssize_t strata

    def __init__(self, PseudoBayes base, SwitchTimes times):
        self.base, self.times, self.strata = base, times, base.strata
        self.offsets = scratch(self.strata + 1)
        self.rows = 1 + self.strata + base.rows

    cdef int allow(self, Py_ssize_t cells) except -1:
        self.base.allow(cells)
        return Combiner.allow(self, cells)

    cdef void start(self, double* state, Py_ssize_t stride, Py_ssize_t cells) noexcept nogil:
        cdef Py_ssize_t row, i
        for row in range(1, 1 + self.strata):
            for i in range(cells):
                state[row * stride + i] = LOG_ZERO

    cdef void absorb(self, double* state, Py_ssize_t stride, Py_ssize_t cells, Py_ssize_t stratum,
                     const double* log_s, double block) noexcept nogil:
        cdef double waiting = self.times.after(block - 1)
        if waiting > 0:
            self.base.absorb(state + (1 + self.strata) * stride, stride, cells, stratum, log_s,
                             block)
        add_row(state + (1 + stratum) * stride, log_s, cells)
        self.offsets.data[self.strata] = log_or_zero(waiting)
        kernels_for(cells).log_sum(state + stride, stride, self.strata + 1, self.offsets.data, 1,
                                   cells, state)

    cdef void close_block(self, double* state, Py_ssize_t stride, Py_ssize_t cells,
                          double block) noexcept nogil:
        cdef double switching = self.times.at(block)
        if switching == 0:
            return
        cdef double* switched = state + stride
        cdef const double* base = switched + self.strata * stride
        cdef double* terms = self.work.data
        cdef double* leaders = terms + 2 * cells
        cdef double[2] offsets = [0, log(switching)]
        cdef Py_ssize_t i
        kernels_for(cells).find_leaders(base + stride, stride, self.strata, TIE, cells, leaders)
        for i in range(cells):
            terms[i] = switched[<Py_ssize_t>leaders[i] * stride + i]
            terms[cells + i] = base[i]
        kernels_for(cells).log_sum(terms, cells, 2, offsets, 1, cells, terms)
        for i in range(cells):
            switched[<Py_ssize_t>leaders[i] * stride + i] = terms[i]
