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


cdef struct Fourfold:
    double ya, fa, yb, fb


cdef inline Fourfold table_with(Margins margins, double yb) noexcept nogil:
    cdef double ya = margins.successes - yb
    return Fourfold(ya, margins.na - ya, yb, margins.nb - yb)


cdef inline Fourfold mirrored(Fourfold table) noexcept nogil:
    return Fourfold(table.yb, table.fb, table.ya, table.fa)


cdef inline double step_up(Fourfold* table, double odds_ratio) noexcept nogil:
    """Moves one success from a to b, and returns the new table's weight over the old one's."""
    cdef double ratio = odds_ratio * table.fb * table.ya / ((table.yb + 1) * (table.fa + 1))
    table[0] = Fourfold(table.ya - 1, table.fa + 1, table.yb + 1, table.fb - 1)
    return ratio
