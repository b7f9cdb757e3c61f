"""Sums of noncentral hypergeometric counts: term by term, or by Fourier series if they are wide."""

cimport cython
from libc.math cimport M_PI, ceil, exp, floor, log, sqrt
from libc.string cimport memcpy

from ..base.kernels cimport Block, law_of
from ..base.state cimport scratch
from ..base.waves cimport Wave, times, turn
from .hypergeometric cimport Fourfold, Margins, fewest, mirrored, most, step_up, table_with, typical

cdef double NEGLIGIBLE = 1e-22
# More than the chance that is left out, or rounded away, in each of the two ways.
cdef double LOST_IN_TAILS = 1e-17
cdef double LOST_IN_SERIES = 1e-12
# From this variance on, several tables are summed by their series.
cdef double WIDE = 1e4
# The series spans this many standard deviations each way, and then needs this many harmonics.
cdef double SPAN = 9
cdef enum:
    HARMONICS = 28


cdef int append_tail(Buffer out, Fourfold table, double odds_ratio) except -1 nogil:
    cdef double term = step_up(&table, odds_ratio)
    while term > NEGLIGIBLE:
        if out.size == out.capacity:
            out.reserve(out.size + 1)
        out.data[out.size] = term
        out.size += 1
        term *= step_up(&table, odds_ratio)
    return 0


cdef double fill_table(Buffer out, const Block* block, double odds_ratio) except -1 nogil:
    """One table's chances. Returns the yb of the first."""
    cdef Margins margins = Margins(block.na, block.nb, block.ya + block.yb)
    out.data[0], out.size = 1, 1
    if fewest(margins) == most(margins):
        return block.yb
    cdef Fourfold middle = table_with(margins, typical(margins, log(odds_ratio)))
    cdef Py_ssize_t i
    cdef double total = 0
    append_tail(out, mirrored(middle), 1 / odds_ratio)
    cdef Py_ssize_t last = out.size - 1
    for i in range(out.size // 2):
        out.data[i], out.data[last - i] = out.data[last - i], out.data[i]
    append_tail(out, middle, odds_ratio)
    for i in range(out.size):
        total += out.data[i]
    for i in range(out.size):
        out.data[i] /= total
    return middle.yb - last


cdef void add_moments(Convolution self, Buffer chances, double first) noexcept nogil:
    cdef double offset, mean = 0, square = 0
    cdef Py_ssize_t i
    for i in range(chances.size):
        offset = i - chances.size // 2
        mean += chances.data[i] * offset
        square += chances.data[i] * offset * offset
    self.mean += first + chances.size // 2 + mean
    self.variance += max(square - mean * mean, 0.0)


cdef int keep(Convolution self, Buffer chances, double least) except -1 nogil:
    """Takes over the chances, from the first that is not below `least` to the last."""
    cdef Py_ssize_t start = 0, stop = chances.size
    while start < stop - 1 and chances.data[start] < least:
        start += 1
    while start < stop - 1 and chances.data[stop - 1] < least:
        stop -= 1
    self.weights.resize(stop - start)
    memcpy(self.weights.data, chances.data + start, (stop - start) * sizeof(double))
    self.first += start
    return 0


cdef int add_table(Convolution self) except -1 nogil:
    cdef Py_ssize_t i, j, size = self.weights.size
    cdef const double* weights = self.weights.data
    cdef double* sums
    cdef double chance
    self.spare.size = 0
    self.spare.resize(size + self.table.size - 1)
    for j in range(self.table.size):
        chance, sums = self.table.data[j], self.spare.data + j
        for i in range(size):
            sums[i] += chance * weights[i]
    return keep(self, self.spare, NEGLIGIBLE)


cdef int sum_by_series(Convolution self, const Step* step, double odds_ratio) except -1 nogil:
    """A sum's characteristic function is the product of its terms', and dies away quickly."""
    cdef Py_ssize_t i, k, harmonic, period = 2 * <Py_ssize_t>ceil(SPAN * sqrt(self.variance))
    cdef double first, middle, origin = 0, frequency = 2 * M_PI / period
    cdef Wave whole[HARMONICS]
    cdef Wave own[HARMONICS]
    cdef Wave wave, rotation
    for harmonic in range(HARMONICS):
        whole[harmonic] = Wave(1, 0)
    for k in range(step.size):
        first = fill_table(self.table, step.blocks + k, odds_ratio)
        middle = self.table.size // 2
        origin += first + middle
        for harmonic in range(HARMONICS):
            own[harmonic] = Wave(0, 0)
        for i in range(self.table.size):
            wave, rotation = Wave(self.table.data[i], 0), turn(frequency * (i - middle))
            for harmonic in range(HARMONICS):
                own[harmonic].real += wave.real
                own[harmonic].imaginary += wave.imaginary
                wave = times(wave, rotation)
        for harmonic in range(HARMONICS):
            whole[harmonic] = times(whole[harmonic], own[harmonic])

    self.first = floor(self.mean) - period // 2
    self.spare.resize(period)
    for i in range(period):
        wave, rotation = Wave(0, 0), turn(-frequency * (self.first + i - origin))
        for harmonic in range(HARMONICS - 1, 0, -1):
            wave = times(Wave(wave.real + whole[harmonic].real,
                              wave.imaginary + whole[harmonic].imaginary), rotation)
        self.spare.data[i] = max(whole[0].real + 2 * wave.real, 0.0) / period
    self.lost = LOST_IN_SERIES
    return keep(self, self.spare, 0)


@cython.final
cdef class Convolution:
    def __init__(self):
        self.weights, self.table, self.spare = scratch(1), scratch(1), scratch(1)

    cdef int fill(self, const Step* step, double odds_ratio) except -1 nogil:
        cdef double first
        cdef Py_ssize_t k
        self.weights.data[0], self.weights.size = 1, 1
        self.first = self.observed = self.mean = self.variance = 0
        self.lost = LOST_IN_TAILS * step.size
        for k in range(step.size):
            first = fill_table(self.table, step.blocks + k, odds_ratio)
            add_moments(self, self.table, first)
            self.observed += step.blocks[k].yb
            if step.size == 1 or self.variance < WIDE:
                self.first += first
                add_table(self)
        if step.size > 1 and self.variance >= WIDE:
            sum_by_series(self, step, odds_ratio)
        return 0

    cdef Law law(self, bint rising) noexcept nogil:
        return law_of(self.weights.data, self.weights.size, self.observed - self.first, self.lost,
                      rising)

    cdef double reach(self) noexcept nogil:
        return exp(1 / (sqrt(self.variance) + 1))
