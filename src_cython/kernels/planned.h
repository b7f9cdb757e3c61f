/* The bets that know when the trial ends, and the sums behind the overall effect. */

INLINE vec wealth_at(vec d)
{
    d = v_max(d, ZERO);
    return v_exp(v_mul(d, v_mul_from(d, v_set(SS_BEND), v_set(-SS_SLOPE))));
}

/* Minus the slope of log wealth_at, where the wealth is w. */
INLINE vec hazard_at(vec w)
{
    const vec log_w = v_log(v_max(w, v_set(1e-300)));
    return v_sqrt(v_mul_from(log_w, v_set(4 * SS_BEND), v_set(SS_SLOPE * SS_SLOPE)));
}

KERNEL void hazards(const double *wealth, const double *variances, ptrdiff_t cells, double *out)
{
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const vec deviation = v_sqrt(v_load(variances + i, cells - i));
        v_store(out + i, v_div(hazard_at(v_load(wealth + i, cells - i)), deviation), cells - i);
    }
}

/* A law under each lane's own odds ratio. Its points are 0, 1, ..., and high ones are good. */
typedef struct { vec tilt, total, mean, variance; } tilted;

INLINE tilted tilt_by(ss_law law, vec tilt)
{
    vec power = ONE, total = ZERO, first = ZERO, second = ZERO;
    const double middle = (double)(law.size / 2);
    for (ptrdiff_t y = 0; y < law.size; y++, power = v_mul(power, tilt)) {
        const vec p = v_mul(power, v_set(law.weights[y * law.step])), at = v_set(y - middle);
        total = v_add(total, p);
        first = v_mul_add(p, at, first);
        second = v_mul_add(v_mul(p, at), at, second);
    }
    const vec mean = v_div(first, total);
    const vec variance = v_max(v_mul_from(mean, mean, v_div(second, total)), ZERO);
    return (tilted){tilt, total, v_add(mean, v_set(middle)), variance};
}

/* With nothing to come: 1 on the best points, and a fraction on the one where the budget ends. */
INLINE vec last_bet(ss_law law, vec tilt, vec budget)
{
    vec power = ONE, better = ZERO, same = v_set(1e-300);
    for (ptrdiff_t y = 0; y < law.size; y++, power = v_mul(power, tilt)) {
        const vec p = v_mul(power, v_set(law.weights[y * law.step]));
        if (y > law.observed) better = v_add(better, p);
        if (y == law.observed) same = v_add(same, p);
    }
    return v_div(v_min(v_max(v_sub(budget, better), ZERO), same), same);
}

/* A bet that pays wealth_at the distance to a boundary, on its way to one that the budget buys. */
typedef struct {
    tilted t;
    vec budget, deviation, per_point, boundary;
    /* The weight of the points at or past the boundary; the cost of the others, and minus its
     * slope; and what the observed point pays. */
    vec won, open, slope, paid;
} shaped;

/* wealth_at is below 1e-300 this far out. */
#define HOPELESS 45
#define MOST_BOUNDARY_STEPS 80

INLINE vec farthest_boundary(ss_law law, const shaped *bet)
{
    return v_mul_add(bet->deviation, v_set(HOPELESS), v_set((double)law.size));
}

INLINE vec distance_to(const shaped *bet, double point)
{
    return v_mul(v_sub(bet->boundary, v_set(point)), bet->per_point);
}

/* From the hazard_at the wealth, as if the law were normal. */
INLINE void guess_boundary(ss_law law, shaped *bet, vec hazard, vec to_come)
{
    const vec distance = v_mul(v_sub(hazard, v_set(SS_SLOPE)), v_set(0.5 / SS_BEND));
    const vec guess = v_mul_add(distance, v_sqrt(v_add(to_come, bet->t.variance)), bet->t.mean);
    bet->deviation = v_sqrt(to_come);
    bet->per_point = v_div(ONE, bet->deviation);
    bet->boundary = v_min(guess, farthest_boundary(law, bet));
}

/* The price of a bet on which no point wins outright. The log of wealth_at is quadratic, so each
 * point's payment is the last one's times a factor, which itself changes by a constant factor.
 * Both are worked out anew after this many points, so that rounding cannot build up. */
#define POINTS_IN_A_RUN 32
/* Further out than this, a run's first payment would underflow. */
#define FARTHEST_RUN 36

