/* Sums of e-values that are kept as logarithms. */

/* A term this far below the largest cannot change a sum. */
#define NEGLIGIBLE_LOG (-45.0)
/* A sum is worked out only if a rough bound on it comes this near to the level. */
#define WORTH_A_SUM 0.6

typedef struct { const double *rows, *offsets; ptrdiff_t stride, count; double scale; } log_terms;

INLINE vec term(const log_terms *terms, ptrdiff_t row, ptrdiff_t cell, ptrdiff_t left)
{
    return v_mul_add(v_load(terms->rows + row * terms->stride + cell, left), v_set(terms->scale),
                     v_set(terms->offsets[row]));
}

INLINE vec largest_term(const log_terms *terms, ptrdiff_t cell, ptrdiff_t left)
{
    vec largest = term(terms, 0, cell, left);
    for (ptrdiff_t row = 1; row < terms->count; row++)
        largest = v_max(largest, term(terms, row, cell, left));
    return largest;
}

INLINE vec sum_of_terms(const log_terms *terms, ptrdiff_t cell, ptrdiff_t left, vec largest)
{
    if (terms->count == 1) return largest;
    vec sum = ZERO;
    for (ptrdiff_t row = 0; row < terms->count; row++) {
        const vec gap = v_sub(term(terms, row, cell, left), largest);
        const mask counts = v_less(v_set(NEGLIGIBLE_LOG), gap);
        if (v_bits(counts)) sum = v_add(sum, v_select(counts, v_exp(gap), ZERO));
    }
    return v_add(largest, v_log(sum));
}

KERNEL void log_sum(const double *rows, ptrdiff_t stride, ptrdiff_t count, const double *offsets,
                    double scale, ptrdiff_t cells, double *out)
{
    const log_terms terms = {rows, offsets, stride, count, scale};
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const vec largest = largest_term(&terms, i, cells - i);
        v_store(out + i, sum_of_terms(&terms, i, cells - i, largest), cells - i);
    }
}

INLINE double largest_lane(vec x)
{
    double lanes[WIDTH], largest = SS_LOG_ZERO;
    v_store(lanes, x, WIDTH);
    for (int lane = 0; lane < WIDTH; lane++) largest = lanes[lane] > largest ? lanes[lane] : largest;
    return largest;
}

KERNEL ptrdiff_t mark_reached(const double *rows, ptrdiff_t stride, ptrdiff_t count,
                              const double *log_weights, double level, ptrdiff_t cells,
                              double *marks, ptrdiff_t *marked, double *headroom)
{
    const log_terms terms = {rows, log_weights, stride, count, 1};
    /* The sum is at most `count` times its largest term, and log(count) <= (count - 1) log 2. */
    const vec most_added = v_set(SS_LOG_2 * (double)(count - 1));
    vec highest = v_set(SS_LOG_ZERO);
    ptrdiff_t found = 0;
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const ptrdiff_t left = cells - i;
        const vec largest = largest_term(&terms, i, left);
        vec sum = v_add(largest, most_added);
        if (v_bits(v_at_most(v_set(level - WORTH_A_SUM), sum))) {
            sum = sum_of_terms(&terms, i, left, largest);
            const mask stands = v_at_most(v_load(marks + i, left), ZERO);
            const mask falls = v_at_most(v_set(level), sum);
            const int reached = v_bits(v_both(stands, falls));
            for (ptrdiff_t lane = 0; reached >> lane && lane < left; lane++) {
                if (reached >> lane & 1) {
                    marks[i + lane] = 1;
                    marked[found++] = i + lane;
                }
            }
            sum = v_select(falls, highest, v_select(stands, sum, highest));
        }
        highest = v_max(highest, sum);
    }
    *headroom = level - largest_lane(highest);
    return found;
}

KERNEL ptrdiff_t lowest_cell(const double *log_e, const double *edges, double slope,
                             ptrdiff_t cells)
{
    static const double LANES[] = {0, 1, 2, 3, 4, 5, 6, 7};
    vec lowest = v_set(-SS_LOG_ZERO), where = ZERO, index = v_load(LANES, WIDTH);
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const vec height =
            v_mul_from(v_set(slope), v_load(edges + i, cells - i), v_load(log_e + i, cells - i));
        where = v_select(v_less(height, lowest), index, where);
        lowest = v_min(height, lowest);
        index = v_add(index, v_set(WIDTH));
    }
    const mask ties = v_at_most(lowest, v_set(-largest_lane(v_sub(ZERO, lowest))));
    return (ptrdiff_t)-largest_lane(v_select(ties, v_sub(ZERO, where), v_set(SS_LOG_ZERO)));
}

KERNEL void find_leaders(const double *rows, ptrdiff_t stride, ptrdiff_t count, double tie,
                         ptrdiff_t cells, double *leaders)
{
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        vec largest = v_set(SS_LOG_ZERO), leader = ZERO;
        for (ptrdiff_t row = count - 1; row >= 0; row--) {
            const vec value = v_load(rows + row * stride + i, cells - i);
            largest = v_max(value, largest);
            leader = v_select(v_at_most(v_sub(largest, v_set(tie)), value), v_set((double)row), leader);
        }
        v_store(leaders + i, leader, cells - i);
    }
}

/* log(1 + exp(-|gap|)): what the smaller of two terms adds to the larger. */
INLINE vec lesser_part(vec gap) { return v_log(v_add(ONE, v_exp(v_sub(ZERO, v_abs(gap))))); }

KERNEL void add_shared_bets(const double *log_odds, const double *log_s, ptrdiff_t cells,
                            double *log_e)
{
    for (ptrdiff_t i = 0; i < cells; i += WIDTH) {
        const vec odds = v_load(log_odds + i, cells - i);
        const vec staked = v_add(v_min(odds, ZERO), v_load(log_s + i, cells - i));
        const vec kept = v_min(v_sub(ZERO, odds), ZERO);
        const vec total = v_add(v_max(staked, kept), lesser_part(v_sub(staked, kept)));
        add_to(log_e + i, v_sub(total, lesser_part(odds)), cells - i);
    }
}
