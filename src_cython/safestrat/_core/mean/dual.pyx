"""The dual bound of the universal method."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ..base.kernels cimport vector
from ..base.state cimport scratch, span
from ..cells.zooming cimport Hull

# The search for the best slope stops within this much log E of it.
cdef double CLOSE_ENOUGH = 1e-4
# Finite, so that it can be mixed with others.
cdef double NO_BOUND = 1e300

cdef enum:
    FIRST_KEPT = MOST_SLOPES + 2
    VECTORS = FIRST_KEPT + 4

cdef Py_ssize_t SEARCH_SIZE = sizeof(Search) // sizeof(double)


cdef inline Search* search_of(DualBound dual, int member) noexcept nogil:
    return <Search*>span(dual.searches, member * SEARCH_SIZE, SEARCH_SIZE)


cdef inline double* vector_of(DualBound dual, int member, Py_ssize_t index) noexcept nogil:
    cdef Py_ssize_t strata = dual.weights.size
    return span(dual.vectors, (member * VECTORS + index) * strata, strata)


cdef inline double chord(const Visit* left, const Visit* right) noexcept nogil:
    return (right.log_e - left.log_e) / (right.mean - left.mean)


cdef Visit visit(DualBound dual, int member, const double* indexes, double slope) noexcept nogil:
    """An edge has the evidence of the lower of its two cells."""
    cdef Visit total = Visit(slope, 0, 0)
    cdef Hull cells
    cdef const double* log_e
    cdef Py_ssize_t stratum, edge
    for stratum in range(dual.weights.size):
        cells = dual.cells.view(stratum)
        log_e = cells.evidence + member * cells.stride
        edge = min(<Py_ssize_t>indexes[stratum], cells.cells)
        total.mean += dual.weights.data[stratum] * cells.edges[edge]
        total.log_e += min(log_e[max(edge - 1, 0)], log_e[min(edge, cells.cells - 1)])
    return total


cdef void find_lowest(DualBound dual, int member, double slope, const double* left,
                      const double* right, double* found) noexcept nogil:
    """The edges that minimise log E - slope * mean. They move right as the slope grows, so they
    lie between those of a smaller slope and those of a larger."""
    cdef Hull cells
    cdef double own_slope
    cdef Py_ssize_t stratum, start, stop, upper
    for stratum in range(dual.weights.size):
        found[stratum] = left[stratum]
        own_slope = slope * dual.weights.data[stratum]
        if left[stratum] == right[stratum] or dual.weights.data[stratum] == 0:
            continue
        cells, upper = dual.cells.view(stratum), own_slope > 0
        start = max(<Py_ssize_t>left[stratum] - upper, 0)
        stop = min(<Py_ssize_t>right[stratum] + 1 - upper, cells.cells)
        found[stratum] = start + upper + vector.lowest_cell(
            cells.evidence + member * cells.stride + start, cells.edges + start + upper, own_slope,
            stop - start,
        )


@cython.final
cdef class DualBound:
    def __init__(self, Buffer weights, GradedCells cells):
        self.weights, self.cells = weights, cells

    cdef int allocate(self) except -1:
        self.searches = scratch(self.cells.rows * SEARCH_SIZE)
        self.vectors = scratch(self.cells.rows * VECTORS * self.weights.size)
        return 0

    cdef double bytes_needed(self) noexcept:
        return <double>self.cells.rows * VECTORS * self.weights.size * sizeof(double)

    cdef void begin(self) noexcept nogil:
        """A search starts from the two ends of every stratum's range."""
        cdef Search* search
        cdef int member
        for member in range(self.cells.rows):
            search = search_of(self, member)
            memcpy(vector_of(self, member, 1), self.cells.sizes.data,
                   self.weights.size * sizeof(double))
            search.visits[0] = visit(self, member, vector_of(self, member, 0), -INFINITY)
            search.visits[1] = visit(self, member, vector_of(self, member, 1), INFINITY)
            search.length = 2

    cdef Tangent tangent(self, int member, bint is_high, double mean) noexcept nogil:
        """Tries the slope of the chord between the vectors found so far on either side."""
        cdef Search* search = search_of(self, member)
        cdef Visit* visits = search.visits
        cdef Py_ssize_t index, left = 0, right = 1
        cdef double slope, value
        for index in range(2, MOST_SLOPES + 2):
            slope = min(max(chord(visits + left, visits + right), visits[left].slope),
                        visits[right].slope)
            if index == search.length or visits[index].slope != slope:
                find_lowest(self, member, slope, vector_of(self, member, left),
                            vector_of(self, member, right), vector_of(self, member, index))
                visits[index] = visit(self, member, vector_of(self, member, index), slope)
                search.length = index + 1
            value = visits[index].log_e + slope * (mean - visits[index].mean)
            if (visits[left].log_e + slope * (mean - visits[left].mean) - value <= CLOSE_ENOUGH
                    or not visits[left].mean < visits[index].mean < visits[right].mean):
                break
            if visits[index].mean < mean:
                left = index
            else:
                right = index
        cdef double* kept = vector_of(self, member, FIRST_KEPT + 2 * is_high)
        cdef size_t size = self.weights.size * sizeof(double)
        memcpy(kept, vector_of(self, member, left), size)
        memcpy(kept + self.weights.size, vector_of(self, member, right), size)
        return Tangent(value, slope)

    cdef double ceiling(self, int member, bint is_high, double mean) noexcept nogil:
        """The chord between any two vectors on either side lies above the bound."""
        cdef const double* kept = vector_of(self, member, FIRST_KEPT + 2 * is_high)
        cdef Visit left = visit(self, member, kept, 0)
        cdef Visit right = visit(self, member, kept + self.weights.size, 0)
        if not (left.mean <= mean <= right.mean and left.mean < right.mean):
            return NO_BOUND
        return left.log_e + chord(&left, &right) * (mean - left.mean)
