# A lower bound on the least total log E of all vectors of effects with a given mean.
#
# For every slope s, that least total is at least  s mean + sum over k of min (log E_k - s w_k d),
# the minimum running over stratum k's differences d. Any slope gives a valid bound, so a search
# that stops early costs width and never coverage.

cimport cython

from ..base.state cimport Buffer
from ..cells.graded cimport GradedCells

cdef enum:
    MOST_SLOPES = 60


# A tangent to the bound: it is `value` at the mean that was asked for, and below it everywhere.
cdef struct Tangent:
    double value, slope

# A vector of effects that is lowest for a slope: its mean, and its total log E.
cdef struct Visit:
    double slope, mean, log_e

# The searches for nearby means start alike, so the last one's visits are kept.
cdef struct Search:
    Visit visits[MOST_SLOPES + 2]
    Py_ssize_t length


@cython.final
cdef class DualBound:
    cdef Buffer weights
    cdef GradedCells cells
    # For each member: its search; and vectors, as the index of an edge in each stratum. Those are
    # the visits', and then the two that the last search at each end of the interval finished on.
    cdef Buffer searches
    cdef Buffer vectors

    cdef int allocate(self) except -1
    cdef double bytes_needed(self) noexcept
    # Must be called once the cells have changed.
    cdef void begin(self) noexcept nogil
    cdef Tangent tangent(self, int member, bint is_high, double mean) noexcept nogil
    # A value that the tangent cannot exceed, for a small part of its cost.
    cdef double ceiling(self, int member, bint is_high, double mean) noexcept nogil
