/* The operations of vector_portable.h on eight lanes. */
#include "x86_intrinsics.h"

#define WIDTH 8
#if defined(__GNUC__) || defined(__clang__)
#define KERNEL static __attribute__((target("avx512f")))
#define INLINE KERNEL inline __attribute__((always_inline))
#else
#define KERNEL static
#define INLINE static __forceinline
#endif

typedef __m512d vec;
typedef __mmask8 mask;

#define v_set _mm512_set1_pd
#define v_add _mm512_add_pd
#define v_sub _mm512_sub_pd
#define v_mul _mm512_mul_pd
#define v_div _mm512_div_pd
#define v_mul_add _mm512_fmadd_pd
#define v_mul_from _mm512_fnmadd_pd
#define v_sqrt _mm512_sqrt_pd
#define v_abs _mm512_abs_pd
#define v_min _mm512_min_pd
#define v_max _mm512_max_pd
#define v_less(x, y) _mm512_cmp_pd_mask(x, y, _CMP_LT_OQ)
#define v_at_most(x, y) _mm512_cmp_pd_mask(x, y, _CMP_LE_OQ)
#define v_both(x, y) ((mask)((x) & (y)))
#define v_bits(x) ((int)(x))
#define v_select(x, yes, no) _mm512_mask_blend_pd(x, no, yes)
#define v_floor_log2 _mm512_getexp_pd
#define v_ldexp _mm512_scalef_pd

INLINE vec v_load(const double *p, ptrdiff_t left)
{
    if (left >= WIDTH) return _mm512_loadu_pd(p);
    return _mm512_mask_loadu_pd(v_set(*p), (mask)((1u << left) - 1), p);
}

INLINE void v_store(double *p, vec x, ptrdiff_t left)
{
    if (left >= WIDTH) _mm512_storeu_pd(p, x);
    else _mm512_mask_storeu_pd(p, (mask)((1u << left) - 1), x);
}

INLINE void v_load_fours(const double *p, ptrdiff_t left, vec out[4])
{
    vec rows[4];
    for (int i = 0; i < 4; i++) {
        const __m256d first = _mm256_loadu_pd(2 * i < left ? p + 8 * i : p);
        const __m256d second = _mm256_loadu_pd(2 * i + 1 < left ? p + 8 * i + 4 : p);
        rows[i] = _mm512_insertf64x4(_mm512_castpd256_pd512(first), second, 1);
    }
    for (int i = 0; i < 4; i++) {
        const __m512i every_fourth =
            _mm512_add_epi64(_mm512_set_epi64(12, 8, 4, 0, 12, 8, 4, 0), _mm512_set1_epi64(i));
        out[i] = _mm512_mask_blend_pd(0xf0, _mm512_permutex2var_pd(rows[0], every_fourth, rows[1]),
                                      _mm512_permutex2var_pd(rows[2], every_fourth, rows[3]));
    }
}

#include "elementary.h"
