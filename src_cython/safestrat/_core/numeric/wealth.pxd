# What the bets on a number keep from step to step, for one side against one difference.

cdef struct Wealth:
    double planned, log_reserve
    # The sums of the scores so far, and of their variances.
    double score, variance


# The outcome's variance is estimated as squares / weight.
cdef struct Spread:
    double squares, weight


cdef inline bint is_in_play(double planned) noexcept nogil:
    """Whether a planned wealth has neither won nor been lost."""
    return 1e-200 < planned < 1


cdef inline double prior_scale() noexcept nogil:
    """The standard deviation of the reserve's prior on the difference, in those of the outcome."""
    return 0.5
