/* The tables that interpolation.h reads. */
#include <math.h>

#include "kernels.h"

double ss_nodes[SS_NODES], ss_to_terms[SS_NODES][SS_NODES];

void ss_tabulate(void)
{
    const double step = acos(-1) / (2 * SS_NODES);
    for (int i = 0; i < SS_NODES; i++) {
        ss_nodes[i] = cos(step * (2 * i + 1));
        for (int j = 0; j < SS_NODES; j++)
            ss_to_terms[i][j] = cos(step * ((2 * i + 1) * j % (4 * SS_NODES))) * (j ? 2 : 1) / SS_NODES;
    }
}
