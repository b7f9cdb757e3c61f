/* One bet on all the streams of a round, against the nulls "the weighted sum of the rates is at
 * least `distance` above the estimate's".
 *
 * For a multiplier m, a stream's rate p rises to the root of x - p = pull x (1 - x), where
 * pull = m weight / outcomes. That point is the exact projection for the distance it reaches, so
 * only m has to be found, and an m that is too small is still valid.
 */

#define MULTIPLIER_STEPS 200
#define FREE_NEWTON_STEPS 8

INLINE vec pull_on(const ss_stream *stream, vec multiplier)
{
    return v_mul(multiplier, v_set(stream->weight / stream->outcomes));
}

INLINE vec discriminant_root(const ss_stream *stream, vec pull)
{
    const vec slack = v_sub(ONE, pull);
    return v_sqrt(v_mul_add(slack, slack, v_mul(pull, v_set(4 * stream->rate))));
}

/* The distance that a multiplier reaches, and its derivative. */
INLINE vec distance_reached(const ss_stream *streams, ptrdiff_t count, vec multiplier, vec *slope)
{
    vec distance = ZERO;
    *slope = ZERO;
    for (const ss_stream *stream = streams; stream < streams + count; stream++) {
        const vec pull = pull_on(stream, multiplier), root = discriminant_root(stream, pull);
        const vec shared = v_div(v_set(2 * stream->not_rate),
                                 v_mul(root, v_add(root, v_add(ONE, pull))));
        const vec rise = v_mul_from(shared, root, v_set(stream->not_rate));
        const vec rate = v_add(v_set(stream->rate), v_max(rise, ZERO));
        distance = v_mul_add(rise, v_set(stream->weight), distance);
        *slope = v_mul_add(v_mul(rate, shared),
                           v_set(stream->weight * stream->weight / stream->outcomes), *slope);
    }
    return distance;
}

typedef struct {
    const ss_stream *streams;
    ptrdiff_t count;
    double first, second, third, room, failures, outcomes, strongest_pull;
} round_summary;

/* The Taylor series of the multiplier in the distance, and sums that bound it. */
INLINE round_summary summarise(const ss_stream *streams, ptrdiff_t count)
{
    double first = 0, second = 0, third = 0;
    round_summary sums = {streams, count, 0, 0, 0, 0, 0, 0, 0};
    for (const ss_stream *stream = streams; stream < streams + count; stream++) {
        const double pull = stream->weight / stream->outcomes;
        const double variance = stream->rate * stream->not_rate;
        const double skew = stream->not_rate - stream->rate;
        const double term = stream->weight * variance * pull;
        first += term;
        second += term * pull * skew;
        third += term * pull * pull * (skew * skew - variance);
        sums.room += stream->weight * stream->not_rate;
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
INLINE vec find_multiplier(const ss_stream *streams, ptrdiff_t count, const round_summary *sums,
                           vec distance)
{
    const vec linear = v_mul(distance, v_set(sums->first));
    vec low = ZERO;
    vec high = v_div(v_set(sums->failures), v_max(v_sub(v_set(sums->room), distance), v_set(1e-15)));
    vec next = v_mul(linear, v_mul_add(linear,
                   v_mul_add(linear, v_set(sums->third), v_set(sums->second)), ONE));
    vec multiplier = ZERO;
    mask exact = v_less(ONE, ZERO);
    for (int step = 1; step <= MULTIPLIER_STEPS; step++) {
        const mask inside = v_both(v_less(low, next), v_less(next, high));
        const vec middle = v_mul(v_add(low, high), v_set(0.5));
        next = step > FREE_NEWTON_STEPS && step % 2 ? middle : v_select(inside, next, middle);
        multiplier = v_select(exact, multiplier, next);

        vec slope;
        const vec excess = v_sub(distance_reached(streams, count, multiplier, &slope), distance);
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

KERNEL void solve_round_bets(const void *context, const double *distances, ptrdiff_t cells,
                             double *log_e)
{
    const round_summary *sums = context;
    const ss_stream *streams = sums->streams;
    const ptrdiff_t count = sums->count;
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const vec multiplier =
            find_multiplier(streams, count, sums, v_load(distances + i, cells - i));
        vec log_s = ZERO;
        for (const ss_stream *stream = streams; stream < streams + count; stream++) {
            const vec pull = pull_on(stream, multiplier), root = discriminant_root(stream, pull);
            const double failures = stream->outcomes - stream->successes;
            if (stream->successes > 0) {
                /* Each form of estimate / projection is free of cancellation on its side of 1. */
                const vec half_sum = v_mul(v_add(root, v_abs(v_sub(ONE, pull))), v_set(0.5));
                const mask gentle = v_at_most(pull, ONE);
                vec ratio = half_sum;
                if (v_bits(gentle) != ALL_LANES)
                    ratio = v_select(gentle, ratio, v_div(v_mul(pull, v_set(stream->rate)), half_sum));
                log_s = v_mul_add(v_set(stream->successes), v_log(ratio), log_s);
            }
            if (failures > 0) {
                const vec ratio = v_mul(v_add(root, v_add(ONE, pull)), v_set(0.5));
                log_s = v_mul_add(v_set(failures), v_log(ratio), log_s);
            }
        }
        add_to(log_e + i, log_s, cells - i);
    }
}

KERNEL void add_round_bets(const ss_stream *streams, ptrdiff_t count, const double *distances,
                           ptrdiff_t cells, double *log_e)
{
    const round_summary sums = summarise(streams, count);
    /* A stream's projection has its branch points where its pull is 1. */
    const smoothness near = {0, 1 / (sums.first * sums.strongest_pull), sums.outcomes};
    add_bets(solve_round_bets, &sums, near, distances, cells, log_e);
}
