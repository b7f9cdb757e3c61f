# Complex numbers for characteristic functions. Not every C compiler has its own.

from libc.math cimport cos, sin
from libc.stdint cimport int64_t


cdef struct Wave:
    double real, imaginary


cdef inline Wave turn(double angle) noexcept nogil:
    return Wave(cos(angle), sin(angle))


cdef inline Wave plus(Wave x, Wave y) noexcept nogil:
    return Wave(x.real + y.real, x.imaginary + y.imaginary)


cdef inline Wave scaled(Wave x, double factor) noexcept nogil:
    return Wave(factor * x.real, factor * x.imaginary)


cdef inline Wave times(Wave x, Wave y) noexcept nogil:
    return Wave(x.real * y.real - x.imaginary * y.imaginary,
                x.real * y.imaginary + x.imaginary * y.real)


cdef inline Wave power(Wave x, int64_t exponent) noexcept nogil:
    """By squaring. The exponent is at least 1."""
    while not exponent & 1:
        x, exponent = times(x, x), exponent >> 1
    cdef Wave result = x
    while exponent > 1:
        x, exponent = times(x, x), exponent >> 1
        if exponent & 1:
            result = times(result, x)
    return result
