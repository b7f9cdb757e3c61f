"""The permutation law of a total: by counting in a small step, and by Fourier series in a large."""

cimport cython
from libc.math cimport INFINITY, rint
from libc.stdint cimport int8_t, int64_t
from libc.string cimport memcpy

from ..base.kernels cimport law_of
from ..base.state cimport buffer_of, scratch
from ..base.views cimport View, view_of
from .harmonics cimport keep_chances, law_by_series

# The series is quick only when enough are drawn for most of its terms to vanish. Counting takes
# time in proportion to each block's people times its drawn, times the drawn of all blocks.
cdef double FEWEST_DRAWN_FOR_SERIES = 60
cdef double MOST_WORK_IN_COUNTING = 1.5e6
# Chances this small are trimmed from the ends of a counted law.
cdef double NEGLIGIBLE = 1e-20
# More than the chance that is left out, or rounded away, in each of the two ways.
cdef double LOST_IN_COUNTING = 1e-13
cdef double LOST_IN_SERIES = 1e-9


# The totals of so many people, from the lowest that they can have.
cdef struct Row:
    double start, filled


cdef int list_scores(Buffer scores, const Urn* urn, const Tie* ties) except -1 nogil:
    cdef Py_ssize_t t, i = 0
    scores.resize(<Py_ssize_t>urn.people)
    for t in range(<Py_ssize_t>urn.ties):
        for _ in range(<Py_ssize_t>ties[t].people):
            scores.data[i] = ties[t].score
            i += 1
    return 0


cdef int count_block(Permutations self, const Urn* urn) except -1 nogil:
    """Adds a block to the law so far, by Streitberg and Röhmel's shift algorithm.

    Row j counts the ways to draw j of the people so far, by their total. Each further person adds
    the row before, shifted by their score.
    """
    cdef Py_ssize_t i, j, s, size = <Py_ssize_t>urn.people, drawn = <Py_ssize_t>urn.drawn
    list_scores(self.scores, urn, <Tie*>self.ties.data + <Py_ssize_t>urn.first_tie)
    cdef const double* score = self.scores.data
    self.rows.resize(2 * (drawn + 1))
    cdef Row* rows = <Row*>self.rows.data
    cdef double shift, ways = 0, width = self.chances.size
    rows[0] = Row(0, width)
    for j in range(1, drawn + 1):
        rows[j] = Row(rows[j - 1].start + width, 0)
        width += score[size - j] - score[j - 1]
        self.first += score[j - 1]
    self.table.size = 0
    self.table.resize(<Py_ssize_t>(rows[drawn].start + width))
    memcpy(self.table.data, self.chances.data, self.chances.size * sizeof(double))

    cdef const double* source
    cdef double* target
    for i in range(size):
        # Rows that the people still to come could not fill up are left behind.
        for j in range(min(i + 1, drawn), max(drawn - (size - i), 0), -1):
            shift = score[i] - score[j - 1]
            source = self.table.data + <Py_ssize_t>rows[j - 1].start
            target = self.table.data + <Py_ssize_t>(rows[j].start + shift)
            for s in range(<Py_ssize_t>rows[j - 1].filled):
                target[s] += source[s]
            rows[j].filled = shift + rows[j - 1].filled

    source = self.table.data + <Py_ssize_t>rows[drawn].start
    for s in range(<Py_ssize_t>width):
        ways += source[s]
    return keep_chances(source, <Py_ssize_t>width, ways, NEGLIGIBLE, self.chances, &self.first)


