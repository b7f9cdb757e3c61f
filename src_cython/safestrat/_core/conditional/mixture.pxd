# A conditional likelihood integrated over a normal prior, and the odds ratios that this rejects.

from libc.math cimport INFINITY, M_PI, log, sqrt

from ..cells.zooming cimport Bounds
from .likelihood cimport Curve


# A normal density of the log odds ratio, or one half of it.
cdef struct Prior:
    double mean, precision, log_height
    Bounds support


# Where the likelihood times the prior is highest. The search starts from `point`.
cdef double peak_of(Curve curve, const Prior* prior, double point) noexcept nogil
cdef double log_mixture(Curve curve, const Prior* prior, double peak) noexcept nogil
# The odds ratios whose log likelihood is above the floor, found from a point near its top.
cdef Bounds likely_ratios(Curve curve, double floor, double inside) noexcept nogil


cdef inline Prior normal_prior(double mean, double scale, bint below, bint above) noexcept nogil:
    return Prior(mean, 1 / (scale * scale), log(2.0 / (below + above) / scale / sqrt(2 * M_PI)),
                 Bounds(-INFINITY if below else mean, INFINITY if above else mean))


cdef inline double likeliest(Curve curve, double start) noexcept nogil:
    cdef Prior flat = Prior(0, 0, 0, Bounds(-INFINITY, INFINITY))
    return peak_of(curve, &flat, start)
