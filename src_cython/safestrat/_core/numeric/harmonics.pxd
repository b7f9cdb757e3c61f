# The permutation law of a large step's total, from its characteristic function.

from libc.math cimport sqrt

from ..base.state cimport Buffer
from ..base.waves cimport Wave
from .permutation cimport Tie, Urn


# Fills the chances of the totals from `first` on. `room` is for work in progress.
cdef int law_by_series(const Urn* urns, Py_ssize_t blocks, const Tie* ties, Buffer room,
                       Buffer chances, double* first) except -1 nogil


cdef inline int keep_chances(const double* weights, Py_ssize_t stop, double total,
                             double negligible, Buffer chances, double* first) except -1 nogil:
    """The weights over their total, without the negligible ones at either end."""
    cdef Py_ssize_t i, start = 0
    while weights[start] < negligible * total:
        start += 1
    while weights[stop - 1] < negligible * total:
        stop -= 1
    chances.resize(stop - start)
    for i in range(start, stop):
        chances.data[i - start] = max(weights[i], 0.0) / total
    first[0] += start
    return 0


cdef inline double bernstein(double variance, double largest, double rarity) noexcept nogil:
    """A sum of independent terms exceeds its mean by this with a chance below exp(-rarity)."""
    return sqrt(2 * variance * rarity) + 2 * largest * rarity / 3


cdef inline Wave tossed(Wave wave, double chance) noexcept nogil:
    """The characteristic function of one coin."""
    return Wave(1 - chance + chance * wave.real, chance * wave.imaginary)
