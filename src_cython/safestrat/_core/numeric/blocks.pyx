"""Cuts each stratum's people into blocks, blind to their outcomes."""

from libc.math cimport sqrt
from libc.stdint cimport int8_t, int32_t, int64_t

from ..base.state cimport Buffer, scratch
from ..base.views cimport View, view_of

cpdef enum:
    SMALLEST_BLOCK = 12
# A plan makes the first blocks larger, up to this size: it seldom rejects that early, and each
# block costs a person's information.
cdef double LARGEST_FIRST_BLOCK = 40
# More than this many of one group, who wait alone when a time brings as many of each, had no
# concurrent comparison.
cdef double ALONE = 8

BLOCK_TYPE = [
    (name, "f8") for name in ("time", "na", "nb", "stratum", "seen", "arrived", "set_aside")
]


cdef struct Block:
    # When it closed; and the people who had arrived by then, in the two groups and in all; and
    # those who had been set aside.
    double time, na, nb, stratum, seen, arrived, set_aside


# The people of one stratum who are not yet in a block.
cdef struct Queue:
    double waiting[2]
    double arriving[2]
    # Those in its blocks so far; and one more than the position of the last who waits, or 0.
    double used, last


cdef class Cutter:
    cdef Queue* queues
    cdef Block* blocks
    # While a person waits, the one who came before them; afterwards their block, or SET_ASIDE.
    cdef int32_t* links
    cdef Py_ssize_t count
    cdef double planned, strata_seen, seen, arrived, set_aside
    cdef double used[2]

    cdef void release(self, Py_ssize_t last, int32_t block) noexcept nogil:
        cdef Py_ssize_t before
        while last >= 0:
            before = self.links[last]
            self.links[last], last = block, before

    cdef double block_size(self, const Queue* queue) noexcept nogil:
        cdef double used = self.used[0] + self.used[1]
        cdef double rarer = (min(self.used[0], self.used[1]) + 1) / (used + 2)
        cdef double first = min(2 * sqrt(self.planned / self.strata_seen), LARGEST_FIRST_BLOCK)
        # A group that ran alone before a launch must not hold the blocks up for ever.
        return max(<double>SMALLEST_BLOCK, first, 2 * sqrt(queue.used), min(2 / rarer, 200.0))

    cdef void close(self, Py_ssize_t stratum, double time) noexcept nogil:
        cdef Queue* queue = self.queues + stratum
        cdef double na = queue.waiting[0], nb = queue.waiting[1]
        if min(na, nb) > 0:
            self.blocks[self.count] = Block(time, na, nb, stratum, self.seen, self.arrived, 0)
            self.release(<Py_ssize_t>queue.last - 1, self.count)
            self.count += 1
            queue.used += na + nb
        else:
            self.release(<Py_ssize_t>queue.last - 1, SET_ASIDE)
            self.set_aside += na + nb
        queue.waiting[0] = queue.waiting[1] = queue.last = 0


cpdef enum:
    SET_ASIDE = -1
    WAITING = -2
    BYSTANDER = -3


def cut_blocks(times, strata, roles, Py_ssize_t stratum_count, double planned, ends, members,
               blocks):
    """Fills each person's block, or why they have none; and the blocks. Returns their number.

    People are in order of time. Their role is 0 for the control, 1 for the treatment, and 2 for any
    other. When as many have arrived as any of `ends`, whatever can still form a block does.
    """
    cdef View clock = view_of(times, sizeof(double)), labels = view_of(strata, sizeof(int32_t))
    cdef View groups = view_of(roles, sizeof(int8_t)), last = view_of(ends, sizeof(double))
    cdef View links = view_of(members, sizeof(int32_t), True)
    cdef View out = view_of(blocks, sizeof(Block), True)
    cdef Buffer queues = scratch(stratum_count * sizeof(Queue) // sizeof(double))
    cdef Buffer is_seen = scratch(stratum_count), due = scratch(stratum_count)
    cdef const double* time = <double*>clock.data
    cdef const int32_t* stratum = <int32_t*>labels.data
    cdef const int8_t* role = <int8_t*>groups.data
    cdef Cutter cutter = Cutter()
    cdef Queue* queue
    cdef Py_ssize_t i, k, closed, due_count, start = 0, stop, end = 0, size = clock.size
    cdef bint is_last
    if min(labels.size, groups.size, links.size, 2 * out.size + 1) < size:
        raise IndexError
    cutter.queues, cutter.blocks = <Queue*>queues.data, <Block*>out.data
    cutter.links, cutter.planned = <int32_t*>links.data, planned
    with nogil:
        while start < size:
            stop = start
            while stop < size and (stop == start or time[stop] == time[start]):
                if not (0 <= stratum[stop] < stratum_count and 0 <= role[stop] <= 2):
                    raise IndexError
                if role[stop] < 2:
                    cutter.queues[stratum[stop]].arriving[role[stop]] += 1
                    cutter.strata_seen += 1 - is_seen.data[stratum[stop]]
                    is_seen.data[stratum[stop]] = 1
                    cutter.seen += 1
                stop += 1
            cutter.arrived, due_count = stop, 0
            for i in range(start, stop):
                if role[i] == 2:
                    cutter.links[i] = BYSTANDER
                    continue
                queue = cutter.queues + stratum[i]
                if queue.arriving[0] + queue.arriving[1] > 0:
                    if (min(queue.waiting[0], queue.waiting[1]) == 0
                            and max(queue.waiting[0], queue.waiting[1]) > ALONE
                            and min(queue.arriving[0], queue.arriving[1]) >= ALONE):
                        cutter.close(stratum[i], time[start])
                    for k in range(2):
                        queue.waiting[k] += queue.arriving[k]
                        queue.arriving[k] = 0
                    if queue.waiting[0] + queue.waiting[1] >= cutter.block_size(queue):
                        due.data[due_count] = stratum[i]
                        due_count += 1
                cutter.links[i], queue.last = <int32_t>queue.last - 1, i + 1
            is_last, closed = False, cutter.count
            while end < last.size and (<double*>last.data)[end] <= stop:
                is_last, end = True, end + 1
            for i in range(due_count):
                cutter.close(<Py_ssize_t>due.data[i], time[start])
            for k in range(stratum_count if is_last else 0):
                cutter.close(k, time[start])
            for i in range(closed, cutter.count):
                cutter.blocks[i].set_aside = cutter.set_aside
                cutter.used[0] += cutter.blocks[i].na
                cutter.used[1] += cutter.blocks[i].nb
            start = stop
        for k in range(stratum_count):
            cutter.release(<Py_ssize_t>cutter.queues[k].last - 1, WAITING)
    return cutter.count


def list_members(members, starts, order):
    """Fills the rows of each block's people, from its start on."""
    cdef View blocks = view_of(members, sizeof(int32_t)), edges = view_of(starts, sizeof(int64_t))
    cdef View out = view_of(order, sizeof(int32_t), True)
    cdef const int64_t* start = <int64_t*>edges.data
    cdef Buffer filled = scratch(edges.size)
    cdef Py_ssize_t i, block, place
    if edges.size < 1 or start[edges.size - 1] != out.size:
        raise IndexError
    with nogil:
        for i in range(blocks.size):
            block = (<int32_t*>blocks.data)[i]
            if block < 0:
                continue
            if block + 1 >= edges.size or start[block] + filled.data[block] >= start[block + 1]:
                raise IndexError
            place = start[block] + <Py_ssize_t>filled.data[block]
            (<int32_t*>out.data)[place] = i
            filled.data[block] += 1
