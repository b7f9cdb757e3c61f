/* The operations of vector_portable.h on four lanes. */
#include "x86_intrinsics.h"

#define WIDTH 4
#if defined(__GNUC__) || defined(__clang__)
#define KERNEL static __attribute__((target("avx2,fma")))
#define INLINE KERNEL inline __attribute__((always_inline))
#else
#define KERNEL static
#define INLINE static __forceinline
#endif

typedef __m256d vec;
typedef __m256d mask;

#define v_set _mm256_set1_pd
#define v_add _mm256_add_pd
#define v_sub _mm256_sub_pd
#define v_mul _mm256_mul_pd
#define v_div _mm256_div_pd
#define v_mul_add _mm256_fmadd_pd
#define v_mul_from _mm256_fnmadd_pd
#define v_sqrt _mm256_sqrt_pd
#define v_abs(x) _mm256_andnot_pd(v_set(-0.0), x)
#define v_min _mm256_min_pd
#define v_max _mm256_max_pd
#define v_less(x, y) _mm256_cmp_pd(x, y, _CMP_LT_OQ)
#define v_at_most(x, y) _mm256_cmp_pd(x, y, _CMP_LE_OQ)
#define v_both _mm256_and_pd
#define v_bits _mm256_movemask_pd
#define v_select(x, yes, no) _mm256_blendv_pd(no, yes, x)

INLINE __m256i first_lanes(ptrdiff_t count)
{
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_set_epi64x(3, 2, 1, 0));
}

INLINE vec v_load(const double *p, ptrdiff_t left)
{
    if (left >= WIDTH) return _mm256_loadu_pd(p);
    const __m256i lanes = first_lanes(left);
    return v_select(_mm256_castsi256_pd(lanes), _mm256_maskload_pd(p, lanes), v_set(*p));
}

INLINE void v_store(double *p, vec x, ptrdiff_t left)
{
    if (left >= WIDTH) _mm256_storeu_pd(p, x);
    else _mm256_maskstore_pd(p, first_lanes(left), x);
}

INLINE void v_load_fours(const double *p, ptrdiff_t left, vec out[4])
{
    vec rows[4];
    for (int i = 0; i < 4; i++) rows[i] = _mm256_loadu_pd(i < left ? p + 4 * i : p);
    const vec even[2] = {_mm256_unpacklo_pd(rows[0], rows[1]), _mm256_unpacklo_pd(rows[2], rows[3])};
    const vec odd[2] = {_mm256_unpackhi_pd(rows[0], rows[1]), _mm256_unpackhi_pd(rows[2], rows[3])};
    out[0] = _mm256_permute2f128_pd(even[0], even[1], 0x20);
    out[1] = _mm256_permute2f128_pd(odd[0], odd[1], 0x20);
    out[2] = _mm256_permute2f128_pd(even[0], even[1], 0x31);
    out[3] = _mm256_permute2f128_pd(odd[0], odd[1], 0x31);
}

/* Adding this to a small whole number leaves its biased exponent in the low bits. */
#define EXPONENT_SHIFT (0x1p52 + 1023)

INLINE vec v_floor_log2(vec x)
{
    const __m256i biased = _mm256_srli_epi64(_mm256_castpd_si256(x), 52);
    return v_sub(_mm256_or_pd(_mm256_castsi256_pd(biased), v_set(0x1p52)), v_set(EXPONENT_SHIFT));
}

INLINE vec v_ldexp(vec x, vec exponent)
{
    const __m256i biased = _mm256_castpd_si256(v_add(exponent, v_set(EXPONENT_SHIFT)));
    return v_mul(x, _mm256_castsi256_pd(_mm256_slli_epi64(biased, 52)));
}

#include "elementary.h"
