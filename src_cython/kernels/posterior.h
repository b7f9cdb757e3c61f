/* The terms of a restricted posterior mean. restricted.pyx chooses the nodes and adds them up. */

/* Beyond this the log density is a straight line, and exp(t) would overflow in products. */
#define STRAIGHT_BEYOND 200.0

/* log(1 + x) for x >= -1/2, with the digits of a tiny x. */
INLINE vec log_one_plus(vec x)
{
    const vec sum = v_add(ONE, x);
    return v_add(v_log(sum), v_select(v_less(x, ONE), v_sub(x, v_sub(sum, ONE)), ZERO));
}

KERNEL void density_nodes(const ss_density *density, const double *nodes, ptrdiff_t count,
                          double *with_r, double *with_not_r)
{
    for (ptrdiff_t i = 0; i < count; i += WIDTH) {
        const vec grown = v_exp(v_load(nodes + i, count - i)), shrunk = v_div(ONE, grown);
        const vec far = v_mul(v_sub(grown, shrunk), v_set(density->width / 2));
        const vec t = v_min(v_max(far, v_set(-STRAIGHT_BEYOND)), v_set(STRAIGHT_BEYOND));
        const vec odds = v_exp(t);
        const vec change[2] = {v_sub(odds, ONE), v_sub(v_div(ONE, odds), ONE)};

        const vec outer_slope =
            v_select(v_less(t, ZERO), v_set(density->left_slope), v_set(density->right_slope));
        vec log_height = v_mul_add(outer_slope, v_sub(far, t), v_mul(v_set(density->slope), t));
        for (int f = 0; f < 3; f++) {
            if (density->power[f] == 0) continue;
            const vec factor = v_mul(v_set(density->share[f]), change[density->falling[f]]);
            log_height = v_mul_add(v_set(density->power[f]), log_one_plus(factor), log_height);
        }

        const vec r = v_mul(v_set(density->mode), odds), not_r = v_set(density->not_mode);
        const vec bounded = v_min(v_max(log_height, v_set(-300)), v_set(300));
        const vec weight = v_div(v_mul(v_exp(bounded), v_add(grown, shrunk)), v_add(r, not_r));
        v_store(with_r + i, v_mul(weight, r), count - i);
        v_store(with_not_r + i, v_mul(weight, not_r), count - i);
    }
}

KERNEL void grid_weights(const double *logs, const ss_block *tally, ptrdiff_t points,
                         double *weights)
{
    const double counts[4] = {tally->ya, tally->na - tally->ya, tally->yb, tally->nb - tally->yb};
    vec largest = v_set(SS_LOG_ZERO);
    for (ptrdiff_t i = 0; i < points; i += WIDTH) {
        vec sum = v_load(logs + i, points - i);
        for (int c = 0; c < 4; c++)
            sum = v_mul_add(v_set(counts[c]), v_load(logs + (c + 1) * points + i, points - i), sum);
        v_store(weights + i, sum, points - i);
        largest = v_max(largest, sum);
    }
    double lanes[WIDTH];
    v_store(lanes, largest, WIDTH);
    for (int lane = 0; lane < WIDTH; lane++) largest = v_max(largest, v_set(lanes[lane]));
    for (ptrdiff_t i = 0; i < points; i += WIDTH) {
        const vec gap = v_sub(v_load(weights + i, points - i), largest);
        v_store(weights + i, v_exp(v_max(gap, v_set(-300))), points - i);
    }
}
