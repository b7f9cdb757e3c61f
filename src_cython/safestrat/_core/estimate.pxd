# Estimators: from the counts of earlier blocks to the rates that the next bet is placed on.
# An estimator cannot make a procedure invalid, because it is never shown the outcomes it bets on.

cimport cython

from .counts cimport Counts, Run, Tally, tally_of, total_of
from .kernels cimport Block, Rates

cdef enum:
    MOST_MEMBERS = 8


# All that an estimator may know before a block: the tallies of its stratum and of all strata.
cdef struct Past:
    const Tally* own
    const Tally* total
    # The pooled estimators' centre, kept by the first of them to need it. Until then, 0.
    double per_variance
    Rates centre


cdef class Estimator:
    # Whether it reads the tallies' Mantel-Haenszel terms.
    cdef bint needs_odds
    # Roughly, in nanoseconds; it sets the length of the slices between checks for Ctrl-C.
    cdef double cost

    # Writes the estimate for a block of `outcomes` in all, or returns False to sit it out.
    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil


# Weighted estimators over one set of counts. A procedure runs once for each member.
@cython.final
cdef class Mixture:
    cdef Counts counts
    cdef list members
    cdef void* estimators[MOST_MEMBERS]
    cdef double log_weights[MOST_MEMBERS]
    cdef int size
    cdef double cost

    # Forecasts each block of a run and then learns it. Member m's estimate for block i, and
    # whether it bets, are at m * LONGEST_RUN + i.
    cdef void forecast_run(self, const Run* run, Rates* estimates, bint* bets) noexcept nogil


cdef inline Past past_from(const Tally* own, const Tally* total) noexcept nogil:
    return Past(own, total, 0, Rates(0, 0, 0, 0))


cdef inline Past past_of(Mixture mixture, Py_ssize_t stratum) noexcept nogil:
    return past_from(tally_of(mixture.counts, stratum), total_of(mixture.counts))


cdef inline bint forecast(Mixture mixture, int member, Past* past, const Block* block,
                          Rates* out) noexcept nogil:
    """A member's estimate for a block, or False if it does not bet on it."""
    return block.na > 0 and block.nb > 0 and (<Estimator>mixture.estimators[member]).estimate(
        past, block.na + block.nb, out
    )
