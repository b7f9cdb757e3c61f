/* The KL projection of an estimate on lines of equal risk difference or equal risk ratio.
 *
 * Nothing is remembered between calls: the start is a Taylor series around the estimate, which
 * needs no saving or splitting.
 */

#define LAGUERRE_STEPS 10
#define BISECTION_STEPS 62

typedef struct { vec a, not_a, b, not_b; } point;

/* The successes and failures that the estimate expects of a block. */
typedef struct { point count; vec successes, failures, outcomes, per_outcome; } expectation;

/* A point of the line b - a = up - down: x is the smaller rate and z the smaller complement.
 * They add up to `length`, and both are kept so that each has all its digits. */
typedef struct { vec up, down, length, x, z; } position;

/* How a on the line moves with the distance of the line from the estimate. */
typedef struct { vec a, not_a, difference, first, second, third; } series;

INLINE point broadcast(const ss_rates *rates)
{
    const point p = {v_set(rates->a), v_set(rates->not_a), v_set(rates->b), v_set(rates->not_b)};
    return p;
}

INLINE expectation expect(const point *estimate, double na, double nb)
{
    const point count = {v_mul(v_set(na), estimate->a), v_mul(v_set(na), estimate->not_a),
                         v_mul(v_set(nb), estimate->b), v_mul(v_set(nb), estimate->not_b)};
    const expectation e = {count, v_add(count.a, count.b), v_add(count.not_a, count.not_b),
                           v_set(na + nb), v_set(1 / (na + nb))};
    return e;
}

INLINE point project_on_equality(const expectation *e)
{
    const vec mean = v_mul(e->successes, e->per_outcome);
    const vec not_mean = v_mul(e->failures, e->per_outcome);
    const point p = {mean, not_mean, mean, not_mean};
    return p;
}

INLINE series expand(const point *estimate, double na, double nb)
{
    const vec per_a = v_set(1 / na), per_b = v_set(1 / nb);
    const vec variance_a = v_mul(v_mul(estimate->a, estimate->not_a), per_a);
    const vec variance_b = v_mul(v_mul(estimate->b, estimate->not_b), per_b);
    const vec skew_a = v_mul(v_sub(estimate->not_a, estimate->a), per_a);
    const vec skew_b = v_mul(v_sub(estimate->not_b, estimate->b), per_b);
    const vec precision = v_div(ONE, v_add(variance_a, variance_b));
    const vec share_a = v_mul(variance_a, precision), share_b = v_mul(variance_b, precision);
    const vec bend = v_mul(v_mul(share_a, share_b), precision), skew = v_add(skew_a, skew_b);
    const vec tails = v_sub(v_mul_from(variance_b, per_b, v_mul(skew_b, skew_b)),
                            v_mul_from(variance_a, per_a, v_mul(skew_a, skew_a)));
    const vec twist =
        v_mul_from(v_add(skew, skew), v_mul_from(share_a, skew_a, v_mul(share_b, skew_b)), tails);
    const series s = {estimate->a, estimate->not_a, v_sub(estimate->b, estimate->a),
                      v_sub(ZERO, share_a), v_mul(bend, skew), v_mul(v_mul(bend, precision), twist)};
    return s;
}

INLINE position on_line(vec difference)
{
    position at;
    at.up = v_max(difference, ZERO);
    at.down = v_sub(at.up, difference);
    at.length = v_sub(ONE, v_abs(difference));
    at.x = at.z = ZERO;
    return at;
}

INLINE point rates_at(const position *at)
{
    const point p = {v_add(at->x, at->down), v_add(at->z, at->up),
                     v_add(at->x, at->up), v_add(at->z, at->down)};
    return p;
}

INLINE void move(position *at, vec step)
{
    at->x = v_add(at->x, step);
    at->z = v_sub(at->z, step);
}

/* The projection's condition is a cubic in x, positive below the root. These are its Taylor
 * coefficients at a position (the third is the number of outcomes), and the cubic's denominator
 * as a derivative of the log likelihood. */
typedef struct { vec value, first, second, denominator; } condition;

INLINE condition condition_at(const expectation *e, const position *at)
{
    const point p = rates_at(at);
    const vec rising = v_mul_add(e->count.a, p.b, v_mul(e->count.b, p.a));
    const vec falling = v_mul_add(e->count.not_a, p.not_b, v_mul(e->count.not_b, p.not_a));
    const vec both = v_mul(p.a, p.b), neither = v_mul(p.not_a, p.not_b);
    const vec sum = v_add(p.a, p.b), not_sum = v_add(p.not_a, p.not_b);
    condition c;
    c.value = v_mul_from(falling, both, v_mul(rising, neither));
    c.first = v_mul_from(falling, sum, v_mul_from(rising, not_sum,
                  v_mul_add(e->successes, neither, v_mul(e->failures, both))));
    c.second = v_mul_add(e->failures, sum, v_mul_from(e->successes, not_sum, v_sub(rising, falling)));
    c.denominator = v_mul(both, neither);
    return c;
}

