"""The estimators. Each takes the two groups' priors, and then its own settings."""

cimport cython
from libc.math cimport log

from ..base.kernels cimport difference
from ..bet.projection cimport away_from_edges, expecting
from ..counts.tallies cimport LONGEST_RUN, TALLY_SIZE, add_block, renew_odds
from .restricted cimport DIFFERENCE_LINE, ODDS_CURVE, Beta, Curve, GridPosterior, posterior_on

cdef double RESTRICTED_COST = 5000
cdef double LARGEST_DIFFERENCE = 1 - 1e-12


cdef class Estimator:
    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil:
        return False

    cdef void estimate_run(self, Past* pasts, const Run* run, Rates* estimates,
                           bint* bets) noexcept nogil:
        cdef const Block* block
        cdef Py_ssize_t i
        for i in range(run.size):
            block = run.blocks + i
            bets[i] = has_both_groups(block) and self.estimate(pasts + i, block.na + block.nb,
                                                               estimates + i)


cdef class BetaEstimator(Estimator):
    cdef Beta prior_a, prior_b

    def __init__(self, prior_a, prior_b):
        self.prior_a = Beta(prior_a[0], prior_a[1])
        self.prior_b = Beta(prior_b[0], prior_b[1])


cdef inline Rates posterior_means(const Block* a, Beta prior_a, const Block* b,
                                  Beta prior_b) noexcept nogil:
    """Group a's mean from the counts `a`, and group b's from the counts `b`."""
    cdef double per_a = 1 / (a.na + (prior_a.successes + prior_a.failures))
    cdef double per_b = 1 / (b.nb + (prior_b.successes + prior_b.failures))
    return Rates((a.ya + prior_a.successes) * per_a, (a.na - a.ya + prior_a.failures) * per_a,
                 (b.yb + prior_b.successes) * per_b, (b.nb - b.yb + prior_b.failures) * per_b)


cdef class OwnMeans(BetaEstimator):
    def __cinit__(self):
        self.stands_alone = True

    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil:
        cdef const Block* own = &past.own
        out[0] = posterior_means(own, self.prior_a, own, self.prior_b)
        return True

    cdef void estimate_run(self, Past* pasts, const Run* run, Rates* estimates,
                           bint* bets) noexcept nogil:
        cdef Beta prior_a = self.prior_a, prior_b = self.prior_b
        cdef Block own
        cdef Py_ssize_t i
        for i in range(run.size):
            own = pasts[i].own
            estimates[i] = posterior_means(&own, prior_a, &own, prior_b)
        for i in range(run.size):
            bets[i] = run.all_pairs or has_both_groups(run.blocks + i)


cdef class SharedControl(BetaEstimator):
    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil:
        out[0] = posterior_means(&past.total.counts, self.prior_a,
                                 &past.own, self.prior_b)
        return True


cdef class Restricted(BetaEstimator):
    def __cinit__(self):
        self.cost = RESTRICTED_COST

    cdef bint restrict(self, Curve curve, double value, const Past* past,
                       Rates* out) noexcept nogil:
        out[0] = away_from_edges(posterior_on(curve, value, self.prior_a, &past.own))
        return True


cdef class SharedOdds(Restricted):
    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil:
        cdef const Block* pooled = &past.total.counts
        cdef double for_b = pooled.yb * (pooled.na - pooled.ya)
        cdef double for_a = pooled.ya * (pooled.nb - pooled.yb)
        if for_b == 0 or for_a == 0:
            out[0] = posterior_means(&past.own, self.prior_a, &past.own, self.prior_b)
            return True
        return self.restrict(ODDS_CURVE, for_b / for_a, past, out)


cdef class SharedDifference(Restricted):
    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil:
        cdef const Block* pooled = &past.total.counts
        cdef Rates means = posterior_means(pooled, self.prior_a, pooled, self.prior_b)
        cdef double value = min(max(difference(&means), -LARGEST_DIFFERENCE), LARGEST_DIFFERENCE)
        return self.restrict(DIFFERENCE_LINE, value, past, out)


cdef class KnownEffect(Restricted):
    cdef Curve curve
    cdef double value
    cdef GridPosterior grid

    def __init__(self, prior_a, prior_b, Curve curve, double value, grid_size):
        super().__init__(prior_a, prior_b)
        self.curve, self.value = curve, value
        if grid_size is not None:
            self.grid = GridPosterior(curve, value, self.prior_a, grid_size)
            self.cost = 10 * grid_size

    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil:
        if self.grid is None:
            return self.restrict(self.curve, self.value, past, out)
        out[0] = self.grid.mean(&past.own)
        return True


