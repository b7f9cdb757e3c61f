"""The bets person by person, for outcomes with bounds and for trials too large for the totals.

Any stake that is fixed before a person's group is seen is valid, if no outcome can cost the whole
wealth. So all that follows, but for the cuts, bears on power alone.
"""

from libc.math cimport M_PI, exp, fabs, log, sqrt

from ..base.kernels cimport BEND, SLOPE
from ..planned.outlook cimport normal_tail
from .scores cimport share_of
from .wealth cimport is_in_play, prior_scale

# The share of the planned wealth, and of the reserve, that one outcome may cost.
cdef double MOST_AT_RISK = 0.97
cdef double MOST_OF_THE_RESERVE = 0.7
# The planned bets aim at this many times the payment on the total. Just above 1, they reach 1.
cdef double AIM = 1.02
# So they are at most this many standard deviations of the step past the boundary: Φ⁻¹(1 / AIM).
cdef double FARTHEST_PAST = 2.07
# With bounds, only earlier people show the variance, and a long tail is seen late. Too small a
# stake costs less than too large a one, so later steps are taken to have this many times as much.
cdef double CAUTION = 1.4
# Stakes are held for this share of the people before them, or of those to come if they are fewer.
cdef double HELD = 1.0 / 4000
cdef enum:
    LONGEST_HELD = 200
    MOST_NEWTON_STEPS = 12


cdef struct Price:
    double value
    # Minus the slope of its logarithm.
    double hazard


cdef inline double normal_density(double x) noexcept nogil:
    return exp(-x * x / 2) / sqrt(2 * M_PI)


cdef inline Price price_at(double distance, double in_step, double later) noexcept nogil:
    """The mean of the conditional bet's payment h(d / √later) at the step's end, if d is normal
    with this mean and the variance `in_step`. h is the exponential of a quadratic up to 1."""
    cdef double m = distance / sqrt(later), spread = in_step / later
    cdef double widening = 1 + 2 * BEND * spread
    # The normal density times that exponential is a multiple of another normal density.
    cdef double multiple = exp((SLOPE * SLOPE * spread / 2 - m * (SLOPE + BEND * m)) / widening)
    cdef double mean = (m - SLOPE * spread) / widening, deviation = sqrt(spread / widening)
    cdef double short_of_it = normal_tail(-mean / deviation)
    multiple /= sqrt(widening)
    cdef double value = normal_tail(distance / sqrt(in_step)) + multiple * short_of_it
    cdef double slope = multiple * ((SLOPE + 2 * BEND * mean) * short_of_it
                                    + 2 * BEND * deviation * normal_density(mean / deviation))
    return Price(max(value, 1e-300), max(slope, 1e-300) / max(value, 1e-300) / sqrt(later))


cdef inline double planned_stake(double wealth, double in_step, double later,
                                 double* distance) noexcept nogil:
    """The wealth staked on a unit of score, with these variances still to come.

    It keeps the wealth near the price of the bet on the step's total, so that the step ends much
    the same in any order. Newton's method moves `distance` to where the wealth is that price.
    """
    cdef double variance = max(in_step, 0.0) + later, deviation = sqrt(variance), move
    if not variance > 0:
        return 0
    in_step, later = max(in_step, 1e-8 * variance), max(later, 1e-8 * variance)
    cdef double nearest = -FARTHEST_PAST * sqrt(in_step)
    cdef Price price
    for _ in range(MOST_NEWTON_STEPS):
        distance[0] = min(max(distance[0], nearest), 32 * deviation)
        price = price_at(distance[0], in_step, later)
        move = log(AIM * price.value / wealth) / price.hazard
        distance[0] += min(move, 3 * deviation)
        if fabs(move) < 0.03 * deviation:
            break
    return wealth * price.hazard


cdef inline double open_stake(double score, double variance, double unit) noexcept nogil:
    """The mean stake under a half-normal prior, given the scores so far."""
    cdef double precision = variance + unit / (prior_scale() * prior_scale())
    if not precision > 0:
        return 0
    cdef double z = max(score / sqrt(precision), -25.0)
    return (z + normal_density(z) / normal_tail(-z)) / sqrt(precision)


