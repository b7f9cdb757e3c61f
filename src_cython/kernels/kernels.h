/* The arithmetic on rows of cells, as the Cython modules see it.
 *
 * Each kernel is written once, against the operations of vector_*.h, and compiled once for each
 * instruction set. kernels.pxd documents the table of functions.
 */
#ifndef SAFESTRAT_KERNELS_H
#define SAFESTRAT_KERNELS_H

#include <stddef.h>

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define SS_X86 1
#else
#define SS_X86 0
#endif

#if defined(__aarch64__) && defined(__ARM_NEON)
#define SS_ARM 1
#else
#define SS_ARM 0
#endif

#define SS_LOG_2 0.6931471805599453
/* The terms of one panel of the conditional log likelihood. */
#define SS_TERMS 24

/* Stands for log 0, so that differences of logarithms are never NaN. */
#define SS_LOG_ZERO (-1e300)

/* Up to this many outcomes a likelihood cannot underflow, so one logarithm serves. */
#define SS_SMALL_BLOCK 8

/* A planned wealth at a distance d from the boundary, in standard deviations of what is to come,
 * is exp(-d (SLOPE + BEND d)). That is close to 2 Phi(-d), inverts in closed form, and stops a
 * little sooner. Only power depends on it. */
#define SS_SLOPE 0.85
#define SS_BEND 0.405

#define SS_LONGEST_BATCH 64
#define SS_NODES 16

typedef enum { SS_DIFFERENCE, SS_RATIO } ss_effect;
typedef enum { SS_PORTABLE, SS_AVX2, SS_AVX512, SS_NEON } ss_instruction_set;

/* Complements are carried along, because 1 - a has no digits left when a is near 1. */
typedef struct { double a, not_a, b, not_b; } ss_rates;

typedef struct { double ya, na, yb, nb; } ss_block;

/* A Chebyshev series on middle +- half. Only the first `size` terms matter. */
typedef struct { double terms[SS_NODES], middle, half; int size; } ss_series;

/* One group of one stratum in a round, turned so that its rate adds to the mean. */
typedef struct { double rate, not_rate, weight, successes, outcomes; } ss_stream;

/* A density on t = logit(r) - logit(mode), which is 1 at t = 0:
 * exp(slope t) times the product of (1 + share (exp(+-t) - 1))^power over three factors. */
typedef struct {
    double mode, not_mode, width;
    double slope, left_slope, right_slope;
    double power[3], share[3];
    int falling[3];
} ss_density;

/* The chances, up to a factor, of `size` neighbouring values of a count: weights[0], weights[step]
 * and so on. `observed` counts from the first. At most `lost` of the chance lies elsewhere.
 * Unless `terms` is NULL, a bet on one cell that has more to come writes there how far its boundary
 * lay above the observed value, the factor on its payments short of that, and what it paid beyond. */
typedef struct {
    const double *weights;
    ptrdiff_t step, size;
    double observed, lost;
    double *terms;
} ss_law;

/* One group of a block, with a guess at its rate from earlier blocks. */
typedef struct { double successes, outcomes, centre; } ss_group;

typedef struct {
    void (*project)(ss_effect, const ss_rates *, double, double, const double *, ptrdiff_t,
                    ss_rates *);
    void (*add_line_bets)(ss_effect, const ss_rates *, const ss_block *, const double *, ptrdiff_t,
                          double *);
    void (*add_batch_bets)(const ss_rates *, const ss_block *, ptrdiff_t, double, const double *,
                           ptrdiff_t, double *);
    void (*pair_bets)(const ss_rates *, const ss_block *, ptrdiff_t, double, double *);
    void (*add_round_bets)(const ss_stream *, ptrdiff_t, const double *, ptrdiff_t, double *);
    void (*start_series)(ss_series *, double, double, double *);
    int (*extend_series)(ss_series *, const double *, double);
    void (*add_series)(const ss_series *, const double *, ptrdiff_t, double *);
    void (*log_sum)(const double *, ptrdiff_t, ptrdiff_t, const double *, double, ptrdiff_t,
                    double *);
    void (*add_shared_bets)(const double *, const double *, ptrdiff_t, double *);
    ptrdiff_t (*mark_reached)(const double *, ptrdiff_t, ptrdiff_t, const double *, double,
                              ptrdiff_t, double *, ptrdiff_t *, double *);
    ptrdiff_t (*lowest_cell)(const double *, const double *, double, ptrdiff_t);
    void (*find_leaders)(const double *, ptrdiff_t, ptrdiff_t, double, ptrdiff_t, double *);
    void (*density_nodes)(const ss_density *, const double *, ptrdiff_t, double *, double *);
    void (*grid_weights)(const double *, const ss_block *, ptrdiff_t, double *);
    void (*hazards)(const double *, const double *, ptrdiff_t, double *);
    void (*conditional_bets)(const ss_law *, const double *, const double *, double, ptrdiff_t,
                             double *, double *);
    void (*add_group_factors)(const ss_group *, const double *, double, ptrdiff_t, double *);
    void (*sum_lines)(const double *, const double *, double, double, ptrdiff_t, double *);
    void (*transform_rows)(const double *, const double *, ptrdiff_t, double *);
    void (*add_logs)(const double *, ptrdiff_t, double *);
    void (*exponentiate)(double *, ptrdiff_t);
} ss_kernels;

/* Chebyshev nodes on [-1, 1], and the matrix from values there to the terms of their series.
 * ss_tabulate must fill them before any kernel runs. */
extern double ss_nodes[SS_NODES], ss_to_terms[SS_NODES][SS_NODES];
void ss_tabulate(void);

/* NULL unless this build and this processor both have the instruction set. */
const ss_kernels *ss_kernels_for(ss_instruction_set wanted);

/* b - a, from whichever pair of rates has the more digits. */
static inline double ss_difference(const ss_rates *rates)
{
    const double differences[2] = {rates->b - rates->a, rates->not_a - rates->not_b};
    return differences[rates->a + rates->b > 1];
}

#endif
