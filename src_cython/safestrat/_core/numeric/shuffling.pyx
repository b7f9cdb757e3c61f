"""Sorts each block's people, and shuffles them with seeds that the data themselves give."""

from libc.math cimport log
from libc.stdint cimport int8_t, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from ..base.state cimport Buffer, scratch
from ..base.views cimport View, view_of
from ..conditional.hypergeometric cimport log_factorial_ratio
from ..simulation.draws cimport Source, source_for, uniform

# From this many people on, a block is first sorted by the leading bits of its keys.
cdef Py_ssize_t MANY = 100

PATTERN_TYPE = [("hash", "u8"), ("log_chance", "f8")]


# A block's groups in sorted order, with their ties; and about the chance that another block of its
# size would have the same.
cdef struct Pattern:
    uint64_t hash
    double log_chance


cdef struct Person:
    double key
    int64_t row


cdef struct TieBreaks:
    const double* covariates
    Py_ssize_t width
    const int8_t* roles


cdef inline bint comes_first(const Person* x, const Person* y, const TieBreaks* by) noexcept nogil:
    return x.key < y.key if x.key != y.key else compared(x, y, by) > 0


cdef inline int compared(const Person* x, const Person* y, const TieBreaks* by) noexcept nogil:
    """2 if x comes first by its values, and 1 if only by its group; 0 for a tie; else negative."""
    cdef Py_ssize_t j
    cdef double gap = y.key - x.key
    for j in range(by.width):
        if gap == 0:
            gap = by.covariates[y.row * by.width + j] - by.covariates[x.row * by.width + j]
    if gap == 0:
        return by.roles[y.row] - by.roles[x.row]
    return 2 if gap > 0 else -2


cdef Person* merge_sort(Person* people, Person* spare, Py_ssize_t size,
                        const TieBreaks* by) noexcept nogil:
    """Returns the one of the two arrays that holds the result. C's qsort is far slower."""
    cdef Py_ssize_t i, start, left, right, middle, stop, run = 1
    cdef bint from_right
    while run < size:
        start = 0
        while start < size:
            middle, stop = min(start + run, size), min(start + 2 * run, size)
            left, right, i = start, middle, start
            while left < middle and right < stop:
                from_right = comes_first(people + right, people + left, by)
                spare[i] = people[left + from_right * (right - left)]
                left, right, i = left + 1 - from_right, right + from_right, i + 1
            if left == middle:
                left = right
            for i in range(i, stop):
                spare[i], left = people[left], left + 1
            start = stop
        people, spare, run = spare, people, 2 * run
    return people


cdef inline uint64_t leading_bits(double key) noexcept nogil:
    """32 of them, as a whole number that never falls as the key rises."""
    cdef uint64_t bits
    # This turns -0 into 0.
    key += 0.0
    memcpy(&bits, &key, sizeof(double))
    return (bits ^ (-(bits >> 63) | 1ULL << 63)) >> 32


cdef Person* radix_sort(Person* people, Person* spare, Py_ssize_t size,
                        const TieBreaks* by) noexcept nogil:
    """The same order as `merge_sort` gives, which is left only those whose leading bits agree."""
    cdef Py_ssize_t places[257]
    cdef Py_ssize_t i, digit, shift, start = 0
    for shift in range(0, 32, 8):
        memset(places, 0, sizeof(places))
        for i in range(size):
            places[1 + (leading_bits(people[i].key) >> shift & 255)] += 1
        for digit in range(256):
            places[digit + 1] += places[digit]
        for i in range(size):
            digit = leading_bits(people[i].key) >> shift & 255
            spare[places[digit]] = people[i]
            places[digit] += 1
        people, spare = spare, people
    for i in range(1, size + 1):
        if i == size or leading_bits(people[i].key) != leading_bits(people[start].key):
            if merge_sort(people + start, spare, i - start, by) == spare:
                memcpy(people + start, spare, (i - start) * sizeof(Person))
            start = i
    return people


cdef inline uint64_t mixed(uint64_t bits, uint64_t more) noexcept nogil:
    bits = (bits ^ bits >> 29) * 0xBF58476D1CE4E5B9ULL + more
    return (bits ^ bits >> 32) * 0x94D049BB133111EBULL


