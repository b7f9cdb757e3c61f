"""The smallest effect of any stratum, or the largest.

For the minimum, a cell [l, u] falls from above by the *joint* test of "every stratum is at least
l", and from below once *each* stratum has rejected "at most u" on its own. The maximum is the
mirror image.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.string cimport memset

from ..base.kernels cimport Block, Effect, Rates, vector
from ..base.state cimport Buffer, scratch
from ..bet.factor cimport Sides, bet_on_lines, effect_of, sides_of
from ..cells.zooming cimport Bounds, Cells, Hull, Stretch, hull_of, unmarked
from ..combiner.rules cimport Combiner
from ..counts.tallies cimport Counts, learn
from ..estimate.estimators cimport Mixture, Past, forecast, past_of
from .engine cimport Engine, write_bounds

# A side that only serves the zoom runs at this fraction of alpha. If it removed the true cell the
# reported bound would stop improving, so it is made to do that very rarely.
cdef double HELPER_SHARE = 0.01


@cython.final
cdef class ExtremeEngine(Engine):
    """Rows of evidence: the combiner's for each member; how many strata have rejected the cell;
    then for each stratum, whether it has, and each member's log E."""

    cdef Mixture mixture
    cdef Combiner combiner
    cdef Cells cells
    cdef bint is_minimum, wants_low, wants_high
    cdef double joint_level, own_level
    # The hull of the cells that only the unreported side has removed.
    cdef Buffer spared
    cdef Buffer log_s

    def __init__(self, double alpha, bint history, recipe, Effect effect, edges, bint zooms,
                 Combiner combiner, Py_ssize_t strata, bint is_minimum, bint wants_low,
                 bint wants_high):
        super().__init__(alpha / (wants_low + wants_high), history, 2)
        self.mixture = Mixture(Counts(self.state, "counts"), recipe)
        self.combiner = combiner
        self.is_minimum, self.wants_low, self.wants_high = is_minimum, wants_low, wants_high
        cdef double helper_level = self.level - log(HELPER_SHARE) if zooms else INFINITY
        self.joint_level = self.level if self.reports_joint() else helper_level
        self.own_level = self.level if self.reports_own() else helper_level
        self.cells = Cells(self.state, "cells", effect, edges, zooms, self.own_row(strata))
        self.spared = self.state.add("spared", 2)
        self.spared.allows_infinity = True
        self.spared.data[0], self.spared.data[1] = INFINITY, -INFINITY
        self.log_s = scratch(self.cells.capacity)
        combiner.allow(self.cells.capacity)
        self.cost = (self.mixture.cost
                     + (30 + 5 * combiner.rows) * self.mixture.size * self.cells.capacity)

    cdef bint reports_joint(self) noexcept nogil:
        return self.wants_high if self.is_minimum else self.wants_low

    cdef bint reports_own(self) noexcept nogil:
        return self.wants_low if self.is_minimum else self.wants_high

    cdef Py_ssize_t own_row(self, Py_ssize_t stratum) noexcept nogil:
        return self.mixture.size * self.combiner.rows + 1 + stratum * (1 + self.mixture.size)

    cdef int step(self, Py_ssize_t stratum, const Block* block, double* row) except -1 nogil:
        cdef Hull hull = hull_of(self.cells, 0)
        cdef double* own = hull.evidence + self.own_row(stratum) * hull.stride
        cdef Stretch open_cells = unmarked(own, hull.cells)
        cdef double* joint
        cdef bint joint_moved = False
        cdef Past past = past_of(self.mixture, stratum)
        cdef Rates estimate
        cdef int member
        for member in range(self.mixture.size):
            joint = hull.evidence + member * self.combiner.rows * hull.stride
            if forecast(self.mixture, member, &past, block, &estimate):
                joint_moved |= self.bet(hull, stratum, block, &estimate, joint,
                                        own + (1 + member) * hull.stride, open_cells)
            self.combiner.close_block(joint, hull.stride, hull.cells, self.progress.blocks)
        learn(self.mixture.counts, stratum, block)
        # The reported side goes first, so that a cell that falls to both counts as rejected.
        if joint_moved and self.reports_joint():
            self.reject_jointly(hull)
        self.reject_by_each(hull, own, open_cells)
        if joint_moved and not self.reports_joint():
            self.reject_jointly(hull)
        self.cells.settle(0)
        write_bounds(self, 0, row)
        return 0

    cdef bint bet(self, Hull hull, Py_ssize_t stratum, const Block* block, const Rates* estimate,
                  double* joint, double* own, Stretch open_cells) noexcept nogil:
        """One member's bets. Returns whether the joint test had any."""
        cdef Effect effect = self.cells.effect
        cdef Sides sides = sides_of(effect_of(effect, estimate), hull.edges, hull.cells)
        cdef Stretch below = Stretch(0, sides.below), above = Stretch(sides.above, hull.cells)
        cdef Stretch mine = below if self.is_minimum else above
        cdef Stretch ours = above if self.is_minimum else below
        # A cell below the estimate is tested at its upper edge, which is the next one.
        cdef Py_ssize_t start = max(mine.start, open_cells.start)
        bet_on_lines(effect, estimate, block, hull.edges + start + self.is_minimum,
                     min(mine.stop, open_cells.stop) - start, own + start)

        cdef Py_ssize_t cells = ours.stop - ours.start
        if cells == 0:
            return False
        memset(self.log_s.data, 0, cells * sizeof(double))
        bet_on_lines(effect, estimate, block, hull.edges + ours.start + (not self.is_minimum),
                     cells, self.log_s.data)
        self.combiner.absorb(joint + ours.start, hull.stride, cells, stratum, self.log_s.data,
                             self.progress.blocks)
        return True

    cdef void reject_jointly(self, Hull hull) noexcept nogil:
        cdef Py_ssize_t cell, found = vector.mark_reached(
            hull.evidence, self.combiner.rows * hull.stride, self.mixture.size,
            self.mixture.log_weights, self.joint_level, hull.cells, hull.marks, self.cells.marked,
        )
        if not self.reports_joint():
            for cell in self.cells.marked[:found]:
                self.spare(hull, cell)

    cdef void reject_by_each(self, Hull hull, double* own, Stretch open_cells) noexcept nogil:
        cdef double* votes = hull.evidence + (self.own_row(0) - 1) * hull.stride
        cdef Py_ssize_t cell, start = open_cells.start, found = vector.mark_reached(
            own + hull.stride + start, hull.stride, self.mixture.size, self.mixture.log_weights,
            self.own_level, open_cells.stop - start, own + start, self.cells.marked,
        )
        for cell in self.cells.marked[:found]:
            cell += start
            votes[cell] += 1
            if votes[cell] == self.strata and hull.marks[cell] == 0:
                hull.marks[cell] = 1
                if not self.reports_own():
                    self.spare(hull, cell)

    cdef void spare(self, Hull hull, Py_ssize_t cell) noexcept nogil:
        self.spared.data[0] = min(self.spared.data[0], hull.edges[cell])
        self.spared.data[1] = max(self.spared.data[1], hull.edges[cell + 1])

    cdef Bounds bounds(self, Py_ssize_t target) noexcept nogil:
        cdef Bounds standing = self.cells.bounds(0), whole = self.cells.whole_range()
        cdef double low = min(standing.low, self.spared.data[0])
        cdef double high = max(standing.high, self.spared.data[1])
        if low > high:
            return standing
        return Bounds(low if self.wants_low else whole.low, high if self.wants_high else whole.high)

    cdef int grow(self, Py_ssize_t strata) except -1:
        """The strata are declared, so this is called once."""
        self.mixture.counts.grow(strata)
        self.cells.grow(1)
        cdef Hull hull = hull_of(self.cells, 0)
        cdef int member
        for member in range(self.mixture.size):
            self.combiner.start(hull.evidence + member * self.combiner.rows * hull.stride,
                                hull.stride, hull.cells)
        return 0

    cpdef double bytes_for(self, Py_ssize_t strata):
        return self.cells.bytes_for(1)

    cdef bint is_consistent(self) except -1:
        return self.mixture.counts.is_consistent() and self.cells.is_consistent()
