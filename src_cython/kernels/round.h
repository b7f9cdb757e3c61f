/* One bet on all the streams of a round, against the nulls "the weighted sum of the rates is at
 * least `distance` above the estimate's". For a negative distance, successes and failures trade
 * places.
 *
 * For a multiplier m, a stream's rate p rises to the root of x - p = pull x (1 - x), where
 * pull = m weight / outcomes. That point is the exact projection for the distance it reaches, so
 * only m has to be found, and an m that is too small is still valid.
 */

#define MULTIPLIER_STEPS 200
#define FREE_NEWTON_STEPS 8

INLINE vec either(mask falls, double falling, double rising)
{
    return v_select(falls, v_set(falling), v_set(rising));
}

INLINE vec pull_on(const ss_stream *stream, vec multiplier)
{
    return v_mul(multiplier, v_set(stream->weight / stream->outcomes));
}

INLINE vec discriminant_root(vec rate, vec pull)
{
    const vec slack = v_sub(ONE, pull);
    return v_sqrt(v_mul_add(slack, slack, v_mul(pull, v_mul(v_set(4), rate))));
}

typedef struct {
    const ss_stream *streams;
    ptrdiff_t count;
    double first, second, third, outcomes, strongest_pull;
    /* The weighted rates, and the outcomes expected: of successes, and of failures. */
    double rates, not_rates, successes, failures;
} round_summary;

/* The distance that a multiplier reaches, and its derivative. */
INLINE vec distance_reached(const round_summary *sums, mask falls, vec multiplier, vec *slope)
{
    vec distance = ZERO;
    *slope = ZERO;
    for (const ss_stream *stream = sums->streams; stream < sums->streams + sums->count; stream++) {
        const vec rate = either(falls, stream->not_rate, stream->rate);
        const vec not_rate = either(falls, stream->rate, stream->not_rate);
        const vec pull = pull_on(stream, multiplier), root = discriminant_root(rate, pull);
        const vec shared =
            v_div(v_add(not_rate, not_rate), v_mul(root, v_add(root, v_add(ONE, pull))));
        const vec rise = v_mul_from(shared, root, not_rate);
        distance = v_mul_add(rise, v_set(stream->weight), distance);
        *slope = v_mul_add(v_mul(v_add(rate, v_max(rise, ZERO)), shared),
                           v_set(stream->weight * stream->weight / stream->outcomes), *slope);
    }
    return distance;
}

/* The Taylor series of the multiplier in the distance, and sums that bound it. */
INLINE round_summary summarise(const ss_stream *streams, ptrdiff_t count)
{
    double first = 0, second = 0, third = 0;
    round_summary sums = {.streams = streams, .count = count};
    for (const ss_stream *stream = streams; stream < streams + count; stream++) {
        const double pull = stream->weight / stream->outcomes;
        const double variance = stream->rate * stream->not_rate;
        const double skew = stream->not_rate - stream->rate;
        const double term = stream->weight * variance * pull;
        first += term;
        second += term * pull * skew;
        third += term * pull * pull * (skew * skew - variance);
        sums.rates += stream->weight * stream->rate;
        sums.not_rates += stream->weight * stream->not_rate;
        sums.successes += stream->outcomes * stream->rate;
        sums.failures += stream->outcomes * stream->not_rate;
        if (pull > sums.strongest_pull) sums.strongest_pull = pull;
        sums.outcomes += stream->outcomes;
    }
    sums.first = 1 / first;
    sums.second = -second / first;
    sums.third = 2 * sums.second * sums.second - third / first;
    return sums;
}

