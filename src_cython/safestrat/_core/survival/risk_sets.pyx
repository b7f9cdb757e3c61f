"""Cuts the entrants into cohorts, and forms a table for each time at which a cohort has events."""

from libc.math cimport INFINITY, fabs, frexp, rint, sqrt
from libc.stdint cimport int8_t, int32_t, int64_t

from ..base.kernels cimport Block
from ..base.state cimport Buffer, scratch
from ..base.views cimport View, view_of

# A cohort is cut as if at least this many events were planned.
cdef double FEWEST_PLANNED = 50
# One that is not full closes after a pause of this share of its span, and of this many of the
# usual gaps between entries. The first gaps say little, so they must be outlasted further.
cdef double SHARE_OF_SPAN = 0.125
cdef double USUAL_GAPS = 8

cdef double LOG10_OF_2 = 0.30102999566398120
cdef double[601] POWERS = [float(f"1e{exponent}") for exponent in range(-300, 301)]

RISK_SET_TYPE = [
    *[(name, "f8") for name in ("ya", "na", "yb", "nb", "others", "duration")], ("layer", "i8"),
]


cdef struct RiskSet:
    # The events, and those at risk, of the control and the treatment; and the others' events.
    Block counts
    double others, duration
    int64_t layer


def round_to_digits(values, int digits):
    """In place, to this many significant digits."""
    cdef View view = view_of(values, sizeof(double), True)
    cdef double* value = <double*>view.data
    cdef double size, power
    cdef Py_ssize_t i
    cdef int exponent
    with nogil:
        for i in range(view.size):
            size = fabs(value[i])
            if not 1e-250 < size < 1e250:
                continue
            # The binary exponent gives the decimal one, or one less.
            frexp(size, &exponent)
            exponent = <int>((exponent - 1) * LOG10_OF_2 + 300) - 300
            exponent += size >= POWERS[300 + exponent + 1]
            power = POWERS[300 + abs(digits - 1 - exponent)]
            if exponent < digits:
                value[i] = rint(value[i] * power) / power
            else:
                value[i] = rint(value[i] / power) * power


def cut_cohorts(entries, strata, Py_ssize_t stratum_count, double planned, double factor, ends,
                cohorts, closings):
    """Fills each person's cohort, and the time at which each cohort closes. Returns their number.

    People are in order of entry. A cohort has `factor` √(K max(planned, n)) of them, with K strata
    so far and n people before it, and closes early at any of the times in `ends`.
    """
    cdef View times = view_of(entries, sizeof(double)), early = view_of(ends, sizeof(double))
    cdef View labels = view_of(strata, sizeof(int32_t))
    cdef View members = view_of(cohorts, sizeof(int32_t), True)
    cdef View closed = view_of(closings, sizeof(double), True)
    cdef const double* entry = <double*>times.data
    cdef Buffer is_seen = scratch(stratum_count)
    cdef Py_ssize_t i, stratum, first = 0, count = 0, end = 0, size = times.size
    cdef double strata_seen = 0, gaps = -1, closing, pause
    if min(labels.size, members.size, closed.size) < size:
        raise IndexError
    with nogil:
        for i in range(size):
            stratum = (<int32_t*>labels.data)[i]
            if not 0 <= stratum < stratum_count:
                raise IndexError
            strata_seen += 1 - is_seen.data[stratum]
            is_seen.data[stratum] = 1
            (<int32_t*>members.data)[i] = count
            if i + 1 < size and entry[i + 1] == entry[i]:
                continue
            gaps += 1
            pause = INFINITY
            if i + 1 - first >= factor * sqrt(strata_seen * max(planned, first, FEWEST_PLANNED)):
                pause = 0
            elif gaps > 0:
                pause = max(SHARE_OF_SPAN * (entry[i] - entry[first]),
                            USUAL_GAPS * (1 + USUAL_GAPS / gaps) * (entry[i] - entry[0]) / gaps)
            closing = entry[i] + pause
            while end < early.size and (<double*>early.data)[end] < entry[i]:
                end += 1
            if end < early.size:
                closing = min(closing, (<double*>early.data)[end])
            if i + 1 == size or closing < entry[i + 1]:
                (<double*>closed.data)[count] = closing
                count, first = count + 1, i + 1
    return count


