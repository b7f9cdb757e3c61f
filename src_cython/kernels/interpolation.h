/* log S is so smooth a function of the null that exact bets at a few Chebyshev nodes give every
 * cell's to within the projection's own tolerance, for a fraction of the work. A series is used
 * only if its last terms show that it has converged.
 */

KERNEL void start_series(ss_series *series, double low, double high, double *nodes)
{
    series->middle = (low + high) / 2;
    series->half = (high - low) / 2;
    series->size = 0;
    for (int i = 0; i < SS_NODES; i += WIDTH) {
        const vec node = v_load(ss_nodes + i, WIDTH);
        v_store(nodes + i, v_mul_add(node, v_set(series->half), v_set(series->middle)), WIDTH);
        v_store(series->terms + i, ZERO, WIDTH);
    }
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

/* The bets on one `side` of `centre`, -1 or 1. log S has no singularity within about `room` of the
 * centre, and the nulls end at the distance `end`. */
typedef struct { double centre, side, room, end, outcomes; } smoothness;

typedef void exact_bets(const void *context, const double *values, ptrdiff_t count, double *log_e);

/* A series is tried on a stretch that is short beside its distance from any singularity. */
#define ROOM_SHARE 0.7
#define DISTANCE_SHARE 0.8
#define END_SHARE 0.45
#define FEWEST_WORTH_IT (3 * SS_NODES / 2)

INLINE double smaller(double x, double y) { return x < y ? x : y; }

/* Cells are ranked outward from the centre. These give a rank's distance, and where ranks start. */
typedef struct { const double *values; ptrdiff_t cells; double centre, side; } ranking;

INLINE ptrdiff_t start_of(const ranking *r, ptrdiff_t from, ptrdiff_t to)
{
    return r->side > 0 ? from : r->cells - to;
}

INLINE double distance_of(const ranking *r, ptrdiff_t rank)
{
    return r->side * (r->values[start_of(r, rank, rank + 1)] - r->centre);
}

INLINE ptrdiff_t first_beyond(const ranking *r, ptrdiff_t rank, double distance)
{
    if (distance_of(r, rank) >= distance) return rank;
    if (distance_of(r, r->cells - 1) < distance) return r->cells;
    for (ptrdiff_t left = r->cells - rank; left > 1; left -= left / 2)
        rank += distance_of(r, rank + left / 2) < distance ? left / 2 : 0;
    return rank + 1;
}

INLINE int interpolate(exact_bets *solve, const void *context, double outcomes,
                       const double *values, ptrdiff_t cells, double *log_e)
{
    ss_series series;
    double nodes[SS_NODES], at_nodes[SS_NODES] = {0};
    start_series(&series, values[0], values[cells - 1], nodes);
    solve(context, nodes, SS_NODES, at_nodes);
    if (!extend_series(&series, at_nodes, outcomes)) return 0;
    add_series(&series, values, cells, log_e);
    return 1;
}

/* The values must be in increasing order, unless they are no more than the nodes. */
KERNEL void add_bets(exact_bets *solve, const void *context, const smoothness *near,
                     const double *values, ptrdiff_t cells, double *log_e)
{
    const ranking r = {values, cells, near->centre, near->side};
    ptrdiff_t done = 0, from = cells < FEWEST_WORTH_IT ? cells : first_beyond(&r, 0, 0);
    while (cells - from >= FEWEST_WORTH_IT) {
        const double distance = distance_of(&r, from);
        const double length = smaller(ROOM_SHARE * near->room + DISTANCE_SHARE * distance,
                                      END_SHARE * (near->end - distance));
        const ptrdiff_t to = first_beyond(&r, from, distance + length);
        const ptrdiff_t start = start_of(&r, from, to), skipped = start_of(&r, done, from);
        if (to - from >= FEWEST_WORTH_IT
            && interpolate(solve, context, near->outcomes, values + start, to - from, log_e + start)) {
            if (done < from) solve(context, values + skipped, from - done, log_e + skipped);
            done = to;
        }
        from = to - from > SS_NODES / 2 ? to : from + SS_NODES / 2;
    }
    const ptrdiff_t rest = start_of(&r, done, cells);
    if (done < cells) solve(context, values + rest, cells - done, log_e + rest);
}