/* The derivative times the line's length bounds E[S] - 1 over the whole line. */
INLINE mask is_exact(const expectation *e, const position *at, const condition *c)
{
    const vec allowed = v_mul(c->denominator, v_mul(e->outcomes, v_set(TOLERANCE)));
    return v_both(v_at_most(v_mul(v_abs(c->value), at->length), allowed),
                  v_less(ZERO, v_min(at->x, at->z)));
}

/* The least fractions of the line's length that x and z can be at the root. */
INLINE void least_fractions(const expectation *e, const position *at, vec *x, vec *z)
{
    const mask b_is_larger = v_less(ZERO, at->up);
    *x = v_mul(v_select(b_is_larger, e->count.a, e->count.b), e->per_outcome);
    *z = v_mul(v_select(b_is_larger, e->count.not_b, e->count.not_a), e->per_outcome);
}

INLINE position guess(const series *s, vec difference)
{
    position at = on_line(difference);
    const vec t = v_sub(difference, s->difference);
    at.x = v_sub(s->a, at.down);
    at.z = v_sub(s->not_a, at.up);
    move(&at, v_mul(t, v_mul_add(t, v_mul_add(t, s->third, s->second), s->first)));
    return at;
}

/* Pulls a guess within the root's bounds. One of them is that the pooled mean lies between a and b. */
INLINE void confine(const expectation *e, position *at)
{
    const point pooled = project_on_equality(e);
    const vec gap = v_add(at->up, at->down);
    vec least_x, least_z;
    least_fractions(e, at, &least_x, &least_z);
    least_x = v_max(v_mul(least_x, at->length), v_sub(pooled.a, gap));
    least_z = v_max(v_mul(least_z, at->length), v_sub(pooled.not_a, gap));
    const vec x = v_max(v_min(at->x, v_sub(at->length, least_z)), least_x);
    const vec z = v_max(v_min(at->z, v_sub(at->length, least_x)), least_z);
    const mask x_is_finer = v_less(x, z);
    at->x = v_select(x_is_finer, x, v_sub(at->length, z));
    at->z = v_select(x_is_finer, v_sub(at->length, x), z);
}

INLINE void move_unless_wild(position *at, vec step)
{
    const vec reach = v_mul(v_min(at->x, at->z), v_set(0.5));
    move(at, v_select(v_less(v_abs(step), reach), step, ZERO));
}

/* One Householder step: four times the digits for one division. */
INLINE void refine(const expectation *e, position *at)
{
    const condition c = condition_at(e, at);
    const vec mixed = v_mul(c.value, c.second);
    const vec halley = v_sub(v_mul(c.first, c.first), mixed);
    const vec divisor = v_mul_from(v_mul(c.value, c.value), e->outcomes,
                                   v_mul(c.first, v_sub(mixed, halley)));
    move_unless_wild(at, v_div(v_mul(c.value, halley), divisor));
}

/* Bisects log(x / z) between its bounds. It is slow, and cannot fail. */
KERNEL void bisect(const expectation *e, position *at)
{
    vec low, high;
    least_fractions(e, at, &low, &high);
    high = v_div(ONE, high);
    for (int step = 0; step < BISECTION_STEPS; step++) {
        const vec odds = v_sqrt(v_mul(low, high));
        at->z = v_div(at->length, v_add(ONE, odds));
        at->x = v_mul(odds, at->z);
        const mask below_root = v_less(ZERO, condition_at(e, at).value);
        low = v_select(below_root, odds, low);
        high = v_select(below_root, high, odds);
    }
}

/* Laguerre's method, which never overshoots because the cubic's three roots are real. */
INLINE void make_exact(const expectation *e, position *at)
{
    mask exact;
    for (int step = 0;; step++) {
        const condition c = condition_at(e, at);
        exact = is_exact(e, at, &c);
        if (v_bits(exact) == ALL_LANES) return;
        if (step == LAGUERRE_STEPS) break;
        const vec thrice = v_mul(c.value, v_set(3));
        const vec root = v_sqrt(v_abs(v_mul_from(thrice, c.second, v_mul(c.first, c.first))));
        move(at, v_select(exact, ZERO, v_div(thrice, v_sub(v_add(root, root), c.first))));
    }
    /* Copies, so that the originals can stay in registers. */
    const expectation expected = *e;
    position safe = *at;
    bisect(&expected, &safe);
    at->x = v_select(exact, at->x, safe.x);
    at->z = v_select(exact, at->z, safe.z);
}

