# A procedure with a planned size. Each side of the null holds a wealth, its share of the way to
# rejection, which a Bet spends by the end of the plan. An open-ended engine is the reserve:
#
#     E = (the sum of the sides' wealth) / alpha + the reserve's share * the open-ended E
#
# The test is a row of one cell whose edges are both the null; the interval is a row that zooms.

from ..base.kernels cimport Terms
from ..base.state cimport Buffer, State
from ..cells.zooming cimport Bounds, Cells, Hull
from ..engines.engine cimport Engine, Step

# Each side has two rows of evidence in a hull: its wealth, and one that its bet uses as it likes.
cdef enum:
    ROWS = 4


# The side that bets on effects above a cell does so against its upper edge, and the other against
# its lower edge.
cdef struct Side:
    bint rising
    const double* edges
    double* wealth
    double* tracked
    Py_ssize_t cells
    # Where a bet notes its terms; NULL unless the side is the test's.
    Terms* terms


# In outcomes, before the step in hand.
cdef struct Clock:
    double elapsed, remaining
    # The step is so large that cells may be split after it is seen.
    bint is_large_step


cdef class Bet:
    cdef double cost
    # Whether the step in hand can change neither the bets nor the reserve, as a pair with one
    # outcome twice. `begin` may set it.
    cdef bint says_nothing

    # Adds the bet's buffers to the state.
    cdef int attach(self, State state, double null) except -1
    # Called once for each step, first.
    cdef int begin(self, const Step* step, Clock clock) except -1 nogil
    # Settles whatever must be the same for all parts of a cell. It may not read the outcomes.
    cdef int prepare(self, const Step* step, Side side) except -1 nogil
    # Replaces each wealth below 1 by one whose mean under the cell's null is no larger.
    cdef int place(self, const Step* step, Side side) except -1 nogil
    # Called once for each step, last.
    cdef void finish(self, const Step* step) noexcept nogil
    # The score so far against the null, over its standard deviation.
    cdef double standard_score(self) noexcept
    cdef int grow(self, Py_ssize_t strata) except -1
    cdef bint is_consistent(self) except -1


cdef inline Side side_of(Hull hull, bint rising) noexcept nogil:
    cdef double* wealth = hull.evidence + 2 * rising * hull.stride
    return Side(rising, hull.edges + rising, wealth, wealth + hull.stride, hull.cells, NULL)


cdef struct Account:
    double elapsed
    # The test's evidence.
    double rows[ROWS]


cdef class PlannedEngine(Engine):
    cdef readonly Engine reserve
    cdef Bet bet
    cdef public double planned
    cdef bint is_test
    cdef bint sides[2]
    cdef double null[2]
    cdef double alpha, log_share
    # Of the last step, for the falling side and the rising one.
    cdef Terms terms[2]
    cdef Buffer account_buffer
    cdef Account* account
    # The mean standard score at the plan, under the effect that the plan has 80% power for.
    cdef double planned_drift
    cdef Hull test
    # None if there is no interval.
    cdef Cells cells

    cdef int spend(self, const Step* step) except -1 nogil
    cdef int place_bets(self, const Step* step, Clock clock) except -1 nogil
    cdef double combined(self, Hull hull, Py_ssize_t cell, double log_reserve) noexcept nogil
    cdef void combine(self, double* wealth, double* log_e, Py_ssize_t count) noexcept nogil
    cdef void trim(self, bint by_wealth) noexcept nogil
    cdef double share_ahead(self) noexcept nogil
    # About the chance to reject by the plan, if that effect is real and on the better side.
    cdef double outlook(self) noexcept nogil