cdef inline double bounded_gain(const Person* person, const Forecast* forecast, double side,
                                double difference, double stake, double at_risk) noexcept nogil:
    """The stake is cut so that no outcome from 0 to 1, in either group, loses more than `at_risk`.

    The cut must not depend on the covariates, or the bets would weigh people by them. So it is for
    the centre, and the prediction moves toward that as far as it must.
    """
    cdef double control = share_of(person), treated = 1 - control
    cdef double centre = forecast.centre if side > 0 else 1 - forecast.centre
    cdef double prediction = forecast.prediction if side > 0 else 1 - forecast.prediction
    cdef double shift = side * difference
    cdef double worst = max(treated * (centre + shift * treated),
                            control * (1 - centre + shift * control))
    if stake * worst > at_risk:
        stake = at_risk / worst
    if not stake * treated * control > 0:
        return 0
    cdef double allowed = min(max(prediction, 1 + shift * control - at_risk / (stake * control)),
                              at_risk / (stake * treated) - shift * treated)
    return stake * person.surprise * (side * (person.outcome - difference * person.slope)
                                      + prediction - allowed)


cdef inline double bet_on_a_shift(const Person* person, double c, double stake,
                                  double reserve_stake, Wealth* now) noexcept nogil:
    """Without bounds: moves the planned wealth, and returns the reserve's relative gain.

    c is known before the group is, and so is what each stake could win or lose. A stake is cut so
    that it loses no more than it may, and wins no more than it takes to reach 1.
    """
    if fabs(c) * reserve_stake < MOST_OF_THE_RESERVE and (
            fabs(c) * stake <= min(MOST_AT_RISK * now.planned, 1 - now.planned)):
        # The usual case, in which neither stake is near a cut.
        now.planned += stake * c * person.surprise
        return reserve_stake * c * person.surprise
    if c * person.surprise == 0:
        return 0
    cdef double wins = fabs(c) * (1 - share_of(person) if c > 0 else share_of(person))
    cdef double loses = fabs(c) - wins
    stake = min(stake, MOST_AT_RISK * now.planned / loses, (1 - now.planned) / wins)
    now.planned += stake * c * person.surprise
    if now.planned > 1 - 1e-13:
        now.planned = 1
    return min(reserve_stake, MOST_OF_THE_RESERVE / loses) * c * person.surprise


cdef void bet_in_turn(Turns turns, double difference, double side, Wealth* now,
                      Spread* known) noexcept nogil:
    cdef const Person* person
    cdef Py_ssize_t i = 0
    cdef Spread left = turns.own
    cdef double c, unit, in_step, later, held, stake, reserve_stake, reserve, distance = 0
    cdef bint is_betting
    while i < turns.size:
        person, unit = turns.people + i, known.squares / known.weight
        is_betting = is_in_play(now.planned) and turns.to_come >= 0
        stake, held = 0, turns.before + i
        if is_betting:
            c = person.outcome - difference * person.slope
            in_step, later = left.squares - person.weight * c * c, unit * turns.weight_to_come
            if turns.forecasts:
                in_step, later = unit * (left.weight - person.weight), CAUTION * later
            stake = planned_stake(now.planned, in_step, later, &distance)
            held = min(held, turns.size - i + turns.to_come)
        reserve_stake, reserve = open_stake(now.score, now.variance, unit), 1
        # These people are bet on at the same stakes.
        for _ in range(min(1 + min(<Py_ssize_t>(HELD * held), LONGEST_HELD), turns.size - i)):
            person = turns.people + i
            c = side * (person.outcome - difference * person.slope)
            if turns.forecasts:
                reserve *= 1 + bounded_gain(person, turns.forecasts + i, side, difference,
                                            reserve_stake, MOST_OF_THE_RESERVE)
                if is_betting and now.planned < 1:
                    now.planned += bounded_gain(person, turns.forecasts + i, side, difference,
                                                stake, MOST_AT_RISK * now.planned)
                known.squares += person.weight * c * c
                known.weight += person.weight
            else:
                reserve *= 1 + bet_on_a_shift(person, c, stake, reserve_stake, now)
            now.score += c * person.surprise
            now.variance += person.weight * c * c
            distance -= c * person.surprise
            left.squares -= person.weight * c * c
            left.weight -= person.weight
            i += 1
        now.log_reserve += log(reserve)
    now.planned = min(now.planned, 1.0)
