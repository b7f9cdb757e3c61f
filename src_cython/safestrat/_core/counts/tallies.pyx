"""Successes and outcomes so far, by stratum and in all."""

cimport cython

from ..base.state cimport State


@cython.final
cdef class Counts:
    def __init__(self, State state, str name):
        self.tallies = state.add(name, TALLY_SIZE)

    cdef int grow(self, Py_ssize_t strata) except -1:
        return self.tallies.resize((strata + 1) * TALLY_SIZE)

    cdef bint is_consistent(self) noexcept:
        cdef Py_ssize_t stratum
        cdef const Tally* tally
        for stratum in range(-1, self.tallies.size // TALLY_SIZE - 1):
            tally = tally_of(self, stratum)
            if not (is_block(&tally.counts)
                    and 0 <= tally.for_b <= 1e16 and 0 <= tally.for_a <= 1e16):
                return False
        return True
