# The chance that a Brownian score reaches a flat boundary in time. It is advice, and no e-value.

from libc.math cimport M_PI, erfc, exp, log, sqrt


cdef inline double planned_power() noexcept nogil:
    """An outlook is for the effect that the plan has this power for."""
    return 0.8


cdef inline double normal_tail(double x) noexcept nogil:
    return erfc(x / sqrt(2)) / 2


cdef inline double distance_of(double wealth) noexcept nogil:
    """The d with 2 normal_tail(d) = wealth, by Newton's method on the logarithm."""
    cdef double tail, d = sqrt(-2 * log(wealth))
    for _ in range(5):
        tail = normal_tail(d)
        d += log(2 * tail / wealth) * tail * sqrt(2 * M_PI) * exp(d * d / 2)
    return d


cdef inline double chance_to_win(double wealth, double drift) noexcept nogil:
    """`drift` is the mean of the score still to come, in its standard deviations."""
    if not 1e-100 < wealth < 1:
        return wealth
    cdef double d = distance_of(wealth)
    return min(normal_tail(d - drift) + exp(min(2 * drift * d, 700.0)) * normal_tail(d + drift),
               1.0)


cdef inline double drift_for(double wealth, double chance) noexcept nogil:
    cdef double low = 0, high = 40
    for _ in range(30):
        if chance_to_win(wealth, (low + high) / 2) < chance:
            low = (low + high) / 2
        else:
            high = (low + high) / 2
    return high
