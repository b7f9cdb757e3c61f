# Single points of the curves of equal effect. Rows of lines are in kernels/projection.h.

from libc.math cimport fabs, sqrt

from ..base.kernels cimport Block, Effect, Rates


# The point of the line "effect = value" under which `counts` are likeliest: the projection of
# their rates. The counts need not be whole; `failures` holds theirs as its ya and yb.
cdef Rates likeliest_on_line(Effect effect, double value, const Block* counts,
                             const Block* failures) noexcept nogil


cdef inline Rates away_from_edges(Rates rates) noexcept nogil:
    """Keeps products of a few rates from underflowing."""
    cdef double least = 1e-30
    return Rates(max(rates.a, least), max(rates.not_a, least),
                 max(rates.b, least), max(rates.not_b, least))


cdef inline Rates on_odds_curve(double odds_ratio, double a, double not_a) noexcept nogil:
    """The point whose control odds are a / not_a."""
    cdef double per_a = 1 / (a + not_a), per_b = 1 / (odds_ratio * a + not_a)
    return Rates(a * per_a, not_a * per_a, odds_ratio * a * per_b, not_a * per_b)


cdef inline Rates on_difference_line(double difference, double r, double not_r) noexcept nogil:
    """The point that lies r / (r + not_r) of the way along."""
    cdef double scale = (1 - fabs(difference)) / (r + not_r)
    cdef double up = max(difference, 0.0), down = max(-difference, 0.0)
    return Rates(r * scale + down, not_r * scale + up, r * scale + up, not_r * scale + down)


cdef inline Rates expecting(double odds_ratio, double na, double nb, double successes,
                            double failures) noexcept nogil:
    """The point of an odds curve with na a + nb b = successes, the rest being failures."""
    cdef double linear = (
        (na - successes) + odds_ratio * (nb - successes) if successes < failures
        else (failures - nb) + odds_ratio * (failures - na)
    )
    cdef double root = sqrt(linear * linear + 4 * odds_ratio * successes * failures)
    if linear > 0:
        return on_odds_curve(odds_ratio, 2 * successes, root + linear)
    return on_odds_curve(odds_ratio, root - linear, 2 * odds_ratio * failures)
