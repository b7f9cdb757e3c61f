"""The characteristic function of a permutation total, and the law that it gives.

To draw k of n people is to toss a coin with the chance p = k / n for each, given that k come up.
With the scores v, the count and the total of those who come up have the characteristic function

    f(θ, t) = Π (1 - p + p exp(i (θ + t v))),

and the mean of f(θ, t) exp(-i k θ) over a circle of angles θ picks out the count k (Erdős and
Rényi, 1959). Nothing here is asymptotic: a term is left out only where a bound shows it to vanish.
"""

from libc.math cimport M_PI, ceil, exp, fabs, floor, log, sqrt
from libc.stdint cimport int64_t

from ..base.waves cimport Wave, plus, power, scaled, times, turn

# A term of the characteristic function that is smaller than this is left out.
cdef double VANISHING = 1e-14
# The total lies outside its period, and a count differs from k by a whole circle, with chances
# below the exponentials of minus these.
cdef double RARITY_OF_TOTALS = 26
cdef double RARITY_OF_COUNTS = 36
# Chances this small are trimmed from the law's ends, where they are mostly rounding.
cdef double NEGLIGIBLE = 1e-16


# The totals from `first` on, of which there are a power of 2. `turns` are as many roots of unity.
cdef struct Period:
    double first
    int64_t length
    Wave* turns


# One block's coins.
cdef struct Coins:
    const Tie* ties
    Py_ssize_t tie_count, angle_count
    double people, chance
    # exp(i θ) at each angle; and exp(-i k θ), scaled so that the function is 1 at t = 0.
    Wave* angles
    Wave* picks
    # By the inequality of the means, |f| is at most (1 - 2 p (1 - p) (1 - a))^(n / 2), where a is
    # the mean of cos(θ + t v). So f vanishes unless a reaches this.
    double least_agreement
    # The most by which a can change from one harmonic to the next.
    double drift


