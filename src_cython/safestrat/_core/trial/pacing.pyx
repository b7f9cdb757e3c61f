"""Queues of parcels, and the rule that closes a block."""

cimport cython
from libc.math cimport floor, sqrt
from libc.stdlib cimport free, qsort, realloc

from ..base.state cimport State, is_whole, scratch


cdef inline void drop_first(Line* line, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    line.parcel_count -= count
    for i in range(<Py_ssize_t>line.parcel_count):
        line.parcels[i] = line.parcels[i + count]


cdef void enqueue(Line* line) noexcept nogil:
    if line.arriving.records == 0:
        return
    if line.parcel_count == MOST_PARCELS:
        line.parcels[1].successes += line.parcels[0].successes
        line.parcels[1].records += line.parcels[0].records
        drop_first(line, 1)
    line.parcels[<Py_ssize_t>line.parcel_count] = line.arriving
    line.parcel_count += 1
    line.waiting += line.arriving.records
    line.arriving = Parcel(0, 0)


cdef Parcel dequeue(Line* line, double least) noexcept nogil:
    cdef Parcel taken = Parcel(0, 0)
    cdef Py_ssize_t count = 0
    least = max(least, line.waiting / 4, line.waiting - MOST_LEFT)
    while taken.records < least and count < line.parcel_count:
        taken.successes += line.parcels[count].successes
        taken.records += line.parcels[count].records
        count += 1
    drop_first(line, count)
    line.waiting -= taken.records
    line.used += taken.records
    return taken


cdef bint close_block(Line* lines, bint is_last, Block* block) noexcept nogil:
    cdef int x
    for x in range(2):
        if (lines[x].waiting > MOST_LEFT and lines[1 - x].waiting == 0
                and min(lines[0].arriving.records, lines[1].arriving.records) >= MOST_LEFT):
            lines[x].set_aside += lines[x].waiting
            lines[x].waiting = lines[x].parcel_count = 0
    enqueue(lines)
    enqueue(lines + 1)
    cdef double least = min(lines[0].waiting, lines[1].waiting)
    if least == 0 or not is_last and least < floor(sqrt(min(lines[0].used, lines[1].used)) / 4):
        return False
    if is_last:
        least = max(lines[0].waiting, lines[1].waiting)
    cdef Parcel a = dequeue(lines, least), b = dequeue(lines + 1, least)
    block[0] = Block(a.successes, a.records, b.successes, b.records)
    return True


cdef int compare(const void* x, const void* y) noexcept nogil:
    return <int>((<const Py_ssize_t*>x)[0] - (<const Py_ssize_t*>y)[0])


@cython.final
cdef class Pacer:
    def __init__(self, State state):
        self.lines = state.add("lines")
        self.blocks = scratch(0)

    def __dealloc__(self):
        free(self.touched)

    cdef int grow(self, Py_ssize_t strata) except -1:
        cdef void* moved = realloc(self.touched, (strata + 1) * sizeof(Py_ssize_t))
        if moved == NULL:
            raise MemoryError
        self.touched = <Py_ssize_t*>moved
        self.blocks.resize(4 * strata)
        self.lines.resize(2 * strata * LINE_SIZE)
        self.strata = strata
        return 0

    cdef void arrive(self, Py_ssize_t stratum, bint treated, double successes,
                     double records) noexcept nogil:
        cdef Line* lines = lines_of(self, stratum)
        if records > 0 and lines[0].arriving.records + lines[1].arriving.records == 0:
            self.touched[self.touched_count] = stratum
            self.touched_count += 1
        lines[treated].arriving.successes += successes
        lines[treated].arriving.records += records

    cdef Step close(self, bint is_last) noexcept nogil:
        cdef Block* blocks = <Block*>self.blocks.data
        cdef Py_ssize_t i, stratum, size = 0
        # So that the order of the rows cannot change even the rounding.
        if self.touched_count > 1:
            qsort(self.touched, self.touched_count, sizeof(Py_ssize_t), compare)
        for i in range(self.strata if is_last else self.touched_count):
            stratum = i if is_last else self.touched[i]
            if close_block(lines_of(self, stratum), is_last, blocks + size):
                self.touched[size] = stratum
                size += 1
        self.touched_count = 0
        return Step(blocks, self.touched, size, 0)

    cdef bint is_consistent(self) noexcept:
        cdef Line* line
        cdef Parcel parcel
        cdef double waiting
        cdef Py_ssize_t index
        for index in range(2 * self.strata):
            line, waiting = lines_of(self, index // 2) + index % 2, 0
            if not (is_whole(line.parcel_count, 0, MOST_PARCELS) and is_whole(line.used, 0, 2e15)
                    and is_whole(line.set_aside, 0, 2e15)
                    and line.arriving.records == line.arriving.successes == 0):
                return False
            for parcel in line.parcels[:<Py_ssize_t>line.parcel_count]:
                if not (is_whole(parcel.records, 1, 2e15)
                        and is_whole(parcel.successes, 0, parcel.records)):
                    return False
                waiting += parcel.records
            if waiting != line.waiting:
                return False
        return True
