"""Turns single records into blocks: first in, first out, within a stratum and group."""

cimport cython
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, uint8_t

from ..base.kernels cimport Block
from ..base.state cimport Buffer, State, is_whole, span
from ..base.views cimport View, view_of
from .queues cimport Queues
from .table cimport LARGEST_COUNT

# What is known of one group in one stratum. `changes` counts neighbours whose outcomes differ,
# and `moment` adds up the positions of the successes: they show whether the order is random.
FIELDS = ("size", "records", "successes", "changes", "moment", "last", "open_successes")

cdef struct Arm:
    double size, records, successes, changes, moment, last, open_successes

cdef enum:
    ARM_SIZE = 7


@cython.final
cdef class Pairing:
    cdef State state
    # Arm 2k is group a of stratum k and arm 2k + 1 is group b; each has a queue of full halves.
    cdef Buffer arms
    cdef Queues halves

    def __init__(self):
        self.state = State()
        self.arms = self.state.add("arms")
        self.halves = Queues(self.state, "halves")

    cdef Arm* arm_at(self, Py_ssize_t index) noexcept nogil:
        return <Arm*>span(self.arms, index * ARM_SIZE, ARM_SIZE)

    def add_stratum(self, int32_t na, int32_t nb):
        cdef Py_ssize_t first = self.arms.size // ARM_SIZE
        self.halves.grow(first + 2)
        self.arms.resize((first + 2) * ARM_SIZE)
        self.arm_at(first).size, self.arm_at(first + 1).size = na, nb

    def add(self, arms, outcomes):
        """Returns the finished blocks, as 32-bit rows of (ya, na, yb, nb, stratum)."""
        cdef View indexes = view_of(arms, sizeof(int32_t)), results = view_of(outcomes, 1)
        cdef Py_ssize_t i, finished = 0, size = min(indexes.size, results.size)
        cdef bytes rows = PyBytes_FromStringAndSize(NULL, 5 * size * sizeof(int32_t))
        cdef int32_t* out = <int32_t*>PyBytes_AsString(rows)
        self.halves.reserve(size)
        with nogil:
            for i in range(size):
                finished += self.take((<int32_t*>indexes.data)[i], (<uint8_t*>results.data)[i],
                                      out + 5 * finished)
        return rows[:5 * finished * sizeof(int32_t)]

    cdef int take(self, Py_ssize_t index, double outcome, int32_t* row) except -1 nogil:
        cdef Arm* arm = self.arm_at(index)
        arm.changes += arm.records > 0 and outcome != arm.last
        arm.records += 1
        arm.successes += outcome
        arm.moment += arm.records * outcome
        arm.last = outcome
        arm.open_successes += outcome
        if <long long>arm.records % <long long>arm.size:
            return 0
        cdef Block other, half = Block(arm.open_successes, arm.size, 0, 0)
        arm.open_successes = 0
        if self.halves.length(index ^ 1) == 0:
            self.halves.push(index, &half)
            return 0
        other = self.halves.pop(index ^ 1)
        if index & 1:
            half, other = other, half
        row[0], row[1] = <int32_t>half.ya, <int32_t>half.na
        row[2], row[3] = <int32_t>other.ya, <int32_t>other.na
        row[4] = <int32_t>(index // 2)
        return 1

    def arm_rows(self):
        """The FIELDS of every arm, as doubles."""
        return PyBytes_FromStringAndSize(<char*>self.arms.data, self.arms.size * sizeof(double))

    def dump(self):
        return self.state.dump()

    def restore(self, dict contents):
        """Whether the contents were a sound state for the strata that have been added."""
        cdef Py_ssize_t index, count = self.arms.size // ARM_SIZE
        cdef list sizes = [self.arm_at(index).size for index in range(count)]
        cdef const Arm* arm
        if not (self.state.fill(contents) and self.halves.is_consistent(LARGEST_COUNT)):
            return False
        for index in range(count):
            arm = self.arm_at(index)
            if not (arm.size == sizes[index] and is_whole(arm.records, 0, 2e15)
                    and is_whole(arm.successes, 0, arm.records)
                    and is_whole(arm.changes, 0, arm.records) and 0 <= arm.moment <= 1e31
                    and is_whole(arm.open_successes, 0,
                                 <long long>arm.records % <long long>arm.size)):
                return False
        return True