@cython.final
cdef class Permutations:
    def __init__(self):
        self.urns, self.ties, self.tally = scratch(0), scratch(0), scratch(0)
        self.chances, self.scores = scratch(1), scratch(0)
        self.rows, self.table = scratch(0), scratch(0)

    cdef void clear(self) noexcept nogil:
        self.urns.size = self.ties.size = 0
        self.observed = 0

    cdef int add_block(self, const double* residuals, const Person* people, Py_ssize_t size,
                       double unit) except -1 nogil:
        cdef Py_ssize_t i, treated = 0, first_tie = self.ties.size // 2
        for i in range(size):
            treated += people[i].surprise > 0
        cdef bint draws_the_treated = 2 * treated <= size
        cdef double lowest = INFINITY, highest = -INFINITY
        self.scores.resize(size)
        cdef double* score = self.scores.data
        for i in range(size):
            score[i] = rint(residuals[i] / (unit if draws_the_treated else -unit))
            lowest, highest = min(lowest, score[i]), max(highest, score[i])
            if (people[i].surprise > 0) == draws_the_treated:
                self.observed += score[i]

        self.tally.size = 0
        self.tally.resize(<Py_ssize_t>(highest - lowest) + 1)
        cdef double* tally = self.tally.data
        for i in range(size):
            tally[<Py_ssize_t>(score[i] - lowest)] += 1
        cdef Py_ssize_t ties = first_tie, block = self.urns.size // 4
        self.ties.resize(2 * (first_tie + size))
        for i in range(self.tally.size):
            if tally[i]:
                (<Tie*>self.ties.data)[ties] = Tie(lowest + i, tally[i])
                ties += 1
        self.ties.size = 2 * ties
        self.urns.resize(4 * (block + 1))
        (<Urn*>self.urns.data)[block] = Urn(size, min(treated, size - treated), first_tie,
                                            ties - first_tie)
        return 0

    cdef int finish(self) except -1 nogil:
        cdef const Urn* urns = <Urn*>self.urns.data
        cdef Py_ssize_t block, blocks = self.urns.size // 4
        cdef double drawn = 0, work = 0
        for block in range(blocks):
            drawn += urns[block].drawn
            work += urns[block].people * urns[block].drawn
        if drawn >= FEWEST_DRAWN_FOR_SERIES and work * drawn > MOST_WORK_IN_COUNTING:
            self.lost = LOST_IN_SERIES
            return law_by_series(urns, blocks, <Tie*>self.ties.data, self.table, self.chances,
                                 &self.first)
        self.chances.data[0], self.chances.size = 1, 1
        self.first, self.lost = 0, LOST_IN_COUNTING
        for block in range(blocks):
            count_block(self, urns + block)
        return 0

    cdef Law law(self, bint rising) noexcept nogil:
        return law_of(self.chances.data, self.chances.size, self.observed - self.first, self.lost,
                      rising)

    def of(self, blocks):
        """For tests: the first total, the chances from it on, and the observed total.

        Each block is its whole scores, and whether each person was treated.
        """
        cdef Buffer residuals, people
        cdef Py_ssize_t i
        self.clear()
        for scores, is_treated in blocks:
            residuals = buffer_of(scores)
            people = scratch(residuals.size * sizeof(Person) // sizeof(double))
            for i in range(residuals.size):
                (<Person*>people.data)[i].surprise = is_treated[i]
            self.add_block(residuals.data, <Person*>people.data, residuals.size, 1)
        self.finish()
        return self.first, [self.chances.data[i] for i in range(self.chances.size)], self.observed


def tails(scores, is_treated, starts):
    """The chances of a total at most and at least that of the treated, rounded up.

    The scores are whole numbers. `starts` holds each block's first person, and then their number.
    """
    cdef View values = view_of(scores, sizeof(double)), groups = view_of(is_treated, sizeof(int8_t))
    cdef View edges = view_of(starts, sizeof(int64_t))
    cdef const int64_t* start = <int64_t*>edges.data
    cdef Permutations law = Permutations()
    cdef Buffer room = scratch(0)
    cdef Py_ssize_t i, block, size
    cdef double below = 0, above = 0
    if values.size != groups.size or edges.size < 1 or start[edges.size - 1] > values.size:
        raise IndexError
    with nogil:
        for block in range(edges.size - 1):
            size = start[block + 1] - start[block]
            if start[block] < 0 or size < 1:
                raise IndexError
            room.resize(size * sizeof(Person) // sizeof(double))
            for i in range(size):
                (<Person*>room.data)[i].surprise = (<int8_t*>groups.data)[start[block] + i]
            law.add_block(<double*>values.data + start[block], <Person*>room.data, size, 1)
        law.finish()
        for i in range(law.chances.size):
            below += law.chances.data[i] * (law.first + i <= law.observed)
            above += law.chances.data[i] * (law.first + i >= law.observed)
    return min(below + law.lost, 1.0), min(above + law.lost, 1.0)
