# Combiners: from each block's S in its own stratum to one e-process for all strata.
#
# A combiner keeps `rows` numbers for each cell, in rows that lie `stride` apart. Row 0 is the
# combined log E. The state belongs to the caller, so one combiner serves every member of a
# mixture, and cells can be split without its knowledge.

from ..base.state cimport Buffer
from ..counts.tallies cimport Run


cdef class Combiner:
    cdef readonly Py_ssize_t rows
    # Whether its log E is the plain sum of the log S, so that they can be added in any order.
    cdef bint only_adds
    cdef Buffer work

    # Must be called before use, with the most cells that a call will be given.
    cdef int allow(self, Py_ssize_t cells) except -1
    # Sets the state, which is all zeros, to that of no data.
    cdef void start(self, double* state, Py_ssize_t stride, Py_ssize_t cells) noexcept nogil
    # Takes in block number `block`, counted from 1. Cells with S = 1 may be left out.
    cdef void absorb(self, double* state, Py_ssize_t stride, Py_ssize_t cells, Py_ssize_t stratum,
                     const double* log_s, double block) noexcept nogil
    # Called after each block, for every cell. It leaves log E as it is.
    cdef void close_block(self, double* state, Py_ssize_t stride, Py_ssize_t cells,
                          double block) noexcept nogil
    # Both of those for a row of one cell and a run of blocks. Each log S is replaced by log E.
    cdef void follow(self, double* state, const Run* run, double* log_s) noexcept nogil
