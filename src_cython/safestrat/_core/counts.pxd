# The running counts that every estimator reads.

cimport cython

from .kernels cimport Block
from .state cimport Buffer, is_whole, span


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
    total.ya += block.ya
    total.na += block.na
    total.yb += block.yb
    total.nb += block.nb


cdef inline bint is_block(const Block* block) noexcept nogil:
    return (is_whole(block.na, 0, 2e15) and is_whole(block.ya, 0, block.na)
            and is_whole(block.nb, 0, 2e15) and is_whole(block.yb, 0, block.nb))


cdef inline void learn(Counts counts, Py_ssize_t stratum, const Block* block) noexcept nogil:
    add_to_tallies(tally_of(counts, stratum), total_of(counts), counts.tracks_odds, block)


cdef inline void add_to_tallies(Tally* own, Tally* total, bint tracks_odds,
                                const Block* block) noexcept nogil:
    cdef double per_outcome, for_b, for_a
    add_block(&own.counts, block)
    add_block(&total.counts, block)
    if tracks_odds:
        per_outcome = 1 / max(own.counts.na + own.counts.nb, 1.0)
        for_b = own.counts.yb * (own.counts.na - own.counts.ya) * per_outcome
        for_a = own.counts.ya * (own.counts.nb - own.counts.yb) * per_outcome
        total.for_b = max(total.for_b + (for_b - own.for_b), 0.0)
        total.for_a = max(total.for_a + (for_a - own.for_a), 0.0)
        own.for_b, own.for_a = for_b, for_a
