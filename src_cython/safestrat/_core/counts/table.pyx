"""Packs counts into columns, checking them in the same pass."""

cimport cython
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t

from ..base.views cimport View, view_of

MAX_COUNT = LARGEST_COUNT

ctypedef fused number:
    int32_t
    int64_t
    double


cdef inline bytes new_column(Py_ssize_t size):
    return PyBytes_FromStringAndSize(NULL, size * sizeof(int32_t))


cdef inline int32_t* entries_of(bytes column) except NULL:
    return <int32_t*>PyBytes_AsString(column)


cdef inline bint store_count(double value, int32_t* out) noexcept nogil:
    out[0] = <int32_t>(value if 0 <= value <= LARGEST_COUNT else 0)
    return out[0] == value


cdef bint store_counts(const number* values, Py_ssize_t size, int32_t* out) noexcept nogil:
    cdef Py_ssize_t i
    cdef int64_t signs = 0
    for i in range(size):
        if number is double:
            signs |= store_count(values[i], out + i) - 1
        else:
            out[i] = <int32_t>values[i]
            signs |= values[i] | <int64_t>(LARGEST_COUNT - <unsigned long long>values[i])
    return signs >= 0


def pack_array(values):
    """The column for an array of int32, int64 or doubles, or None if it holds a bad count."""
    cdef View view = view_of(values, values.itemsize)
    cdef bytes column = new_column(view.size)
    cdef int32_t* out = entries_of(column)
    cdef bint is_sound, is_real = values.dtype.kind == "f"
    with nogil:
        if is_real:
            is_sound = store_counts(<double*>view.data, view.size, out)
        elif view.buffer.itemsize == sizeof(int32_t):
            is_sound = store_counts(<int32_t*>view.data, view.size, out)
        else:
            is_sound = store_counts(<int64_t*>view.data, view.size, out)
    return column if is_sound else None


cdef Column view(bytes column, Py_ssize_t size) except *:
    cdef Py_ssize_t length = len(column) // sizeof(int32_t)
    if length != 1 and length != size:
        raise IndexError(length)
    return Column(entries_of(column), 0 if length == 1 else -1)


@cython.final
@cython.auto_pickle(False)
cdef class Table:
    def __init__(self, Py_ssize_t size, bytes ya, bytes na, bytes yb, bytes nb, bytes stratum):
        self.columns = (ya, na, yb, nb, stratum)
        self.size = size
        self.ya, self.na = view(ya, size), view(na, size)
        self.yb, self.nb = view(yb, size), view(nb, size)
        self.stratum = view(stratum, size)
        self.outcomes_a = total(self.na, size)
        self.outcomes = self.outcomes_a + total(self.nb, size)
        self.strata = largest(self.stratum, size) + 1
        self.first_excess = first_excess(self)

    def rows(self, Py_ssize_t start, Py_ssize_t step, Py_ssize_t size):
        """A slice with its strata renumbered from 0, and the old number of each."""
        cdef list columns = [
            gather(column, self.size, start, step, size) for column in self.columns
        ]
        cdef int32_t* stratum = entries_of(columns[4])
        cdef Py_ssize_t i, length = len(columns[4]) // sizeof(int32_t)
        cdef list used = sorted({stratum[i] for i in range(length)})
        cdef dict renumbered = {old: new for new, old in enumerate(used)}
        cdef bytes indexes = new_column(length)
        cdef int32_t* out = entries_of(indexes)
        for i in range(length):
            out[i] = renumbered[stratum[i]]
        columns[4] = indexes
        return Table(size, *columns), used


cdef bytes gather(bytes column, Py_ssize_t rows, Py_ssize_t start, Py_ssize_t step,
                  Py_ssize_t size):
    cdef Column source = view(column, rows)
    if source.mask == 0 and size > 0:
        return column
    cdef bytes gathered = new_column(size)
    cdef int32_t* out = entries_of(gathered)
    cdef Py_ssize_t i
    for i in range(size):
        out[i] = source.data[start + i * step]
    return gathered


cdef double total(Column column, Py_ssize_t size) noexcept:
    if column.mask == 0:
        return <double>column.data[0] * size
    cdef int64_t result = 0
    cdef int32_t count
    for count in column.data[:size]:
        result += count
    return result


cdef int32_t largest(Column column, Py_ssize_t size) noexcept:
    cdef int32_t count, result = -1
    for count in column.data[:size if column.mask else min(size, 1)]:
        result = max(result, count)
    return result


cdef bint fits(Column successes, Column outcomes, Py_ssize_t size) noexcept:
    cdef int32_t count, signs = 0
    if outcomes.mask or not successes.mask:
        return False
    for count in successes.data[:size]:
        signs |= outcomes.data[0] - count
    return signs >= 0


cdef Py_ssize_t first_excess(Table table) noexcept:
    if fits(table.ya, table.na, table.size) and fits(table.yb, table.nb, table.size):
        return -1
    cdef Py_ssize_t i
    for i in range(table.size):
        if entry(table.ya, i) > entry(table.na, i) or entry(table.yb, i) > entry(table.nb, i):
            return i
    return -1
