"""The zooming grid."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memmove

from ..base.kernels cimport DIFFERENCE, vector
from ..base.state cimport State, buffer_of, is_whole

# Cells are not halved into the rounding error of their edges.
cdef double FINEST_RELATIVE = 1e-13
cdef double FINEST = 1e-20


cdef inline double midpoint(Effect effect, double low, double high) noexcept nogil:
    """A risk ratio's cells are cut in b / (a + b), which is bounded."""
    if effect == DIFFERENCE:
        return (low + high) / 2
    if high == INFINITY:
        return 2 * low + 1
    return (low + high + 2 * low * high) / (2 + low + high)


cdef bint can_halve(Hull hull) noexcept nogil:
    cdef double low
    cdef Py_ssize_t i
    for i in range(hull.cells):
        low = hull.edges[i]
        if hull.edges[i + 1] - low < max(FINEST, FINEST_RELATIVE * fabs(low)) or low > 1 / FINEST:
            return False
    return True


cdef void double_up(double* row, const double* source, Py_ssize_t cells) noexcept nogil:
    cdef Py_ssize_t i
    memmove(row, source, cells * sizeof(double))
    for i in reversed(range(cells)):
        row[2 * i] = row[2 * i + 1] = row[i]


cdef void halve(Cells cells, Py_ssize_t grid) noexcept nogil:
    cdef Hull old = hull_of(cells, grid)
    cdef double* place = span(cells.hulls, 2 * grid, 2)
    place[0], place[1] = 0, 2 * old.cells
    cdef Hull new = hull_of(cells, grid)
    cdef double last_edge = old.edges[old.cells]
    cdef Py_ssize_t row, i
    for row in range(1 + cells.rows):
        double_up(new.marks + row * new.stride, old.marks + row * old.stride, old.cells)
    double_up(new.edges, old.edges, old.cells)
    new.edges[new.cells] = last_edge
    for i in range(1, new.cells, 2):
        new.edges[i] = midpoint(cells.effect, new.edges[i - 1], new.edges[i + 1])


@cython.final
cdef class Cells:
    def __init__(self, State state, str name, Effect effect, edges, bint zooms, Py_ssize_t rows):
        self.effect, self.zooms, self.rows = effect, zooms, rows
        self.first_edges = buffer_of(edges)
        self.capacity = self.first_edges.size - 1
        self.hulls = state.add(name + ".hulls")
        self.edges = state.add(name + ".edges")
        self.edges.allows_infinity = True
        self.values = state.add(name + ".values")
        self.marked = <Py_ssize_t*>malloc(self.capacity * sizeof(Py_ssize_t))
        if self.marked == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.marked)

    cdef int grow(self, Py_ssize_t grids) except -1:
        cdef Py_ssize_t grid, before = self.hulls.size // 2
        self.values.resize(grids * (1 + self.rows) * self.capacity)
        self.edges.resize(grids * (self.capacity + 1))
        self.hulls.resize(2 * grids)
        for grid in range(before, grids):
            self.hulls.data[2 * grid + 1] = self.capacity
            memcpy(hull_of(self, grid).edges, self.first_edges.data,
                   self.first_edges.size * sizeof(double))
        return 0

    cdef double bytes_for(self, Py_ssize_t grids) noexcept:
        return <double>grids * (2 + self.rows) * self.capacity * sizeof(double)

    cdef double reject(self, Py_ssize_t grid, Mixture mixture, double level) noexcept nogil:
        cdef Hull hull = hull_of(self, grid)
        cdef double headroom
        if vector.mark_reached(hull.evidence, hull.stride, mixture.size, mixture.log_weights,
                               level, hull.cells, hull.marks, self.marked, &headroom):
            self.settle(grid)
        return headroom

    cdef void settle(self, Py_ssize_t grid) noexcept nogil:
        cdef Hull hull = hull_of(self, grid)
        cdef double* place = span(self.hulls, 2 * grid, 2)
        cdef Stretch standing = unmarked(hull.marks, hull.cells)
        place[0] += standing.start
        place[1] = standing.stop - standing.start
        while self.zooms and 0 < 2 * place[1] <= self.capacity and can_halve(hull_of(self, grid)):
            halve(self, grid)

    cdef Bounds bounds(self, Py_ssize_t grid) noexcept nogil:
        cdef Hull hull = hull_of(self, grid)
        if hull.cells == 0:
            return Bounds(INFINITY, -INFINITY)
        return Bounds(hull.edges[0], hull.edges[hull.cells])

    cdef Bounds whole_range(self) noexcept nogil:
        return Bounds(self.first_edges.data[0], self.first_edges.data[self.capacity])

    cdef bint is_consistent(self) noexcept:
        cdef Bounds whole = self.whole_range()
        cdef const double* place
        cdef Hull hull
        cdef Py_ssize_t grid, i
        for grid in range(self.hulls.size // 2):
            place = span(self.hulls, 2 * grid, 2)
            if not (is_whole(place[0], 0, self.capacity)
                    and is_whole(place[1], 0, self.capacity - place[0])):
                return False
            hull = hull_of(self, grid)
            for i in range(hull.cells):
                if not whole.low <= hull.edges[i] < hull.edges[i + 1] <= whole.high:
                    return False
                if 10 / FINEST < hull.edges[i + 1] < INFINITY:
                    return False
        return True