INLINE void set_open_price(ss_law law, shaped *bet)
{
    const vec h = bet->per_point, change = v_exp(v_mul(v_mul(h, h), v_set(-2 * SS_BEND)));
    vec power = ONE, power_of_a_run = bet->t.tilt, open = ZERO, moment = ZERO;
    for (int points = 1; points < POINTS_IN_A_RUN; points *= 2)
        power_of_a_run = v_mul(power_of_a_run, power_of_a_run);
    for (ptrdiff_t y = 0; y < law.size; power = v_mul(power, power_of_a_run)) {
        const vec d = distance_to(bet, (double)y);
        const vec log_factor =
            v_mul(h, v_mul_add(v_sub(v_add(d, d), h), v_set(SS_BEND), v_set(SS_SLOPE)));
        vec paid = v_mul(power, wealth_at(d)), factor = v_mul(bet->t.tilt, v_exp(log_factor));
        const ptrdiff_t stop = y + POINTS_IN_A_RUN < law.size ? y + POINTS_IN_A_RUN : law.size;
        for (; y < stop; y++, paid = v_mul(paid, factor), factor = v_mul(factor, change)) {
            open = v_mul_add(paid, v_set(law.weights[y * law.step]), open);
            moment = v_mul_add(paid, v_set(law.weights[y * law.step] * y), moment);
        }
    }
    const vec distances = v_mul(h, v_sub(v_mul(open, bet->boundary), moment));
    bet->won = ZERO;
    bet->open = open;
    bet->slope = v_mul(h, v_mul_add(distances, v_set(2 * SS_BEND), v_mul(open, v_set(SS_SLOPE))));
    bet->paid = wealth_at(distance_to(bet, law.observed));
}

INLINE void set_price(ss_law law, shaped *bet)
{
    if (law.size > 4
        && v_bits(v_both(v_less(ZERO, distance_to(bet, (double)(law.size - 1))),
                         v_less(distance_to(bet, 0), v_set(FARTHEST_RUN)))) == ALL_LANES) {
        set_open_price(law, bet);
        return;
    }
    vec power = ONE, won = ZERO, open = ZERO, slope = ZERO;
    for (ptrdiff_t y = 0; y < law.size; y++, power = v_mul(power, bet->t.tilt)) {
        const vec p = v_mul(power, v_set(law.weights[y * law.step]));
        const vec d = distance_to(bet, (double)y), paid = wealth_at(d);
        const mask is_open = v_less(ZERO, d);
        const vec cost = v_select(is_open, v_mul(p, paid), ZERO);
        won = v_add(won, v_select(is_open, ZERO, p));
        open = v_add(open, cost);
        slope = v_mul_add(cost, v_mul_add(d, v_set(2 * SS_BEND), v_set(SS_SLOPE)), slope);
        if (y == law.observed) bet->paid = paid;
    }
    /* The law leaves out points of negligible weight. */
    if (law.observed < 0 || law.observed >= law.size)
        bet->paid = wealth_at(distance_to(bet, law.observed));
    bet->won = won;
    bet->open = open;
    bet->slope = v_mul(slope, bet->per_point);
}

/* Newton's method in a bracket finds the boundary that the budget buys. Wherever it stops, the
 * payments are then scaled to cost no more than the budget, so only power depends on it. */
INLINE vec settle_bet(ss_law law, shaped *bet, double tolerance)
{
    const vec budget = bet->budget;
    vec low = v_set(-1), high = farthest_boundary(law, bet), cost, scale;
    for (int step = 1;; step++) {
        cost = v_add(bet->won, bet->open);
        scale = v_div(v_sub(budget, bet->won), v_max(bet->open, v_mul(bet->t.total, v_set(1e-305))));
        const mask settled = v_at_most(v_abs(v_sub(scale, ONE)), v_set(tolerance));
        if (v_bits(settled) == ALL_LANES || step == MOST_BOUNDARY_STEPS) break;
        const vec boundary = bet->boundary;
        low = v_select(v_less(budget, cost), boundary, low);
        high = v_select(v_less(budget, cost), high, boundary);
        const vec excess = v_log(v_max(v_div(cost, budget), v_set(1e-300)));
        const vec next = v_mul_add(excess, v_div(cost, v_max(bet->slope, v_set(1e-290))), boundary);
        const mask inside = v_both(v_less(low, next), v_less(next, high));
        bet->boundary = v_select(settled, boundary,
                                 v_select(inside, next, v_mul(v_add(low, high), v_set(0.5))));
        set_price(law, bet);
    }
    if (law.terms) {
        const mask is_cut = v_less(scale, ZERO);
        v_store(law.terms, v_sub(bet->boundary, v_set(law.observed)), 1);
        v_store(law.terms + 1, v_select(is_cut, v_div(budget, cost), scale), 1);
        v_store(law.terms + 2, v_select(is_cut, v_div(budget, cost), ONE), 1);
    }
    const mask is_open = v_less(ZERO, distance_to(bet, law.observed));
    const vec kept_whole = v_select(is_open, v_min(v_mul(bet->paid, scale), ONE), ONE);
    if (!v_bits(v_less(scale, ZERO))) return kept_whole;
    return v_select(v_less(scale, ZERO), v_div(v_mul(bet->paid, budget), cost), kept_whole);
}

