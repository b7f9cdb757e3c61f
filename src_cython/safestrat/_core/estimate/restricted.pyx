"""The restricted posterior mean.

In t = logit(r) the posterior has one peak, and tails that fall off exponentially, some of them
very slowly. With t = mode + width sinh(u) the trapezoid rule in u converges geometrically for
every such shape, so its step is halved until two results agree. A sharp peak on an odds curve
needs only its derivatives at the mode.
"""

cimport cython
from libc.math cimport fabs, log, sqrt

from ..base.kernels cimport DIFFERENCE, Density, vector
from ..base.state cimport scratch
from ..bet.projection cimport expecting, likeliest_on_line, on_difference_line, on_odds_curve

cdef enum:
    BATCH = 64
    TAIL_BATCH = 8
    MOST_NODES_A_SIDE = 96
    MOST_HALVINGS = 9

cdef double FIRST_STEP = 0.5
cdef double AGREEMENT = 5e-7
cdef double NEGLIGIBLE = 1e-9
# From this curvature of the log density on, Laplace's series is as exact as the quadrature.
cdef double SHARP = 400


cdef struct Moments:
    double r, not_r


cdef struct Derivatives:
    double first, second, third, fourth


cdef Rates posterior_on(Curve curve, double value, Beta prior, const Block* counts) noexcept nogil:
    cdef Density density
    cdef Rates mode
    cdef double on_a = counts.na + (prior.successes + prior.failures)
    cdef double successes = counts.ya + counts.yb, failures = counts.na + counts.nb - successes
    cdef double shift
    if curve == ODDS_CURVE:
        mode = expecting(value, on_a, counts.nb, successes + prior.successes,
                         failures + prior.failures)
        if on_a * mode.a * mode.not_a + counts.nb * mode.b * mode.not_b >= SHARP:
            shift = mean_less_mode(&mode, on_a, counts.nb)
            return on_odds_curve(value, mode.a + shift, mode.not_a - shift)
        begin(&density, mode.a, mode.not_a, successes, failures, counts.na)
        set_factor(&density, 1, -counts.nb, mode.b, mode.not_b)
        set_factor(&density, 2, 0, 0, 1)
        finish(&density, prior)
    else:
        describe_difference_line(&density, value, prior, counts)
    cdef Moments moments = integrate(&density)
    return point_on(curve, value, moments.r, moments.not_r)


cdef inline Rates point_on(Curve curve, double value, double r, double not_r) noexcept nogil:
    if curve == ODDS_CURVE:
        return on_odds_curve(value, r, not_r)
    return on_difference_line(value, r, not_r)


cdef inline Derivatives logistic_at(double rate, double not_rate) noexcept nogil:
    cdef double spread = rate * not_rate, skew = not_rate - rate
    return Derivatives(spread, spread * skew, spread * (1 - 6 * spread),
                       spread * skew * (1 - 12 * spread))


cdef double mean_less_mode(const Rates* mode, double on_a, double on_b) noexcept nogil:
    """Of r, by Laplace's series up to the square of the variance v of t."""
    cdef Derivatives r = logistic_at(mode.a, mode.not_a), b = logistic_at(mode.b, mode.not_b)
    cdef double v = 1 / (on_a * r.first + on_b * b.first)
    # The log density's third, fourth and fifth derivatives, times v.
    cdef double third = -v * (on_a * r.second + on_b * b.second)
    cdef double fourth = -v * (on_a * r.third + on_b * b.third)
    cdef double fifth = -v * (on_a * r.fourth + on_b * b.fourth)
    cdef double mean = third / 2 + v * (fifth / 8 + third * (2 / 3.0 * fourth
                                                             + 0.625 * third * third))
    cdef double square = 1 + v * (fourth / 2 + 1.25 * third * third)
    return v * (r.first * mean + r.second * square / 2
                + v * (r.third * third * (5 / 12.0) + r.fourth / 8))


cdef void describe_difference_line(Density* density, double difference, Beta prior,
                                   const Block* counts) noexcept nogil:
    # Here a is the group with the lower rate.
    cdef Block c = (
        counts[0] if difference >= 0 else Block(counts.yb, counts.nb, counts.ya, counts.na)
    )
    cdef double gap = fabs(difference), fa = c.na - c.ya, fb = c.nb - c.yb
    cdef Block successes = Block(c.ya + prior.successes, c.na + prior.successes,
                                 c.yb, c.nb + prior.failures)
    cdef Block failures = Block(fa, successes.na, fb + prior.failures, successes.nb)
    cdef Rates mode = likeliest_on_line(DIFFERENCE, gap, &successes, &failures)
    cdef double r = mode.a / (mode.a + mode.not_b), not_r = mode.not_b / (mode.a + mode.not_b)
    begin(density, r, not_r, c.ya, fb, c.na + c.nb)
    set_factor(density, 1, c.yb, r, gap * not_r)
    set_factor(density, 2, fa, gap * r, not_r)
    finish(density, prior)


