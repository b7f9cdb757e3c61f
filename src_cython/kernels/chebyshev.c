/* The tables that interpolation.h reads. */
#include <math.h>

#include "kernels.h"

double ss_nodes[SS_NODES], ss_to_terms[SS_NODES][SS_NODES];

static double halved_at_ends(int i) { return i == 0 || i == SS_NODES - 1 ? 0.5 : 1; }

/* The nodes include both ends, so that no kink can hide beyond the outermost. */
void ss_tabulate(void)
{
    const int gaps = SS_NODES - 1;
    const double step = acos(-1) / gaps;
    for (int i = 0; i < SS_NODES; i++) {
        ss_nodes[i] = cos(step * i);
        for (int j = 0; j < SS_NODES; j++)
            ss_to_terms[i][j] =
                cos(step * (i * j % (2 * gaps))) * halved_at_ends(i) * halved_at_ends(j) * 2 / gaps;
    }
}
