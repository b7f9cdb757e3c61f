# The C arithmetic under kernels/, and the choice of instruction set.

cdef extern from "kernels/kernels.h" nogil:
    const double LOG_ZERO "SS_LOG_ZERO"
    const double SLOPE "SS_SLOPE"
    const double BEND "SS_BEND"

    enum:
        SMALL_BLOCK "SS_SMALL_BLOCK"
        LONGEST_BATCH "SS_LONGEST_BATCH"
        NODES "SS_NODES"

    ctypedef enum Effect "ss_effect":
        DIFFERENCE "SS_DIFFERENCE"
        RATIO "SS_RATIO"

    ctypedef struct Rates "ss_rates":
        double a, not_a, b, not_b

    # One block, or the sum of several.
    ctypedef struct Block "ss_block":
        double ya, na, yb, nb

    ctypedef struct Series "ss_series":
        double terms[NODES]
        double middle, half
        int size

    ctypedef struct Stream "ss_stream":
        double rate, not_rate, weight, successes, outcomes

    ctypedef struct Density "ss_density":
        double mode, not_mode, width
        double slope, left_slope, right_slope
        double power[3]
        double share[3]
        int falling[3]

    ctypedef struct Law "ss_law":
        const double* weights
        Py_ssize_t step, size
        double observed, lost
        double* terms

    ctypedef struct Group "ss_group":
        double successes, outcomes, centre

    ctypedef struct Kernels "ss_kernels":
        # The projection of an estimate on each line "effect = values[i]".
        void project(Effect effect, const Rates* estimate, double na, double nb,
                     const double* values, Py_ssize_t lines, Rates* out) noexcept nogil
        # log_e[i] += log S against the line "effect = values[i]". The values increase.
        void add_line_bets(Effect effect, const Rates* estimate, const Block* block,
                           const double* values, Py_ssize_t lines, double* log_e) noexcept nogil
        # The same for risk differences on this side of the estimate, -1 or 1. It takes one block,
        # or several small ones of one size, each of which bets only beyond its own estimate.
        void add_batch_bets(const Rates* estimates, const Block* blocks, Py_ssize_t count,
                            double side, const double* values, Py_ssize_t lines,
                            double* log_e) noexcept nogil
        # log_s[i] against "b - a = difference", if blocks[i] is a pair; else nonsense.
        void pair_bets(const Rates* estimates, const Block* blocks, Py_ssize_t count,
                       double difference, double* log_s) noexcept nogil
        # log_e[i] += log S of a round, against the null at distances[i] above the estimate.
        void add_round_bets(const Stream* streams, Py_ssize_t count, const double* distances,
                            Py_ssize_t cells, double* log_e) noexcept nogil
        # Makes a series of 0, and gives its nodes.
        void start_series(Series* series, double low, double high, double* nodes) noexcept nogil
        # Adds the log S of so many outcomes, given at the nodes. If a series cannot follow it
        # closely enough, returns False and adds nothing.
        bint extend_series(Series* series, const double* at_nodes, double outcomes) noexcept nogil
        # log_e[i] += the series at values[i].
        void add_series(const Series* series, const double* values, Py_ssize_t cells,
                        double* log_e) noexcept nogil
        # out[i] = log of the sum over r of exp(offsets[r] + scale * rows[r * stride + i]).
        void log_sum(const double* rows, Py_ssize_t stride, Py_ssize_t count,
                     const double* offsets, double scale, Py_ssize_t cells,
                     double* out) noexcept nogil
        # log_e[i] += log(1 - share + share * S), given the log odds of the share.
        void add_shared_bets(const double* log_odds, const double* log_s, Py_ssize_t cells,
                             double* log_e) noexcept nogil
        # Sets each zero mark to 1 where the rows' mixture has reached the level. Lists those
        # cells in `marked`, and returns their number. The others lie at least `headroom` below it.
        Py_ssize_t mark_reached(const double* rows, Py_ssize_t stride, Py_ssize_t count,
                                const double* log_weights, double level, Py_ssize_t cells,
                                double* marks, Py_ssize_t* marked, double* headroom) noexcept nogil
        # The first i at which log_e[i] - slope * edges[i] is least.
        Py_ssize_t lowest_cell(const double* log_e, const double* edges, double slope,
                               Py_ssize_t cells) noexcept nogil
        # leaders[i] = the first row whose entry is within `tie` of the largest.
        void find_leaders(const double* rows, Py_ssize_t stride, Py_ssize_t count, double tie,
                          Py_ssize_t cells, double* leaders) noexcept nogil
        # The density times r, and times 1 - r, as integrands in u, where t = width * sinh(u).
        void density_nodes(const Density* density, const double* nodes, Py_ssize_t count,
                           double* with_r, double* with_not_r) noexcept nogil
        # Posterior weights from five rows of logarithms: prior, a, 1 - a, b, 1 - b.
        void grid_weights(const double* logs, const Block* tally, Py_ssize_t points,
                          double* weights) noexcept nogil
        # The stake on a score that suits each wealth, with these variances still to come.
        void hazards(const double* wealth, const double* variances, Py_ssize_t cells,
                     double* out) noexcept nogil
        # Replaces each wealth below 1 by a payment that rises with the count, and whose mean is at
        # most that wealth when the law's weight y is multiplied by tilts[i]^y. `to_come` holds
        # variances, or is NULL at the last bet. Adds the count's variance to `variances`.
        void conditional_bets(const Law* law, const double* tilts, const double* to_come,
                              double tolerance, Py_ssize_t cells, double* wealth,
                              double* variances) noexcept nogil
        # log_f[i] += log F, where the mean of F is at most exp(scale * stakes[i] * the true rate).
        void add_group_factors(const Group* group, const double* stakes, double scale,
                               Py_ssize_t count, double* log_f) noexcept nogil
        # The sum of exp(heights[i] + slopes[i] x - top), and its derivative. 8 divides the count.
        void sum_lines(const double* heights, const double* slopes, double x, double top,
                       Py_ssize_t count, double* sums) noexcept nogil
        # Multiplies each row of TERMS values by a square matrix.
        void transform_rows(const double* values, const double* matrix, Py_ssize_t rows,
                            double* out) noexcept nogil
        # out[i] += log(values[i]).
        void add_logs(const double* values, Py_ssize_t count, double* out) noexcept nogil
        void exponentiate(double* values, Py_ssize_t count) noexcept nogil

    enum:
        TERMS "SS_TERMS"

    double difference "ss_difference"(const Rates* rates) noexcept

# The portable kernels, which are the fastest for a row of one, and the widest allowed.
cdef const Kernels* scalar
cdef const Kernels* vector


# One side's planned bet on one step, with all that is needed to check it. `variance` is that still
# to come: 0 for a last bet, and NaN where none was placed. The next three are a Law's `terms`.
cdef struct Terms:
    double before, variance, distance, factor, top, after


cdef inline Law law_of(const double* chances, Py_ssize_t size, double observed, double lost,
                       bint rising) noexcept nogil:
    """Turned, unless `rising`, so that low values count as high."""
    if rising:
        return Law(chances, 1, size, observed, lost, NULL)
    return Law(chances + size - 1, -1, size, size - 1 - observed, lost, NULL)


cdef inline const Kernels* kernels_for(Py_ssize_t cells) noexcept nogil:
    return scalar if cells == 1 else vector
