# The distribution of the sum of yb over the tables of a step, given all their margins.

cimport cython

from ..base.kernels cimport Law
from ..base.state cimport Buffer
from ..engines.engine cimport Step


@cython.final
cdef class Convolution:
    # The chances of the values from `first` on that are not negligible.
    cdef Buffer weights
    cdef double first, lost
    cdef double observed, mean, variance
    # One table's chances, and room for the next sum.
    cdef Buffer table, spare

    cdef int fill(self, const Step* step, double odds_ratio) except -1 nogil
    # Turned, unless `rising`, so that low sums count as high.
    cdef Law law(self, bint rising) noexcept nogil
    # The weights serve other odds ratios too, as long as these are within this factor.
    cdef double reach(self) noexcept nogil
