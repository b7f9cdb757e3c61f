/* Near the estimate, log S is so smooth a function of the null that exact bets at a few Chebyshev
 * nodes give every cell's to within the projection's own tolerance, for a fraction of the work.
 * The series is used only if its last terms show that it has converged.
 */

/* The part of the room around the estimate in which that is tried. */
#define SMOOTH_SHARE 0.6
#define FEWEST_WORTH_IT (2 * SS_NODES)

/* log S has no singularity within about `room` of `centre`. */
typedef struct { double centre, room, outcomes; } smoothness;

typedef void exact_bets(const void *context, const double *values, ptrdiff_t count, double *log_e);

/* Returns how many terms matter, or 0 if the series has not converged. */
INLINE int fit_series(const double *at_nodes, double tolerance, double *terms)
{
    for (int j = 0; j < SS_NODES; j += WIDTH) {
        vec even = ZERO, odd = ZERO;
        for (int i = 0; i < SS_NODES; i += 2) {
            even = v_mul_add(v_set(at_nodes[i]), v_load(ss_to_terms[i] + j, WIDTH), even);
            odd = v_mul_add(v_set(at_nodes[i + 1]), v_load(ss_to_terms[i + 1] + j, WIDTH), odd);
        }
        v_store(terms + j, v_add(even, odd), WIDTH);
    }
    int count = SS_NODES;
    for (double dropped = fabs(terms[count - 1]); count > 1 && dropped <= tolerance; count--)
        dropped += fabs(terms[count - 2]);
    return count <= SS_NODES - 2 ? count : 0;
}

/* Clenshaw's recurrence, on several vectors at once so that their steps overlap. */
#define TOGETHER 4

INLINE void add_series(const double *terms, int count, double middle, double half,
                       const double *values, ptrdiff_t cells, double *log_e)
{
    const vec scale = v_set(2 / half);
    for (ptrdiff_t i = 0; i < cells; i += TOGETHER * WIDTH) {
        vec twice[TOGETHER], last[TOGETHER], before[TOGETHER];
        for (int v = 0; v < TOGETHER; v++) {
            const ptrdiff_t first = i + v * WIDTH < cells ? i + v * WIDTH : i;
            twice[v] = v_mul(v_sub(v_load(values + first, cells - first), v_set(middle)), scale);
            last[v] = before[v] = ZERO;
        }
        for (int j = count - 1; j > 0; j--) {
            for (int v = 0; v < TOGETHER; v++) {
                const vec next = v_mul_add(twice[v], last[v], v_sub(v_set(terms[j]), before[v]));
                before[v] = last[v];
                last[v] = next;
            }
        }
        for (int v = 0; v < TOGETHER; v++) {
            const ptrdiff_t first = i + v * WIDTH;
            const vec sum = v_mul_add(v_mul(twice[v], v_set(0.5)), last[v],
                                      v_sub(v_set(terms[0]), before[v]));
            if (first < cells) add_to(log_e + first, sum, cells - first);
        }
    }
}

INLINE int interpolate(exact_bets *solve, const void *context, double tolerance,
                       const double *values, ptrdiff_t cells, double *log_e)
{
    const double middle = (values[0] + values[cells - 1]) / 2;
    const double half = (values[cells - 1] - values[0]) / 2;
    double nodes[SS_NODES], at_nodes[SS_NODES], terms[SS_NODES];
    for (int i = 0; i < SS_NODES; i += WIDTH) {
        v_store(nodes + i, v_mul_add(v_load(ss_nodes + i, WIDTH), v_set(half), v_set(middle)), WIDTH);
        v_store(at_nodes + i, ZERO, WIDTH);
    }
    solve(context, nodes, SS_NODES, at_nodes);
    const int count = fabs(half) > 1e-300 ? fit_series(at_nodes, tolerance, terms) : 0;
    if (count) add_series(terms, count, middle, half, values, cells, log_e);
    return count;
}

/* The values must be sorted, either way. */
INLINE void add_bets(exact_bets *solve, const void *context, smoothness near, const double *values,
                     ptrdiff_t cells, double *log_e)
{
    const double reach = SMOOTH_SHARE * near.room;
    ptrdiff_t start = 0, stop = cells;
    while (stop - start >= FEWEST_WORTH_IT && !(fabs(values[start] - near.centre) < reach)) start += 4;
    while (stop - start >= FEWEST_WORTH_IT && !(fabs(values[stop - 1] - near.centre) < reach)) stop -= 4;
    if (stop - start < FEWEST_WORTH_IT
        || !interpolate(solve, context, TOLERANCE * near.outcomes, values + start, stop - start,
                        log_e + start))
        start = stop = cells;
    if (start > 0) solve(context, values, start, log_e);
    if (stop < cells) solve(context, values + stop, cells - stop, log_e + stop);
}
