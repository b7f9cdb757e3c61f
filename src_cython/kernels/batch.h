/* The sum of log S over several small blocks of one size, against lines of equal risk difference.
 * Their estimates are close, so the first one's projection starts the others.
 */

typedef struct {
    const ss_rates *estimates;
    const ss_block *blocks;
    ptrdiff_t count;
    double side;
    /* For each block: side times its estimate's difference, and its likelihood under that. */
    double outward[SS_LONGEST_BATCH], staked[SS_LONGEST_BATCH];
} batch;

INLINE expectation expected_by(const ss_rates *estimate, double na, double nb)
{
    const point estimated = broadcast(estimate);
    return expect(&estimated, na, nb);
}

#define SIDE_BY_SIDE 2

/* In short passes over the blocks, and on two vectors, so that the processor can overlap them. */
INLINE void solve_vectors(const batch *bets, int vectors, const double *differences,
                          ptrdiff_t lines, double *log_e)
{
    const ptrdiff_t count = bets->count;
    const double na = bets->blocks->na, nb = bets->blocks->nb;
    const point first = broadcast(bets->estimates);
    const expectation expected_first = expect(&first, na, nb);
    const series s = expand(&first, na, nb);
    vec outward[SIDE_BY_SIDE], x[SS_LONGEST_BATCH][SIDE_BY_SIDE], z[SS_LONGEST_BATCH][SIDE_BY_SIDE];
    position at[SIDE_BY_SIDE];
    anchor from[SIDE_BY_SIDE];
    for (int v = 0; v < vectors; v++) {
        const vec difference = v_load(differences + v * WIDTH, lines - v * WIDTH);
        outward[v] = v_mul(difference, v_set(bets->side));
        at[v] = first_step(&expected_first, &s, difference);
    }
    for (int v = 0; v < vectors; v++) from[v] = anchor_on(&expected_first, at[v]);

    for (ptrdiff_t t = 0; t < count; t++) {
        const expectation e = expected_by(bets->estimates + t, na, nb);
        for (int v = 0; v < vectors; v++) {
            const position start = start_near(from + v, &e);
            x[t][v] = start.x, z[t][v] = start.z;
        }
    }
    for (ptrdiff_t t = 1; t < count; t++) {
        const expectation e = expected_by(bets->estimates + t, na, nb);
        for (int v = 0; v < vectors; v++) {
            at[v].x = x[t][v], at[v].z = z[t][v];
            refine(&e, at + v);
            x[t][v] = at[v].x, z[t][v] = at[v].z;
        }
    }

    vec null[SS_LONGEST_BATCH][SIDE_BY_SIDE];
    for (ptrdiff_t t = 0; t < count; t++) {
        const expectation e = expected_by(bets->estimates + t, na, nb);
        for (int v = 0; v < vectors; v++) {
            at[v].x = x[t][v], at[v].z = z[t][v];
            make_exact(&e, at + v);
            const point projected = rates_at(at + v);
            null[t][v] = v_select(v_less(v_set(bets->outward[t]), outward[v]),
                                  likelihood(bets->blocks + t, &projected), v_set(bets->staked[t]));
        }
    }

    vec product[SIDE_BY_SIDE], log_s[SIDE_BY_SIDE];
    double staked = 1, outcomes = 0;
    for (int v = 0; v < vectors; v++) product[v] = ONE, log_s[v] = ZERO;
    for (ptrdiff_t t = 0; t < count; t++) {
        for (int v = 0; v < vectors; v++) product[v] = v_mul(product[v], null[t][v]);
        staked *= bets->staked[t], outcomes += na + nb;
        if (t + 1 < count && outcomes + na + nb <= SS_SMALL_BLOCK) continue;
        for (int v = 0; v < vectors; v++) {
            log_s[v] = v_sub(log_s[v], v_log(v_mul(product[v], v_set(1 / staked))));
            product[v] = ONE;
        }
        staked = 1, outcomes = 0;
    }
    for (int v = 0; v < vectors; v++) add_to(log_e + v * WIDTH, log_s[v], lines - v * WIDTH);
}

KERNEL void solve_batch_bets(const void *context, const double *differences, ptrdiff_t lines,
                             double *log_e)
{
    ptrdiff_t i = 0;
    for (; lines - i > WIDTH; i += SIDE_BY_SIDE * WIDTH)
        solve_vectors(context, SIDE_BY_SIDE, differences + i, lines - i, log_e + i);
    if (i < lines) solve_vectors(context, 1, differences + i, lines - i, log_e + i);
}

/* Returns the estimate that lies furthest to the side. Beyond it every block bets, and so their sum
 * is smooth. */
INLINE const ss_rates *prepare(batch *bets)
{
    ptrdiff_t outermost = 0;
    for (ptrdiff_t t = 0; t < bets->count; t++) {
        const point estimated = broadcast(bets->estimates + t);
        v_store(bets->staked + t, likelihood(bets->blocks + t, &estimated), 1);
        bets->outward[t] = bets->side * ss_difference(bets->estimates + t);
        if (bets->outward[t] > bets->outward[outermost]) outermost = t;
    }
    return bets->estimates + outermost;
}

KERNEL void add_batch_bets(const ss_rates *estimates, const ss_block *blocks, ptrdiff_t count,
                           double side, const double *differences, ptrdiff_t lines, double *log_e)
{
    const wager alone = {SS_DIFFERENCE, estimates, blocks};
    batch bets;
    bets.estimates = estimates, bets.blocks = blocks, bets.count = count, bets.side = side;
    const smoothness near = smoothness_at(SS_DIFFERENCE, count == 1 ? estimates : prepare(&bets),
                                          (double)count * (blocks->na + blocks->nb));
    const double end = 1 - side * near.centre;
    if (count == 1) add_bets(solve_line_bets, &alone, &near, side, end, differences, lines, log_e);
    else add_bets(solve_batch_bets, &bets, &near, side, end, differences, lines, log_e);
}
