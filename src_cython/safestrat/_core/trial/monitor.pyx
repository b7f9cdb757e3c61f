"""From records in order of time to evidence, with a course of bounded length."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, fmod
from libc.stdint cimport int32_t

from ..base.kernels cimport Terms
from ..base.state cimport is_whole, scratch, span
from ..base.views cimport View, view_of
from ..cells.zooming cimport Bounds
from ..conditional.mantel_haenszel cimport SUMS_SIZE, MantelHaenszel, add_table
from ..overall.factor cimport weight_of
from ..planned.engine cimport PlannedEngine
from .pacing cimport LINE_SIZE, MOST_LEFT, Line, lines_of

cdef enum:
    MARK_SIZE = 6
    MOST_MARKS = 256
    TRACED_SIZE = 23
# In nanoseconds, by the engines' generous guess: how long to run between checks for Ctrl-C.
cdef double SLICE = 2e8
# A plan's clock counts at most this many outcomes for each one in a block.
cdef double MOST_COUNTED = 1.5
# A lopsided block counts as this many for each unit of its weight. An even one has 4.
cdef double MOST_FOR_WEIGHT = 6

MARK_TYPE = [(name, "f8") for name in ("time", "seen", "arrived", "log_e", "low", "high")]
LINE_TYPE = [("used", "f8"), ("set_aside", "f8"), ("waiting", "f8"), ("queue", "f8", LINE_SIZE - 3)]
TERMS_TYPE = [(name, "f8") for name in ("before", "variance", "distance", "factor", "top", "after")]
TRACED_TYPE = [
    *[(name, "f8") for name in ("step", "time", "stratum", "ya", "na", "yb", "nb")],
    ("passed", "f8", 2), ("terms", TERMS_TYPE, 2), ("log_reserve", "f8"), ("log_e", "f8"),
]
ROW_TYPE = [
    ("time", "f8"), ("successes", "f8"), ("records", "f8"), ("stratum", "i4"), ("role", "i4"),
]


cdef struct Row:
    double time, successes, records
    int32_t stratum, role


cdef bytes bytes_of(Buffer buffer):
    return PyBytes_FromStringAndSize(<char*>buffer.data, buffer.size * sizeof(double))


cdef inline Mark bounded(Mark mark, Engine engine) noexcept nogil:
    cdef Bounds bounds = engine.bounds(0)
    mark.low, mark.high = bounds.low, bounds.high
    return mark


@cython.final
cdef class Monitor:
    def __init__(self, Engine engine, Engine by_stratum, bint keeps_course):
        self.engine, self.by_stratum, self.keeps_course = engine, by_stratum, keeps_course
        self.planned = engine.planned if isinstance(engine, PlannedEngine) else INFINITY
        self.state = State()
        self.pacer = Pacer(self.state)
        self.ledger = self.state.add("standing", sizeof(Standing) // sizeof(double))
        self.standing = <Standing*>self.ledger.data
        self.standing.stride = 1
        self.sums = self.state.add("sums")
        self.course = self.state.add("course")
        self.course.open_ended = self.course.allows_infinity = self.ledger.allows_infinity = True

    cdef void arrive(self, Py_ssize_t stratum, Role role, double successes,
                     double records) noexcept nogil:
        self.standing.arrived += records
        if role != BYSTANDER:
            self.standing.seen += records
            self.pacer.arrive(stratum, role == TREATED, successes, records)

    cdef Py_ssize_t end_time(self, double time) except -1 nogil:
        cdef Standing* standing = self.standing
        cdef bint is_last = (standing.arrived >= self.planned
                             and standing.closed_plan != self.planned)
        cdef Step step = self.pacer.close(is_last, &standing.set_aside)
        if is_last:
            standing.closed_plan = self.planned
        if step.size == 0:
            return 0
        step.elapsed = self.pass_time(&step)
        self.judge(&step, time)
        return step.size

    cdef int judge(self, const Step* step, double time) except -1 nogil:
        cdef Standing* standing = self.standing
        self.engine.advance(step, NULL)
        standing.latest = Mark(time, standing.seen, standing.arrived, self.engine.evidence(), 0, 0)
        standing.peak = max(standing.latest.log_e, standing.peak)
        if standing.rejection.seen == 0 and standing.peak >= self.engine.level:
            standing.rejection = bounded(standing.latest, self.engine)
        if self.keeps_course:
            self.record(step)
        if self.trace is not None:
            self.note(step)
        return 0

    cdef int note(self, const Step* step) except -1 nogil:
        cdef Py_ssize_t i, x, first = self.trace.size // TRACED_SIZE
        self.trace.resize((first + step.size) * TRACED_SIZE)
        cdef Traced* row = <Traced*>self.trace.data + first
        cdef Line* lines
        cdef double number = (row - 1).step + 1 if first else 1
        for i in range(step.size):
            row[i].step, row[i].time = number, self.standing.latest.time
            row[i].stratum, row[i].counts = step.strata[i], step.blocks[i]
            row[i].log_e = row[i].log_reserve = self.standing.latest.log_e
            lines = lines_of(self.pacer, step.strata[i])
            for x in range(2):
                row[i].passed[x] = lines[x].used + lines[x].set_aside
                row[i].terms[x] = Terms(0, NAN, NAN, NAN, NAN, 0)
                if self.planned < INFINITY:
                    row[i].terms[x] = (<PlannedEngine>self.engine).terms[x]
                    row[i].log_reserve = (<PlannedEngine>self.engine).reserve.evidence()
        return 0

    cdef double pass_time(self, const Step* step) noexcept nogil:
        """The outcomes that the step takes on a plan's clock.

        A plan spreads its bets by the information per outcome so far. If people with no one to be
        compared with counted, as before a late launch, it would stake all on the first blocks.
        """
        cdef Standing* standing = self.standing
        cdef Py_ssize_t i
        for i in range(step.size):
            standing.used += min(step.blocks[i].na + step.blocks[i].nb,
                                 MOST_FOR_WEIGHT * weight_of(step.blocks + i))
        cdef bint has_ended = standing.arrived_at_last_step >= self.planned
        standing.arrived_at_last_step = standing.arrived
        if self.planned == INFINITY:
            return 0
        cdef double counted = min(standing.seen - standing.set_aside,
                                  MOST_COUNTED * (standing.used + MOST_LEFT))
        cdef double elapsed = max(counted * standing.arrived / standing.seen
                                  - (<PlannedEngine>self.engine).account.elapsed, 1.0)
        self.set_deadline(0 if has_ended else elapsed)
        return elapsed

    cdef void set_deadline(self, double elapsed) noexcept nogil:
        if self.planned < INFINITY:
            (<PlannedEngine>self.engine).planned = (
                (<PlannedEngine>self.engine).account.elapsed + elapsed
                + max(self.planned - self.standing.arrived_at_last_step, 0.0))

    cdef int record(self, const Step* step) except -1 nogil:
        cdef Standing* standing = self.standing
        cdef Py_ssize_t i, count = self.course.size // MARK_SIZE
        for i in range(step.size):
            add_table(<MantelHaenszel*>span(self.sums, step.strata[i] * SUMS_SIZE, SUMS_SIZE),
                      step.blocks + i)
        if self.by_stratum is not None:
            self.by_stratum.advance(step, NULL)
        if self.average is not None:
            self.average.advance(step, NULL)
        standing.steps += 1
        if fmod(standing.steps, standing.stride) != 0:
            return 0
        self.course.resize((count + 1) * MARK_SIZE)
        cdef Mark* marks = <Mark*>self.course.data
        marks[count] = bounded(standing.latest, self.engine)
        if count + 1 >= MOST_MARKS:
            for i in range((count + 1) // 2):
                marks[i] = marks[2 * i + 1]
            self.course.size = (count + 1) // 2 * MARK_SIZE
            standing.stride *= 2
        return 0

    def set_strata(self, Py_ssize_t strata):
        self.pacer.grow(strata)
        self.sums.resize(strata * SUMS_SIZE)
        self.engine.set_strata(strata)
        if self.by_stratum is not None:
            self.by_stratum.set_strata(strata)
        if self.average is not None:
            self.average.set_strata(strata)

    def feed(self, rows):
        """Rows of one time are neighbours. After an error, the monitor must be thrown away."""
        cdef View view = view_of(rows, sizeof(Row))
        cdef const Row* row = <Row*>view.data
        cdef const Row* end = row + view.size
        cdef Py_ssize_t blocks
        cdef double work, before = self.standing.seen
        while row < end:
            work = 0
            with nogil:
                while row < end and work < SLICE:
                    if not 0 <= row.stratum < self.pacer.strata:
                        raise IndexError
                    self.arrive(row.stratum, <Role>row.role, row.successes, row.records)
                    row += 1
                    work += 50
                    if row == end or row.time != (row - 1).time:
                        blocks = self.end_time((row - 1).time)
                        if blocks:
                            work += blocks * (self.engine.cost + 1e5) + self.standing.seen - before
                            before = self.standing.seen
            PyErr_CheckSignals()

    def start_tracing(self):
        self.trace = scratch(0)

    def traced(self):
        """A TRACED_TYPE for each table that has been bet on since then."""
        return bytes_of(self.trace)

    def marks(self):
        """A MARK_TYPE for each step of the course."""
        return bytes_of(self.course)

    def stratum_sums(self):
        """A SUMS_TYPE for each stratum."""
        return bytes_of(self.sums)

    def lines(self):
        """A LINE_TYPE for each stratum and group."""
        return bytes_of(self.pacer.lines)

    @property
    def latest(self):
        return <dict>bounded(self.standing.latest, self.engine)

    @property
    def rejection(self):
        return <dict>self.standing.rejection if self.standing.rejection.seen else None

    @property
    def peak(self):
        return self.standing.peak

    def dump(self):
        return self.state.dump()

    def restore(self, dict contents):
        """Whether the contents were a sound state for the strata set. The engine comes first."""
        cdef const Standing* standing = self.standing
        if not self.state.fill(contents):
            return False
        self.set_deadline(0)
        return (self.pacer.is_consistent()
                and 0 <= standing.used <= standing.seen
                and is_whole(standing.set_aside, 0, standing.seen)
                and self.course.size % MARK_SIZE == 0
                and self.course.size < MOST_MARKS * MARK_SIZE
                and is_whole(standing.arrived, 0, 2e15)
                and is_whole(standing.seen, 0, standing.arrived)
                and is_whole(standing.arrived_at_last_step, 0, standing.arrived)
                and is_whole(standing.rejection.seen, 0, standing.seen)
                and is_whole(standing.rejection.arrived, 0, standing.arrived)
                and is_whole(standing.latest.seen, 0, standing.seen)
                and is_whole(standing.steps, 0, 2e15) and is_whole(standing.stride, 1, 2e15)
                and 0 <= standing.peak < INFINITY)
