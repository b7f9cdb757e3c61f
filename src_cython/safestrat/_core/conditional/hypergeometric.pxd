# Fisher's noncentral hypergeometric distribution: that of yb, given a table's margins.

cdef struct Margins:
    double na, nb, successes


cdef inline double fewest(Margins margins) noexcept nogil:
    return max(margins.successes - margins.na, 0.0)


cdef inline double most(Margins margins) noexcept nogil:
    return min(margins.successes, margins.nb)


# The likeliest yb at a log odds ratio, give or take one.
cdef double typical(Margins margins, double log_odds_ratio) noexcept nogil

# The log of the sum over yb of its weight times exp((yb - origin) log_odds_ratio), where the
# weight of yb = origin is 1.
cdef double log_normaliser(Margins margins, double origin, double log_odds_ratio) noexcept nogil

# log((start + steps)! / start!), accurate however large start is.
cdef double log_factorial_ratio(double start, double steps) noexcept nogil
