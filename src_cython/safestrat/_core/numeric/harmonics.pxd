# The permutation law of a large step's total, from its characteristic function.

from ..base.state cimport Buffer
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
