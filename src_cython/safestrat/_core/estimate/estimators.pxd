# Estimators: from the counts of earlier blocks to the rates that the next bet is placed on.
# An estimator cannot make a procedure invalid, because it is never shown the outcomes it bets on.

cimport cython

from ..base.kernels cimport Block, Rates
from ..counts.tallies cimport Counts, Run, Tally, tally_of, total_of

cdef enum:
    MOST_MEMBERS = 8


# All that an estimator may know before a block: the counts of its stratum, and of all strata.
cdef struct Past:
    Block own
    Tally total
    # The pooled estimators' centre, kept by the first of them to need it. Until then, 0.
    double per_variance
    Rates centre


cdef class Estimator:
    # Whether it reads nothing of other strata; and whether it reads the Mantel-Haenszel terms.
    cdef bint stands_alone, needs_odds
    # Roughly, in nanoseconds; it sets the length of the slices between checks for Ctrl-C.
    cdef double cost

    # Writes the estimate for a block of `outcomes` in all, or returns False to sit it out.
    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil
    # The same for each block of a run. Only an estimator that is cheaper than a call overrides it.
    cdef void estimate_run(self, Past* pasts, const Run* run, Rates* estimates,
                           bint* bets) noexcept nogil


# Weighted estimators over one set of counts. A procedure runs once for each member.
@cython.final
cdef class Mixture:
    cdef Counts counts
    cdef list members
    cdef void* estimators[MOST_MEMBERS]
    cdef double log_weights[MOST_MEMBERS]
    cdef int size
    cdef double cost
    cdef bint needs_totals

    # Forecasts each block of a run and then learns it. Member m's estimate for block i, and
    # whether it bets, are at m * LONGEST_RUN + i.
    cdef void forecast_run(self, const Run* run, Rates* estimates, bint* bets) noexcept nogil


cdef inline Past past_of(Mixture mixture, Py_ssize_t stratum) noexcept nogil:
    return Past(tally_of(mixture.counts, stratum).counts, total_of(mixture.counts)[0], 0,
                Rates(0, 0, 0, 0))


cdef inline bint has_both_groups(const Block* block) noexcept nogil:
    return (block.na > 0) & (block.nb > 0)


cdef inline bint forecast(Mixture mixture, int member, Past* past, const Block* block,
                          Rates* out) noexcept nogil:
    """A member's estimate for a block, or False if it does not bet on it."""
    return has_both_groups(block) and (<Estimator>mixture.estimators[member]).estimate(
        past, block.na + block.nb, out
    )
