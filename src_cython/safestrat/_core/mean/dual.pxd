# A lower bound on the least total log E of all vectors of effects with a given mean.
#
# For every slope s, that least total is at least  s mean + sum over k of min (log E_k - s w_k d),
# the minimum running over stratum k's differences d. Any slope gives a valid bound, so a search
# that stops early costs width and never coverage.

cimport cython

from ..base.state cimport Buffer
from ..cells.zooming cimport Hull


# A tangent to the bound: it is `value` at the mean that was asked for, and below it everywhere.
cdef struct Tangent:
    double value, slope


@cython.final
cdef class DualBound:
    cdef Buffer weights
    cdef Py_ssize_t members
    cdef Py_ssize_t capacity
    # The lower convex envelope of each member's log E in each stratum: only its corners can
    # attain a minimum.
    cdef Buffer corners
    cdef Buffer sizes

    cdef int allocate(self) except -1
    cdef double bytes_needed(self) noexcept
    # Rebuilds a stratum's envelopes from its cells.
    cdef void set_stratum(self, Py_ssize_t stratum, Hull cells) noexcept nogil
    cdef Tangent tangent(self, int member, double mean) noexcept nogil
