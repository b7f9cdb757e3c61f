"""The mean effect by universal inference: each stratum's evidence, minimised over the vectors."""

cimport cython
from libc.math cimport INFINITY, ceil, exp, floor, frexp, ldexp, sqrt

from ..base.kernels cimport Block, Rates, scalar
from ..base.state cimport Buffer, State, scratch, span
from ..bet.batch cimport Batch, has_room, place
from ..cells.graded cimport GradedCells
from ..cells.zooming cimport Bounds, Hull
from ..counts.tallies cimport learn, tally_of
from ..estimate.estimators cimport MOST_MEMBERS, Past, forecast, past_of
from .dual cimport DualBound, Tangent
from .sequence cimport MeanMethod

# The bounds are refreshed after each of the first blocks, and then as the count grows.
cdef double ALWAYS_REFRESHED = 1000
cdef double REFRESH_GROWTH = 1.005
# A stratum's grid follows its estimate as its outcomes grow.
cdef double REGRADE_GROWTH = 1.2
cdef double WIDEST_REACH = 0.5
# A bound whose log E is this near the level is left where it is.
cdef double CLOSE_ENOUGH = 1e-3

cdef enum:
    MOST_NEWTON_STEPS = 100
    # Bounds are rounded outward to about 2^-12 of the width, so that all processors agree.
    ROUNDING_BITS = 13

cdef Py_ssize_t BATCH_SIZE = sizeof(Batch) // sizeof(double)


cdef struct Status:
    Bounds bounds
    double refresh_at


