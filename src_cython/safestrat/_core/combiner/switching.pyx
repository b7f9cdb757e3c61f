"""Priors on the switch time."""

from libc.math cimport floor, fmod

from ..base.state cimport Buffer, buffer_of, scratch
from ..bet.factor cimport count_under


cdef class SwitchTimes:
    cdef double at(self, double block) noexcept nogil:
        return 0

    cdef double after(self, double block) noexcept nogil:
        return 1


cdef class EvenTimes(SwitchTimes):
    """Uniform on `count` times, from `first` on and `step` apart."""

    cdef double first, step, count

    def __init__(self, double first, double step, double count):
        self.first, self.step, self.count = first, step, count

    cdef double at(self, double block) noexcept nogil:
        cdef double offset = block - self.first
        return (0 <= offset < self.step * self.count and fmod(offset, self.step) == 0) / self.count

    cdef double after(self, double block) noexcept nogil:
        cdef double passed = floor((block - self.first) / self.step) + 1
        return min(max(self.count - passed, 0.0), self.count) / self.count


cdef class ListedTimes(SwitchTimes):
    """Any probabilities on increasing times."""

    cdef Buffer times, probabilities, tails

    def __init__(self, times, probabilities):
        self.times, self.probabilities = buffer_of(times), buffer_of(probabilities)
        self.tails = scratch(self.times.size + 1)
        cdef Py_ssize_t i
        for i in reversed(range(self.times.size)):
            self.tails.data[i] = self.tails.data[i + 1] + probabilities[i]

    cdef double at(self, double block) noexcept nogil:
        cdef Py_ssize_t i = count_under(self.times.data, self.times.size, block)
        if i < self.times.size and self.times.data[i] == block:
            return self.probabilities.data[i]
        return 0

    cdef double after(self, double block) noexcept nogil:
        return self.tails.data[count_under(self.times.data, self.times.size, block + 1)]


cdef class OpenTimes(SwitchTimes):
    """P(time > m) = median / (median + m): so heavy a tail that no horizon is needed."""

    cdef double median

    def __init__(self, double median):
        self.median = median

    cdef double at(self, double block) noexcept nogil:
        return self.after(block) / (self.median + block - 1)

    cdef double after(self, double block) noexcept nogil:
        return self.median / (self.median + block)
