# The bets on a step as a whole. They need no order, and are exact given the step's residuals.

cimport cython
from libc.stdint cimport int64_t

from ..base.kernels cimport Terms
from ..base.state cimport Buffer
from .permutation cimport Permutations
from .scores cimport Person
from .tilting cimport STAKES
from .wealth cimport Wealth


@cython.final
cdef class OnTotals:
    # For each standard deviation.
    cdef double units
    # The step in hand: its residuals, and its blocks.
    cdef Buffer residuals, groups
    cdef const Person* people
    cdef Py_ssize_t blocks
    # Its score, the score's variance, and that for an outcome whose variance is 1.
    cdef double score, variance, weight
    # What the residuals are rounded to, once they are.
    cdef double unit
    cdef Permutations permutations
    # For each side and stake of the reserve: the logarithm of its prior weight times its wealth.
    cdef double log_parts[2][STAKES]
    cdef Buffer counts
    # Of the last planned bet, in units.
    cdef Terms terms

    # `starts` holds the first person of each of the step's blocks, and then the one after its last.
    cdef int take(self, const Person* people, const int64_t* starts, Py_ssize_t blocks,
                  double difference) except -1 nogil
    # `later` is the variance that the plan has still to come after this step.
    cdef int bet_as_planned(self, Wealth* wealth, bint rising, double later) except -1 nogil
    # `deviation` is that of the residuals, over this step and the earlier ones.
    cdef int bet_the_reserve(self, Wealth* wealth, bint rising, double deviation) except -1 nogil
