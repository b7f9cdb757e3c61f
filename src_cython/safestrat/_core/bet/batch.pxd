# The bets of several small blocks of one stratum on one row of risk differences, placed together.
# Their estimates are close, so one projection starts the others, and one series serves their sum.

from ..base.kernels cimport DIFFERENCE, LONGEST_BATCH, SMALL_BLOCK, Block, Rates, vector
from .factor cimport effect_of, sides_of


cdef struct Batch:
    Rates estimates[LONGEST_BATCH]
    Block blocks[LONGEST_BATCH]
    Py_ssize_t size


cdef inline bint has_room(const Batch* batch, const Block* block) noexcept nogil:
    cdef const Block* first = batch.blocks
    return batch.size == 0 or (batch.size < LONGEST_BATCH and block.na + block.nb <= SMALL_BLOCK
                               and block.na == first.na and block.nb == first.nb)


cdef inline void place(Batch* batch, const double* edges, Py_ssize_t cells,
                       double* log_e) noexcept nogil:
    """log_e[i] += the log S of all its blocks, which leaves the batch empty."""
    if batch.size == 0:
        return
    cdef double value, least = 1, most = -1
    cdef Py_ssize_t i
    for i in range(batch.size):
        value = effect_of(DIFFERENCE, batch.estimates + i)
        least, most = min(least, value), max(most, value)
    cdef Py_ssize_t below = sides_of(most, edges, cells).below
    cdef Py_ssize_t above = sides_of(least, edges, cells).above
    vector.add_batch_bets(batch.estimates, batch.blocks, batch.size, -1, edges + 1, below, log_e)
    vector.add_batch_bets(batch.estimates, batch.blocks, batch.size, 1, edges + above,
                          cells - above, log_e + above)
    batch.size = 0
