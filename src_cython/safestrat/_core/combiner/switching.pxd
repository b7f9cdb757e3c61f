# Priors on the block after which a Switch combiner follows one stratum alone.

cdef class SwitchTimes:
    # P(time = block) and P(time > block), in constant or logarithmic time.
    cdef double at(self, double block) noexcept nogil
    cdef double after(self, double block) noexcept nogil
