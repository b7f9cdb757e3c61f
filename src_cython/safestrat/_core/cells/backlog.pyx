"""Bets that wait as series."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from ..base.kernels cimport vector
from ..base.state cimport scratch, span

cdef enum:
    LONGEST_PAUSE = 32

cdef Py_ssize_t DEBT_SIZE = sizeof(Debt) // sizeof(double)


cdef inline Debt* debts_of(Backlog backlog, Py_ssize_t account) noexcept nogil:
    cdef Py_ssize_t first = account * backlog.members
    return <Debt*>span(backlog.debts, 0, (first + backlog.members) * DEBT_SIZE) + first


cdef double move_boundary(const Series* series, const double* edges, Py_ssize_t old,
                          Py_ssize_t new, double side, double* row, double* work) noexcept nogil:
    """Cells that leave a side get what they are owed, and those that join it give up the same in
    advance. Returns the most that any has gained."""
    cdef Py_ssize_t i, start = min(old, new), cells = max(old, new) - start
    cdef double gained = 0, sign = side if new > old else -side
    memset(work, 0, cells * sizeof(double))
    vector.add_series(series, edges + start, cells, work)
    for i in range(cells):
        row[start + i] += sign * work[i]
        gained = max(gained, sign * work[i])
    return gained


cdef inline double highest(const Series* series, double bend, double low,
                           double high) noexcept nogil:
    """A bound on the series from low to high, if its terms past the line add up to `bend`."""
    cdef double slope = series.terms[1] / series.half
    cdef double line = max(slope * (low - series.middle), slope * (high - series.middle))
    return max(series.terms[0] + line + bend, 0.0)


cdef inline Rise rise_of(const Debt* debt, const Hull* hull) noexcept nogil:
    cdef const double* edges = hull.edges
    cdef Rise rise = debt.shifted
    cdef double bend = 0
    cdef int j
    for j in range(2, NODES):
        bend += fabs(debt.series.terms[j])
    if debt.sides.below > 0:
        rise.below += highest(&debt.series, bend, edges[1], edges[debt.sides.below])
    if debt.sides.above < hull.cells:
        rise.above += highest(&debt.series, bend, edges[debt.sides.above], edges[hull.cells - 1])
    return rise


@cython.final
cdef class Backlog:
    def __init__(self, Cells cells, Py_ssize_t members):
        self.members, self.whole_range = members, cells.whole_range()
        self.accounts, self.debts, self.listed = scratch(0), scratch(0), scratch(0)
        self.work = scratch(cells.capacity)

    cdef int grow(self, Py_ssize_t accounts) except -1:
        self.accounts.resize(accounts * account_size())
        self.debts.resize(accounts * self.members * DEBT_SIZE)
        return self.listed.resize(accounts)

    cdef const double* nodes(self, Py_ssize_t account, int member, Hull hull) noexcept nogil:
        cdef Debt* debt = debts_of(self, account) + member
        cdef double low = hull.edges[0], high = hull.edges[hull.cells]
        if debt.pause > 0:
            debt.pause -= 1
            return NULL
        if hull.cells <= NODES or low == self.whole_range.low or high == self.whole_range.high:
            return NULL
        if debt.series.size == 0:
            account_of(self, account).hull = hull
            vector.start_series(&debt.series, low, high, debt.nodes)
        return debt.nodes

    cdef bint defer(self, Py_ssize_t account, int member, Rows rows, Sides sides,
                    const double* at_nodes, double outcomes) noexcept nogil:
        cdef Account* own = account_of(self, account)
        cdef Debt* debt = debts_of(self, account) + member
        cdef const double* edges = own.hull.edges
        if debt.series.size and sides.below != debt.sides.below:
            debt.shifted.below += move_boundary(&debt.series, edges + 1, debt.sides.below,
                                                sides.below, -1, rows.below, self.work.data)
        if debt.series.size and sides.above != debt.sides.above:
            debt.shifted.above += move_boundary(&debt.series, edges, debt.sides.above,
                                                sides.above, 1, rows.above, self.work.data)
        debt.rows, debt.sides = rows, sides
        if not vector.extend_series(&debt.series, at_nodes, outcomes):
            debt.pause = debt.next_pause
            debt.next_pause = min(2 * debt.pause + 1, LONGEST_PAUSE)
            return False
        debt.next_pause = 0
        if not own.is_listed:
            own.is_listed = True
            span(self.listed, self.listings, 1)[0] = account
            self.listings += 1
        return True

    cdef bint defer_lines(self, Py_ssize_t account, int member, Hull hull, Rows rows, Sides sides,
                          Effect effect, const Rates* estimate, const Block* block) noexcept nogil:
        cdef const double* nodes = self.nodes(account, member, hull)
        cdef double at_nodes[NODES]
        if nodes == NULL:
            return False
        memset(at_nodes, 0, sizeof(at_nodes))
        vector.add_line_bets(effect, estimate, block, nodes, NODES, at_nodes)
        return self.defer(account, member, rows, sides, at_nodes, block.na + block.nb)

    cdef void charge(self, Py_ssize_t account, double* below, double* above) noexcept nogil:
        """A mixture rises by no more than the member that rises most."""
        cdef Account* own = account_of(self, account)
        cdef Debt* debts = debts_of(self, account)
        cdef Rise rise, most = Rise(0, 0)
        cdef Py_ssize_t member
        for member in range(self.members):
            if debts[member].series.size:
                rise = rise_of(debts + member, &own.hull)
                most = Rise(max(most.below, rise.below), max(most.above, rise.above))
        below[0] -= most.below - own.charged.below
        above[0] -= most.above - own.charged.above
        own.charged = most

    cdef void pay(self, Py_ssize_t account) noexcept nogil:
        cdef Account* own = account_of(self, account)
        cdef Debt* debt
        cdef Py_ssize_t member, above
        for member in range(self.members):
            debt = debts_of(self, account) + member
            if debt.series.size:
                above = debt.sides.above
                vector.add_series(&debt.series, own.hull.edges + 1, debt.sides.below,
                                  debt.rows.below)
                vector.add_series(&debt.series, own.hull.edges + above, own.hull.cells - above,
                                  debt.rows.above + above)
                debt.series.size, debt.shifted = 0, Rise(0, 0)
        own.charged = Rise(0, 0)

    cdef void pay_all(self) noexcept nogil:
        cdef double account
        for account in self.listed.data[:self.listings]:
            self.pay(<Py_ssize_t>account)
            account_of(self, <Py_ssize_t>account).is_listed = False
        self.listings = 0

    cdef void reject_if_due(self, Cells cells, Py_ssize_t grid, Mixture mixture,
                            double level) noexcept nogil:
        cdef double* headroom = headroom_of(self, grid)
        self.charge(grid, headroom, headroom)
        if is_used_up(headroom[0]):
            self.pay(grid)
            headroom[0] = cells.reject(grid, mixture, level)

    cdef void forget(self) noexcept nogil:
        memset(self.accounts.data, 0, self.accounts.size * sizeof(double))
        memset(self.debts.data, 0, self.debts.size * sizeof(double))
        self.listings = 0
