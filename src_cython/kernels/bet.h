/* log S = log p(block | estimate) - log p(block | projection). */

/* Arithmetic in place of a branch, because outcomes cannot be predicted. */
INLINE vec chance_of(vec success, vec rate, vec not_rate)
{
    return v_mul_add(success, rate, v_mul(v_sub(ONE, success), not_rate));
}

INLINE vec pair_likelihood(vec ya, vec yb, const point *p)
{
    return v_mul(chance_of(ya, p->a, p->not_a), chance_of(yb, p->b, p->not_b));
}

INLINE vec likelihood(const ss_block *block, const point *p)
{
    if (block->na + block->nb == 2) return pair_likelihood(v_set(block->ya), v_set(block->yb), p);
    vec product = ONE;
    for (int i = 0; i < block->na; i++)
        product = v_mul(product, chance_of(v_set(i < block->ya), p->a, p->not_a));
    for (int i = 0; i < block->nb; i++)
        product = v_mul(product, chance_of(v_set(i < block->yb), p->b, p->not_b));
    return product;
}

INLINE vec add_log_ratio(vec sum, double count, vec estimate, vec projected)
{
    return count > 0 ? v_mul_add(v_set(count), v_log(v_div(estimate, projected)), sum) : sum;
}

/* `per_likelihood` is one over a small block's likelihood under the estimate. */
INLINE vec log_bet(const ss_block *block, const point *estimate, vec per_likelihood,
                   const point *projected)
{
    if (block->na + block->nb <= SS_SMALL_BLOCK)
        return v_sub(ZERO, v_log(v_mul(per_likelihood, likelihood(block, projected))));
    vec sum = add_log_ratio(ZERO, block->ya, estimate->a, projected->a);
    sum = add_log_ratio(sum, block->na - block->ya, estimate->not_a, projected->not_a);
    sum = add_log_ratio(sum, block->yb, estimate->b, projected->b);
    return add_log_ratio(sum, block->nb - block->yb, estimate->not_b, projected->not_b);
}

typedef struct { ss_effect effect; const ss_rates *estimate; const ss_block *block; } wager;

KERNEL void solve_line_bets(const void *context, const double *values, ptrdiff_t lines,
                            double *log_e)
{
    const wager *w = context;
    const ss_effect effect = w->effect;
    const ss_block block = *w->block;
    const point estimated = broadcast(w->estimate);
    const expectation e = expect(&estimated, block.na, block.nb);
    const vec per_likelihood =
        block.na + block.nb <= SS_SMALL_BLOCK ? v_div(ONE, likelihood(&block, &estimated)) : ONE;
    if (lines == 1 && effect == SS_DIFFERENCE && values[0] == 0) {
        const point projected = project_on_equality(&e);
        add_to(log_e, log_bet(&block, &estimated, per_likelihood, &projected), 1);
        return;
    }
    const series s = expand(&estimated, block.na, block.nb);
    for (ptrdiff_t first = 0; first < lines; first += BATCH) {
        const ptrdiff_t count = lines - first < BATCH ? lines - first : BATCH;
        point projected[BATCH / WIDTH];
        project_batch(effect, &e, &s, values + first, count, projected);
        for (ptrdiff_t i = 0, v = 0; i < count; i += WIDTH, v++)
            add_to(log_e + first + i, log_bet(&block, &estimated, per_likelihood, &projected[v]),
                   count - i);
    }
}

INLINE smoothness smoothness_at(ss_effect effect, const ss_rates *estimate, double outcomes)
{
    const double failing = smaller(estimate->not_a, estimate->not_b);
    smoothness near = {ss_difference(estimate), smaller(smaller(estimate->a, estimate->b), failing),
                       outcomes};
    if (effect == SS_RATIO) {
        near.centre = estimate->b / estimate->a;
        near.room = near.centre * failing;
    }
    return near;
}

KERNEL void add_line_bets(ss_effect effect, const ss_rates *estimate, const ss_block *block,
                          const double *values, ptrdiff_t lines, double *log_e)
{
    const wager w = {effect, estimate, block};
    const smoothness near = smoothness_at(effect, estimate, block->na + block->nb);
    add_near_bets(solve_line_bets, &w, &near, values, lines, log_e);
}

INLINE point project_pairs(const point *estimates, const expectation *e, double difference)
{
    const series s = expand(estimates, 1, 1);
    position at = first_step(e, &s, v_set(difference));
    make_exact(e, &at);
    return rates_at(&at);
}

/* A test has a row of one cell, so here the lanes are blocks instead. No lane's result depends on
 * its neighbours, which is why any chunking of the blocks gives the same bits. */
KERNEL void pair_bets(const ss_rates *estimates, const ss_block *blocks, ptrdiff_t count,
                      double difference, double *log_s)
{
    for (ptrdiff_t i = 0; i < count; i += WIDTH) {
        vec rates[4], counts[4];
        v_load_fours(&estimates[i].a, count - i, rates);
        v_load_fours(&blocks[i].ya, count - i, counts);
        const point estimated = {rates[0], rates[1], rates[2], rates[3]};
        const expectation e = expect(&estimated, 1, 1);
        const point projected = difference == 0 ? project_on_equality(&e)
                                                : project_pairs(&estimated, &e, difference);
        const vec ya = v_min(counts[0], ONE), yb = v_min(counts[2], ONE);
        const vec s = v_div(pair_likelihood(ya, yb, &estimated), pair_likelihood(ya, yb, &projected));
        v_store(log_s + i, v_log(s), count - i);
    }
}