cdef void find_centre(Past* past) noexcept nogil:
    """The point with the strata's common odds ratio and this stratum's overall rate."""
    cdef const Tally* total = &past.total
    cdef const Block* own = &past.own
    cdef double all_successes = total.counts.ya + total.counts.yb
    cdef double all_outcomes = total.counts.na + total.counts.nb
    cdef double share = 2 / (all_outcomes + 1), outcomes = own.na + own.nb
    cdef double successes = own.ya + own.yb + (all_successes + 0.5) * share
    cdef double failures = outcomes - own.ya - own.yb + (all_outcomes - all_successes + 0.5) * share
    past.per_variance = (outcomes + 2) * (outcomes + 2) / (successes * failures)
    past.centre = expecting((2 + total.for_b) / (2 + total.for_a), own.na + 1, own.nb + 1,
                            successes, failures)


cdef class Pooled(Estimator):
    """Posterior means whose prior is centred on the common odds ratio. It ignores the priors."""

    cdef double strength

    def __init__(self, prior_a, prior_b, double strength):
        self.strength, self.needs_odds = strength, True

    cdef bint estimate(self, Past* past, double outcomes, Rates* out) noexcept nogil:
        cdef const Block* own = &past.own
        # A large bet on little knowledge loses more than the block can give.
        if outcomes > 4 * (own.na + own.nb + 5):
            return False
        if past.per_variance == 0:
            find_centre(past)
        cdef double weight = self.strength * past.per_variance
        out[0] = away_from_edges(posterior_means(
            own, Beta(weight * past.centre.a, weight * past.centre.not_a),
            own, Beta(weight * past.centre.b, weight * past.centre.not_b),
        ))
        return True


cdef inline void learn_run(Counts counts, const Run* run, bint needs_totals,
                           Past* pasts) noexcept nogil:
    """Learns each block of a run, and keeps what was known before it."""
    cdef Tally* first = tally_of(counts, 0)
    cdef Tally total = total_of(counts)[0]
    cdef Block block
    cdef Block* own
    cdef Py_ssize_t i
    # A lone stratum's counts are the total's, which stay in registers.
    cdef bint is_alone = counts.tallies.size == 2 * TALLY_SIZE
    for i in range(run.size):
        block = run.blocks[i]
        if is_alone:
            pasts[i].own = total.counts
        else:
            own = &first[run.strata[i]].counts
            pasts[i].own = own[0]
            add_block(own, &block)
        if needs_totals:
            pasts[i].total, pasts[i].per_variance = total, 0
        add_block(&total.counts, &block)
    if is_alone:
        first.counts = total.counts
    # A loop of its own, so that the one above compiles to vector instructions.
    for i in range(run.size if counts.tracks_odds else 0):
        pasts[i].total.for_b, pasts[i].total.for_a = total.for_b, total.for_a
        block = pasts[i].own
        add_block(&block, run.blocks + i)
        renew_odds(first + run.strata[i], &total, &block)
    total_of(counts)[0] = total


@cython.final
cdef class Mixture:
    def __init__(self, Counts counts, recipe):
        """`recipe` lists (weight, estimator class, its arguments)."""
        cdef Estimator estimator
        if not 0 < len(recipe) <= MOST_MEMBERS:
            raise IndexError(len(recipe))
        self.counts = counts
        self.members = []
        for weight, kind, arguments in recipe:
            estimator = kind(*arguments)
            counts.tracks_odds |= estimator.needs_odds
            self.needs_totals |= not estimator.stands_alone
            self.members.append(estimator)
            self.estimators[self.size] = <void*>estimator
            self.log_weights[self.size] = log(weight)
            self.cost += estimator.cost + 50
            self.size += 1

    cdef void forecast_run(self, const Run* run, Rates* estimates, bint* bets) noexcept nogil:
        cdef Past pasts[LONGEST_RUN]
        cdef int member
        learn_run(self.counts, run, self.needs_totals, pasts)
        for member in range(self.size):
            (<Estimator>self.estimators[member]).estimate_run(
                pasts, run, estimates + member * LONGEST_RUN, bets + member * LONGEST_RUN
            )