cdef Period period_for(const Urn* urns, Py_ssize_t blocks, const Tie* all_ties) noexcept nogil:
    """Bernstein's bound holds for draws without replacement too (Hoeffding, 1963)."""
    cdef double mean, gap, centre = 0, variance = 0, largest = 0, farthest = 0
    cdef const Tie* ties
    cdef Py_ssize_t block, t
    for block in range(blocks):
        ties, mean = all_ties + <Py_ssize_t>urns[block].first_tie, 0
        for t in range(<Py_ssize_t>urns[block].ties):
            mean += ties[t].score * ties[t].people / urns[block].people
        centre += urns[block].drawn * mean
        for t in range(<Py_ssize_t>urns[block].ties):
            gap = fabs(ties[t].score - mean)
            variance += urns[block].drawn * ties[t].people * gap * gap / urns[block].people
            largest, farthest = max(largest, gap), farthest + ties[t].people * gap / 2
    cdef double reach = min(bernstein(variance, largest, RARITY_OF_TOTALS), farthest)
    cdef int64_t length = 4
    while length < 2 * reach + 4:
        length *= 2
    return Period(floor(centre) - length // 2, length, NULL)


cdef inline Py_ssize_t angles_for(const Urn* urn) noexcept nogil:
    cdef double variance = urn.drawn * (1 - urn.drawn / urn.people)
    return <Py_ssize_t>min(ceil(bernstein(variance, 1, RARITY_OF_COUNTS)),
                           urn.people - urn.drawn + 1)


cdef Coins coins_of(const Urn* urn, const Tie* ties, int64_t period, Wave* room) noexcept nogil:
    cdef Py_ssize_t j, count = angles_for(urn)
    cdef double p = urn.drawn / urn.people, of_k = 0
    cdef Coins coins = Coins(ties, <Py_ssize_t>urn.ties, count, urn.people, p, room, room + count,
                             0, 0)
    for j in range(count):
        coins.angles[j] = turn(2 * M_PI * j / count)
        coins.picks[j] = turn(-2 * M_PI * (j * <Py_ssize_t>urn.drawn % count) / count)
        of_k += times(power(tossed(coins.angles[j], p), <int64_t>urn.people), coins.picks[j]).real
    for j in range(count):
        coins.picks[j] = scaled(coins.picks[j], 1 / of_k)
    cdef double least_square = exp(2 * log(VANISHING * of_k / count) / urn.people)
    coins.least_agreement = 1 - (1 - least_square) / (2 * p * (1 - p))
    for j in range(coins.tie_count):
        coins.drift += 2 * M_PI * fabs(ties[j].score) * ties[j].people / (urn.people * period)
    return coins


cdef inline Wave at(const Period* period, int64_t harmonic, double score) noexcept nogil:
    return period.turns[harmonic * <int64_t>score & (period.length - 1)]


cdef inline Wave mean_wave(const Coins* coins, const Period* period,
                           int64_t harmonic) noexcept nogil:
    """The mean of exp(i t v)."""
    cdef Wave total = Wave(0, 0)
    cdef Py_ssize_t t
    for t in range(coins.tie_count):
        total = plus(total, scaled(at(period, harmonic, coins.ties[t].score), coins.ties[t].people))
    return scaled(total, 1 / coins.people)


cdef Wave of_a_block(const Coins* coins, const Period* period, int64_t harmonic,
                     Wave mean) noexcept nogil:
    """The characteristic function of its total."""
    cdef Wave term, wave, total = Wave(0, 0)
    cdef Py_ssize_t j, t
    for j in range(coins.angle_count):
        if times(coins.angles[j], mean).real < coins.least_agreement:
            continue
        term = coins.picks[j]
        for t in range(coins.tie_count):
            wave = times(coins.angles[j], at(period, harmonic, coins.ties[t].score))
            term = times(term, power(tossed(wave, coins.chance), <int64_t>coins.ties[t].people))
        total = plus(total, term)
    return total


cdef inline double modulus(Wave wave) noexcept nogil:
    return sqrt(wave.real * wave.real + wave.imaginary * wave.imaginary)


cdef void multiply_in(const Coins* coins, const Period* period, Wave* series) noexcept nogil:
    """Multiplies the first half of the series by a block's characteristic function."""
    cdef int64_t harmonic
    cdef double shortfall = 0
    cdef Wave mean
    for harmonic in range(1, period.length // 2 + 1):
        shortfall -= coins.drift
        if shortfall <= 0 and fabs(series[harmonic].real) + fabs(
                series[harmonic].imaginary) > VANISHING:
            mean = mean_wave(coins, period, harmonic)
            shortfall = coins.least_agreement - modulus(mean)
            series[harmonic] = times(series[harmonic], of_a_block(coins, period, harmonic, mean))
        else:
            series[harmonic] = Wave(0, 0)


cdef void transform(Wave* waves, const Period* period) noexcept nogil:
    """In place: the sums of waves[h] exp(-2 π i h s / length), by Cooley and Tukey's method."""
    cdef int64_t i, j = 0, bit, start, half = 1, stride, length = period.length
    cdef Wave odd
    for i in range(1, length):
        bit = length >> 1
        while j & bit:
            j, bit = j ^ bit, bit >> 1
        j ^= bit
        if i < j:
            waves[i], waves[j] = waves[j], waves[i]
    while half < length:
        start, stride = 0, length // (2 * half)
        while start < length:
            for i in range(start, start + half):
                odd = times(waves[i + half], period.turns[(start - i) * stride & (length - 1)])
                waves[i], waves[i + half] = plus(waves[i], odd), plus(waves[i], scaled(odd, -1))
            start += 2 * half
        half *= 2


cdef int law_by_series(const Urn* urns, Py_ssize_t blocks, const Tie* ties, Buffer room,
                       Buffer chances, double* first) except -1 nogil:
    cdef Period period = period_for(urns, blocks, ties)
    cdef Py_ssize_t block, i, most_angles = 0, length = period.length
    for block in range(blocks):
        most_angles = max(most_angles, angles_for(urns + block))
    room.resize(4 * (length + most_angles))
    period.turns = <Wave*>room.data
    cdef Wave* series = period.turns + length
    cdef Coins coins
    for i in range(length // 4):
        period.turns[i] = turn(2 * M_PI * i / length)
    for i in range(length // 4, length):
        period.turns[i] = times(period.turns[i - length // 4], Wave(0, 1))

    # Each term starts as the shift to the period's first total.
    for i in range(length // 2 + 1):
        series[i] = at(&period, i, -period.first)
    for block in range(blocks):
        coins = coins_of(urns + block, ties + <Py_ssize_t>urns[block].first_tie, length,
                         series + length)
        multiply_in(&coins, &period, series)
    for i in range(1, length // 2):
        series[length - i] = Wave(series[i].real, -series[i].imaginary)
    transform(series, &period)

    for i in range(length):
        room.data[i] = series[i].real
    first[0] = period.first
    return keep_chances(room.data, length, length, NEGLIGIBLE, chances, first)
