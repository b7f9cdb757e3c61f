# Bets on zooming cells, put off for as long as no cell can fall.
#
# Once a hull is narrow, a block's log S on all of it is one short series. The series of many blocks
# add up, and their sum bounds how far any cell has risen. So the rows of evidence are brought up to
# date only when that bound has used up their headroom, and each cell still falls at its own block.
#
# Each stratum has an account, with one debt for each member of the mixture. A backlog is no part
# of the state: it is paid before an update returns.

cimport cython

from ..base.kernels cimport NODES, Block, Effect, Rates, Series
from ..base.state cimport Buffer, span
from ..bet.factor cimport Sides
from ..estimate.estimators cimport Mixture
from .zooming cimport Bounds, Cells, Hull


# The rows that take the bets on the cells below the estimate, and on those above it.
cdef struct Rows:
    double* below
    double* above

# Bounds on how far the cells of those rows have risen.
cdef struct Rise:
    double below, above

cdef struct Debt:
    Series series
    double nodes[NODES]
    Rows rows
    # Where the last estimate lay. A cell is owed the series at its edge nearer to that.
    Sides sides
    # The most that a cell can have been paid early, as the estimate passed it.
    Rise shifted
    # The blocks to let by before a series is tried again: now, and if that one fails too.
    int pause, next_pause

cdef struct Account:
    Hull hull
    # How far its cells can rise before one falls. Its engine sets it, and 0 asks for a check.
    double headroom
    # What has been taken from the headrooms for the debts that stand.
    Rise charged
    bint is_listed


@cython.final
cdef class Backlog:
    cdef Py_ssize_t members
    cdef Bounds whole_range
    cdef Buffer accounts, debts, work
    # The accounts that may owe something.
    cdef Buffer listed
    cdef Py_ssize_t listings

    cdef int grow(self, Py_ssize_t accounts) except -1
    # The NODES nulls at which `defer` needs a block's log S, or NULL if it would be in vain.
    cdef const double* nodes(self, Py_ssize_t account, int member, Hull hull) noexcept nogil
    # Whether it took the bet. If not, the caller must place it, and check the cells.
    cdef bint defer(self, Py_ssize_t account, int member, Rows rows, Sides sides,
                    const double* at_nodes, double outcomes) noexcept nogil
    # Both of those, for a block's bets on lines.
    cdef bint defer_lines(self, Py_ssize_t account, int member, Hull hull, Rows rows, Sides sides,
                          Effect effect, const Rates* estimate, const Block* block) noexcept nogil
    # After a block: takes what the account's cells may have risen from the two rows' headrooms.
    cdef void charge(self, Py_ssize_t account, double* below, double* above) noexcept nogil
    # Brings the rows up to date. That must come before any check of them, or change of the hull.
    cdef void pay(self, Py_ssize_t account) noexcept nogil
    cdef void pay_all(self) noexcept nogil
    # After a block, where each grid is one account: charges it, and rejects if a cell may fall.
    cdef void reject_if_due(self, Cells cells, Py_ssize_t grid, Mixture mixture,
                            double level) noexcept nogil
    # For a state that has been replaced.
    cdef void forget(self) noexcept nogil


cdef inline Py_ssize_t account_size() noexcept nogil:
    return sizeof(Account) // sizeof(double)


cdef inline Account* account_of(Backlog backlog, Py_ssize_t account) noexcept nogil:
    return <Account*>span(backlog.accounts, account * account_size(), account_size())


cdef inline double* headroom_of(Backlog backlog, Py_ssize_t account) noexcept nogil:
    return &account_of(backlog, account).headroom


cdef inline bint is_used_up(double headroom) noexcept nogil:
    """With a margin for rounding."""
    return not headroom > 1e-6
