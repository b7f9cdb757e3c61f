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
from ..cells.backlog cimport Backlog, Rows, headroom_of, is_used_up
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
    cdef Backlog backlog
    cdef double joint_headroom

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
        self.backlog = Backlog(self.cells, self.mixture.size)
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
        cdef double* own_headroom = headroom_of(self.backlog, stratum)
        cdef double* joint
        cdef Past past = past_of(self.mixture, stratum)
        cdef Rates estimate
        cdef int member
        cdef Stretch open_cells = unmarked(own, hull.cells)
        for member in range(self.mixture.size):
            joint = hull.evidence + member * self.combiner.rows * hull.stride
            if forecast(self.mixture, member, &past, block, &estimate):
                self.bet(hull, stratum, member, block, &estimate, joint,
                         own + (1 + member) * hull.stride, open_cells)
            self.combiner.close_block(joint, hull.stride, hull.cells, self.progress.blocks)
        learn(self.mixture.counts, stratum, block)
        if self.is_minimum:
            self.backlog.charge(stratum, own_headroom, &self.joint_headroom)
        else:
            self.backlog.charge(stratum, &self.joint_headroom, own_headroom)

        # The reported side goes first, so that a cell that falls to both counts as rejected.
        cdef bint fell = self.reports_joint() and self.reject_jointly(hull)
        fell |= self.reject_by_each(hull, stratum, own, open_cells)
        fell |= not self.reports_joint() and self.reject_jointly(hull)
        if fell:
            self.backlog.pay_all()
            self.cells.settle(0)
        write_bounds(self, 0, row)
        return 0

    cdef void bet(self, Hull hull, Py_ssize_t stratum, int member, const Block* block,
                  const Rates* estimate, double* joint, double* own,
                  Stretch open_cells) noexcept nogil:
        """One member's bets. A row whose bets cannot wait loses its headroom."""
        cdef Effect effect = self.cells.effect
        cdef Sides sides = sides_of(effect_of(effect, estimate), hull.edges, hull.cells)
        cdef Stretch below = Stretch(0, sides.below), above = Stretch(sides.above, hull.cells)
        cdef Stretch mine = below if self.is_minimum else above
        cdef Stretch ours = above if self.is_minimum else below
        mine = Stretch(max(mine.start, open_cells.start), min(mine.stop, open_cells.stop))
        cdef Py_ssize_t cells = ours.stop - ours.start
        cdef Rows rows = Rows(own, joint) if self.is_minimum else Rows(joint, own)
        if mine.stop <= mine.start and cells == 0:
            return
        if self.combiner.only_adds and self.backlog.defer_lines(stratum, member, hull, rows, sides,
                                                                effect, estimate, block):
            return

        # A cell below the estimate is tested at its upper edge, which is the next one.
        bet_on_lines(effect, estimate, block, hull.edges + mine.start + self.is_minimum,
                     mine.stop - mine.start, own + mine.start)
        headroom_of(self.backlog, stratum)[0] = -INFINITY
        if cells > 0:
            memset(self.log_s.data, 0, cells * sizeof(double))
            bet_on_lines(effect, estimate, block, hull.edges + ours.start + (not self.is_minimum),
                         cells, self.log_s.data)
            self.combiner.absorb(joint + ours.start, hull.stride, cells, stratum, self.log_s.data,
                                 self.progress.blocks)
            self.joint_headroom = -INFINITY

    cdef bint reject_jointly(self, Hull hull) noexcept nogil:
        """Returns whether a cell fell."""
        if not is_used_up(self.joint_headroom):
            return False
        self.backlog.pay_all()
        cdef Py_ssize_t cell, found = vector.mark_reached(
            hull.evidence, self.combiner.rows * hull.stride, self.mixture.size,
            self.mixture.log_weights, self.joint_level, hull.cells, hull.marks, self.cells.marked,
            &self.joint_headroom,
        )
        if not self.reports_joint():
            for cell in self.cells.marked[:found]:
                self.spare(hull, cell)
        return found > 0

    cdef bint reject_by_each(self, Hull hull, Py_ssize_t stratum, double* own,
                             Stretch open_cells) noexcept nogil:
        """Returns whether a cell fell."""
        cdef double* headroom = headroom_of(self.backlog, stratum)
        if not is_used_up(headroom[0]):
            return False
        self.backlog.pay(stratum)
        cdef double* votes = hull.evidence + (self.own_row(0) - 1) * hull.stride
        cdef bint fell = False
        cdef Py_ssize_t cell, start = open_cells.start, found = vector.mark_reached(
            own + hull.stride + start, hull.stride, self.mixture.size, self.mixture.log_weights,
            self.own_level, open_cells.stop - start, own + start, self.cells.marked, headroom,
        )
        for cell in self.cells.marked[:found]:
            cell += start
            votes[cell] += 1
            if votes[cell] == self.strata and hull.marks[cell] == 0:
                hull.marks[cell], fell = 1, True
                if not self.reports_own():
                    self.spare(hull, cell)
        return fell

    cdef void catch_up(self) noexcept nogil:
        self.backlog.pay_all()

    cdef void forget(self) noexcept nogil:
        self.backlog.forget()
        self.joint_headroom = 0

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
        self.backlog.grow(strata)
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
