"""Seeding, and binomial draws too large to make one outcome at a time."""

from libc.math cimport exp, floor, log, log1p

from ..conditional.hypergeometric cimport log_factorial_ratio


cdef uint64_t split_mix(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = (state[0] ^ state[0] >> 30) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL
    return bits ^ bits >> 31


cdef Source source_for(uint64_t seed, uint64_t trial) noexcept nogil:
    cdef uint64_t state = split_mix(&seed) + trial
    state = split_mix(&state)
    cdef Source source
    source.a = split_mix(&state)
    source.b = split_mix(&state)
    source.c = split_mix(&state)
    source.d = split_mix(&state)
    return source


cdef double large_binomial(Source* source, double size, double rate) noexcept nogil:
    """Inversion, outward from the mode on both sides in turn."""
    if rate == 0 or rate == 1:
        return size * rate
    cdef double mode = min(floor((size + 1) * rate), size), odds = rate / (1 - rate)
    cdef double upper = exp(log_factorial_ratio(size - mode, mode) - log_factorial_ratio(0, mode)
                            + mode * log(rate) + (size - mode) * log1p(-rate))
    cdef double lower = upper, high = mode, low = mode, left = uniform(source) - upper
    while left >= 0 and upper + lower > 1e-20:
        upper *= odds * (size - high) / (high + 1)
        high = min(high + 1, size)
        left -= upper
        if left < 0:
            return high
        lower *= low / (odds * (size - low + 1))
        low = max(low - 1, 0.0)
        left -= lower
        if left < 0:
            return low
    return mode
