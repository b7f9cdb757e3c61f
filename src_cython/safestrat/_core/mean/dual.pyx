"""The dual bound of the universal method."""

cimport cython

from ..base.state cimport scratch, span

# The search for the best slope stops within this much log E of it.
cdef double CLOSE_ENOUGH = 1e-4

cdef enum:
    MOST_SLOPES = 60


cdef struct Corner:
    double effect, log_e


cdef inline Corner* corners_of(DualBound dual, Py_ssize_t envelope) noexcept nogil:
    return <Corner*>span(dual.corners, 2 * envelope * dual.capacity, 2 * dual.capacity)


cdef inline double chord(Corner left, Corner right) noexcept nogil:
    return (right.log_e - left.log_e) / (right.effect - left.effect)


cdef Py_ssize_t build_envelope(const double* edges, const double* log_e, Py_ssize_t cells,
                               Corner* corners) noexcept nogil:
    cdef Py_ssize_t i, size = 0
    cdef Corner new, last, before
    for i in range(cells + 1):
        new = Corner(edges[i], min(log_e[max(i - 1, 0)], log_e[min(i, cells - 1)]))
        while size >= 2:
            last, before = corners[size - 1], corners[size - 2]
            if ((last.log_e - before.log_e) * (new.effect - last.effect)
                    < (new.log_e - last.log_e) * (last.effect - before.effect)):
                break
            size -= 1
        corners[size] = new
        size += 1
    return size


cdef inline Corner lowest_corner(const Corner* corners, Py_ssize_t size,
                                 double slope) noexcept nogil:
    """The corner that minimises log E - slope * effect."""
    cdef Py_ssize_t half
    cdef const Corner* probe
    while size > 1:
        half = size // 2
        probe = corners + half - 1
        corners += half * (
            probe[1].log_e - probe[0].log_e < slope * (probe[1].effect - probe[0].effect)
        )
        size -= half
    return corners[0]


cdef Corner best_vector(DualBound dual, int member, double slope) noexcept nogil:
    """The mean and the total log E of the strata's lowest corners."""
    cdef Corner corner, total = Corner(0, 0)
    cdef Py_ssize_t stratum, envelope
    cdef double weight
    for stratum in range(dual.weights.size):
        envelope, weight = stratum * dual.members + member, dual.weights.data[stratum]
        corner = lowest_corner(corners_of(dual, envelope), <Py_ssize_t>dual.sizes.data[envelope],
                               slope * weight)
        total.effect += weight * corner.effect
        total.log_e += corner.log_e
    return total


@cython.final
cdef class DualBound:
    def __init__(self, Buffer weights, Py_ssize_t members, Py_ssize_t cells):
        self.weights, self.members, self.capacity = weights, members, cells + 1

    cdef int allocate(self) except -1:
        self.sizes = scratch(self.weights.size * self.members)
        self.corners = scratch(2 * self.sizes.size * self.capacity)
        return 0

    cdef double bytes_needed(self) noexcept:
        return <double>self.weights.size * self.members * self.capacity * sizeof(Corner)

    cdef void set_stratum(self, Py_ssize_t stratum, Hull cells) noexcept nogil:
        cdef Py_ssize_t member, envelope
        for member in range(self.members):
            envelope = stratum * self.members + member
            self.sizes.data[envelope] = build_envelope(
                cells.edges, cells.evidence + member * cells.stride, cells.cells,
                corners_of(self, envelope),
            )

    cdef Tangent tangent(self, int member, double mean) noexcept nogil:
        """Tries the slope of the chord between the vectors found so far on either side."""
        cdef Corner left = best_vector(self, member, -1e200)
        cdef Corner right = best_vector(self, member, 1e200)
        cdef Corner found
        cdef Tangent tangent
        for _ in range(MOST_SLOPES):
            tangent.slope = chord(left, right)
            found = best_vector(self, member, tangent.slope)
            tangent.value = found.log_e + tangent.slope * (mean - found.effect)
            if (left.log_e + tangent.slope * (mean - left.effect) - tangent.value <= CLOSE_ENOUGH
                    or not left.effect < found.effect < right.effect):
                break
            if found.effect < mean:
                left = found
            else:
                right = found
        return tangent
