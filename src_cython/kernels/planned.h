/* The bets that know when the trial ends, and the sums behind the overall effect. */

/* The wealth at a distance d from the boundary, in standard deviations of what is to come, is
 * exp(-d (SLOPE + BEND d)). That is close to 2 Phi(-d), inverts in closed form, and stops a little
 * sooner. Only power depends on it. */
#define SLOPE 0.85
#define BEND 0.405

INLINE vec wealth_at(vec d)
{
    d = v_max(d, ZERO);
    return v_exp(v_mul(d, v_mul_from(d, v_set(BEND), v_set(-SLOPE))));
}

/* Minus the slope of log wealth_at, where the wealth is w. */
INLINE vec hazard_at(vec w)
{
    const vec log_w = v_log(v_max(w, v_set(1e-300)));
    return v_sqrt(v_mul_from(log_w, v_set(4 * BEND), v_set(SLOPE * SLOPE)));
}

KERNEL void hazards(const double *wealth, const double *variances, ptrdiff_t cells, double *out)
{
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const vec deviation = v_sqrt(v_load(variances + i, cells - i));
        v_store(out + i, v_div(hazard_at(v_load(wealth + i, cells - i)), deviation), cells - i);
    }
}

/* A law under each lane's own odds ratio. Its points are 0, 1, ..., and high ones are good. */
typedef struct { const ss_law *law; vec tilt, total, mean, variance; } tilted;

INLINE tilted tilt_by(const ss_law *law, vec tilt)
{
    vec power = ONE, total = ZERO, first = ZERO, second = ZERO;
    const double middle = (double)(law->size / 2);
    for (ptrdiff_t y = 0; y < law->size; y++, power = v_mul(power, tilt)) {
        const vec p = v_mul(power, v_set(law->weights[y * law->step])), at = v_set(y - middle);
        total = v_add(total, p);
        first = v_mul_add(p, at, first);
        second = v_mul_add(v_mul(p, at), at, second);
    }
    const vec mean = v_div(first, total);
    const vec variance = v_max(v_mul_from(mean, mean, v_div(second, total)), ZERO);
    return (tilted){law, tilt, total, v_add(mean, v_set(middle)), variance};
}

/* With nothing to come: 1 on the best points, and a fraction on the one where the budget ends. */
INLINE vec last_bet(const tilted *t, vec budget)
{
    const ss_law *law = t->law;
    vec power = ONE, better = ZERO, same = v_set(1e-300);
    for (ptrdiff_t y = 0; y < law->size; y++, power = v_mul(power, t->tilt)) {
        const vec p = v_mul(power, v_set(law->weights[y * law->step]));
        if (y > law->observed) better = v_add(better, p);
        if (y == law->observed) same = v_add(same, p);
    }
    return v_div(v_min(v_max(v_sub(budget, better), ZERO), same), same);
}

/* The weight of the points at or past the boundary; the cost of the others, and minus its slope. */
typedef struct { vec won, open, slope; } price;

INLINE price price_of(const tilted *t, vec boundary, vec per_point)
{
    const ss_law *law = t->law;
    price sum = {ZERO, ZERO, ZERO};
    vec power = ONE;
    for (ptrdiff_t y = 0; y < law->size; y++, power = v_mul(power, t->tilt)) {
        const vec p = v_mul(power, v_set(law->weights[y * law->step]));
        const vec d = v_mul(v_sub(boundary, v_set((double)y)), per_point);
        const mask is_open = v_less(ZERO, d);
        const vec cost = v_select(is_open, v_mul(p, wealth_at(d)), ZERO);
        sum.won = v_add(sum.won, v_select(is_open, ZERO, p));
        sum.open = v_add(sum.open, cost);
        sum.slope = v_mul_add(cost, v_mul_add(d, v_set(2 * BEND), v_set(SLOPE)), sum.slope);
    }
    sum.slope = v_mul(sum.slope, per_point);
    return sum;
}

#define MOST_BOUNDARY_STEPS 80
/* wealth_at is below 1e-300 this far out. */
#define HOPELESS 45

/* Newton's method in a bracket finds the boundary that the budget buys. Wherever it stops, the
 * payments are then scaled to cost no more than the budget, so only power depends on it. */