INLINE position first_step(const expectation *e, const series *s, vec difference)
{
    position at = guess(s, difference);
    confine(e, &at);
    refine(e, &at);
    return at;
}

/* One estimate's projection, as the start for estimates near it. */
typedef struct { position at; vec per_slope; } anchor;

INLINE anchor anchor_on(const expectation *e, position start)
{
    anchor found = {start, ZERO};
    make_exact(e, &found.at);
    found.per_slope = v_div(v_set(-1), condition_at(e, &found.at).first);
    return found;
}

INLINE position start_near(const anchor *from, const expectation *e)
{
    position at = from->at;
    move_unless_wild(&at, v_mul(condition_at(e, &at).value, from->per_slope));
    return at;
}

/* Lines are projected on in batches, and in short passes that let the processor overlap vectors. */
#define BATCH (8 * WIDTH)

INLINE void project_on_differences(const expectation *e, const series *s,
                                   const double *differences, ptrdiff_t lines, point *projected)
{
    position at[BATCH / WIDTH];
    for (ptrdiff_t i = 0, v = 0; i < lines; i += WIDTH, v++)
        at[v] = first_step(e, s, v_load(differences + i, lines - i));
    for (ptrdiff_t i = 0, v = 0; i < lines; i += WIDTH, v++) {
        position here = at[v];
        make_exact(e, &here);
        projected[v] = rates_at(&here);
    }
}

/* The larger rate and its complement solve two quadratics with one discriminant. */
INLINE point project_on_ratio(const expectation *e, vec ratio)
{
    const mask b_is_larger = v_less(ONE, ratio);
    const vec divisor = v_div(ONE, v_max(ratio, ONE));
    const vec shrink = v_mul(v_min(ratio, ONE), divisor);
    const vec not_shrink = v_mul(v_abs(v_sub(ratio, ONE)), divisor);
    const vec large_failures = v_select(b_is_larger, e->count.not_b, e->count.not_a);
    const vec small_failures = v_select(b_is_larger, e->count.not_a, e->count.not_b);
    const vec reach = v_add(e->successes, large_failures);

    const vec square = v_mul(v_add(shrink, shrink), e->outcomes);
    const vec linear = v_mul_from(shrink, e->failures, v_mul(reach, not_shrink));
    const vec constant = v_mul(v_add(not_shrink, not_shrink), large_failures);
    const vec root = v_sqrt(v_mul_add(square, constant, v_mul(linear, linear)));
    const vec sum = v_add(root, v_abs(linear));
    const mask positive = v_less(ZERO, linear);

    const vec not_large = v_div(v_select(positive, constant, sum), v_select(positive, sum, square));
    const vec large = v_div(v_add(e->successes, e->successes),
        v_add(root, v_mul_add(shrink, v_add(e->successes, small_failures), reach)));
    const vec small = v_mul(shrink, large), not_small = v_mul_add(shrink, not_large, not_shrink);
    const point p = {
        v_select(b_is_larger, small, large), v_select(b_is_larger, not_small, not_large),
        v_select(b_is_larger, large, small), v_select(b_is_larger, not_large, not_small)};
    return p;
}

INLINE void project_batch(ss_effect effect, const expectation *e, const series *s,
                          const double *values, ptrdiff_t lines, point *projected)
{
    if (effect == SS_DIFFERENCE) project_on_differences(e, s, values, lines, projected);
    else for (ptrdiff_t i = 0; i < lines; i += WIDTH)
        projected[i / WIDTH] = project_on_ratio(e, v_load(values + i, lines - i));
}

KERNEL void project(ss_effect effect, const ss_rates *estimate, double na, double nb,
                    const double *values, ptrdiff_t lines, ss_rates *out)
{
    const point estimated = broadcast(estimate);
    const expectation e = expect(&estimated, na, nb);
    const series s = expand(&estimated, na, nb);
    for (ptrdiff_t i = 0; i < lines; i += WIDTH) {
        const ptrdiff_t count = lines - i < WIDTH ? lines - i : WIDTH;
        double a[WIDTH], not_a[WIDTH], b[WIDTH], not_b[WIDTH];
        point p = estimated;
        project_batch(effect, &e, &s, values + i, count, &p);
        v_store(a, p.a, WIDTH);
        v_store(not_a, p.not_a, WIDTH);
        v_store(b, p.b, WIDTH);
        v_store(not_b, p.not_b, WIDTH);
        for (ptrdiff_t lane = 0; lane < count; lane++) {
            const ss_rates rates = {a[lane], not_a[lane], b[lane], not_b[lane]};
            out[i + lane] = rates;
        }
    }
}
