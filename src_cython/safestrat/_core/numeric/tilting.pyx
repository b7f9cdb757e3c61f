"""The mean of exp(stake S), where S sums the residuals r of k people who are drawn from n.

Toss a coin with any chance p for each. The mean is Π (1 - p + p exp(stake r)), times the chance
that k come up when each coin's odds are multiplied by its exp(stake r), over that chance for the
plain coins. Too large a mean only lowers the payment, so every error is made on that side.
"""

from libc.math cimport M_PI, cos, exp, fabs, log, sqrt

from ..base.kernels cimport vector
from ..base.waves cimport Wave, times, turn
from ..conditional.hypergeometric cimport log_factorial_ratio
from .harmonics cimport bernstein, tossed

# Counting takes time in proportion to the drawn, and the series does not.
cdef Py_ssize_t FEWEST_DRAWN_FOR_SERIES = 100
# Added to counted chances so that they never underflow.
cdef double FLOOR = 1e-280
# The series errs by less than exp(-RARITY), and this is more than that and its rounding together.
cdef double RARITY = 32
cdef double LOST_IN_SERIES = 1e-12
cdef double FARTHEST_LOG_ODDS = 320

cdef enum:
    MOST_STEPS = 100
    # A variance of any size leaves fewer than this many terms.
    MOST_HARMONICS = 64


cdef int add_log_means(const double* residuals, Py_ssize_t size, Py_ssize_t drawn,
                       const double* stakes, Buffer room, double* log_means) except -1 nogil:
    if drawn < FEWEST_DRAWN_FOR_SERIES:
        return add_by_counting(residuals, size, drawn, stakes, room, log_means)
    cdef Py_ssize_t k
    room.resize(3 * size)
    for k in range(STAKES):
        log_means[k] += log_mean_by_series(residuals, size, drawn, stakes[k], room.data)
    return 0


cdef inline double log_of_ways(Py_ssize_t size, Py_ssize_t drawn) noexcept nogil:
    return log_factorial_ratio(size - drawn, drawn) - log_factorial_ratio(0, drawn)


cdef int add_by_counting(const double* residuals, Py_ssize_t size, Py_ssize_t drawn,
                         const double* stakes, Buffer room, double* log_means) except -1 nogil:
    """With p = k / n, coin by coin."""
    cdef double odds[STAKES]
    cdef double up[STAKES]
    cdef double down[STAKES]
    cdef double totals[STAKES]
    cdef double p = <double>drawn / size
    cdef double* row
    cdef Py_ssize_t i, j, k
    room.size = 0
    room.resize((drawn + 2) * STAKES)
    # The chances that 0, 1, ... have come up, after a row of zeros.
    cdef double* counts = room.data + STAKES
    for k in range(STAKES):
        counts[k] = 1
    for i in range(size):
        for k in range(STAKES):
            odds[k] = stakes[k] * residuals[i]
        vector.exponentiate(odds, STAKES)
        for k in range(STAKES):
            totals[k] = 1 - p + p * odds[k]
            up[k], down[k] = p * odds[k] / totals[k], (1 - p) / totals[k]
        vector.add_logs(totals, STAKES, log_means)
        for j in range(min(i + 1, drawn), max(drawn - (size - i), -1), -1):
            row = counts + j * STAKES
            for k in range(STAKES):
                row[k] = down[k] * row[k] + up[k] * row[k - STAKES] + FLOOR
    cdef double log_plain = (log_of_ways(size, drawn)
                             + drawn * log(p) + (size - drawn) * log(1 - p))
    for k in range(STAKES):
        log_means[k] += log(counts[drawn * STAKES + k]) - log_plain
    return 0


cdef double log_mean_by_series(const double* residuals, Py_ssize_t size, Py_ssize_t drawn,
                               double stake, double* room) noexcept nogil:
    """With the p for which about k of the tilted coins come up, so that this is likely."""
    cdef double* tilts = room
    cdef double* ups = room + size
    cdef double* logs = room + 2 * size
    cdef Py_ssize_t i
    for i in range(size):
        tilts[i] = stake * residuals[i]
    vector.exponentiate(tilts, size)
    cdef double log_odds = centring_log_odds(tilts, size, drawn, ups)
    cdef double odds = exp(log_odds), total = 0
    for i in range(size):
        tilts[i], logs[i] = 1 + odds * tilts[i], 0
    vector.add_logs(tilts, size, logs)
    for i in range(size):
        total += logs[i]
    return (total - drawn * log_odds - log_of_ways(size, drawn)
            + log(chance_of_count(ups, size, drawn)))


cdef double centring_log_odds(const double* tilts, Py_ssize_t size, Py_ssize_t drawn,
                              double* ups) noexcept nogil:
    """Newton's method in a bracket. Fills each tilted coin's chance under the result."""
    cdef double low = -FARTHEST_LOG_ODDS, high = FARTHEST_LOG_ODDS, odds, excess, variance, guess
    cdef double log_odds = log(<double>drawn / (size - drawn))
    cdef Py_ssize_t i, step
    for step in range(1, MOST_STEPS + 1):
        odds, excess, variance = exp(log_odds), -drawn, 0
        for i in range(size):
            ups[i] = odds * tilts[i] / (1 + odds * tilts[i])
        for i in range(size):
            excess, variance = excess + ups[i], variance + ups[i] * (1 - ups[i])
        if fabs(excess) < 0.25 + sqrt(variance) / 2 or step == MOST_STEPS:
            break
        low, high = (low, log_odds) if excess > 0 else (log_odds, high)
        guess = log_odds - excess / max(variance, 1e-9)
        log_odds = guess if low < guess < high else (low + high) / 2
    return log_odds


cdef double chance_of_count(const double* ups, Py_ssize_t size, Py_ssize_t count) noexcept nogil:
    """That this many come up, from the characteristic function f on a circle of angles.

    Counts that differ by a whole circle are taken in too. A term is left out once the bound
    |f(t)| <= exp(-variance (1 - cos t)) shows that it vanishes.
    """
    cdef Wave angles[MOST_HARMONICS]
    cdef Wave terms[MOST_HARMONICS]
    cdef double variance = 0, total = 1
    cdef Py_ssize_t i, j, harmonics = 0
    for i in range(size):
        variance += ups[i] * (1 - ups[i])
    cdef Py_ssize_t circle = <Py_ssize_t>(bernstein(variance, 1, RARITY) + sqrt(variance) + 2) | 1
    for j in range(1, circle // 2 + 1):
        if variance * (1 - cos(2 * M_PI * j / circle)) > RARITY:
            break
        if harmonics == MOST_HARMONICS:
            return 1
        angles[harmonics] = turn(2 * M_PI * j / circle)
        terms[harmonics] = turn(-2 * M_PI * (j * count % circle) / circle)
        harmonics += 1
    for i in range(size):
        for j in range(harmonics):
            terms[j] = times(terms[j], tossed(angles[j], ups[i]))
    for j in range(harmonics):
        total += 2 * terms[j].real
    return max(total / circle, 0.0) + LOST_IN_SERIES
