# Blocks as the core reads them: columns of 32-bit counts, and stratum indexes.

cimport cython
from libc.stdint cimport int32_t

from ..base.kernels cimport Block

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
    cdef readonly double outcomes, outcomes_a
    # The first row with more successes than outcomes, or -1.
    cdef readonly Py_ssize_t first_excess
    cdef Column ya, na, yb, nb, stratum


cdef inline int32_t entry(Column column, Py_ssize_t row) noexcept nogil:
    return column.data[row & column.mask]


cdef inline bint is_always(Column column, int32_t value) noexcept nogil:
    return column.mask == 0 and column.data[0] == value


cdef inline void read_blocks(Table table, Py_ssize_t start, Py_ssize_t count,
                             Block* out) noexcept nogil:
    cdef Column ya = table.ya, na = table.na, yb = table.yb, nb = table.nb
    cdef Py_ssize_t row
    # The usual form has a loop of its own, which compiles to vector instructions.
    if ya.mask and yb.mask and not (na.mask or nb.mask):
        for row in range(start, start + count):
            out[row - start] = Block(ya.data[row], na.data[0], yb.data[row], nb.data[0])
        return
    for row in range(start, start + count):
        out[row - start] = Block(entry(ya, row), entry(na, row), entry(yb, row), entry(nb, row))
