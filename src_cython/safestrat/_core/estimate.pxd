# Estimators: from the counts of earlier blocks to the rates that the next bet is placed on.
# An estimator cannot make a procedure invalid, because it is never shown the outcomes it bets on.

cimport cython

from .counts cimport Counts
from .kernels cimport Block, Rates

cdef enum:
    MOST_MEMBERS = 8


cdef class Estimator:
    cdef Counts counts
    # Roughly, in nanoseconds; it sets the length of the slices between checks for Ctrl-C.
    cdef double cost

    # Writes the estimate for a block of `outcomes` in all, or returns False to sit it out.
    cdef bint estimate(self, Py_ssize_t stratum, double outcomes, Rates* out) noexcept nogil


# Weighted estimators over one set of counts. A procedure runs once for each member.
@cython.final
cdef class Mixture:
    cdef Counts counts
    cdef list members
    cdef void* estimators[MOST_MEMBERS]
    cdef double log_weights[MOST_MEMBERS]
    cdef int size
    cdef double cost


cdef inline bint forecast(Mixture mixture, int member, Py_ssize_t stratum, const Block* block,
                          Rates* out) noexcept nogil:
    """A member's estimate for a block, or False if it does not bet on it."""
    return block.na > 0 and block.nb > 0 and (<Estimator>mixture.estimators[member]).estimate(
        stratum, block.na + block.nb, out
    )
