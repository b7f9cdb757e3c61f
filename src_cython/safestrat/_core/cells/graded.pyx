"""Graded grids. Their cells come from halving [-1, 1], so old and new edges line up."""

cimport cython
from libc.string cimport memcpy

from ..base.state cimport State, is_whole, scratch, span

cdef enum:
    MOST_HALVINGS = 48


cdef struct Grading:
    double centre, reach, density
    double* edges
    Py_ssize_t cells, capacity


cdef void subdivide(Grading* grading, double low, double high, int depth) noexcept nogil:
    cdef double distance = max(low - grading.centre, grading.centre - high, 0.0)
    cdef double widest = (grading.reach + distance * distance / grading.reach) / grading.density
    # Each level above may still have a half to add.
    cdef bint has_room = grading.cells + depth + 2 <= grading.capacity
    if high - low > widest and depth < MOST_HALVINGS and has_room:
        subdivide(grading, low, (low + high) / 2, depth + 1)
        subdivide(grading, (low + high) / 2, high, depth + 1)
    else:
        grading.cells += 1
        grading.edges[grading.cells] = high


cdef void inherit(Hull old, const double* source, Hull new, double* row) noexcept nogil:
    cdef Py_ssize_t i, j = 0
    for i in range(new.cells):
        while old.edges[j + 1] <= new.edges[i]:
            j += 1
        row[i] = source[j]
        while old.edges[j + 1] < new.edges[i + 1]:
            j += 1
            row[i] = min(row[i], source[j])


cdef inline Hull laid_out(double* values, Py_ssize_t capacity, Py_ssize_t cells) noexcept nogil:
    return Hull(values, NULL, values + capacity + 1, capacity + 1, cells)


@cython.final
cdef class GradedCells:
    def __init__(self, State state, str name, Py_ssize_t cells, Py_ssize_t rows):
        self.density, self.rows = 0.75 * cells, rows
        # The widths allow at most 2 pi times the density in cells, and two more for each halving.
        self.capacity = 19 * cells // 4 + 2 * MOST_HALVINGS
        self.sizes = state.add(name + ".sizes")
        self.values = state.add(name + ".values")
        self.spare = scratch((1 + rows) * (self.capacity + 1))

    cdef int grow(self, Py_ssize_t grids) except -1:
        cdef Py_ssize_t grid
        self.sizes.resize(grids)
        self.values.resize(grids * self.spare.size)
        for grid in range(grids):
            self.sizes.data[grid] = 1
            self.view(grid).edges[0], self.view(grid).edges[1] = -1, 1
        return 0

    cdef double bytes_for(self, Py_ssize_t grids) noexcept:
        return <double>grids * self.spare.size * sizeof(double)

    cdef Hull view(self, Py_ssize_t grid) noexcept nogil:
        return laid_out(span(self.values, grid * self.spare.size, self.spare.size), self.capacity,
                        <Py_ssize_t>self.sizes.data[grid])

    cdef void regrade(self, Py_ssize_t grid, double centre, double reach) noexcept nogil:
        cdef Hull new = self.view(grid)
        cdef Hull old = laid_out(self.spare.data, self.capacity, new.cells)
        memcpy(old.edges, new.edges, self.spare.size * sizeof(double))
        cdef Grading grading = Grading(centre, reach, self.density, new.edges, 0, self.capacity)
        subdivide(&grading, -1, 1, 0)
        self.sizes.data[grid] = new.cells = grading.cells
        cdef Py_ssize_t row
        for row in range(self.rows):
            inherit(old, old.evidence + row * old.stride, new, new.evidence + row * new.stride)

    cdef bint is_consistent(self) noexcept:
        cdef Py_ssize_t grid, i
        cdef Hull hull
        for grid in range(self.sizes.size):
            if not is_whole(self.sizes.data[grid], 1, self.capacity):
                return False
            hull = self.view(grid)
            if hull.edges[0] != -1 or hull.edges[hull.cells] != 1:
                return False
            for i in range(hull.cells):
                if hull.edges[i] >= hull.edges[i + 1]:
                    return False
        return True
