# Random numbers for simulated trials: xoshiro256++ (Blackman and Vigna), seeded by SplitMix64.
# Each trial has a stream of its own, so results do not depend on how trials are shared out.

from libc.stdint cimport uint64_t

cdef struct Source:
    uint64_t a, b, c, d


cdef Source source_for(uint64_t seed, uint64_t trial) noexcept nogil
cdef double large_binomial(Source* source, double size, double rate) noexcept nogil


cdef inline uint64_t rotated(uint64_t bits, int places) noexcept nogil:
    return bits << places | bits >> (64 - places)


cdef inline double uniform(Source* source) noexcept nogil:
    """On [0, 1)."""
    cdef uint64_t bits = rotated(source.a + source.d, 23) + source.a, shifted = source.b << 17
    source.c ^= source.a
    source.d ^= source.b
    source.b ^= source.c
    source.a ^= source.d
    source.c ^= shifted
    source.d = rotated(source.d, 45)
    return <long long>(bits >> 11) / 9007199254740992.0


cdef inline double binomial(Source* source, int size, double rate) noexcept nogil:
    cdef int successes = 0
    if size > 64:
        return large_binomial(source, size, rate)
    for _ in range(size):
        successes += uniform(source) < rate
    return successes