cdef inline double log_of_own_power(double count) noexcept nogil:
    """Of count^count / count!"""
    return count * log(count) - log_factorial_ratio(0, count) if count > 1 else 0


cdef Pattern pattern_of(const Person* people, Py_ssize_t size, const TieBreaks* by) noexcept nogil:
    """Of a block in sorted order. The chance is the multinomial one of each group's ties, at their
    own shares."""
    cdef Pattern pattern = Pattern(0, 0)
    cdef double alike = 0, treated = 0
    cdef Py_ssize_t i
    cdef int order
    for i in range(size):
        order = 2 if i == 0 else compared(people + i - 1, people + i, by)
        if order != 0:
            pattern.log_chance += log_of_own_power(alike)
            alike = 0
        alike, treated = alike + 1, treated + by.roles[people[i].row]
        pattern.hash = mixed(pattern.hash, 1 + 2 * order + by.roles[people[i].row])
    pattern.log_chance += (log_of_own_power(alike) - log_of_own_power(treated)
                           - log_of_own_power(size - treated))
    return pattern


def sort_blocks(order, starts, Py_ssize_t first, Py_ssize_t stop, keys, covariates, roles,
                patterns):
    """Sorts the rows in `order` of the blocks from `first` up to `stop`, and fills their patterns.

    They go by their keys, covariates and roles, so the order in which they came plays no part.
    """
    cdef View out = view_of(order, sizeof(int32_t), True), edges = view_of(starts, sizeof(int64_t))
    cdef View values = view_of(keys, sizeof(double)), rest = view_of(covariates, sizeof(double))
    cdef View groups = view_of(roles, sizeof(int8_t))
    cdef View found = view_of(patterns, sizeof(Pattern), True)
    cdef TieBreaks by = TieBreaks(<double*>rest.data, rest.size // max(values.size, 1),
                                  <int8_t*>groups.data)
    cdef const int64_t* start = <int64_t*>edges.data
    cdef Buffer room = scratch(0)
    cdef Person* people
    cdef int32_t* rows
    cdef Py_ssize_t i, block, size
    if not (0 <= first <= stop < edges.size and groups.size == values.size
            and start[edges.size - 1] == out.size and stop <= found.size):
        raise IndexError
    with nogil:
        for block in range(first, stop):
            rows, size = <int32_t*>out.data + start[block], start[block + 1] - start[block]
            room.resize(2 * size * sizeof(Person) // sizeof(double))
            people = <Person*>room.data
            for i in range(size):
                if not 0 <= rows[i] < values.size:
                    raise IndexError
                people[i] = Person((<double*>values.data)[rows[i]], rows[i])
            if size < MANY:
                people = merge_sort(people, people + size, size, &by)
            else:
                people = radix_sort(people, people + size, size, &by)
            (<Pattern*>found.data)[block] = pattern_of(people, size, &by)
            for i in range(size):
                rows[i] = people[i].row


def chain_seeds(seeds):
    """Replaces each hash by a seed that depends on it, and on all before it."""
    cdef View view = view_of(seeds, sizeof(uint64_t), True)
    cdef uint64_t* seed = <uint64_t*>view.data
    cdef Py_ssize_t i
    for i in range(1, view.size):
        seed[i] = mixed(seed[i - 1], seed[i])


def shuffle_runs(items, starts, seeds, uint64_t stream):
    """Shuffles the items from each start up to the next. One seed has many unrelated streams."""
    cdef View out = view_of(items, sizeof(int32_t), True), edges = view_of(starts, sizeof(int64_t))
    cdef View sources = view_of(seeds, sizeof(uint64_t))
    cdef const int64_t* start = <int64_t*>edges.data
    cdef int32_t* run
    cdef Py_ssize_t i, j, k
    cdef Source source
    if sources.size < edges.size - 1:
        raise IndexError
    with nogil:
        for k in range(edges.size - 1):
            if not 0 <= start[k] <= start[k + 1] <= out.size:
                raise IndexError
            run = <int32_t*>out.data + start[k]
            source = source_for(mixed((<uint64_t*>sources.data)[k], start[k]), stream)
            # Fisher and Yates' shuffle.
            for i in range(1, start[k + 1] - start[k]):
                j = <Py_ssize_t>(uniform(&source) * (i + 1))
                run[i], run[j] = run[j], run[i]
