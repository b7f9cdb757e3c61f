"""A group's factor: around a centre from earlier blocks, or without one if it has little past."""

from libc.math cimport floor, log, sqrt

from ..base.kernels cimport kernels_for
from ..conditional.hypergeometric cimport log_factorial_ratio
from ..counts.tallies cimport tally_of, total_of

# A stratum's centre is its own rate, with the overall rate counted as this many outcomes.
cdef double SHRINKAGE = 12
# A group does without a centre if it has this many outcomes, and its past is not this many times
# as large.
cdef double ENOUGH = 4
cdef double NEGLIGIBLE = 1e-15


cdef inline Group group_of(double successes, double outcomes, double own_successes, double own,
                           double all_successes, double all) noexcept nogil:
    if outcomes >= ENOUGH and own < ENOUGH * outcomes:
        return Group(successes, outcomes, -1)
    cdef double overall = (all_successes + 0.5) / (all + 1)
    return Group(successes, outcomes, (own_successes + SHRINKAGE * overall) / (own + SHRINKAGE))


cdef Groups groups_of(Counts counts, Py_ssize_t stratum, const Block* block) noexcept nogil:
    cdef const Block* own = &tally_of(counts, stratum).counts
    cdef const Block* all = &total_of(counts).counts
    return Groups(group_of(block.ya, block.na, own.ya, own.na, all.ya, all.na),
                  group_of(block.yb, block.nb, own.yb, own.nb, all.yb, all.nb), weight_of(block))


cdef double log_all_good(double good, double outcomes, double draws) noexcept nogil:
    """The chance that a Poisson number of draws, without replacement, are all good ones.

    If each outcome is good with chance p, its mean is at most exp(-draws (1 - p)).
    """
    if draws == 0:
        return 0
    # The terms rise while draws (good - k) > (k + 1) (outcomes - k).
    cdef double half = (outcomes + draws - 1) / 2, product = draws * good - outcomes
    cdef double root = product / (half + sqrt(max(half * half - product, 0.0)))
    cdef double peak = min(max(floor(root) + 1, 0.0), good), k = peak, term = 1, total = 1
    while k < good and term > NEGLIGIBLE:
        term *= draws * (good - k) / ((k + 1) * (outcomes - k))
        total += term
        k += 1
    k, term = peak, 1
    while k > 0 and term > NEGLIGIBLE:
        k -= 1
        term *= (k + 1) * (outcomes - k) / (draws * (good - k))
        total += term
    return (peak * log(draws) - draws - log_factorial_ratio(0, peak) + log(total)
            + log_factorial_ratio(good - peak, peak) - log_factorial_ratio(outcomes - peak, peak))


cdef void add_factors(const Group* group, const double* stakes, double scale, Py_ssize_t count,
                      double* log_f) noexcept nogil:
    cdef double s
    cdef Py_ssize_t i
    if group.centre >= 0:
        kernels_for(count).add_group_factors(group, stakes, scale, count, log_f)
        return
    for i in range(count):
        s = scale * stakes[i]
        if s > 0:
            log_f[i] += s + log_all_good(group.successes, group.outcomes, s)
        else:
            log_f[i] += log_all_good(group.outcomes - group.successes, group.outcomes, -s)
