# Grids of cells that zoom. Every cell carries a mark, 0 while it stands, and `rows` numbers of
# evidence. When a cell is halved both halves inherit all of them.

cimport cython

from ..base.kernels cimport Effect
from ..base.state cimport Buffer, span
from ..estimate.estimators cimport Mixture


# The cells from the first that stands to the last. Row r of the evidence is at r * stride.
cdef struct Hull:
    double* edges
    double* marks
    double* evidence
    Py_ssize_t stride
    Py_ssize_t cells

cdef struct Stretch:
    Py_ssize_t start, stop

cdef struct Bounds:
    double low, high


@cython.final
cdef class Cells:
    cdef Effect effect
    cdef bint zooms
    cdef Py_ssize_t capacity
    cdef Py_ssize_t rows
    cdef Buffer first_edges
    # For each grid: where its hull starts and how many cells it has; edges; marks and evidence.
    cdef Buffer hulls
    cdef Buffer edges
    cdef Buffer values
    # Room for the cells that one call of mark_reached lists.
    cdef Py_ssize_t* marked

    cdef int grow(self, Py_ssize_t grids) except -1
    cdef double bytes_for(self, Py_ssize_t grids) noexcept
    # Marks the cells where the members' rows, mixed, have reached the level; then settles.
    # Returns a distance by which all other cells are below the level.
    cdef double reject(self, Py_ssize_t grid, Mixture mixture, double level) noexcept nogil
    # Drops the marked cells at both ends, and zooms.
    cdef void settle(self, Py_ssize_t grid) noexcept nogil
    # (inf, -inf) if no cell stands.
    cdef Bounds bounds(self, Py_ssize_t grid) noexcept nogil
    cdef Bounds whole_range(self) noexcept nogil
    cdef bint is_consistent(self) noexcept


cdef inline Hull hull_of(Cells cells, Py_ssize_t grid) noexcept nogil:
    cdef const double* place = span(cells.hulls, 2 * grid, 2)
    cdef Py_ssize_t first = <Py_ssize_t>place[0], size = (1 + cells.rows) * cells.capacity
    cdef double* edges = span(cells.edges, grid * (cells.capacity + 1), cells.capacity + 1)
    cdef double* marks = span(cells.values, grid * size, size) + first
    return Hull(edges + first, marks, marks + cells.capacity, cells.capacity,
                <Py_ssize_t>place[1])


cdef inline Stretch unmarked(const double* marks, Py_ssize_t cells) noexcept nogil:
    cdef Stretch stretch = Stretch(0, cells)
    while stretch.start < stretch.stop and marks[stretch.start] != 0:
        stretch.start += 1
    while stretch.start < stretch.stop and marks[stretch.stop - 1] != 0:
        stretch.stop -= 1
    return stretch
