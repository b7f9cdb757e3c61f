/* Vectors of one lane, in plain C. This file defines what every vector_*.h must provide. */
#include <math.h>

#define WIDTH 1
#define KERNEL static
#ifdef _MSC_VER
#define INLINE static __forceinline
#else
#define INLINE static inline __attribute__((always_inline))
#endif

typedef double vec;
typedef int mask;

INLINE vec v_set(double x) { return x; }
/* Only `left` values remain at p: spare lanes repeat p[0], and are not stored. */
INLINE vec v_load(const double *p, ptrdiff_t left) { (void)left; return *p; }
INLINE void v_store(double *p, vec x, ptrdiff_t left) { (void)left; *p = x; }
/* Each of the `left` groups of four values at p goes to one lane of the four vectors. */
INLINE void v_load_fours(const double *p, ptrdiff_t left, vec out[4])
{
    (void)left;
    for (int i = 0; i < 4; i++) out[i] = p[i];
}

INLINE vec v_add(vec x, vec y) { return x + y; }
INLINE vec v_sub(vec x, vec y) { return x - y; }
INLINE vec v_mul(vec x, vec y) { return x * y; }
INLINE vec v_div(vec x, vec y) { return x / y; }
INLINE vec v_mul_add(vec x, vec y, vec z) { return x * y + z; }
INLINE vec v_mul_from(vec x, vec y, vec z) { return z - x * y; }
INLINE vec v_sqrt(vec x) { return sqrt(x); }
INLINE vec v_abs(vec x) { return fabs(x); }
/* Both give y when x is NaN. */
INLINE vec v_min(vec x, vec y) { return x < y ? x : y; }
INLINE vec v_max(vec x, vec y) { return x > y ? x : y; }

INLINE mask v_less(vec x, vec y) { return x < y; }
INLINE mask v_at_most(vec x, vec y) { return x <= y; }
INLINE mask v_both(mask x, mask y) { return x & y; }
INLINE int v_bits(mask x) { return x; }
INLINE vec v_select(mask x, vec yes, vec no) { return x ? yes : no; }

/* For x up to 700. Anything below -700 counts as -700, which avoids slow subnormal numbers. */
INLINE vec v_exp(vec x) { return exp(v_max(x, -700)); }
/* For positive, normal x. */
INLINE vec v_log(vec x) { return log(x); }
