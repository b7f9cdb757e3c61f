/* log S is so smooth a function of the null that exact bets at a few Chebyshev nodes give every
 * cell's to within the projection's own tolerance, for a fraction of the work. A series is used
 * only if its last terms show that it has converged.
 */

INLINE void place_nodes(ss_series *series, double low, double high, double widening, double *nodes)
{
    series->middle = (low + high) / 2;
    series->half = (high - low) / 2 * widening;
    series->size = 0;
    for (int i = 0; i < SS_NODES; i += WIDTH) {
        const vec node = v_load(ss_nodes + i, WIDTH);
        v_store(nodes + i, v_mul_add(node, v_set(series->half), v_set(series->middle)), WIDTH);
        v_store(series->terms + i, ZERO, WIDTH);
    }
}

/* Puts the outermost nodes on the ends, so that no kink can hide beyond them. */
#define TO_THE_ENDS (1 / ss_nodes[0])

KERNEL void start_series(ss_series *series, double low, double high, double *nodes)
{
    place_nodes(series, low, high, TO_THE_ENDS, nodes);
}

KERNEL int extend_series(ss_series *series, const double *at_nodes, double outcomes)
{
    double terms[SS_NODES];
    for (int j = 0; j < SS_NODES; j += WIDTH) {
        vec even = ZERO, odd = ZERO;
        for (int i = 0; i < SS_NODES; i += 2) {
            even = v_mul_add(v_set(at_nodes[i]), v_load(ss_to_terms[i] + j, WIDTH), even);
            odd = v_mul_add(v_set(at_nodes[i + 1]), v_load(ss_to_terms[i + 1] + j, WIDTH), odd);
        }
        v_store(terms + j, v_add(even, odd), WIDTH);
    }
    int size = SS_NODES;
    const double tolerance = TOLERANCE * outcomes;
    for (double dropped = fabs(terms[size - 1]); size > 1 && dropped <= tolerance; size--)
        dropped += fabs(terms[size - 2]);
    if (size > SS_NODES - 2 || !(series->half > 1e-300)) return 0;
    for (int j = 0; j < SS_NODES; j += WIDTH)
        add_to(series->terms + j, v_load(terms + j, WIDTH), WIDTH);
    if (size > series->size) series->size = size;
    return 1;
}

/* Clenshaw's recurrence, on several vectors at once so that their steps overlap. */
#define TOGETHER 4

INLINE void add_vectors(const ss_series *series, int vectors, const double *values,
                        ptrdiff_t cells, double *log_e)
{
    const vec scale = v_set(2 / series->half), middle = v_set(series->middle);
    for (ptrdiff_t i = 0; i < cells; i += vectors * WIDTH) {
        vec twice[TOGETHER], last[TOGETHER], before[TOGETHER];
        for (int v = 0; v < vectors; v++) {
            const ptrdiff_t first = i + v * WIDTH < cells ? i + v * WIDTH : i;
            twice[v] = v_mul(v_sub(v_load(values + first, cells - first), middle), scale);
            last[v] = before[v] = ZERO;
        }
        for (int j = series->size - 1; j > 0; j--) {
            for (int v = 0; v < vectors; v++) {
                const vec next =
                    v_mul_add(twice[v], last[v], v_sub(v_set(series->terms[j]), before[v]));
                before[v] = last[v];
                last[v] = next;
            }
        }
        for (int v = 0; v < vectors; v++) {
            const ptrdiff_t first = i + v * WIDTH;
            const vec sum = v_mul_add(v_mul(twice[v], v_set(0.5)), last[v],
                                      v_sub(v_set(series->terms[0]), before[v]));
            if (first < cells) add_to(log_e + first, sum, cells - first);
        }
    }
}

KERNEL void add_series(const ss_series *series, const double *values, ptrdiff_t cells,
                       double *log_e)
{
    if (cells <= WIDTH) add_vectors(series, 1, values, cells, log_e);
    else add_vectors(series, TOGETHER, values, cells, log_e);
}
