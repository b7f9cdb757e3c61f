/* The kernels on their own, for platforms where there is a compiler but no Python.
 *
 * Without arguments: compares every instruction set that can run here with the portable one.
 * With "SET KERNEL": runs only that, so that its instructions can be counted.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "kernels/kernels.h"

enum { CELLS = 253, KERNELS = 7 };
static const char *const SETS[] = {"portable", "avx2", "avx512", "neon"};
static double differences[CELLS], ratios[CELLS], wealth[CELLS], to_come[CELLS];

static void run(const ss_kernels *kernels, int kernel, double *out)
{
    const ss_rates estimate = {0.3, 0.7, 0.45, 0.55};
    const ss_block pair = {0, 1, 1, 1};
    const ss_stream streams[] = {{0.3, 0.7, 0.5, 1, 2}, {0.6, 0.4, 0.5, 0, 1}};
    const double weights[] = {0.1, 0.4, 0.4, 0.1};
    const ss_law law = {weights, 1, 4, 2, 0, NULL};
    const ss_group group = {3, 10, 0.25};
    const ss_rates estimates[] = {{0.3, 0.7, 0.45, 0.55}, {0.301, 0.699, 0.45, 0.55}};
    const ss_block pairs[] = {{0, 1, 1, 1}, {1, 1, 1, 1}};
    static double variances[CELLS];
    switch (kernel) {
    case 0: kernels->add_line_bets(SS_DIFFERENCE, &estimate, &pair, differences, CELLS, out); break;
    case 1: kernels->add_line_bets(SS_RATIO, &estimate, &pair, ratios, CELLS, out); break;
    case 2: kernels->add_round_bets(streams, 2, wealth, CELLS, out); break;
    case 3: kernels->conditional_bets(&law, ratios, to_come, 1e-10, CELLS, out, variances); break;
    case 4: kernels->add_group_factors(&group, ratios, -2, CELLS, out); break;
    case 5: kernels->hazards(wealth, to_come, CELLS, out); break;
    case 6: kernels->add_batch_bets(estimates, pairs, 2, 1, differences, CELLS, out); break;
    }
}

static void start(double *out)
{
    for (int i = 0; i < CELLS; i++) out[i] = wealth[i];
}

int main(int count, char **arguments)
{
    static double expected[CELLS], found[CELLS];
    int failures = 0;
    ss_tabulate();
    for (int i = 0; i < CELLS; i++) {
        differences[i] = 0.16 + 0.0005 * i, ratios[i] = 0.8 + 0.002 * i;
        wealth[i] = 0.001 + 0.0004 * i, to_come[i] = 20 + i;
    }
    if (count == 3) {
        start(found);
        run(ss_kernels_for((ss_instruction_set)atoi(arguments[1])), atoi(arguments[2]), found);
        return 0;
    }
    for (int set = SS_AVX2; set <= SS_NEON; set++) {
        const ss_kernels *kernels = ss_kernels_for((ss_instruction_set)set);
        for (int kernel = 0; kernels && kernel < KERNELS; kernel++) {
            start(expected), start(found);
            run(ss_kernels_for(SS_PORTABLE), kernel, expected);
            run(kernels, kernel, found);
            for (int i = 0; i < CELLS; i++)
                failures += !(fabs(found[i] - expected[i]) < 1e-9) || expected[i] == wealth[i];
        }
        if (kernels) printf("%s: %s\n", SETS[set], failures ? "differs" : "agrees with portable");
    }
    return failures != 0;
}
