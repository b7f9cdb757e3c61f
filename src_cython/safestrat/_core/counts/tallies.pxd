# The running counts that every estimator reads.

cimport cython

from ..base.kernels cimport Block
from ..base.state cimport Buffer, is_whole, span


cdef struct Tally:
    Block counts
    # The Mantel-Haenszel terms s_b f_a / N and s_a f_b / N; in the total, their sums.
    double for_b, for_a

cdef enum:
    TALLY_SIZE = 6
    LONGEST_RUN = 64


# Consecutive blocks with their strata, and the number of blocks before them.
cdef struct Run:
    Block blocks[LONGEST_RUN]
    Py_ssize_t strata[LONGEST_RUN]
    Py_ssize_t size
    double before
    # True only if every block is known to be a pair.
    bint all_pairs


@cython.final
cdef class Counts:
    # The total, then one tally for each stratum.
    cdef Buffer tallies
    # Set by an estimator that needs the Mantel-Haenszel terms. The others are spared them.
    cdef bint tracks_odds

    cdef int grow(self, Py_ssize_t strata) except -1
    cdef bint is_consistent(self) noexcept


cdef inline Tally* tally_of(Counts counts, Py_ssize_t stratum) noexcept nogil:
    return <Tally*>span(counts.tallies, (stratum + 1) * TALLY_SIZE, TALLY_SIZE)


cdef inline Tally* total_of(Counts counts) noexcept nogil:
    return tally_of(counts, -1)


cdef inline void add_block(Block* total, const Block* block) noexcept nogil:
    # Stored whole: copying a block that was just stored field by field stalls the processor.
    total[0] = Block(total.ya + block.ya, total.na + block.na,
                     total.yb + block.yb, total.nb + block.nb)


cdef inline bint is_block(const Block* block) noexcept nogil:
    return (is_whole(block.na, 0, 2e15) and is_whole(block.ya, 0, block.na)
            and is_whole(block.nb, 0, 2e15) and is_whole(block.yb, 0, block.nb))


cdef inline void learn(Counts counts, Py_ssize_t stratum, const Block* block) noexcept nogil:
    cdef Tally* own = tally_of(counts, stratum)
    cdef Tally* total = total_of(counts)
    add_block(&own.counts, block)
    add_block(&total.counts, block)
    if counts.tracks_odds:
        renew_odds(own, total, &own.counts)


cdef inline void renew_odds(Tally* own, Tally* total, const Block* counts) noexcept nogil:
    """Sets a stratum's Mantel-Haenszel terms to those of `counts`, in the total too."""
    cdef double per_outcome = 1 / max(counts.na + counts.nb, 1.0)
    cdef double for_b = counts.yb * (counts.na - counts.ya) * per_outcome
    cdef double for_a = counts.ya * (counts.nb - counts.yb) * per_outcome
    total.for_b = max(total.for_b + (for_b - own.for_b), 0.0)
    total.for_a = max(total.for_a + (for_a - own.for_a), 0.0)
    own.for_b, own.for_a = for_b, for_a
