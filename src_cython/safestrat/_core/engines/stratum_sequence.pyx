"""A confidence sequence for each stratum: one grid apiece."""

from libc.math cimport INFINITY

from ..base.kernels cimport Block, Effect, Rates
from ..base.state cimport is_whole
from ..bet.factor cimport Sides, bet_on_sides, effect_of, sides_of
from ..cells.backlog cimport Backlog, Rows, headroom_of
from ..cells.zooming cimport Bounds, Cells, Hull, hull_of
from ..counts.tallies cimport Counts, learn
from ..estimate.estimators cimport Mixture, Past, forecast, past_of
from .engine cimport Engine, write_bounds


cdef class StratumEngine(Engine):
    """A row of the history holds the block's stratum's low and high, and its index."""

    cdef Mixture mixture
    cdef Cells cells
    cdef Backlog backlog

    def __init__(self, double alpha, bint history, recipe, Effect effect, edges, bint zooms):
        super().__init__(alpha, history, 3)
        self.mixture = Mixture(Counts(self.state, "counts"), recipe)
        self.cells = Cells(self.state, "cells", effect, edges, zooms, self.mixture.size)
        self.backlog = Backlog(self.cells, self.mixture.size)
        self.cost = self.mixture.cost + 30 * self.mixture.size * self.cells.capacity

    cdef int step(self, Py_ssize_t stratum, const Block* block, double* row) except -1 nogil:
        cdef Hull hull = hull_of(self.cells, stratum)
        cdef Effect effect = self.cells.effect
        cdef Past past = past_of(self.mixture, stratum)
        cdef double* log_e
        cdef Rates estimate
        cdef Sides sides
        cdef int member
        for member in range(self.mixture.size):
            if forecast(self.mixture, member, &past, block, &estimate):
                log_e = hull.evidence + member * hull.stride
                sides = sides_of(effect_of(effect, &estimate), hull.edges, hull.cells)
                if not self.backlog.defer_lines(stratum, member, hull, Rows(log_e, log_e), sides,
                                                effect, &estimate, block):
                    bet_on_sides(effect, &estimate, block, hull.edges, hull.cells, sides, log_e)
                    headroom_of(self.backlog, stratum)[0] = -INFINITY
        learn(self.mixture.counts, stratum, block)
        self.backlog.reject_if_due(self.cells, stratum, self.mixture, self.level)
        write_bounds(self, stratum, row)
        if row != NULL:
            row[2] = stratum
        return 0

    cdef void catch_up(self) noexcept nogil:
        self.backlog.pay_all()

    cdef void forget(self) noexcept nogil:
        self.backlog.forget()

    cdef Bounds bounds(self, Py_ssize_t target) noexcept nogil:
        return self.cells.bounds(target) if target < self.strata else self.cells.whole_range()

    cdef int grow(self, Py_ssize_t strata) except -1:
        self.mixture.counts.grow(strata)
        self.backlog.grow(strata)
        return self.cells.grow(strata)

    cpdef double bytes_for(self, Py_ssize_t strata):
        return self.cells.bytes_for(strata)

    cdef bint is_consistent(self) except -1:
        cdef Py_ssize_t i
        if self.history is not None:
            for i in range(2, self.history.size, self.columns):
                if not is_whole(self.history.data[i], 0, self.strata - 1):
                    return False
        return self.mixture.counts.is_consistent() and self.cells.is_consistent()
