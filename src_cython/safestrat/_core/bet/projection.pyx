"""Projections of single points, for the estimators and the fixed-n interval."""

from ..base.kernels cimport DIFFERENCE, scalar, vector
from ..base.state cimport Buffer, buffer_of, scratch
from ..base.views cimport View, view_of


cdef Rates likeliest_on_line(Effect effect, double value, const Block* counts,
                             const Block* failures) noexcept nogil:
    cdef Rates likeliest
    cdef Rates observed = away_from_edges(Rates(
        counts.ya / counts.na, failures.ya / counts.na,
        counts.yb / counts.nb, failures.yb / counts.nb,
    ))
    scalar.project(effect, &observed, counts.na, counts.nb, &value, 1, &likeliest)
    return likeliest


def fit_difference(tables, double difference, out):
    """Writes the likeliest (a, 1 - a, b, 1 - b) with this difference for each (ya, na, yb, nb)."""
    cdef View source = view_of(tables, sizeof(double)), target = view_of(out, sizeof(double), True)
    cdef Py_ssize_t i
    cdef const Block* table
    cdef Block failures
    with nogil:
        for i in range(min(source.size, target.size) // 4):
            table = <const Block*>source.data + i
            failures = Block(table.na - table.ya, table.na, table.nb - table.yb, table.nb)
            (<Rates*>target.data)[i] = likeliest_on_line(DIFFERENCE, difference, table, &failures)


def fit_odds_ratio(tables, double odds_ratio, out):
    """Writes the (a, 1 - a, b, 1 - b) with this odds ratio for each (na, nb, successes)."""
    cdef View source = view_of(tables, sizeof(double)), target = view_of(out, sizeof(double), True)
    cdef const double* table
    cdef Py_ssize_t i
    for i in range(min(source.size // 3, target.size // 4)):
        table = <const double*>source.data + 3 * i
        (<Rates*>target.data)[i] = expecting(odds_ratio, table[0], table[1], table[2],
                                             max(table[0] + table[1] - table[2], 0.0))


def project(Effect effect, estimate, double na, double nb, values):
    """The (a, 1 - a, b, 1 - b) on each line, from the active instruction set."""
    cdef Rates rates = Rates(estimate[0], estimate[1], estimate[2], estimate[3])
    cdef Buffer lines = buffer_of(values), result = scratch(4 * lines.size)
    cdef Rates* out = <Rates*>result.data
    vector.project(effect, &rates, na, nb, lines.data, lines.size, out)
    return [(out[i].a, out[i].not_a, out[i].b, out[i].not_b) for i in range(lines.size)]
