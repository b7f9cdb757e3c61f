"""The mean effect by rounds: one bet on the next few blocks of every stratum at once."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

from ..base.kernels cimport DIFFERENCE, Block, Rates, Stream, difference, vector
from ..base.state cimport Buffer, State, buffer_of, is_whole, scratch, span
from ..bet.factor cimport Sides, sides_of
from ..cells.zooming cimport Bounds, Cells, Hull, hull_of
from ..counts.queues cimport Queues
from ..counts.tallies cimport add_block, is_block, learn
from ..estimate.estimators cimport Past, forecast, past_of
from .sequence cimport MeanMethod


# A stratum's part of a round, while it is being filled.
cdef struct Part:
    Block merged
    double blocks

cdef enum:
    PART_SIZE = 5
    STREAM_SIZE = 5
    BLOCK_SIZE = 4


@cython.final
cdef class Rounds(MeanMethod):
    """A stratum of size 0 is left out, and its effect is allowed to be anything."""

    cdef Buffer sizes
    cdef double weight_left_out
    cdef Cells cells
    cdef Buffer parts
    cdef Queues queues
    # How many strata have no finished part. It is derived from the queues.
    cdef Py_ssize_t waiting
    cdef Buffer round, estimates, streams, distances

    def __init__(self, State state, double alpha, recipe, weights, sizes, edges):
        super().__init__(state, "rounds", alpha, recipe, weights)
        self.sizes = buffer_of(sizes)
        self.weight_left_out = sum([w for w, size in zip(weights, sizes) if size == 0])
        self.cells = Cells(state, "rounds.cells", DIFFERENCE, edges, True, self.mixture.size)
        self.parts = state.add("rounds.parts", self.strata * PART_SIZE)
        self.queues = Queues(state, "rounds.queues")
        self.round = scratch(self.strata * BLOCK_SIZE)
        self.estimates = scratch(self.strata * BLOCK_SIZE)
        self.streams = scratch(2 * self.strata * STREAM_SIZE)
        self.distances = scratch(self.cells.capacity)
        self.cost = self.mixture.cost + 80 * self.mixture.size * self.cells.capacity
        self.bytes_needed = self.cells.bytes_for(1)

    cdef int start(self) except -1:
        self.cells.grow(1)
        self.queues.grow(self.strata)
        self.forget()
        return MeanMethod.start(self)

    cdef Part* part_of(self, Py_ssize_t stratum) noexcept nogil:
        return <Part*>span(self.parts, stratum * PART_SIZE, PART_SIZE)

    cdef int take(self, Py_ssize_t stratum, const Block* block, double number) except -1 nogil:
        cdef Part* part = self.part_of(stratum)
        if self.sizes.data[stratum] == 0:
            return 0
        add_block(&part.merged, block)
        part.blocks += 1
        if part.blocks == self.sizes.data[stratum]:
            self.queues.push(stratum, &part.merged)
            memset(part, 0, sizeof(Part))
            self.waiting -= self.queues.length(stratum) == 1
            if self.waiting == 0:
                self.play()
        return 0

    cdef void play(self) noexcept nogil:
        cdef Block* round = <Block*>self.round.data
        cdef Py_ssize_t k
        cdef int member
        for k in range(self.strata):
            if self.sizes.data[k]:
                round[k] = self.queues.pop(k)
        for member in range(self.mixture.size):
            self.bet(member)
        # Only now: a queued block must not shape the bet on any round before its own.
        for k in range(self.strata):
            if self.sizes.data[k]:
                learn(self.mixture.counts, k, round + k)
        self.cells.reject(0, self.mixture, self.level)
        self.forget()

    cdef void bet(self, int member) noexcept nogil:
        cdef const Block* round = <Block*>self.round.data
        cdef Rates* estimates = <Rates*>self.estimates.data
        cdef double mean = 0
        cdef Past past
        cdef Py_ssize_t k, i
        for k in range(self.strata):
            if self.sizes.data[k]:
                past = past_of(self.mixture, k)
                if not forecast(self.mixture, member, &past, round + k, estimates + k):
                    return
                mean += self.weights.data[k] * difference(estimates + k)

        cdef Hull hull = hull_of(self.cells, 0)
        cdef double* log_e = hull.evidence + member * hull.stride
        cdef double* distances = self.distances.data
        cdef double least = max(mean - self.weight_left_out, -1.0)
        cdef double most = min(mean + self.weight_left_out, 1.0)
        cdef Sides sides = Sides(sides_of(least, hull.edges, hull.cells).below,
                                 sides_of(most, hull.edges, hull.cells).above)
        for i in range(sides.below):
            distances[i] = least - hull.edges[i + 1]
        for i in range(sides.above, hull.cells):
            distances[i] = hull.edges[i] - most
        self.bet_on_side(False, distances, sides.below, log_e)
        self.bet_on_side(True, distances + sides.above, hull.cells - sides.above,
                         log_e + sides.above)

    cdef void bet_on_side(self, bint upward, const double* distances, Py_ssize_t cells,
                          double* log_e) noexcept nogil:
        cdef const Block* round = <Block*>self.round.data
        cdef const Rates* estimates = <Rates*>self.estimates.data
        cdef Stream* streams = <Stream*>self.streams.data
        cdef Py_ssize_t k, count = 0
        for k in range(self.strata):
            if self.sizes.data[k] and self.weights.data[k] > 0:
                streams[count] = oriented(not upward, estimates[k].a, estimates[k].not_a,
                                          self.weights.data[k], round[k].ya, round[k].na)
                streams[count + 1] = oriented(upward, estimates[k].b, estimates[k].not_b,
                                              self.weights.data[k], round[k].yb, round[k].nb)
                count += 2
        vector.add_round_bets(streams, count, distances, cells, log_e)

    cdef Bounds bounds(self) noexcept nogil:
        return self.cells.bounds(0)

    cdef int expect(self, Py_ssize_t blocks) except -1:
        return self.queues.reserve(blocks)

    cdef bint is_consistent(self) except -1:
        cdef const Part* part
        cdef Py_ssize_t k
        for k in range(self.strata):
            part = self.part_of(k)
            if not (is_block(&part.merged)
                    and is_whole(part.blocks, 0, max(self.sizes.data[k] - 1, 0.0))):
                return False
        return (MeanMethod.is_consistent(self) and self.cells.is_consistent()
                and self.queues.is_consistent(INFINITY))

    cdef void forget(self) noexcept nogil:
        cdef Py_ssize_t k
        self.waiting = 0
        for k in range(self.strata):
            self.waiting += self.sizes.data[k] > 0 and self.queues.length(k) == 0

    def queued(self):
        """For each stratum, the blocks that wait for a round."""
        cdef Py_ssize_t k
        return [
            <long long>(self.queues.length(k) * self.sizes.data[k] + self.part_of(k).blocks)
            for k in range(self.strata)
        ]


cdef inline Stream oriented(bint rises, double rate, double not_rate, double weight,
                            double successes, double outcomes) noexcept nogil:
    """A rate that the projection lowers is a failure rate that it raises."""
    if rises:
        return Stream(rate, not_rate, weight, successes, outcomes)
    return Stream(not_rate, rate, weight, outcomes - successes, outcomes)
