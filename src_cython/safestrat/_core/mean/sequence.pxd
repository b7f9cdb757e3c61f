# The mean effect: the intersection of one or more methods, each with its own share of alpha.

from ..base.kernels cimport Block
from ..base.state cimport Buffer
from ..cells.zooming cimport Bounds
from ..estimate.estimators cimport Mixture


cdef class MeanMethod:
    cdef Mixture mixture
    cdef Buffer weights
    cdef Py_ssize_t strata
    cdef double level
    # As in Engine.
    cdef double cost
    cdef double bytes_needed

    # Allocates the state, once its size is known to be acceptable.
    cdef int start(self) except -1
    # Takes block number `number`, counted from 1.
    cdef int take(self, Py_ssize_t stratum, const Block* block, double number) except -1 nogil
    cdef void catch_up(self) noexcept nogil
    cdef Bounds bounds(self) noexcept nogil
    cdef int expect(self, Py_ssize_t blocks) except -1
    cdef bint is_consistent(self) except -1
    cdef void forget(self) noexcept nogil
