/* exp and log on vectors, to a few units in the last place, from their Taylor series. */

/* c0 + c1 x + c2 x^2 + c3 x^3, as two halves that do not wait for each other. */
INLINE vec cubic(vec x, vec x2, double c0, double c1, double c2, double c3)
{
    return v_mul_add(x2, v_mul_add(x, v_set(c3), v_set(c2)), v_mul_add(x, v_set(c1), v_set(c0)));
}

INLINE vec v_exp(vec x)
{
    const double log_2_head = 0x1.62e42feep-1, log_2_tail = 0x1.a39ef35793c76p-33;
    const vec rounder = v_set(0x1.8p52);
    x = v_max(x, v_set(-700));
    const vec exponent = v_sub(v_mul_add(x, v_set(1 / SS_LOG_2), rounder), rounder);
    const vec r =
        v_mul_from(exponent, v_set(log_2_tail), v_mul_from(exponent, v_set(log_2_head), x));
    const vec r2 = v_mul(r, r), r4 = v_mul(r2, r2);
    vec sum = cubic(r, r2, 1 / 362880., 1 / 3628800., 1 / 39916800., 1 / 479001600.);
    sum = v_mul_add(sum, r4, cubic(r, r2, 1 / 120., 1 / 720., 1 / 5040., 1 / 40320.));
    sum = v_mul_add(sum, r4, cubic(r, r2, 1, 1 / 2., 1 / 6., 1 / 24.));
    return v_ldexp(v_mul_add(sum, r, v_set(1)), exponent);
}

/* x = 2^exponent m with m near 1, and log m = 2 atanh((m - 1) / (m + 1)). */
INLINE vec v_log(vec x)
{
    const vec exponent = v_floor_log2(v_mul(x, v_set(1.4142135623730951)));
    const vec power = v_ldexp(v_set(1), exponent);
    const vec s = v_div(v_sub(x, power), v_add(x, power));
    const vec s2 = v_mul(s, s), s4 = v_mul(s2, s2);
    const vec tail = v_mul_add(v_mul(s4, s4), cubic(s2, s4, 2 / 13., 2 / 15., 2 / 17., 2 / 19.),
                               cubic(s2, s4, 2 / 5., 2 / 7., 2 / 9., 2 / 11.));
    const vec sum = v_mul_add(s4, tail, v_mul_add(s2, v_set(2 / 3.), v_set(2)));
    return v_mul_add(s, sum, v_mul(exponent, v_set(SS_LOG_2)));
}