INLINE mask can_bet(ss_law law, vec wealth)
{
    return v_both(v_less(v_set(1e-200), v_sub(wealth, v_set(law.lost))), v_less(wealth, ONE));
}

/* Each stage of a bet waits for the one before. So a stage is done for this many vectors of cells
 * before the next begins, and the processor can work on several at once. */
#define BETS_AT_ONCE 16

INLINE void place_some_bets(ss_law law, const double *tilts, const double *to_come,
                            double tolerance, ptrdiff_t cells, double *wealth, double *variances)
{
    shaped bets[BETS_AT_ONCE];
    vec hazards[BETS_AT_ONCE];
    /* The first cell of each vector that has a bet to place. */
    ptrdiff_t firsts[BETS_AT_ONCE], count = 0;
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const vec before = v_load(wealth + i, cells - i);
        const mask betting = can_bet(law, before);
        const vec spendable = v_select(betting, v_sub(before, v_set(law.lost)), v_set(0.1));
        bets[count].t = tilt_by(law, v_load(tilts + i, cells - i));
        bets[count].budget = v_mul(spendable, bets[count].t.total);
        add_to(variances + i, bets[count].t.variance, cells - i);
        if (v_bits(betting)) firsts[count++] = i;
        else v_store(wealth + i, v_select(v_less(before, ONE), ZERO, ONE), cells - i);
    }
    if (to_come) {
        for (ptrdiff_t k = 0; k < count; k++)
            hazards[k] = hazard_at(v_div(bets[k].budget, bets[k].t.total));
        for (ptrdiff_t k = 0; k < count; k++)
            guess_boundary(law, bets + k, hazards[k], v_load(to_come + firsts[k], cells - firsts[k]));
        for (ptrdiff_t k = 0; k < count; k++) set_price(law, bets + k);
    }
    for (ptrdiff_t k = 0; k < count; k++) {
        const ptrdiff_t i = firsts[k];
        const vec before = v_load(wealth + i, cells - i);
        const vec after = to_come ? settle_bet(law, bets + k, tolerance)
                                  : last_bet(law, bets[k].t.tilt, bets[k].budget);
        const vec unless_won = v_select(can_bet(law, before), after, ZERO);
        v_store(wealth + i, v_select(v_less(before, ONE), unless_won, ONE), cells - i);
    }
}

KERNEL void conditional_bets(const ss_law *law, const double *tilts, const double *to_come,
                             double tolerance, ptrdiff_t cells, double *wealth, double *variances)
{
    /* A pair or a single event has two points. Told so, the compiler unrolls the loops over them. */
    ss_law of_two = *law;
    of_two.size = 2;
    for (ptrdiff_t i = 0; i < cells; i += BETS_AT_ONCE * WIDTH) {
        const ptrdiff_t some = cells - i < BETS_AT_ONCE * WIDTH ? cells - i : BETS_AT_ONCE * WIDTH;
        const double *later = to_come ? to_come + i : NULL;
        if (law->size == 2)
            place_some_bets(of_two, tilts + i, later, tolerance, some, wealth + i, variances + i);
        else
            place_some_bets(*law, tilts + i, later, tolerance, some, wealth + i, variances + i);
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

/* Each row of SS_TERMS values times a square matrix. SS_TERMS is a multiple of every WIDTH. */
KERNEL void transform_rows(const double *values, const double *matrix, ptrdiff_t rows, double *out)
{
    for (ptrdiff_t row = 0; row < rows; row++, values += SS_TERMS, out += SS_TERMS) {
        vec sums[SS_TERMS / WIDTH];
        for (int j = 0; j < SS_TERMS / WIDTH; j++) sums[j] = ZERO;
        for (int i = 0; i < SS_TERMS; i++)
            for (int j = 0; j < SS_TERMS / WIDTH; j++)
                sums[j] = v_mul_add(v_set(values[i]),
                                    v_load(matrix + i * SS_TERMS + j * WIDTH, WIDTH), sums[j]);
        for (int j = 0; j < SS_TERMS / WIDTH; j++) v_store(out + j * WIDTH, sums[j], WIDTH);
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
