"""A step as a permutation test of its total, paid by the conditional bet."""

cimport cython
from libc.math cimport fabs, log, sqrt
from libc.stdint cimport int64_t

from ..base.kernels cimport Law, scalar
from ..base.state cimport scratch
from .tilting cimport add_log_means
from .wealth cimport prior_scale

# Residuals are rounded to this many units for each standard deviation. It is no round number, so
# that scores and counts do not fall on a half, where the last digit would decide.
cdef double UNITS = 16.1803
# This loses 0.5% of the information.
cdef double ROUGH_UNITS = UNITS / 4
# Tied people share one error of rounding, which grows with the block. So from this information on,
# na nb / (na + nb), the unit shrinks with the block's standard error.
cdef double LARGE_BLOCK = 25
# How nearly the bet has its intended shape. Its mean is exact either way.
cdef double TOLERANCE = 1e-9
cdef double LEAST_TO_COME = 0.01
# The reserve's stakes suit differences of this many standard deviations, and each √2 less.
cdef double LARGEST_STAKE = 1.6
# No stake times a residual exceeds this, so that nothing overflows.
cdef double LARGEST_EXPONENT = 300


# One block, from its first person within the step.
cdef struct Groups:
    int64_t first, size, treated


cdef inline double information_of(Groups groups) noexcept nogil:
    return groups.treated * (1 - <double>groups.treated / groups.size)


cdef inline double stake_at(Py_ssize_t place) noexcept nogil:
    return LARGEST_STAKE * 0.5 ** (place / 2.0)


cdef inline double log_sum(const double* logs) noexcept nogil:
    cdef double total
    cdef double no_offsets[STAKES]
    cdef Py_ssize_t k
    for k in range(STAKES):
        no_offsets[k] = 0
    scalar.log_sum(logs, 1, STAKES, no_offsets, 1, 1, &total)
    return total


cdef int find_the_law(OnTotals self) except -1 nogil:
    cdef const Groups* groups = <Groups*>self.groups.data
    cdef Py_ssize_t block
    cdef double largest = LARGE_BLOCK, deviation = sqrt(self.variance / self.weight)
    for block in range(self.blocks):
        largest = max(largest, information_of(groups[block]))
    self.unit = deviation * sqrt(LARGE_BLOCK / largest) / self.units
    self.permutations.clear()
    for block in range(self.blocks):
        self.permutations.add_block(self.residuals.data + groups[block].first,
                                    self.people + groups[block].first, groups[block].size,
                                    self.unit)
    return self.permutations.finish()


@cython.final
cdef class OnTotals:
    def __init__(self, bint is_rough):
        self.units, self.permutations = ROUGH_UNITS if is_rough else UNITS, Permutations()
        self.residuals, self.groups, self.counts = scratch(0), scratch(0), scratch(0)
        cdef double log_weights[STAKES]
        cdef Py_ssize_t k
        for k in range(STAKES):
            # A half-normal density, times the width of the stretch that the stake stands for.
            log_weights[k] = log(stake_at(k)) - (stake_at(k) / prior_scale()) ** 2 / 2
        cdef double log_total = log_sum(log_weights)
        for k in range(STAKES):
            self.log_parts[0][k] = self.log_parts[1][k] = log_weights[k] - log_total

    cdef int take(self, const Person* people, const int64_t* starts, Py_ssize_t blocks,
                  double difference) except -1 nogil:
        cdef Py_ssize_t block, i
        cdef double residual
        self.people, self.blocks = people + starts[0], blocks
        self.score = self.variance = self.weight = self.unit = 0
        self.residuals.resize(starts[blocks] - starts[0])
        self.groups.resize(blocks * sizeof(Groups) // sizeof(double))
        cdef Groups* groups = <Groups*>self.groups.data
        for block in range(blocks):
            groups[block] = Groups(starts[block] - starts[0], starts[block + 1] - starts[block], 0)
            for i in range(starts[block], starts[block + 1]):
                residual = people[i].outcome - difference * people[i].slope
                self.residuals.data[i - starts[0]] = residual
                self.score += residual * people[i].surprise
                self.variance += people[i].weight * residual * residual
                groups[block].treated += people[i].surprise > 0
            self.weight += information_of(groups[block])
        return 0

    cdef int bet_as_planned(self, Wealth* wealth, bint rising, double later) except -1 nogil:
        if self.unit == 0:
            find_the_law(self)
        cdef Law law = self.permutations.law(rising)
        cdef double no_tilt = 1, variance = 0
        cdef double to_come = max(later / (self.unit * self.unit), LEAST_TO_COME)
        self.terms.variance, law.terms = to_come if later > 0 else 0, &self.terms.distance
        scalar.conditional_bets(&law, &no_tilt, &to_come if later > 0 else NULL, TOLERANCE, 1,
                                &wealth.planned, &variance)
        return 0

    cdef int bet_the_reserve(self, Wealth* wealth, bint rising, double deviation) except -1 nogil:
        cdef double stakes[STAKES]
        cdef double turned[STAKES]
        cdef double log_means[STAKES]
        cdef double largest = 0, side = 1 if rising else -1
        cdef const Groups* groups = <Groups*>self.groups.data
        cdef Py_ssize_t i, k, block, size, treated
        for i in range(self.residuals.size):
            largest = max(largest, fabs(self.residuals.data[i]))
        for k in range(STAKES):
            stakes[k] = side * min(stake_at(k) / deviation, LARGEST_EXPONENT / largest)
            turned[k], log_means[k] = -stakes[k], 0
        for block in range(self.blocks):
            size, treated = groups[block].size, groups[block].treated
            # A block's residuals add up to 0, so the smaller group may stand for the treated.
            add_log_means(self.residuals.data + groups[block].first, size,
                          min(treated, size - treated),
                          &stakes[0] if 2 * treated <= size else &turned[0], self.counts, log_means)
        for k in range(STAKES):
            self.log_parts[rising][k] += stakes[k] * self.score - log_means[k]
        wealth.log_reserve = log_sum(self.log_parts[rising])
        return 0
