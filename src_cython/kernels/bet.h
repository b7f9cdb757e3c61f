/* log S = log p(block | estimate) - log p(block | projection), for a row of lines. */

/* Up to this size a block's likelihood cannot underflow, so one logarithm serves. */
#define SMALL_BLOCK 8

/* Arithmetic in place of a branch, because outcomes cannot be predicted. */
INLINE vec chance_of(double success, vec rate, vec not_rate)
{
    return v_mul_add(v_set(success), rate, v_mul(v_set(1 - success), not_rate));
}

INLINE vec likelihood(const ss_block *block, const point *p)
{
    if (block->na + block->nb == 2)
        return v_mul(chance_of(block->ya, p->a, p->not_a), chance_of(block->yb, p->b, p->not_b));
    vec product = ONE;
    for (int i = 0; i < block->na; i++)
        product = v_mul(product, chance_of(i < block->ya, p->a, p->not_a));
    for (int i = 0; i < block->nb; i++)
        product = v_mul(product, chance_of(i < block->yb, p->b, p->not_b));
    return product;
}

INLINE vec add_log_ratio(vec sum, double count, vec estimate, vec projected)
{
    return count > 0 ? v_mul_add(v_set(count), v_log(v_div(estimate, projected)), sum) : sum;
}

INLINE vec log_bet(const ss_block *block, const point *estimate, const point *projected)
{
    if (block->na + block->nb <= SMALL_BLOCK)
        return v_log(v_div(likelihood(block, estimate), likelihood(block, projected)));
    vec sum = add_log_ratio(ZERO, block->ya, estimate->a, projected->a);
    sum = add_log_ratio(sum, block->na - block->ya, estimate->not_a, projected->not_a);
    sum = add_log_ratio(sum, block->yb, estimate->b, projected->b);
    return add_log_ratio(sum, block->nb - block->yb, estimate->not_b, projected->not_b);
}

INLINE void add_to(double *row, vec term, ptrdiff_t left)
{
    v_store(row, v_add(v_load(row, left), term), left);
}

KERNEL void add_projected_bets(ss_effect effect, const ss_rates *estimate, const ss_block *data,
                               const double *values, ptrdiff_t lines, double *log_e)
{
    const ss_block block = *data;
    const ss_rates rates = *estimate;
    const expectation e = expect(&rates, block.na, block.nb);
    const series s = expand(&rates, block.na, block.nb);
    const point estimated = broadcast(&rates);
    for (ptrdiff_t first = 0; first < lines; first += BATCH) {
        const ptrdiff_t count = lines - first < BATCH ? lines - first : BATCH;
        point projected[BATCH / WIDTH];
        project_batch(effect, &rates, &e, &s, values + first, count, projected);
        for (ptrdiff_t i = 0, v = 0; i < count; i += WIDTH, v++)
            add_to(log_e + first + i, log_bet(&block, &estimated, &projected[v]), count - i);
    }
}

KERNEL void add_line_bets(ss_effect effect, const ss_rates *estimate, const ss_block *block,
                          const double *values, ptrdiff_t lines, double *log_e)
{
    if (lines == 1 && effect == SS_DIFFERENCE && values[0] == 0) {
        const expectation e = expect(estimate, block->na, block->nb);
        const point estimated = broadcast(estimate), projected = project_on_equality(&e);
        add_to(log_e, log_bet(block, &estimated, &projected), 1);
    } else {
        add_projected_bets(effect, estimate, block, values, lines, log_e);
    }
}