/* Newton's method inside a bracket. */
INLINE vec find_multiplier(const round_summary *sums, mask falls, vec distance)
{
    const vec linear = v_mul(distance, v_set(sums->first));
    const vec room = v_sub(either(falls, sums->rates, sums->not_rates), distance);
    const vec second = either(falls, -sums->second, sums->second);
    vec low = ZERO;
    vec high = v_div(either(falls, sums->successes, sums->failures), v_max(room, v_set(1e-15)));
    vec next = v_mul(linear, v_mul_add(linear, v_mul_add(linear, v_set(sums->third), second), ONE));
    vec multiplier = ZERO;
    mask exact = v_less(ONE, ZERO);
    for (int step = 1; step <= MULTIPLIER_STEPS; step++) {
        const mask inside = v_both(v_less(low, next), v_less(next, high));
        const vec middle = v_mul(v_add(low, high), v_set(0.5));
        next = step > FREE_NEWTON_STEPS && step % 2 ? middle : v_select(inside, next, middle);
        multiplier = v_select(exact, multiplier, next);

        vec slope;
        const vec excess = v_sub(distance_reached(sums, falls, multiplier, &slope), distance);
        /* multiplier * excess bounds E[S] - 1; the other test keeps tiny distances precise. */
        exact = v_both(
            v_at_most(v_mul(multiplier, v_abs(excess)), v_set(TOLERANCE * sums->outcomes)),
            v_at_most(v_abs(excess), v_mul_add(distance, v_set(1e-9), v_set(1e-15))));
        if (v_bits(exact) == ALL_LANES) break;
        const mask too_far = v_less(ZERO, excess);
        low = v_select(too_far, low, multiplier);
        high = v_select(too_far, multiplier, high);
        next = v_sub(multiplier, v_div(excess, slope));
    }
    return v_select(exact, multiplier, low);
}

/* The logarithm of a product of powers. Single factors share one logarithm between several. */
typedef struct { vec logs, product; int factors; } log_product;

INLINE void multiply(log_product *total, vec factor, double power)
{
    if (power > 1) total->logs = v_mul_add(v_set(power), v_log(factor), total->logs);
    if (power != 1) return;
    total->product = v_mul(total->product, factor);
    if (++total->factors % SS_SMALL_BLOCK) return;
    total->logs = v_add(total->logs, v_log(total->product));
    total->product = ONE;
}

KERNEL void solve_round_bets(const void *context, const double *distances, ptrdiff_t cells,
                             double *log_e)
{
    const round_summary *sums = context;
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const vec distance = v_load(distances + i, cells - i);
        const mask falls = v_less(distance, ZERO);
        const vec multiplier = find_multiplier(sums, falls, v_abs(distance));
        log_product s = {ZERO, ONE, 0};
        for (const ss_stream *stream = sums->streams; stream < sums->streams + sums->count; stream++) {
            const vec rate = either(falls, stream->not_rate, stream->rate);
            const vec pull = pull_on(stream, multiplier), root = discriminant_root(rate, pull);
            /* Estimate / projection, for the outcome whose rate is raised and for the other. Each
             * form of the first is free of cancellation on its side of 1. */
            vec raised = v_mul(v_add(root, v_abs(v_sub(ONE, pull))), v_set(0.5));
            const vec lowered = v_mul(v_add(root, v_add(ONE, pull)), v_set(0.5));
            const mask gentle = v_at_most(pull, ONE);
            if (v_bits(gentle) != ALL_LANES)
                raised = v_select(gentle, raised, v_div(v_mul(pull, rate), raised));
            multiply(&s, v_select(falls, lowered, raised), stream->successes);
            multiply(&s, v_select(falls, raised, lowered), stream->outcomes - stream->successes);
        }
        add_to(log_e + i, v_add(s.logs, v_log(s.product)), cells - i);
    }
}

KERNEL void add_round_bets(const ss_stream *streams, ptrdiff_t count, const double *distances,
                           ptrdiff_t cells, double *log_e)
{
    if (cells == 0) return;
    const round_summary sums = summarise(streams, count);
    const int falls = distances[cells / 2] < 0;
    /* A stream's projection has its branch points where its pull is 1. */
    const smoothness near = {0, 1 / (sums.first * sums.strongest_pull), sums.outcomes};
    add_bets(solve_round_bets, &sums, &near, falls ? -1 : 1, falls ? sums.rates : sums.not_rates,
             distances, cells, log_e);
}