@cython.final
cdef class Universal(MeanMethod):
    cdef GradedCells cells
    cdef DualBound dual
    cdef Buffer ledger
    cdef Status* status
    # For each stratum: the outcomes at which its grid is next regraded.
    cdef Buffer regrade_at
    # For each stratum and member: the bets that wait until the evidence is next read.
    cdef Buffer batches

    def __init__(self, State state, double alpha, recipe, weights, Py_ssize_t cells):
        super().__init__(state, "universal", alpha, recipe, weights)
        self.cells = GradedCells(state, "universal.cells", cells, self.mixture.size)
        self.dual = DualBound(self.weights, self.cells)
        self.ledger = state.add("universal.status", sizeof(Status) // sizeof(double))
        self.ledger.allows_infinity = True
        self.status = <Status*>self.ledger.data
        self.status.bounds = Bounds(-1, 1)
        self.regrade_at = state.add("universal.regrade_at", self.strata)
        self.cost = self.mixture.cost + self.mixture.size * (120 * cells + 1000 * self.strata)
        self.bytes_needed = (self.cells.bytes_for(self.strata) + self.dual.bytes_needed()
                             + <double>self.strata * self.mixture.size * sizeof(Batch))

    cdef int start(self) except -1:
        self.cells.grow(self.strata)
        self.dual.allocate()
        self.batches = scratch(self.strata * self.mixture.size * BATCH_SIZE)
        return MeanMethod.start(self)

    cdef int take(self, Py_ssize_t stratum, const Block* block, double number) except -1 nogil:
        self.regrade_if_due(stratum)
        cdef Batch* batch
        cdef Past past = past_of(self.mixture, stratum)
        cdef Rates estimate
        cdef int member
        # A stratum of no weight says nothing of the mean, and would only add its cost of learning.
        for member in range(self.mixture.size if self.weights.data[stratum] > 0 else 0):
            if forecast(self.mixture, member, &past, block, &estimate):
                batch = self.batch_of(stratum, member)
                if not has_room(batch, block):
                    self.place_bets(stratum)
                batch.estimates[batch.size], batch.blocks[batch.size] = estimate, block[0]
                batch.size += 1
        learn(self.mixture.counts, stratum, block)
        if number >= self.status.refresh_at:
            self.status.refresh_at = 0 if number < ALWAYS_REFRESHED else number * REFRESH_GROWTH
            self.refresh()
        return 0

    cdef Batch* batch_of(self, Py_ssize_t stratum, int member) noexcept nogil:
        cdef Py_ssize_t index = stratum * self.mixture.size + member
        return <Batch*>span(self.batches, index * BATCH_SIZE, BATCH_SIZE)

    cdef void place_bets(self, Py_ssize_t stratum) noexcept nogil:
        cdef Hull cells = self.cells.view(stratum)
        cdef int member
        for member in range(self.mixture.size):
            place(self.batch_of(stratum, member), cells.edges, cells.cells,
                  cells.evidence + member * cells.stride)

    cdef void catch_up(self) noexcept nogil:
        cdef Py_ssize_t stratum
        for stratum in range(self.strata):
            self.place_bets(stratum)

    cdef void regrade_if_due(self, Py_ssize_t stratum) noexcept nogil:
        """Puts the fine cells about as far out as the stratum's own interval reaches."""
        cdef const Block* own = &tally_of(self.mixture.counts, stratum).counts
        if own.na + own.nb < self.regrade_at.data[stratum]:
            return
        self.regrade_at.data[stratum] = (own.na + own.nb) * REGRADE_GROWTH
        self.place_bets(stratum)
        cdef double a = (own.ya + 1) / (own.na + 2), b = (own.yb + 1) / (own.nb + 2)
        cdef double variance = a * (1 - a) / (own.na + 1) + b * (1 - b) / (own.nb + 1)
        cdef double reach = sqrt(2 * variance * max(self.level - self.least_log_e(stratum), 2.0))
        self.cells.regrade(stratum, b - a, min(reach, WIDEST_REACH))

    cdef double least_log_e(self, Py_ssize_t stratum) noexcept nogil:
        """The lowest point of the stratum's best member."""
        cdef Hull cells = self.cells.view(stratum)
        cdef double log_e, least, best = -INFINITY
        cdef int member
        for member in range(self.mixture.size):
            least = INFINITY
            for log_e in (cells.evidence + member * cells.stride)[:cells.cells]:
                least = min(least, log_e)
            best = max(best, least)
        return best

    cdef void refresh(self) noexcept nogil:
        cdef Bounds old = self.status.bounds
        if old.low > old.high:
            return
        self.catch_up()
        self.dual.begin()
        cdef double low = self.tighten(old.low, old.high), high = self.tighten(old.high, old.low)
        if low > high:
            self.status.bounds = Bounds(INFINITY, -INFINITY)
            return
        cdef int exponent
        frexp(high - low, &exponent)
        cdef double unit = ldexp(1, exponent - ROUNDING_BITS)
        self.status.bounds = Bounds(max(old.low, floor(low / unit) * unit),
                                    min(old.high, ceil(high / unit) * unit))

    cdef double tighten(self, double end, double other_end) noexcept nogil:
        """Newton's method from outside. The bound is convex, so it rejects all that a step skips.
        Returns a point past the other end if nothing is left."""
        cdef double step, inward = 1 if other_end > end else -1
        cdef Tangent tangent
        if end == other_end or self.mixed_ceiling(inward < 0, end) < self.level:
            return end
        for _ in range(MOST_NEWTON_STEPS):
            tangent = self.mixed_tangent(inward < 0, end)
            if tangent.value < self.level + CLOSE_ENOUGH:
                break
            step = (self.level - tangent.value) / tangent.slope
            if not 0 < step * inward <= (other_end - end) * inward:
                return inward * INFINITY
            end += step
        return end

    cdef double mixed_ceiling(self, bint is_high, double mean) noexcept nogil:
        cdef double values[MOST_MEMBERS]
        cdef double mixed
        cdef int member
        for member in range(self.mixture.size):
            values[member] = self.dual.ceiling(member, is_high, mean)
        scalar.log_sum(values, 1, self.mixture.size, self.mixture.log_weights, 1, 1, &mixed)
        return mixed

    cdef Tangent mixed_tangent(self, bint is_high, double mean) noexcept nogil:
        cdef double values[MOST_MEMBERS]
        cdef double slopes[MOST_MEMBERS]
        cdef const double* log_weights = self.mixture.log_weights
        cdef Tangent own, mixed = Tangent(0, 0)
        cdef int member
        for member in range(self.mixture.size):
            own = self.dual.tangent(member, is_high, mean)
            values[member], slopes[member] = own.value, own.slope
        scalar.log_sum(values, 1, self.mixture.size, log_weights, 1, 1, &mixed.value)
        for member in range(self.mixture.size):
            mixed.slope += slopes[member] * exp(log_weights[member] + values[member] - mixed.value)
        return mixed

    cdef Bounds bounds(self) noexcept nogil:
        return self.status.bounds

    cdef bint is_consistent(self) except -1:
        cdef Bounds bounds = self.status.bounds
        return ((bounds.low > bounds.high or -1 <= bounds.low <= bounds.high <= 1)
                and MeanMethod.is_consistent(self) and self.cells.is_consistent())

    cdef void forget(self) noexcept nogil:
        cdef Py_ssize_t stratum
        cdef int member
        for stratum in range(self.strata):
            for member in range(self.mixture.size):
                self.batch_of(stratum, member).size = 0
