# One comparison of a trial: records arrive, the pacer closes blocks, and an engine takes those of
# each time as one step. Real data and simulated trials both come through `arrive` and `end_time`.

cimport cython

from ..base.kernels cimport Block, Terms
from ..base.state cimport Buffer, State
from ..engines.engine cimport Engine, Step
from .pacing cimport Pacer

cdef enum Role:
    CONTROL, TREATED, BYSTANDER

# Where things stood after a step.
cdef struct Mark:
    # The comparison's people who had arrived, and the whole trial's.
    double time, seen, arrived, log_e, low, high

# One table that was bet on, and how its step was.
cdef struct Traced:
    double step, time, stratum
    Block counts
    # For each group: how many of the stratum's records had left its queue, with these the last.
    double passed[2]
    Terms terms[2]
    double log_reserve, log_e

cdef struct Standing:
    double seen, arrived, arrived_at_last_step, steps, peak
    # Of those seen: the records in blocks, and those set aside.
    double used, set_aside
    # The plan at which the queues were last emptied.
    double closed_plan
    # The course keeps every `stride`-th step.
    double stride
    Mark latest, rejection


@cython.final
cdef class Monitor:
    cdef State state
    cdef Pacer pacer
    cdef readonly Engine engine
    # Follows each stratum on its own, unless it is None.
    cdef public Engine by_stratum
    # The sequence for the average effect, which takes the same blocks; or None.
    cdef public Engine average
    # Infinite if there is no plan.
    cdef double planned
    cdef bint keeps_course
    cdef Buffer ledger, course, sums
    cdef Standing* standing
    # None unless it was asked for.
    cdef Buffer trace

    cdef void arrive(self, Py_ssize_t stratum, Role role, double successes,
                     double records) noexcept nogil
    # Returns the number of blocks that closed.
    cdef Py_ssize_t end_time(self, double time) except -1 nogil
    # Bets on a step, and notes where that leaves the evidence.
    cdef int judge(self, const Step* step, double time) except -1 nogil
    cdef double pass_time(self, const Step* step) noexcept nogil
    cdef void set_deadline(self, double elapsed) noexcept nogil
    cdef int note(self, const Step* step) except -1 nogil
    cdef int record(self, const Step* step) except -1 nogil
