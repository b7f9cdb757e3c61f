# For one group of a block with true rate r, a factor F(s) > 0 whose mean is at most exp(s r),
# whatever r is. A block's weight is na nb / (na + nb), and s is that times a stake.

from ..base.kernels cimport Block, Group
from ..counts.tallies cimport Counts


# A group whose centre is negative has too little past to be given one.
cdef struct Groups:
    Group a, b
    double weight


cdef Groups groups_of(Counts counts, Py_ssize_t stratum, const Block* block) noexcept nogil
# log_f[i] += log F(scale * stakes[i]). Against a negative scale, F falls as the stake rises.
cdef void add_factors(const Group* group, const double* stakes, double scale, Py_ssize_t count,
                      double* log_f) noexcept nogil


cdef inline double weight_of(const Block* block) noexcept nogil:
    return block.na * block.nb / max(block.na + block.nb, 1.0)
