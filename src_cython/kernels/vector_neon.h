/* The operations of vector_portable.h on two lanes. Every 64-bit ARM processor has them. */
#include <arm_neon.h>

#define WIDTH 2
#define KERNEL static
#define INLINE static inline __attribute__((always_inline))

typedef float64x2_t vec;
typedef uint64x2_t mask;

#define v_set vdupq_n_f64
#define v_add vaddq_f64
#define v_sub vsubq_f64
#define v_mul vmulq_f64
#define v_div vdivq_f64
#define v_sqrt vsqrtq_f64
#define v_abs vabsq_f64
/* These give the number when the other is NaN. */
#define v_min vminnmq_f64
#define v_max vmaxnmq_f64
#define v_less vcltq_f64
#define v_at_most vcleq_f64
#define v_both vandq_u64
#define v_select vbslq_f64

INLINE vec v_mul_add(vec x, vec y, vec z) { return vfmaq_f64(z, x, y); }
INLINE vec v_mul_from(vec x, vec y, vec z) { return vfmsq_f64(z, x, y); }
INLINE int v_bits(mask x) { return (int)((vgetq_lane_u64(x, 0) & 1) | (vgetq_lane_u64(x, 1) & 2)); }

INLINE vec v_load(const double *p, ptrdiff_t left)
{
    return left >= WIDTH ? vld1q_f64(p) : vld1q_dup_f64(p);
}

INLINE void v_store(double *p, vec x, ptrdiff_t left)
{
    if (left >= WIDTH) vst1q_f64(p, x);
    else vst1q_lane_f64(p, x, 0);
}

INLINE void v_load_fours(const double *p, ptrdiff_t left, vec out[4])
{
    const float64x2x4_t columns = left >= WIDTH ? vld4q_f64(p) : vld4q_dup_f64(p);
    for (int i = 0; i < 4; i++) out[i] = columns.val[i];
}

INLINE vec v_floor_log2(vec x)
{
    return v_sub(vcvtq_f64_u64(vshrq_n_u64(vreinterpretq_u64_f64(x), 52)), v_set(1023));
}

INLINE vec v_ldexp(vec x, vec exponent)
{
    const int64x2_t biased = vaddq_s64(vcvtq_s64_f64(exponent), vdupq_n_s64(1023));
    return v_mul(x, vreinterpretq_f64_s64(vshlq_n_s64(biased, 52)));
}

#include "elementary.h"
