# The law of a step's total under the null: the sum of its treated people's scores, when those are
# drawn at random in each block. The scores are whole numbers.

cimport cython

from ..base.kernels cimport Law
from ..base.state cimport Buffer
from .scores cimport Person


# The people of a block who have one score.
cdef struct Tie:
    double score, people


# The smaller group of a block is the one that is drawn. If that is the control, the scores are
# negated, so a high total always favours the treated.
cdef struct Urn:
    double people, drawn
    # Its ties, from the lowest score up, are these of the step's.
    double first_tie, ties


@cython.final
cdef class Permutations:
    cdef Buffer urns, ties, tally
    # The chances of the totals from `first` on; at most `lost` of the chance is misplaced.
    cdef Buffer chances
    cdef double first, observed, lost
    cdef Buffer scores, rows, table

    cdef void clear(self) noexcept nogil
    # The scores are the residuals, rounded to whole numbers of the unit.
    cdef int add_block(self, const double* residuals, const Person* people, Py_ssize_t size,
                       double unit) except -1 nogil
    # Works out the chances, once all the blocks are in.
    cdef int finish(self) except -1 nogil
    # Turned, unless `rising`, so that low totals count as high.
    cdef Law law(self, bint rising) noexcept nogil
