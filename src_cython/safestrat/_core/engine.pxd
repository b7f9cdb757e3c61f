# An engine is one procedure, fed a block at a time. Real data and simulated trials both reach it
# through `advance`.

from .cells cimport Bounds
from .kernels cimport Block
from .state cimport Buffer, State

cdef enum:
    MOST_COLUMNS = 3


cdef struct Progress:
    double blocks, outcomes
    # The largest log E so far, and the blocks seen when it first reached the level, or 0.
    double peak, rejected_at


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

    # Takes block number progress.blocks, and fills its row of the history unless that is NULL.
    cdef int step(self, Py_ssize_t stratum, const Block* block, double* row) except -1 nogil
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


cdef inline int advance(Engine engine, Py_ssize_t stratum, const Block* block,
                        double* row) except -1 nogil:
    engine.progress.blocks += 1
    engine.progress.outcomes += block.na + block.nb
    return engine.step(stratum, block, row)


cdef inline void observe(Engine engine, double log_e) noexcept nogil:
    """A test rejects at the first block with E >= 1 / alpha, and stays rejected."""
    engine.progress.peak = max(engine.progress.peak, log_e)
    if log_e >= engine.level and engine.progress.rejected_at == 0:
        engine.progress.rejected_at = engine.progress.blocks


cdef inline void write_bounds(Engine engine, Py_ssize_t target, double* row) noexcept nogil:
    if row != NULL:
        (<Bounds*>row)[0] = engine.bounds(target)
