"""The conditional test: the likelihood integrated over a normal prior, and its inversion."""

cimport cython
from libc.math cimport INFINITY, M_PI, exp, fabs, log, sqrt

from ..base.kernels cimport Block
from ..base.state cimport Buffer, is_whole
from ..cells.zooming cimport Bounds
from ..engines.engine cimport Engine, observe, write_bounds
from .likelihood cimport FARTHEST, POINTS_AT_ONCE, Likelihood, Local

# Gauss-Legendre nodes on (0, 1) and their weights, up to the middle.
cdef double[4] GAUSS_NODES = [
    0.019855071751231884, 0.10166676129318664, 0.2372337950418355, 0.4082826787521751,
]
cdef double[4] GAUSS_WEIGHTS = [
    0.05061426814518813, 0.11119051722668724, 0.15685332293894363, 0.181341891689181,
]
# A stretch of the integral spans this many standard deviations, and never more than this many
# units, which is the scale on which the likelihood can turn from flat to steep.
cdef double STRETCH_DEVIATIONS = 3
cdef double WIDEST_STRETCH = 1.5
cdef double NEGLIGIBLE_DROP = 17

cdef enum:
    MOST_STEPS = 200
    MOST_STRETCHES = 2000


cdef struct Status:
    double log_e, mode


@cython.final
cdef class ConditionalEngine(Engine):
    """A row of the history holds log E, and the bounds of the odds ratio."""

    cdef Likelihood likelihood
    cdef double precision
    cdef double log_prior_height
    # Where the prior lives.
    cdef Bounds support
    cdef Buffer status_buffer
    cdef Status* status
    cdef Bounds interval_found
    cdef bint interval_is_current

    def __init__(self, double alpha, bint history, double prior_scale, bint below, bint above):
        super().__init__(alpha, history, 3)
        self.likelihood = Likelihood(self.state)
        self.precision = 1 / (prior_scale * prior_scale)
        self.support = Bounds(-INFINITY if below else 0, INFINITY if above else 0)
        self.log_prior_height = log(2.0 / (below + above) / prior_scale / sqrt(2 * M_PI))
        self.status_buffer = self.state.add("status", 2)
        self.status = <Status*>self.status_buffer.data
        self.cost = 2e5

    cdef int step(self, Py_ssize_t stratum, const Block* block, double* row) except -1 nogil:
        if self.likelihood.add(block):
            self.status.mode = self.peak_of(self.precision, self.support, self.status.mode)
            self.status.log_e = self.log_integral(self.status.mode)
            observe(self, &self.status.log_e, 1, self.progress.blocks - 1)
            self.forget()
        if row != NULL:
            row[0] = self.status.log_e
            write_bounds(self, 0, row + 1)
        return 0

    cdef Local with_prior(self, double precision, double point) noexcept nogil:
        cdef Local local = self.likelihood.at(point)
        return Local(local.value - precision * point * point / 2, local.slope - precision * point,
                     local.curvature + precision)

    cdef double peak_of(self, double precision, Bounds support, double point) noexcept nogil:
        """The top of the likelihood times a normal density, by Newton's method in a bracket."""
        cdef double low = max(support.low, -<double>FARTHEST)
        cdef double high = min(support.high, <double>FARTHEST)
        cdef double step
        cdef Local local
        for _ in range(MOST_STEPS):
            local = self.with_prior(precision, point)
            if local.slope > 0:
                low = point
            else:
                high = point
            if high - low < 1e-13 or local.slope * local.slope < 1e-6 * local.curvature:
                break
            step = local.slope / local.curvature
            if low < point + step < high:
                point += step
            elif point != 0 and (low if step < 0 else high) == 0 and precision > 0:
                # The peak of a half prior is often at its end.
                point = 0
            else:
                point = (low + high) / 2
        return point

    cdef double log_integral(self, double mode) noexcept nogil:
        cdef Local top = self.with_prior(self.precision, mode)
        cdef double area = (self.area_toward(self.support.low, mode, top)
                            + self.area_toward(self.support.high, mode, top))
        return top.value + log(area) + self.log_prior_height

    cdef double area_toward(self, double end, double start, Local top) noexcept nogil:
        """The integral from the mode outward, relative to the height at the mode."""
        cdef double points[POINTS_AT_ONCE]
        cdef double heights[POINTS_AT_ONCE]
        cdef double width, area = 0, outward = 1 if end > start else -1
        cdef Local local = top
        cdef int i
        for _ in range(MOST_STRETCHES):
            if start == end or local.value < top.value - NEGLIGIBLE_DROP:
                break
            width = STRETCH_DEVIATIONS / max(sqrt(local.curvature), fabs(local.slope) / 4)
            width = min(width, WIDEST_STRETCH, fabs(end - start))
            for i in range(4):
                heights[i] = points[i] = start + outward * width * GAUSS_NODES[i]
                heights[4 + i] = points[4 + i] = start + outward * width * (1 - GAUSS_NODES[i])
            self.likelihood.evaluate(heights)
            for i in range(POINTS_AT_ONCE):
                area += width * GAUSS_WEIGHTS[i % 4] * exp(
                    min(heights[i] - self.precision * points[i] * points[i] / 2 - top.value, 50.0)
                )
            start += outward * width
            local = self.with_prior(self.precision, start)
        return area

    cdef Bounds bounds(self, Py_ssize_t target) noexcept nogil:
        if not self.interval_is_current:
            self.interval_found = self.invert()
            self.interval_is_current = True
        return self.interval_found

    cdef Bounds invert(self) noexcept nogil:
        """The odds ratios whose likelihood is above alpha times the integral."""
        cdef double floor = self.status.log_e - self.level, inside = self.status.mode
        cdef Local local = self.likelihood.at(inside)
        if local.value <= floor:
            inside = self.peak_of(0, Bounds(-INFINITY, INFINITY), inside)
            local = self.likelihood.at(inside)
        cdef double guess = sqrt(2 * max(local.value - floor, 0.01) / max(local.curvature, 0.1))
        cdef Bounds found = Bounds(0, INFINITY)
        if self.likelihood.totals.room_below > 0:
            found.low = exp(self.crossing(floor, inside, -guess))
        if self.likelihood.totals.room_above > 0:
            found.high = exp(self.crossing(floor, inside, guess))
        return found

    cdef double crossing(self, double floor, double inside, double offset) noexcept nogil:
        """Newton's method. The log likelihood is concave, so it closes in from outside."""
        cdef double step, point = inside + offset
        cdef Local local
        for _ in range(MOST_STEPS):
            local = self.likelihood.at(point)
            step = (floor - local.value) / local.slope
            if local.value > floor and not 0 < step / (point - inside) < 1:
                step = point - inside
            elif local.value <= floor and not -1 < step / (point - inside) <= 0:
                break
            point += step
            if fabs(step) < 1e-6 * fabs(point - inside):
                break
        return point

    cdef bint is_consistent(self) except -1:
        cdef double value
        for value in self.likelihood.coefficients.data[:self.likelihood.coefficients.size]:
            if fabs(value) > 1e18:
                return False
        return (self.support.low <= self.status.mode <= self.support.high
                and fabs(self.status.mode) <= FARTHEST
                and is_whole(self.likelihood.totals.excess, -2e15, 2e15)
                and is_whole(self.likelihood.totals.room_below, 0, 2e15)
                and is_whole(self.likelihood.totals.room_above, 0, 2e15))

    cdef void forget(self) noexcept nogil:
        self.interval_is_current = False

    @property
    def log_e(self):
        return self.status.log_e
