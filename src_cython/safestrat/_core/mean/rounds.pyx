"""The mean effect by rounds: one bet on the next few blocks of every stratum at once."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

from ..base.kernels cimport DIFFERENCE, NODES, Block, Rates, Stream, difference, vector
from ..base.state cimport Buffer, State, buffer_of, is_whole, scratch, span
from ..bet.factor cimport sides_of
from ..cells.backlog cimport Backlog, Rows, headroom_of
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
    cdef Backlog backlog
    cdef Buffer parts
    cdef Queues queues
    # How many strata have no finished part. It is derived from the queues.
    cdef Py_ssize_t waiting
    cdef Buffer round, streams, distances

    def __init__(self, State state, double alpha, recipe, weights, sizes, edges):
        super().__init__(state, "rounds", alpha, recipe, weights)
        self.sizes = buffer_of(sizes)
        self.weight_left_out = sum([w for w, size in zip(weights, sizes) if size == 0])
        self.cells = Cells(state, "rounds.cells", DIFFERENCE, edges, True, self.mixture.size)
        self.backlog = Backlog(self.cells, self.mixture.size)
        self.parts = state.add("rounds.parts", self.strata * PART_SIZE)
        self.queues = Queues(state, "rounds.queues")
        self.round = scratch(self.strata * BLOCK_SIZE)
        self.streams = scratch(2 * self.strata * STREAM_SIZE)
        self.distances = scratch(self.cells.capacity)
        self.cost = self.mixture.cost + 80 * self.mixture.size * self.cells.capacity
        self.bytes_needed = self.cells.bytes_for(1)

    cdef int start(self) except -1:
        self.cells.grow(1)
        self.backlog.grow(1)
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
        self.backlog.reject_if_due(self.cells, 0, self.mixture, self.level)
        self.count_waiting()

    cdef void bet(self, int member) noexcept nogil:
        cdef const Block* block
        cdef Stream* streams = <Stream*>self.streams.data
        cdef double weight, mean = 0, outcomes = 0
        cdef Past past
        cdef Rates estimate
        cdef Py_ssize_t k, count = 0
        for k in range(self.strata):
            if self.sizes.data[k] == 0:
                continue
            past, block = past_of(self.mixture, k), <Block*>self.round.data + k
            if not forecast(self.mixture, member, &past, block, &estimate):
                return
            weight = self.weights.data[k]
            if weight > 0:
                mean += weight * difference(&estimate)
                outcomes += block.na + block.nb
                # In the control group it is the failures that add to the mean.
                streams[count] = Stream(estimate.not_a, estimate.a, weight, block.na - block.ya,
                                        block.na)
                streams[count + 1] = Stream(estimate.b, estimate.not_b, weight, block.yb, block.nb)
                count += 2
        if not self.defer(member, mean, count, outcomes):
            self.bet_on_cells(member, mean, count)
            headroom_of(self.backlog, 0)[0] = -INFINITY

    cdef bint defer(self, int member, double mean, Py_ssize_t streams,
                    double outcomes) noexcept nogil:
        """With a stratum left out, the two sides are not one smooth function."""
        if self.weight_left_out > 0:
            return False
        cdef Hull hull = hull_of(self.cells, 0)
        cdef const double* nodes = self.backlog.nodes(0, member, hull)
        if nodes == NULL:
            return False
        cdef double distances[NODES]
        cdef double at_nodes[NODES]
        cdef double* log_e = hull.evidence + member * hull.stride
        cdef int i
        for i in range(NODES):
            distances[i], at_nodes[i] = nodes[i] - mean, 0
        vector.add_round_bets(<Stream*>self.streams.data, streams, distances, NODES, at_nodes)
        return self.backlog.defer(0, member, Rows(log_e, log_e),
                                  sides_of(mean, hull.edges, hull.cells), at_nodes, outcomes)

    cdef void bet_on_cells(self, int member, double mean, Py_ssize_t streams) noexcept nogil:
        cdef Hull hull = hull_of(self.cells, 0)
        cdef double* log_e = hull.evidence + member * hull.stride
        cdef double* distances = self.distances.data
        cdef double least = max(mean - self.weight_left_out, -1.0)
        cdef double most = min(mean + self.weight_left_out, 1.0)
        cdef Py_ssize_t i, below = sides_of(least, hull.edges, hull.cells).below
        cdef Py_ssize_t above = sides_of(most, hull.edges, hull.cells).above
        for i in range(below):
            distances[i] = hull.edges[i + 1] - least
        for i in range(above, hull.cells):
            distances[i] = hull.edges[i] - most
        vector.add_round_bets(<Stream*>self.streams.data, streams, distances, below, log_e)
        vector.add_round_bets(<Stream*>self.streams.data, streams, distances + above,
                              hull.cells - above, log_e + above)

    cdef void catch_up(self) noexcept nogil:
        self.backlog.pay_all()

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
        self.backlog.forget()
        self.count_waiting()

    cdef void count_waiting(self) noexcept nogil:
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
