"""The normaliser of a table's conditional likelihood, at a cost that its size does not change."""

from libc.math cimport M_PI, exp, floor, lgamma, log, log1p, sqrt

from ..bet.projection cimport expecting

cdef enum:
    TABULATED = 32

cdef double NEGLIGIBLE = 1e-17
# A distribution this wide is so smooth that every (deviation / 1.5)-th term gives the same sum.
cdef double WIDE = 60

cdef double[TABULATED] LOG_FACTORIALS
for _n in range(TABULATED):
    LOG_FACTORIALS[_n] = lgamma(_n + 1)


cdef inline double stirling_rest(double n) noexcept nogil:
    cdef double x = 1 / (n * n)
    return (1 / 12. - x * (1 / 360. - x * (1 / 1260. - x / 1680))) / n


cdef inline double log_factorial(double n) noexcept nogil:
    if n < TABULATED:
        return LOG_FACTORIALS[<int>n]
    return (n + 0.5) * log(n) - n + 0.5 * log(2 * M_PI) + stirling_rest(n)


cdef double log_factorial_ratio(double start, double steps) noexcept nogil:
    cdef double end = start + steps
    if steps < 0:
        return -log_factorial_ratio(end, -steps)
    if start < TABULATED:
        return log_factorial(end) - log_factorial(start)
    return ((start + 0.5) * log1p(steps / start) + steps * (log(end) - 1)
            + stirling_rest(end) - stirling_rest(start))


cdef inline double log_weight(Fourfold table, double shift,
                              double log_odds_ratio) noexcept nogil:
    """Of the table with `shift` more successes in b, relative to this one."""
    if shift == 0:
        return 0
    return shift * log_odds_ratio - (
        log_factorial_ratio(table.yb, shift) + log_factorial_ratio(table.fb, -shift)
        + log_factorial_ratio(table.fa, shift) + log_factorial_ratio(table.ya, -shift)
    )


cdef inline double typical_at(Margins margins, double odds_ratio) noexcept nogil:
    cdef double failures = margins.na + margins.nb - margins.successes
    cdef double b = expecting(odds_ratio, margins.na, margins.nb, margins.successes, failures).b
    return min(max(floor(margins.nb * b + 0.5), fewest(margins)), most(margins))


cdef double typical(Margins margins, double log_odds_ratio) noexcept nogil:
    return typical_at(margins, exp(log_odds_ratio))


cdef double tail(Fourfold table, double odds_ratio) noexcept nogil:
    """The sum of the weights above a table, term by term."""
    cdef double term = 1, total = 0
    while term > NEGLIGIBLE * (1 + total):
        term *= step_up(&table, odds_ratio)
        total += term
    return total


cdef double sampled_tail(Fourfold table, double stride, double log_odds_ratio) noexcept nogil:
    cdef double term = 1, total = 0, shift = 0
    while term > NEGLIGIBLE:
        shift += stride
        term = exp(log_weight(table, shift, log_odds_ratio))
        total += term
    return total


cdef double log_normaliser(Margins margins, double origin, double log_odds_ratio) noexcept nogil:
    cdef double odds_ratio = exp(log_odds_ratio), centre = typical_at(margins, odds_ratio)
    cdef Fourfold table = table_with(margins, centre)
    cdef double total, stride, deviation = 0
    if min(table.ya, table.fa, table.yb, table.fb) > WIDE * WIDE:
        deviation = 1 / sqrt(1 / table.ya + 1 / table.fa + 1 / table.yb + 1 / table.fb)
    if deviation > WIDE:
        stride = floor(deviation / 1.5)
        total = stride * (1 + sampled_tail(table, stride, log_odds_ratio)
                          + sampled_tail(table, -stride, log_odds_ratio))
    else:
        total = 1 + tail(table, odds_ratio) + tail(mirrored(table), 1 / odds_ratio)
    return log_weight(table_with(margins, origin), centre - origin, log_odds_ratio) + log(total)
