# Blocks as the core reads them: columns of 32-bit counts, and stratum indexes.

cimport cython
from libc.stdint cimport int32_t

from .kernels cimport Block

cdef enum:
    LARGEST_COUNT = 1000000000


# A column of one entry stands for every row: its mask is 0, where the others have -1.
cdef struct Column:
    const int32_t* data
    Py_ssize_t mask


@cython.final
cdef class Table:
    cdef readonly tuple columns
    cdef readonly Py_ssize_t size
    cdef readonly Py_ssize_t strata
    cdef readonly double outcomes
    # The first row with more successes than outcomes, or -1.
    cdef readonly Py_ssize_t first_excess
    cdef Column ya, na, yb, nb, stratum


cdef inline int32_t entry(Column column, Py_ssize_t row) noexcept nogil:
    return column.data[row & column.mask]


cdef inline Block block_at(Table table, Py_ssize_t row) noexcept nogil:
    return Block(entry(table.ya, row), entry(table.na, row),
                 entry(table.yb, row), entry(table.nb, row))
