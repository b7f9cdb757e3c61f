"""Simulated trials, run through the same engines as real data."""

cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from ..base.kernels cimport Block
from ..base.state cimport Buffer, buffer_of, scratch
from ..base.views cimport View, view_of
from ..bet.factor cimport count_under
from ..cells.zooming cimport Bounds
from ..counts.tallies cimport Run
from ..engines.engine cimport Engine
from ..overall.factor cimport weight_of
from .draws cimport Source, binomial, source_for, uniform

# Longer runs are faster, but go further past the block at which the test rejects.
cdef double RUN_OF_A_TEST = 16


@cython.final
cdef class Population:
    """Draws blocks. Arrivals are shares, or with `exhausts` counts that are used up."""

    cdef Buffer a, b, na, nb
    cdef Buffer cumulative, remaining
    cdef bint exhausts
    cdef Source source

    def __init__(self, a, b, na, nb, cumulative_arrivals, bint exhausts):
        self.a, self.b, self.na, self.nb = buffer_of(a), buffer_of(b), buffer_of(na), buffer_of(nb)
        self.cumulative = buffer_of(cumulative_arrivals)
        self.remaining = scratch(self.cumulative.size)
        self.exhausts = exhausts

    cdef void begin(self, uint64_t seed, uint64_t trial) noexcept nogil:
        self.source = source_for(seed, trial)
        memcpy(self.remaining.data, self.cumulative.data, self.cumulative.size * sizeof(double))

    cdef inline Py_ssize_t draw(self, Block* block) noexcept nogil:
        cdef Py_ssize_t i, stratum = 0, last = self.remaining.size - 1
        cdef double* remaining = self.remaining.data
        if last > 0:
            stratum = count_under(remaining, last, (1 - uniform(&self.source)) * remaining[last])
        if self.exhausts:
            for i in range(stratum, last + 1):
                remaining[i] -= 1
        block.na, block.nb = self.na.data[stratum], self.nb.data[stratum]
        block.ya = binomial(&self.source, <int>block.na, self.a.data[stratum])
        block.yb = binomial(&self.source, <int>block.nb, self.b.data[stratum])
        return stratum


@cython.final
cdef class Trials:
    """Runs an engine that has no data from the start, again and again.

    A test stops when it rejects, unless it has `truths` to cover. A sequence has one truth for
    each target; its stopping time is when an interval first leaves out `no_effect`. An
    interval covers if it meets the stretch from the truth to `leeway` above it. A truth that
    `moves` is the weighted average of the true risk differences of the blocks so far.
    """

    cdef Engine engine
    cdef Population population
    cdef bint merges_strata, is_test, moves
    cdef double no_effect, leeway, weight
    cdef Buffer looks, truths

    def __init__(self, Engine engine, Population population, bint merges_strata, bint is_test,
                 looks, truths, double no_effect, double leeway, bint moves):
        self.leeway, self.moves = leeway, moves
        self.engine, self.population = engine, population
        self.merges_strata, self.is_test, self.no_effect = merges_strata, is_test, no_effect
        self.looks, self.truths = buffer_of(looks), buffer_of(truths)
        engine.state.mark()

    def run(self, uint64_t seed, uint64_t first, cancelled, stops, misses, intervals):
        """Fills, for each trial: its stopping time, the first block at which each target's
        truth was missed (both 0 for never), and the bounds by look and target."""
        cdef View flag = view_of(cancelled, 1), stop = view_of(stops, sizeof(double), True)
        cdef View miss = view_of(misses, sizeof(double), True)
        cdef View bounds = view_of(intervals, sizeof(double), True)
        cdef Py_ssize_t trial, targets = self.truths.size
        cdef Py_ssize_t intervals_each = self.looks.size * targets
        if miss.size < stop.size * targets or bounds.size < 2 * stop.size * intervals_each:
            raise IndexError(stop.size)
        with nogil:
            for trial in range(stop.size):
                self.engine.state.rewind()
                self.engine.forget()
                self.population.begin(seed, first + trial)
                self.run_one(<uint8_t*>flag.data, <double*>stop.data + trial,
                             <double*>miss.data + trial * targets,
                             <Bounds*>bounds.data + trial * intervals_each)

    cdef int run_one(self, const volatile uint8_t* cancelled, double* stop, double* miss,
                     Bounds* bounds) except -1 nogil:
        cdef Run run
        cdef Py_ssize_t i, target, targets = self.truths.size
        cdef double look
        self.weight, run.all_pairs = 0, False
        for look in self.looks.data[:self.looks.size]:
            while self.engine.progress.blocks < look:
                run.before = self.engine.progress.blocks
                run.size = 1 if targets else <Py_ssize_t>min(look - run.before, RUN_OF_A_TEST)
                for i in range(run.size):
                    run.strata[i] = self.population.draw(run.blocks + i) * (not self.merges_strata)
                self.engine.take(&run, NULL)
                if self.moves:
                    self.move_truth(run.strata[0], weight_of(run.blocks))
                if self.is_test:
                    stop[0] = self.engine.progress.rejected_at
                if targets:
                    self.watch(run.strata[0] if targets > 1 else 0, stop, miss)
                if cancelled[0] or stop[0] and not targets:
                    return 0
            for target in range(targets):
                bounds[target] = self.engine.bounds(target)
            if targets:
                bounds += targets
        return 0

    cdef void move_truth(self, Py_ssize_t stratum, double weight) noexcept nogil:
        cdef double* truth = self.truths.data
        cdef double own = self.population.b.data[stratum] - self.population.a.data[stratum]
        self.weight += weight
        truth[0] = own + (truth[0] - own) * (1 - weight / self.weight)

    cdef void watch(self, Py_ssize_t target, double* stop, double* miss) noexcept nogil:
        cdef Bounds bounds = self.engine.bounds(target)
        cdef double truth = self.truths.data[target]
        if miss[target] == 0 and not (bounds.low <= truth + self.leeway and truth <= bounds.high):
            miss[target] = self.engine.progress.blocks
        if stop[0] == 0 and not self.is_test and not bounds.low <= self.no_effect <= bounds.high:
            stop[0] = self.engine.progress.blocks