cpdef enum:
    JOINS = -1


def form_risk_sets(durations, statuses, roles, layers, Py_ssize_t layer_count, risk_sets):
    """Fills a table for each layer and duration with an event, and returns their number.

    People are in order of duration. Their role is 0 for the control, 1 for the treatment, and 2
    for any other. Their status is 1 for an event and 0 for censoring. One who is at risk only after
    some duration has a further entry there, of status JOINS. There must be room for every event.
    """
    cdef View times = view_of(durations, sizeof(double)), flags = view_of(statuses, sizeof(int8_t))
    cdef View groups = view_of(roles, sizeof(int8_t)), places = view_of(layers, sizeof(int32_t))
    cdef View out = view_of(risk_sets, sizeof(RiskSet), True)
    cdef const double* duration = <double*>times.data
    cdef const int8_t* role = <int8_t*>groups.data
    cdef const int8_t* status = <int8_t*>flags.data
    cdef const int32_t* layer = <int32_t*>places.data
    # For each layer: those at risk in each role, and then one more than its last table's position.
    cdef Buffer state = scratch(4 * layer_count)
    cdef double* own
    cdef RiskSet* table
    cdef Py_ssize_t i, first, start = 0, stop = 0, count = 0, size = times.size
    if min(flags.size, groups.size, places.size) < size:
        raise IndexError
    with nogil:
        for i in range(size):
            if not (0 <= layer[i] < layer_count and 0 <= role[i] <= 2):
                raise IndexError
            state.data[4 * layer[i] + role[i]] += 1 - 2 * (status[i] == JOINS)
        while start < size:
            first, stop = count, start + 1
            while stop < size and duration[stop] == duration[start]:
                stop += 1
            for i in range(start, stop):
                if status[i] != 1:
                    continue
                own = state.data + 4 * layer[i]
                if own[3] <= first:
                    if count == out.size:
                        raise IndexError
                    (<RiskSet*>out.data)[count] = RiskSet(Block(0, own[0], 0, own[1]), 0,
                                                          duration[i], layer[i])
                    count += 1
                    own[3] = count
                table = <RiskSet*>out.data + <Py_ssize_t>own[3] - 1
                table.counts.ya += role[i] == 0
                table.counts.yb += role[i] == 1
                table.others += role[i] == 2
            # Those censored at a time are still at risk at it.
            for i in range(start, stop):
                state.data[4 * layer[i] + role[i]] -= 1 - 2 * (status[i] == JOINS)
            start = stop
    return count


def number_steps(releases, layers, Py_ssize_t layer_count, double lag, batches, turns):
    """Gathers tables, in order of release, into batches; and numbers each layer's within its batch.

    A batch closes at a new time of release, once it has `lag` times the tables before it. It is
    known by the position of its last table, or by the number of tables if it is still open.
    """
    cdef View times = view_of(releases, sizeof(double)), places = view_of(layers, sizeof(int64_t))
    cdef View ends = view_of(batches, sizeof(int64_t), True)
    cdef View own = view_of(turns, sizeof(int64_t), True)
    cdef const double* release = <double*>times.data
    cdef const int64_t* layer = <int64_t*>places.data
    cdef Buffer counts = scratch(layer_count)
    cdef Py_ssize_t i, j, first = 0, size = times.size
    cdef bint is_full
    if min(places.size, ends.size, own.size) < size:
        raise IndexError
    with nogil:
        for i in range(size):
            if not 0 <= layer[i] < layer_count:
                raise IndexError
            (<int64_t*>own.data)[i] = <int64_t>counts.data[layer[i]]
            counts.data[layer[i]] += 1
            is_full = i + 1 - first >= lag * first
            if i + 1 == size or is_full and release[i + 1] != release[i]:
                for j in range(first, i + 1):
                    (<int64_t*>ends.data)[j], counts.data[layer[j]] = i if is_full else size, 0
                first = i + 1
