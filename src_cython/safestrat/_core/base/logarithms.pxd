from libc.math cimport exp, fabs, log1p


cdef inline double log_add(double x, double y) noexcept nogil:
    """log(exp(x) + exp(y)), unless both are infinite."""
    return max(x, y) + log1p(exp(-fabs(x - y)))
