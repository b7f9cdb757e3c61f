# An engine is one procedure, fed a block at a time. Real data and simulated trials both reach it
# through `take`.

from ..base.kernels cimport Block
from ..base.state cimport Buffer, State
from ..cells.zooming cimport Bounds
from ..counts.tallies cimport Run


cdef struct Progress:
    double blocks, outcomes, outcomes_a
    # The largest log E so far, and the blocks seen when it first reached the level, or 0.
    double peak, rejected_at


# Blocks that arrive together: one bet covers them, and their order does not matter.
cdef struct Step:
    const Block* blocks
    const Py_ssize_t* strata
    Py_ssize_t size
    # How far a plan's clock moves: their outcomes, unless some who arrive are in no block.
    double elapsed


cdef class Engine:
    cdef State state
    cdef Buffer ledger
    cdef Progress* progress
    # One row of `columns` numbers for each block, or None.
    cdef Buffer history
    cdef readonly Py_ssize_t columns
    cdef readonly Py_ssize_t strata
    # log(1 / alpha)
    cdef double level
    # A generous guess at a block's time in nanoseconds.
    cdef readonly double cost

    # Takes a run of blocks, and fills their rows of the history unless that is NULL. By default
    # it calls `step` for each.
    cdef int take(self, const Run* run, double* rows) except -1 nogil
    # Takes block number progress.blocks. By default it is a step of its own.
    cdef int step(self, Py_ssize_t stratum, const Block* block, double* row) except -1 nogil
    # Takes a step. Only the engines that can take several blocks at once have it.
    cdef int advance(self, const Step* step, double* row) except -1 nogil
    # Places the bets that wait, so that the state can be saved. Bounds are current without it.
    cdef void catch_up(self) noexcept nogil
    # log E against the null hypothesis.
    cdef double evidence(self) noexcept nogil
    # At most the least log E against any of the effects in a cell.
    cdef double evidence_within(self, Bounds cell) noexcept nogil
    # The cost of a block with this many outcomes.
    cpdef double cost_for(self, double outcomes) noexcept
    # A sequence's current interval for one of its targets.
    cdef Bounds bounds(self, Py_ssize_t target) noexcept nogil
    # Makes room for this many strata; fewer than before drops the last ones.
    cdef int grow(self, Py_ssize_t strata) except -1
    # Makes sure that this many blocks can be taken without running out of memory.
    cdef int expect(self, Py_ssize_t blocks) except -1
    cpdef double bytes_for(self, Py_ssize_t strata)
    # Whether a loaded state keeps every index in range and every count possible.
    cdef bint is_consistent(self) except -1
    # Called when the state has been replaced, to drop what was derived from it.
    cdef void forget(self) noexcept nogil


cdef inline void observe(Engine engine, const double* log_e, Py_ssize_t count,
                         double before) noexcept nogil:
    """A test rejects at the first block with E >= 1 / alpha, and stays rejected."""
    cdef double peak = engine.progress.peak
    cdef Py_ssize_t i
    # Four at once, which shortens the chain of comparisons that wait for each other.
    for i in range(0, count - 3, 4):
        peak = max(max(max(log_e[i], log_e[i + 1]), max(log_e[i + 2], log_e[i + 3])), peak)
    for i in range(count - count % 4, count):
        peak = max(log_e[i], peak)
    engine.progress.peak = peak
    for i in range(count if engine.progress.rejected_at == 0 and peak >= engine.level else 0):
        if log_e[i] >= engine.level:
            engine.progress.rejected_at = before + i + 1
            return


cdef inline void write_bounds(Engine engine, Py_ssize_t target, double* row) noexcept nogil:
    if row != NULL:
        (<Bounds*>row)[0] = engine.bounds(target)
