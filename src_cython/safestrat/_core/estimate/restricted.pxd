# Posterior means on a curve of equal effect. The curve is traced by r in (0, 1), which has a
# beta prior; each function gives the curve's point at the posterior mean of r.

cimport cython

from ..base.kernels cimport Block, Rates
from ..base.state cimport Buffer

cpdef enum Curve:
    ODDS_CURVE
    DIFFERENCE_LINE

cdef struct Beta:
    double successes, failures


# By quadrature, to 1e-6 relative in r and in 1 - r, at any count.
cdef Rates posterior_on(Curve curve, double value, Beta prior, const Block* counts) noexcept nogil


# With the prior on evenly spaced points, as R's safestats has it.
@cython.final
cdef class GridPosterior:
    cdef Curve curve
    cdef double value
    cdef Py_ssize_t points
    cdef Buffer r
    cdef Buffer logs
    cdef Buffer weights

    cdef Rates mean(self, const Block* counts) noexcept nogil