INLINE vec shaped_bet(const tilted *t, vec budget, vec to_come, double tolerance)
{
    const vec deviation = v_sqrt(to_come), per_point = v_div(ONE, deviation);
    const vec distance = v_mul(v_sub(hazard_at(v_div(budget, t->total)), v_set(SLOPE)),
                               v_set(0.5 / BEND));
    vec low = v_set(-1), high = v_mul_add(deviation, v_set(HOPELESS), v_set((double)t->law->size));
    vec boundary = v_min(v_mul_add(distance, v_sqrt(v_add(to_come, t->variance)), t->mean), high);
    vec cost, scale;
    price p;
    for (int step = 1;; step++) {
        p = price_of(t, boundary, per_point);
        cost = v_add(p.won, p.open);
        scale = v_div(v_sub(budget, p.won), v_max(p.open, v_mul(t->total, v_set(1e-305))));
        const mask settled = v_at_most(v_abs(v_sub(scale, ONE)), v_set(tolerance));
        if (v_bits(settled) == ALL_LANES || step == MOST_BOUNDARY_STEPS) break;
        low = v_select(v_less(budget, cost), boundary, low);
        high = v_select(v_less(budget, cost), high, boundary);
        const vec excess = v_log(v_max(v_div(cost, budget), v_set(1e-300)));
        const vec next = v_mul_add(excess, v_div(cost, v_max(p.slope, v_set(1e-290))), boundary);
        const mask inside = v_both(v_less(low, next), v_less(next, high));
        boundary = v_select(settled, boundary,
                            v_select(inside, next, v_mul(v_add(low, high), v_set(0.5))));
    }
    const vec d = v_mul(v_sub(boundary, v_set(t->law->observed)), per_point), paid = wealth_at(d);
    const vec kept_whole = v_select(v_less(ZERO, d), v_min(v_mul(paid, scale), ONE), ONE);
    return v_select(v_less(scale, ZERO), v_div(v_mul(paid, budget), cost), kept_whole);
}

KERNEL void conditional_bets(const ss_law *law, const double *tilts, const double *to_come,
                             double tolerance, ptrdiff_t cells, double *wealth, double *variances)
{
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const ptrdiff_t left = cells - i;
        const tilted t = tilt_by(law, v_load(tilts + i, left));
        add_to(variances + i, t.variance, left);
        const vec before = v_load(wealth + i, left), spendable = v_sub(before, v_set(law->lost));
        const mask bets = v_both(v_less(v_set(1e-200), spendable), v_less(before, ONE));
        vec after = ZERO;
        if (v_bits(bets)) {
            const vec budget = v_mul(v_select(bets, spendable, v_set(0.1)), t.total);
            after = to_come ? shaped_bet(&t, budget, v_load(to_come + i, left), tolerance)
                            : last_bet(&t, budget);
        }
        v_store(wealth + i, v_select(v_less(before, ONE), v_select(bets, after, ZERO), ONE), left);
    }
}

/* The centre is moved, if need be, so that an outcome cannot cost more than this share. */
#define MOST_AT_RISK 0.9

KERNEL void add_group_factors(const ss_group *group, const double *stakes, double scale,
                              ptrdiff_t count, double *log_f)
{
    const double failures = group->outcomes - group->successes;
    for (ptrdiff_t i = 0; i < count; i += WIDTH) {
        const vec u = v_mul(v_load(stakes + i, count - i), v_set(scale / group->outcomes));
        const vec shift = v_min(v_mul(u, v_set(group->centre)),
                                v_add(v_min(u, ZERO), v_set(MOST_AT_RISK)));
        vec sum = v_mul(shift, v_set(group->outcomes));
        if (group->successes > 0)
            sum = v_mul_add(v_set(group->successes), v_log(v_add(ONE, v_sub(u, shift))), sum);
        if (failures > 0) sum = v_mul_add(v_set(failures), v_log(v_sub(ONE, shift)), sum);
        add_to(log_f + i, sum, count - i);
    }
}

KERNEL void sum_lines(const double *heights, const double *slopes, double x, double top,
                      ptrdiff_t count, double *sums)
{
    vec total = ZERO, moment = ZERO;
    for (ptrdiff_t i = 0; i < count; i += WIDTH) {
        const vec slope = v_load(slopes + i, WIDTH);
        const vec at_x = v_mul_add(slope, v_set(x), v_load(heights + i, WIDTH));
        const vec term = v_exp(v_max(v_sub(at_x, v_set(top)), v_set(-200)));
        total = v_add(total, term);
        moment = v_mul_add(term, slope, moment);
    }
    double lanes[2][WIDTH];
    v_store(lanes[0], total, WIDTH);
    v_store(lanes[1], moment, WIDTH);
    sums[0] = sums[1] = 0;
    for (int lane = 0; lane < WIDTH; lane++) {
        sums[0] += lanes[0][lane];
        sums[1] += lanes[1][lane];
    }
}

KERNEL void add_logs(const double *values, ptrdiff_t count, double *out)
{
    for (ptrdiff_t i = 0; i < count; i += WIDTH)
        add_to(out + i, v_log(v_load(values + i, count - i)), count - i);
}

KERNEL void exponentiate(double *values, ptrdiff_t count)
{
    for (ptrdiff_t i = 0; i < count; i += WIDTH)
        v_store(values + i, v_exp(v_min(v_load(values + i, count - i), v_set(700))), count - i);
}
