/* Chooses the stretches of a row that are worth a series, and solves the other cells one by one.
 * The values must increase, unless they are no more than the nodes.
 */

/* log S has no singularity within about `room` of `centre`. */
typedef struct { double centre, room, outcomes; } smoothness;

typedef void exact_bets(const void *context, const double *values, ptrdiff_t count, double *log_e);

INLINE int interpolate(exact_bets *solve, const void *context, double outcomes, double widening,
                       const double *values, ptrdiff_t cells, double *log_e)
{
    ss_series series;
    double nodes[SS_NODES], at_nodes[SS_NODES] = {0};
    place_nodes(&series, values[0], values[cells - 1], widening, nodes);
    solve(context, nodes, SS_NODES, at_nodes);
    if (!extend_series(&series, at_nodes, outcomes)) return 0;
    add_series(&series, values, cells, log_e);
    return 1;
}

/* One stretch, near the centre. This rule must stay as it is: where strata are tied, its error of
 * 1e-12 decides which one a Switch takes, and a running trial must keep its bounds. */
INLINE void add_near_bets(exact_bets *solve, const void *context, const smoothness *near,
                          const double *values, ptrdiff_t cells, double *log_e)
{
    const double reach = 0.6 * near->room;
    const ptrdiff_t fewest = 2 * SS_NODES;
    ptrdiff_t start = 0, stop = cells;
    while (stop - start >= fewest && !(fabs(values[start] - near->centre) < reach)) start += 4;
    while (stop - start >= fewest && !(fabs(values[stop - 1] - near->centre) < reach)) stop -= 4;
    if (stop - start < fewest
        || !interpolate(solve, context, near->outcomes, 1, values + start, stop - start, log_e + start))
        start = stop = cells;
    if (start > 0) solve(context, values, start, log_e);
    if (stop < cells) solve(context, values + stop, cells - stop, log_e + stop);
}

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

/* Several stretches, which grow with their distance from the centre. The values lie on one `side`
 * of it, -1 or 1, where the nulls stop at the distance `end`. */
KERNEL void add_bets(exact_bets *solve, const void *context, const smoothness *near, double side,
                     double end, const double *values, ptrdiff_t cells, double *log_e)
{
    const ranking r = {values, cells, near->centre, side};
    ptrdiff_t done = 0, from = cells < FEWEST_WORTH_IT ? cells : first_beyond(&r, 0, 0);
    while (cells - from >= FEWEST_WORTH_IT) {
        const double distance = distance_of(&r, from);
        const double length = smaller(ROOM_SHARE * near->room + DISTANCE_SHARE * distance,
                                      END_SHARE * (end - distance));
        const ptrdiff_t to = first_beyond(&r, from, distance + length);
        const ptrdiff_t start = start_of(&r, from, to), skipped = start_of(&r, done, from);
        if (to - from >= FEWEST_WORTH_IT
            && interpolate(solve, context, near->outcomes, TO_THE_ENDS, values + start, to - from,
                           log_e + start)) {
            if (done < from) solve(context, values + skipped, from - done, log_e + skipped);
            done = to;
        }
        from = to - from > SS_NODES / 2 ? to : from + SS_NODES / 2;
    }
    const ptrdiff_t rest = start_of(&r, done, cells);
    if (done < cells) solve(context, values + rest, cells - done, log_e + rest);
}
