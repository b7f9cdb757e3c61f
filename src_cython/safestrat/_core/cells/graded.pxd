# Grids over the whole range of differences, fine near a centre and coarse far from it.
#
# The universal bound cannot drop a stratum's cell, because the other strata can make up for it.
# So cells are split and merged instead: a half inherits its parent's evidence, and a merged cell
# takes the least of its parts'. For every difference, the evidence of the cell that holds it stays
# below one valid e-process.

cimport cython

from ..base.state cimport Buffer
from .zooming cimport Hull


@cython.final
cdef class GradedCells:
    # How many cells there are to each `reach`, near the centre.
    cdef double density
    cdef Py_ssize_t capacity
    cdef Py_ssize_t rows
    cdef Buffer sizes
    cdef Buffer values
    cdef Buffer spare

    cdef int grow(self, Py_ssize_t grids) except -1
    cdef double bytes_for(self, Py_ssize_t grids) noexcept
    # All the cells of a grid. There are no marks.
    cdef Hull view(self, Py_ssize_t grid) noexcept nogil
    # Cells get a width of about (reach + distance^2 / reach) / density.
    cdef void regrade(self, Py_ssize_t grid, double centre, double reach) noexcept nogil
    cdef bint is_consistent(self) noexcept
