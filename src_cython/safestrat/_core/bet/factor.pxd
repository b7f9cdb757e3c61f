# One bet against each cell of a row. A cell's null is the strip between its edges, so its
# projection is the one on the edge nearer to the estimate, and a cell that holds the estimate
# has S = 1. Cell i lies between edges[i] and edges[i + 1].

from ..base.kernels cimport DIFFERENCE, Block, Effect, Rates, difference, kernels_for
from ..counts.tallies cimport Run


# Cells before `below` lie under the estimate, and cells from `above` on lie over it.
cdef struct Sides:
    Py_ssize_t below, above


# log_s[i] against the one cell `null`, for each block of a run. It is 0 where bets[i] is false.
cdef void bet_on_run(Rates* estimates, const bint* bets, const Run* run, const double* null,
                     double* log_s) noexcept nogil


cdef inline Py_ssize_t count_under(const double* values, Py_ssize_t size,
                                   double limit) noexcept nogil:
    """How many of the sorted values are less than the limit."""
    cdef Py_ssize_t half, count = 0
    while size > 1:
        half = size // 2
        count += half * (values[count + half - 1] < limit)
        size -= half
    return count + (size == 1 and values[count] < limit)


cdef inline Sides sides_of(double value, const double* edges, Py_ssize_t cells) noexcept nogil:
    # Most rows have cells of one width, and need no search.
    cdef double place = (value - edges[0]) * (cells / (edges[cells] - edges[0]))
    cdef Py_ssize_t under = <Py_ssize_t>place + 1 if 0 < place < cells else 0
    if not (under > 0 and edges[under - 1] < value <= edges[under]):
        under = count_under(edges, cells + 1, value)
    cdef Py_ssize_t above = under
    while above < cells and edges[above] == value:
        above += 1
    return Sides(max(under - 1, 0), min(above, cells))


cdef inline double effect_of(Effect effect, const Rates* rates) noexcept nogil:
    if effect == DIFFERENCE:
        # Rounding must not carry an estimate past the end of the range.
        return min(max(difference(rates), -1.0), 1.0)
    return rates.b / rates.a


cdef inline void bet_on_lines(Effect effect, const Rates* estimate, const Block* block,
                              const double* values, Py_ssize_t lines,
                              double* log_e) noexcept nogil:
    if lines > 0:
        kernels_for(lines).add_line_bets(effect, estimate, block, values, lines, log_e)


cdef inline void bet_on_sides(Effect effect, const Rates* estimate, const Block* block,
                              const double* edges, Py_ssize_t cells, Sides sides,
                              double* log_e) noexcept nogil:
    bet_on_lines(effect, estimate, block, edges + 1, sides.below, log_e)
    bet_on_lines(effect, estimate, block, edges + sides.above, cells - sides.above,
                 log_e + sides.above)


cdef inline void bet_on_cells(Effect effect, const Rates* estimate, const Block* block,
                              const double* edges, Py_ssize_t cells,
                              double* log_e) noexcept nogil:
    """log_e[i] += log S for each cell."""
    bet_on_sides(effect, estimate, block, edges, cells,
                 sides_of(effect_of(effect, estimate), edges, cells), log_e)