cdef void begin(Density* density, double r, double not_r, double successes, double failures,
                double outcomes) noexcept nogil:
    """Starts from the counts alone: their sums are exact until the prior is added."""
    density.mode, density.not_mode = r, not_r
    density.slope = density.left_slope = successes
    density.right_slope = -failures
    set_factor(density, 0, -outcomes, r, not_r)


cdef void set_factor(Density* density, int index, double power, double share,
                     double rest) noexcept nogil:
    """A share above a half would cancel, so such a factor is written in exp(-t)."""
    density.power[index] = power
    density.share[index] = min(share, rest) / (share + rest)
    density.falling[index] = share > rest
    if share > rest:
        density.slope += power


cdef void finish(Density* density, Beta prior) noexcept nogil:
    density.power[0] -= prior.successes + prior.failures
    density.slope += -prior.failures if density.falling[0] else prior.successes
    density.left_slope += prior.successes
    density.right_slope -= prior.failures
    cdef double curvature = 0
    cdef int i
    for i in range(3):
        curvature -= density.power[i] * density.share[i] * (1 - density.share[i])
    density.width = 3 / sqrt(max(curvature, 2.0))


cdef Moments integrate(const Density* density) noexcept nogil:
    cdef Moments total = Moments(0, 0), before
    add_nodes(density, 0, 0, 1, &total)
    cdef Py_ssize_t left = add_tail(density, -FIRST_STEP, &total)
    cdef Py_ssize_t gaps = left + add_tail(density, FIRST_STEP, &total)
    cdef double step = FIRST_STEP
    for _ in range(MOST_HALVINGS):
        before = total
        add_nodes(density, step / 2 - left * FIRST_STEP, step, gaps, &total)
        if (fabs(total.r * before.not_r - before.r * total.not_r)
                <= AGREEMENT * total.r * before.not_r
                and fabs(total.r - 2 * before.r) <= 1e-3 * total.r):
            break
        step /= 2
        gaps *= 2
    return total


cdef Py_ssize_t add_tail(const Density* density, double step, Moments* total) noexcept nogil:
    """Adds nodes outward from the mode up to the first negligible one, and counts them."""
    cdef double nodes[TAIL_BATCH]
    cdef double with_r[TAIL_BATCH]
    cdef double with_not_r[TAIL_BATCH]
    cdef Py_ssize_t i, done = 0
    while done < MOST_NODES_A_SIDE:
        for i in range(TAIL_BATCH):
            nodes[i] = (done + i + 1) * step
        vector.density_nodes(density, nodes, TAIL_BATCH, with_r, with_not_r)
        for i in range(TAIL_BATCH):
            total.r += with_r[i]
            total.not_r += with_not_r[i]
            done += 1
            if with_r[i] < NEGLIGIBLE * total.r and with_not_r[i] < NEGLIGIBLE * total.not_r:
                return done
    return done


cdef void add_nodes(const Density* density, double first, double step, Py_ssize_t count,
                    Moments* total) noexcept nogil:
    cdef double nodes[BATCH]
    cdef double with_r[BATCH]
    cdef double with_not_r[BATCH]
    cdef Py_ssize_t i, size, done = 0
    while done < count:
        size = min(count - done, BATCH)
        for i in range(size):
            nodes[i] = first + (done + i) * step
        vector.density_nodes(density, nodes, size, with_r, with_not_r)
        for i in range(size):
            total.r += with_r[i]
            total.not_r += with_not_r[i]
        done += size


@cython.final
cdef class GridPosterior:
    def __init__(self, Curve curve, double value, Beta prior, Py_ssize_t points):
        self.curve, self.value, self.points = curve, value, points
        self.r, self.weights, self.logs = scratch(points), scratch(points), scratch(5 * points)
        cdef double* logs = self.logs.data
        cdef double r
        cdef Rates rates
        cdef Py_ssize_t i
        for i in range(points):
            r = self.r.data[i] = (1 + i * (points - 2.0) / (points - 1)) / points
            rates = point_on(curve, value, r, 1 - r)
            logs[i] = (prior.successes - 1) * log(r) + (prior.failures - 1) * log(1 - r)
            logs[points + i], logs[2 * points + i] = log(rates.a), log(rates.not_a)
            logs[3 * points + i], logs[4 * points + i] = log(rates.b), log(rates.not_b)

    cdef Rates mean(self, const Block* counts) noexcept nogil:
        cdef double total = 0, with_r = 0
        cdef Py_ssize_t i
        vector.grid_weights(self.logs.data, counts, self.points, self.weights.data)
        for i in range(self.points):
            total += self.weights.data[i]
            with_r += self.weights.data[i] * self.r.data[i]
        return point_on(self.curve, self.value, with_r, total - with_r)


def posterior(Curve curve, double value, Beta prior, Block counts):
    """(a, 1 - a, b, 1 - b) at the posterior mean."""
    cdef Rates rates = posterior_on(curve, value, prior, &counts)
    return rates.a, rates.not_a, rates.b, rates.not_b
